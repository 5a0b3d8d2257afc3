//! What follows from a fit: functions of its parameters, their limits, and forecasts.
//!
//! A [`Quantity`] has exact derivatives, and the delta method needs only its gradient. Its
//! likelihood limits are its extremes over a `Region`. `newton_limit` finds one from nearby, and
//! `walk` follows the profile to it from afar. `curve` takes the points of a curve in turn.
//!
//! | Term | Meaning |
//! |---|---|
//! | MLE | The estimate, which has the highest likelihood |
//! | Link value | A quantity on a scale where it is unbounded, such as its log or its log odds |
//! | Half deviance | How far a log-likelihood is under that of the MLE |
//! | Cutoff | The half deviance at a limit: 1.92 for 95% |
//! | Slope of a profile | The derivative of the half deviance in the link value |
//! | Climb | One run of Newton's method to a local maximum |
//! | Branch | A part of a region that no climb from another part would reach |

mod branches;
mod condense;
mod count;
mod count_search;
mod curve;
mod delta;
mod demonstration;
mod fitted;
mod fixed_quadrature;
mod fleet;
mod forecast;
mod formulas;
mod limits;
mod link;
mod newton_limit;
mod quantity;
mod region;
mod replacement;
mod sampler;
mod scout;
mod shared_grid;
mod threshold;
mod walk;

pub use delta::{WaldEstimate, WaldFit};
pub use fitted::{Findings, Fitted};
pub use fleet::{Cohort, Cohorts, Fleet, RiskWindow};
pub use forecast::{delta_counts, likelihood_counts};
pub use limits::{Confidence, Interval, likelihood_limits};
pub use link::Link;
pub use quantity::{Counted, Kind, Quantity};
pub use sampler::{SignedRootSampler, Surface};
