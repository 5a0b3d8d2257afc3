//! The scales on which quantities are unbounded and their likelihoods nearly quadratic.

use crate::fit::space::LOG_RANGE;

/// Each is an increasing function. A quantity's place on that scale is its *link value*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    /// The value is this positive multiple of the link value.
    Linear(f64),
    Log,
    Logit,
    /// Minus the log of the cumulative hazard, for a chance of survival.
    Survival,
    /// For a ratio `r` of lives from 1 to `exp(m)`, where this is `m` and may be infinite:
    /// `ln(ln r) - ln(1 - ln r / m)`.
    LifeRatio(f64),
}

/// A log ratio that is this near an end of its range is rounding.
const LEAST_LOG_RATIO: f64 = 1e-10;

impl Link {
    pub fn value(self, link_value: f64) -> f64 {
        match self {
            Self::Linear(unit) => unit * link_value,
            Self::Log => link_value.exp(),
            Self::Logit => (1.0 + (-link_value).exp()).recip(),
            Self::Survival => (-(-link_value).exp()).exp(),
            Self::LifeRatio(most) => ((-link_value).exp() + most.recip()).recip().exp(),
        }
    }

    /// The link value of a `log` ratio that lies between 0 and `most`, with two derivatives.
    pub fn life_ratio_link_value(most: f64, log: f64) -> [f64; 3] {
        if log < LEAST_LOG_RATIO || log > most - LEAST_LOG_RATIO || log == f64::INFINITY {
            return [f64::INFINITY.copysign(log - LEAST_LOG_RATIO), 0.0, 0.0];
        }
        let (own, rest) = (log.recip(), (most - log).recip());
        [log.ln() - (-log / most).ln_1p(), own + rest, rest * rest - own * own]
    }

    /// The derivative of the value in the link value.
    pub fn slope(self, link_value: f64) -> f64 {
        match self {
            Self::Linear(unit) => unit,
            Self::Log => link_value.exp(),
            Self::Logit => self.value(link_value) * self.value(-link_value),
            Self::Survival | Self::LifeRatio(_) if link_value.is_infinite() => 0.0,
            Self::LifeRatio(_) => {
                self.value(link_value) * self.value(link_value).ln().powi(2) / link_value.exp()
            }
            Self::Survival => (-link_value - (-link_value).exp()).exp(),
        }
    }

    /// Beyond these link values, a value is at the end of its range for every purpose.
    pub fn range(self) -> [f64; 2] {
        match self {
            Self::Linear(_) => [-1e5, 1e5],
            Self::Log => [-LOG_RANGE, LOG_RANGE],
            Self::Logit => [-100.0, 37.0],
            Self::Survival => [-7.0, 37.0],
            Self::LifeRatio(f64::INFINITY) => [-13.0, LOG_RANGE.ln()],
            Self::LifeRatio(_) => [-13.0, 13.0],
        }
    }
}
