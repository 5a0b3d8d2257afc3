//! What is known of a parameter beforehand, as if from an earlier measurement.

use crate::family::{Parameter, Role};
use crate::likelihood::Evaluation;
use crate::numeric::ln_complement;

/// The normal quantile that makes a prior's range its central 95% interval.
const ERRORS_TO_AN_END: f64 = 1.959_963_984_540_054;
/// A start is no more than this many standard deviations from the mean.
const FARTHEST_START: f64 = 2.0;

/// A normal density: in the log odds of a fraction, and otherwise in the coordinate itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prior {
    pub mean: f64,
    pub deviation: f64,
    is_logit: bool,
}

impl Prior {
    /// From the values at the two ends of its range.
    pub fn of_range(parameter: &Parameter, ends: [f64; 2]) -> Self {
        let is_logit = parameter.role == Role::Fraction;
        let [lower, upper] = ends.map(|end| match parameter.positive {
            _ if is_logit => (end / (1.0 - end)).ln(),
            true => end.ln(),
            false => end,
        });
        let deviation = 0.5 * (upper - lower) / ERRORS_TO_AN_END;
        Self { mean: 0.5 * (lower + upper), deviation, is_logit }
    }

    pub fn shifted(self, by: f64) -> Self {
        Self { mean: self.mean + by, ..self }
    }

    /// The coordinate that is so many standard deviations from the mean.
    pub fn coordinate(self, deviations: f64) -> f64 {
        let at = self.mean + deviations * self.deviation;
        if self.is_logit { -(-at).exp().ln_1p() } else { at }
    }

    /// The nearest coordinate that makes a good start.
    pub fn start_near(self, coordinate: f64) -> f64 {
        coordinate.max(self.coordinate(-FARTHEST_START)).min(self.coordinate(FARTHEST_START))
    }

    /// Adds its log density, less that at the mean, at the coordinate in a slot.
    pub fn add(self, slot: usize, coordinate: f64, sum: &mut Evaluation) {
        let [rest, slope, curvature] =
            if self.is_logit { ln_complement(coordinate) } else { [0.0; 3] };
        let distance = (coordinate - rest - self.mean) / self.deviation;
        let (slope, curvature) = ((1.0 - slope) / self.deviation, -curvature / self.deviation);
        sum.value -= 0.5 * distance * distance;
        if !sum.value.is_finite() {
            *sum = Evaluation::of_value(sum.value);
        } else if !sum.gradient.is_empty() {
            sum.gradient[slot] -= distance * slope;
            sum.hessian[(slot, slot)] -= slope * slope + distance * curvature;
        }
    }
}
