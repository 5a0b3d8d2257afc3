//! Gompertz: `h = rate * exp(shape * t)`, with `shape > 0`.

use super::{Family, Hazards, Lifetime, Parameter, RATE, Role, Shape};
use crate::numeric::jet::Jet;

const GROWTH: Shape = Shape { slope_power: 1.0, range: [1e-12, 1e7], exponential_at_zero: true };

pub static FAMILY: Family = Family {
    name: "gompertz",
    parameters: &[
        Parameter { name: "shape", positive: true, time_power: -1.0, role: Role::Shape(GROWTH) },
        RATE,
    ],
    lifetime: |coordinates| {
        let [log_shape, log_rate] = Jet::variables(coordinates);
        Box::new(Gompertz { log_shape, log_rate })
    },
    shape_like: |slope, _| (slope - 1.0).max(0.01 * slope).ln(),
    draw: |[shape, rate], draws| (draws.exponential() * shape / rate).ln_1p() / shape,
};

struct Gompertz {
    log_shape: Jet,
    log_rate: Jet,
}

impl Lifetime for Gompertz {
    fn at(&self, x: f64) -> Hazards {
        let log_growth = self.log_shape + x;
        let log_hazard = self.log_rate + log_growth.exp() + x;
        // H = t h (1 - exp(-g)) / g, with g = shape * t.
        let log_cumulative = log_hazard + (log_growth.ln_failure_probability() - log_growth);
        Hazards { log_hazard, cumulative: log_cumulative.exp() }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        (self.log_rate.value.exp(), 0.0)
    }
}
