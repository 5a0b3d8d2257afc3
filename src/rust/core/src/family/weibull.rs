//! Weibull: `H = (t / scale)^shape`.

use super::standard::{hazard_near_zero, standardised};
use super::{Family, Hazards, Law, PowerLaw, Routines, SCALE, SLOPE};
use crate::numeric::{jet::Jet, real::Real};

pub static FAMILY: Family = Family {
    name: "weibull",
    parameters: &[SLOPE, SCALE],
    routines: Routines::of::<Weibull, 2>(),
    hazard_near_zero,
    tail_index: |_| f64::INFINITY,
    power_law: Some(|at| PowerLaw {
        intercept: standardised(0.0, [at[0], at[1]]),
        slope: Jet::variables([at[0], at[1]])[0].exp(),
    }),
    shape_like: |slope, _| slope.ln(),
    draw: |values, draws| values[1] * (-draws.uniform().ln()).powf(values[0].recip()),
};

struct Weibull;

impl Law<2> for Weibull {
    #[inline(always)]
    fn at<R: Real>(x: R, coordinates: [R; 2]) -> Hazards<Jet<R>> {
        let z = standardised(x, coordinates);
        Hazards { log_hazard: z + Jet::variables(coordinates)[0], cumulative: z.exp() }
    }
}
