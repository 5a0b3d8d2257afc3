//! Log-logistic: `H = ln(1 + (t / scale)^shape)`.

use super::{Family, Hazards, Lifetime, SCALE, SLOPE, Standardised};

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

impl Lifetime for LogLogistic {
    fn at(&self, x: f64) -> Hazards {
        let z = self.0.at(x);
        let odds = (-z.value.abs()).exp();
        let (large, small) = ((1.0 + odds).recip(), odds / (1.0 + odds));
        let (failed, survived) = if z.value > 0.0 { (large, small) } else { (small, large) };
        let (excess, density) = (odds.ln_1p(), large * small);
        Hazards {
            log_hazard: self.0.log_shape + z.chain([z.value.min(0.0) - excess, survived, -density]),
            cumulative: z.chain([z.value.max(0.0) + excess, failed, density]),
        }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        self.0.hazard_near_zero()
    }

    fn tail_index(&self) -> f64 {
        self.0.shape.value
    }
}
