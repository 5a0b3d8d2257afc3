//! Gamma: the density is proportional to `t^(shape - 1) exp(-t / scale)`.

use super::{Family, Hazards, Lifetime, Parameter, Role, SCALE, SLOPE, Shape};
use crate::numeric::{gamma::StandardGamma, jet::Jet};

pub static FAMILY: Family = Family {
    name: "gamma",
    parameters: &[Parameter { role: Role::Shape(Shape::slope(0.0, [1e-4, 1e5])), ..SLOPE }, SCALE],
    lifetime: |coordinates| {
        let [log_shape, log_scale] = Jet::variables(coordinates);
        let shape = log_shape.exp();
        Box::new(Gamma { standard: StandardGamma::new(shape.value), shape, log_scale })
    },
    shape_like: |slope, _| slope.ln() * if slope > 1.0 { 1.7 } else { 1.2 },
    draw: |[shape, scale], draws| scale * draws.gamma(shape),
};

struct Gamma {
    standard: StandardGamma,
    shape: Jet,
    log_scale: Jet,
}

impl Lifetime for Gamma {
    fn at(&self, x: f64) -> Hazards {
        let u = -self.log_scale + x;
        let (log_hazard, cumulative) = self.standard.hazards(u.value);
        Hazards {
            log_hazard: log_hazard.compose([self.shape, u]),
            cumulative: cumulative.compose([self.shape, u]),
        }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        let shape = self.shape.value;
        ((-shape * self.log_scale.value - libm::lgamma(shape)).exp(), shape - 1.0)
    }
}
