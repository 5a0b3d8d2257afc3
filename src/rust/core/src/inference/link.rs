//! The scales on which quantities are unbounded and their likelihoods nearly quadratic.

use crate::fit::space::LOG_RANGE;

/// Each is an increasing function. A quantity's place on its scale is its *position*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    /// The value is this positive multiple of the position.
    Linear(f64),
    Log,
    Logit,
    /// Minus the log of the cumulative hazard, for a chance of survival.
    Survival,
}

impl Link {
    pub fn value(self, position: f64) -> f64 {
        match self {
            Self::Linear(unit) => unit * position,
            Self::Log => position.exp(),
            Self::Logit => (1.0 + (-position).exp()).recip(),
            Self::Survival => (-(-position).exp()).exp(),
        }
    }

    /// The derivative of the value in the position.
    pub fn slope(self, position: f64) -> f64 {
        match self {
            Self::Linear(unit) => unit,
            Self::Log => position.exp(),
            Self::Logit => self.value(position) * self.value(-position),
            Self::Survival if position.is_infinite() => 0.0,
            Self::Survival => (-position - (-position).exp()).exp(),
        }
    }

    /// Beyond these positions, a value is at the end of its range for every purpose.
    pub fn range(self) -> [f64; 2] {
        match self {
            Self::Linear(_) => [-1e5, 1e5],
            Self::Log => [-LOG_RANGE, LOG_RANGE],
            Self::Logit => [-100.0, 37.0],
            Self::Survival => [-7.0, 37.0],
        }
    }
}
