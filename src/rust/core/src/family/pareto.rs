//! Pareto: `h = shape / t` from `minimum` on.

use super::{Family, Hazards, Lifetime, Parameter, Role};
use crate::numeric::jet::Jet;

pub static FAMILY: Family = Family {
    name: "pareto",
    parameters: &[
        Parameter { name: "shape", positive: true, time_power: 0.0, role: Role::Rate },
        Parameter { name: "minimum", positive: true, time_power: 1.0, role: Role::Threshold },
    ],
    lifetime: |coordinates| {
        let [log_shape, onset] = Jet::variables(coordinates);
        Box::new(Pareto { log_shape, shape: log_shape.exp(), onset })
    },
    shape_like: |_, _| 0.0,
    draw: |[shape, minimum], draws| minimum * draws.uniform().powf(-shape.recip()),
};

/// A failure exactly at the minimum must stay possible after both have been through a log.
const ROUNDING: f64 = 1e-12;

struct Pareto {
    log_shape: Jet,
    shape: Jet,
    onset: Jet,
}

impl Lifetime for Pareto {
    fn at(&self, x: f64) -> Hazards {
        if x < self.onset.value - ROUNDING {
            return Hazards {
                log_hazard: Jet::constant(f64::NEG_INFINITY),
                cumulative: Jet::default(),
            };
        }
        let elapsed = -self.onset + x.max(self.onset.value);
        Hazards { log_hazard: self.log_shape, cumulative: self.shape * elapsed }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn onset(&self) -> Option<f64> {
        Some(self.onset.value)
    }

    fn tail_index(&self) -> f64 {
        self.shape.value
    }
}
