//! Log-logistic: `H = ln(1 + (t / scale)^shape)`.

use super::standard::{Standard, StandardHazards, Standardised};
use super::{Family, Hazards, Lifetime, SCALE, SLOPE, VectorForm};
use crate::numeric::real::Real;

pub static FAMILY: Family = Family {
    name: "loglogistic",
    parameters: &[SLOPE, SCALE],
    lifetime: |coordinates| Box::new(LogLogistic(Standardised::new(coordinates))),
    shape_like: |slope, level| (slope * (1.0 + 0.5 * level.min(2.0))).ln(),
    draw: |[shape, scale], draws| {
        let u = draws.uniform();
        scale * (u / (1.0 - u)).powf(shape.recip())
    },
};

struct LogLogistic(Standardised);

impl Standard for LogLogistic {
    #[inline(always)]
    fn at<R: Real>(z: R) -> StandardHazards<R> {
        let (zero, odds) = (z.like(0.0), (z.abs() * -1.0).exp());
        let large = z.like(1.0) / (odds + 1.0);
        let (small, excess) = (odds * large, odds.ln_1p());
        StandardHazards {
            cumulative: z.if_positive(z, zero) + excess,
            hazard: z.if_positive(large, small),
            log_hazard: z.if_positive(zero, z) - excess,
            slope: z.if_positive(small, large),
            curvature: zero - large * small,
        }
    }
}

impl Lifetime for LogLogistic {
    fn at(&self, x: f64) -> Hazards {
        self.0.hazards::<Self>(x)
    }

    fn vector_form(&self) -> Option<VectorForm> {
        self.0.vector_form::<Self>()
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        self.0.hazard_near_zero()
    }

    fn tail_index(&self) -> f64 {
        self.0.shape.value
    }
}
