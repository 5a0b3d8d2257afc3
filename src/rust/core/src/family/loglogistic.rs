//! Log-logistic: `H = ln(1 + (t / scale)^shape)`.

use super::standard::{Standard, hazard_near_zero, standardised};
use super::{Family, Hazards, Law, Routines, SCALE, SLOPE};
use crate::numeric::{jet::Jet, real::Real};

pub static FAMILY: Family = Family {
    name: "loglogistic",
    parameters: &[SLOPE, SCALE],
    routines: Routines::of::<LogLogistic, 2>(),
    hazard_near_zero,
    tail_index: |at| at[0].exp(),
    power_law: None,
    shape_like: |slope, level| (slope * (1.0 + 0.5 * level.min(2.0))).ln(),
    draw: |values, draws| {
        let u = draws.uniform();
        values[1] * (u / (1.0 - u)).powf(values[0].recip())
    },
};

struct LogLogistic;

impl Law<2> for LogLogistic {
    #[inline(always)]
    fn at<R: Real>(x: R, coordinates: [R; 2]) -> Hazards<Jet<R>> {
        let jet = standardised(x, coordinates);
        let (z, zero, odds) = (jet.value, x.like(0.0), (-jet.value.abs()).exp());
        let large = z.like(1.0) / (odds + 1.0);
        let (small, excess) = (odds * large, odds.ln_1p());
        let standard = Standard {
            cumulative: z.if_positive(z, zero) + excess,
            hazard: z.if_positive(large, small),
            log_hazard: z.if_positive(zero, z) - excess,
            slope: z.if_positive(small, large),
            curvature: -large * small,
        };
        standard.hazards(jet, Jet::variables(coordinates)[0])
    }
}
