//! Exponential: `H = rate * t`.

use super::standard::Standardised;
use super::weibull::Weibull;
use super::{Family, Hazards, Lifetime, PowerLaw, RATE, VectorForm};
use crate::numeric::jet::Jet;

pub static FAMILY: Family = Family {
    name: "exponential",
    parameters: &[RATE],
    lifetime: |coordinates| Box::new(Exponential { log_rate: Jet::variables(coordinates)[0] }),
    shape_like: |_, _| 0.0,
    // R multiplies by the reciprocal; dividing differs in the last bit.
    draw: |[rate, _], draws| draws.exponential() * rate.recip(),
};

struct Exponential {
    log_rate: Jet,
}

impl Lifetime for Exponential {
    fn at(&self, x: f64) -> Hazards {
        let log_hazard = self.log_rate + x;
        Hazards { log_hazard, cumulative: log_hazard.exp() }
    }

    fn vector_form(&self) -> Option<VectorForm> {
        Standardised::of(Jet::default(), -self.log_rate).vector_form::<Weibull>()
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        (self.log_rate.value.exp(), 0.0)
    }

    fn power_law(&self) -> Option<PowerLaw> {
        Some(PowerLaw { intercept: self.log_rate, slope: Jet::constant(1.0) })
    }
}
