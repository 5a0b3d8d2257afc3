//! Lognormal: `ln T` is normal with mean `meanlog` and standard deviation `sdlog`.

use super::standard::{Standard, StandardHazards, Standardised};
use super::{Family, Hazards, Lifetime, Parameter, Role, Shape, VectorForm};
use crate::numeric::{jet::Jet, normal, real::Real};
use statrs::consts::LN_SQRT_2PI;

pub static FAMILY: Family = Family {
    name: "lognormal",
    parameters: &[
        Parameter { name: "meanlog", positive: false, time_power: 1.0, role: Role::Location },
        Parameter {
            name: "sdlog",
            positive: true,
            time_power: 0.0,
            role: Role::Shape(Shape::slope(-1.0, [1e-7, 1e4])),
        },
    ],
    lifetime: |coordinates| {
        let [mean, log_sd] = Jet::variables(coordinates);
        Box::new(Lognormal(Standardised::of(-log_sd, mean)))
    },
    // The slope of ln H in z is about sqrt(1 - 2 ln H) in the lower tail.
    shape_like: |slope, level| 0.5 * (1.0 - 2.0 * level.min(1.0).ln()).ln() - slope.ln(),
    draw: |[mean, sd], draws| (mean + sd * draws.normal()).exp(),
};

struct Lognormal(Standardised);

impl Standard for Lognormal {
    #[inline(always)]
    fn at<R: Real>(z: R) -> StandardHazards<R> {
        // Both tails follow from the hazard at the distance from the middle.
        let excess = normal::excess(z.abs());
        let (far, log_density) = (z.abs() + excess, z * z * -0.5 + -LN_SQRT_2PI);
        let density = log_density.exp();
        // Below the middle, the chance of a failure is density / far.
        let inverse = z.like(1.0) / (far * (far - density));
        let failed = density * (far - density) * inverse;
        let log = z.if_positive(far + -1.0, failed * -1.0).ln_1p();
        let hazard = z.if_positive(far, density * far * far * inverse);
        let slope = z.if_positive(excess, hazard - z);
        StandardHazards {
            cumulative: z.if_positive(log - log_density, log * -1.0),
            hazard,
            log_hazard: z.if_positive(log, log_density - log),
            slope,
            curvature: hazard * slope + -1.0,
        }
    }
}

impl Lifetime for Lognormal {
    fn at(&self, x: f64) -> Hazards {
        self.0.hazards::<Self>(x)
    }

    fn vector_form(&self) -> Option<VectorForm> {
        self.0.vector_form::<Self>()
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }
}
