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
    /// For a factor from 1 to the exponential of this, which may be infinite: the log of its log,
    /// less the log of the share of that range that it leaves.
    Gain(f64),
}

/// A log gain that is this near an end of its range is rounding.
const LEAST_GAIN: f64 = 1e-10;

impl Link {
    pub fn value(self, position: f64) -> f64 {
        match self {
            Self::Linear(unit) => unit * position,
            Self::Log => position.exp(),
            Self::Logit => (1.0 + (-position).exp()).recip(),
            Self::Survival => (-(-position).exp()).exp(),
            Self::Gain(most) => ((-position).exp() + most.recip()).recip().exp(),
        }
    }

    /// The position of the log of a gain that is at `most` so much, with two derivatives.
    pub fn gain_position(most: f64, log: f64) -> [f64; 3] {
        if log < LEAST_GAIN || log > most - LEAST_GAIN || log == f64::INFINITY {
            return [f64::INFINITY.copysign(log - LEAST_GAIN), 0.0, 0.0];
        }
        let (own, rest) = (log.recip(), (most - log).recip());
        [log.ln() - (-log / most).ln_1p(), own + rest, rest * rest - own * own]
    }

    /// The derivative of the value in the position.
    pub fn slope(self, position: f64) -> f64 {
        match self {
            Self::Linear(unit) => unit,
            Self::Log => position.exp(),
            Self::Logit => self.value(position) * self.value(-position),
            Self::Survival | Self::Gain(_) if position.is_infinite() => 0.0,
            Self::Gain(_) => {
                self.value(position) * self.value(position).ln().powi(2) / position.exp()
            }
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
            Self::Gain(f64::INFINITY) => [-13.0, LOG_RANGE.ln()],
            Self::Gain(_) => [-13.0, 13.0],
        }
    }
}
