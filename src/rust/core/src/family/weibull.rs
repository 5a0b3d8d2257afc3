//! Weibull: `H = (t / scale)^shape`.

use super::{Family, Hazards, Lifetime, PowerLaw, SCALE, SLOPE, Standardised};

pub static FAMILY: Family = Family {
    name: "weibull",
    parameters: &[SLOPE, SCALE],
    lifetime: |coordinates| Box::new(Weibull(Standardised::new(coordinates))),
    shape_like: |slope, _| slope.ln(),
    draw: |[shape, scale], draws| scale * (-draws.uniform().ln()).powf(shape.recip()),
};

struct Weibull(Standardised);

impl Lifetime for Weibull {
    fn at(&self, x: f64) -> Hazards {
        let z = self.0.at(x);
        Hazards { log_hazard: self.0.log_shape + z, cumulative: z.exp() }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        self.0.hazard_near_zero()
    }

    fn power_law(&self) -> Option<PowerLaw> {
        Some(PowerLaw { intercept: self.0.at(0.0), slope: self.0.shape })
    }
}
