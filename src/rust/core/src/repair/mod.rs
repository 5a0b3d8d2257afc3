//! Units that are repaired and run on: forecasts of their failures and parts, and whole histories.

mod counts;
mod course;
mod fleet;
mod forecast;
mod outcomes;
mod part;
mod planned;
mod replay;
mod spells;
mod tally;
mod wear;
mod workshop;

pub use fleet::{Duty, Fleet};
pub use forecast::{Forecast, Plan, Request};
pub use outcomes::Outcomes;
pub use planned::{Planned, part_timings};
pub use replay::{Event, first_failures, replay};
pub use workshop::{MOST_EVENTS, Stop};
