//! What follows from a fit: functions of its parameters, their limits, and forecasts.
//!
//! A [`Quantity`] has exact derivatives. The delta method needs only its gradient. Its likelihood
//! limits are its extremes over a `Region`, which `settle` finds from nearby and `walk` from afar.

mod condense;
mod count;
mod delta;
mod fitted;
mod fixed_rule;
mod fleet;
mod forecast;
mod formulas;
mod limits;
mod link;
mod plausible;
mod quantity;
mod region;
mod replacement;
mod settle;
mod threshold;
mod walk;

pub use delta::{Estimate, Spread};
pub use fitted::Fitted;
pub use fleet::{Cohort, Cohorts, Fleet, Spell};
pub use forecast::{delta_counts, likelihood_counts};
pub use limits::{Confidence, Interval, likelihood_limits};
pub use link::Link;
pub use plausible::Plausible;
pub use quantity::{Counted, Kind, Quantity};
