//! Weibull: `H = (t / scale)^shape`.

use super::standard::{Standard, StandardHazards, Standardised};
use super::{Family, Hazards, Lifetime, PowerLaw, SCALE, SLOPE, VectorForm};
use crate::numeric::real::Real;

pub static FAMILY: Family = Family {
    name: "weibull",
    parameters: &[SLOPE, SCALE],
    lifetime: |coordinates| Box::new(Weibull(Standardised::new(coordinates))),
    shape_like: |slope, _| slope.ln(),
    draw: |[shape, scale], draws| scale * (-draws.uniform().ln()).powf(shape.recip()),
};

pub struct Weibull(Standardised);

impl Standard for Weibull {
    #[inline(always)]
    fn at<R: Real>(z: R) -> StandardHazards<R> {
        let hazard = z.exp();
        StandardHazards {
            cumulative: hazard,
            hazard,
            log_hazard: z,
            slope: z.like(1.0),
            curvature: z.like(0.0),
        }
    }
}

impl Lifetime for Weibull {
    fn at(&self, x: f64) -> Hazards {
        self.0.hazards::<Self>(x)
    }

    fn vector_form(&self) -> Option<VectorForm> {
        self.0.vector_form::<Self>()
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        self.0.hazard_near_zero()
    }

    fn power_law(&self) -> Option<PowerLaw> {
        Some(self.0.line())
    }
}
