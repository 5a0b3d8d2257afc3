//! Lognormal: `ln T` is normal with mean `meanlog` and standard deviation `sdlog`.

use super::{Family, Hazards, Lifetime, Parameter, Role, Shape};
use crate::numeric::{jet::Jet, normal};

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
        Box::new(Lognormal { mean, log_sd, precision: (-log_sd).exp() })
    },
    // The slope of ln H in z is about sqrt(1 - 2 ln H) in the lower tail.
    shape_like: |slope, level| 0.5 * (1.0 - 2.0 * level.min(1.0).ln()).ln() - slope.ln(),
    draw: |[mean, sd], draws| (mean + sd * draws.normal()).exp(),
};

struct Lognormal {
    mean: Jet,
    log_sd: Jet,
    precision: Jet,
}

impl Lifetime for Lognormal {
    fn at(&self, x: f64) -> Hazards {
        let z = (-self.mean + x) * self.precision;
        let (log_hazard, cumulative) = normal::hazards(z.value);
        Hazards { log_hazard: z.chain(log_hazard) - self.log_sd, cumulative: z.chain(cumulative) }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }
}
