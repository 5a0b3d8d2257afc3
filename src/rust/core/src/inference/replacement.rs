//! The age at which to replace a part that still works, for the least long-run cost.
//!
//! The `cost_ratio` is the cost of a planned change over the extra cost of a failure. With `M(t)`
//! the mean life when parts are changed at `t`, the cost of a unit of time is in proportion to
//! `(F(t) + cost_ratio) / M(t)`. It falls for as long as it is above the hazard.
//!
//! If only a share of the failures renew the part, a life ends at the first that does, and that one
//! bears the cost of them all (Brown and Proschan). As the share goes to 0, this is minimal repair.

use super::formulas::{Formulas, log_quantile};
use super::region::{Goal, Region};
use super::walk::{Extreme, LimitSearch};
use super::{Kind, Quantity};
use crate::likelihood::{Order, Totals};
use crate::map::Map;
use crate::numeric::bisect;
use crate::runner::Interruptible;

/// The best age is sought in these steps of the log cumulative hazard, from this far under the log
/// of the cost ratio. Past the last level no part is left to change.
const STEP: f64 = 0.5;
const DEPTH: f64 = 14.0;
const LAST_LEVEL: f64 = 3.0;
/// A limit is found once the log of the age moves less than this.
const SETTLED: f64 = 1e-7;
const MOST_ROUNDS: usize = 40;
/// Where running to failure has no steady cost rate above 0, it is judged over this many lives.
const LONG_RUN: f64 = 10.0;
/// With a smaller share of renewing failures, none renews.
const NO_RENEWAL: f64 = 1e-8;

impl Formulas {
    /// The log of the long-run cost per unit of time, if parts are changed at `age`.
    pub fn log_cost_rate(&self, [planned, failure]: [f64; 2], age: f64) -> Totals {
        let total = self.system.cumulative_hazard(f64::INFINITY);
        if age == f64::INFINITY && total < f64::INFINITY {
            return self.constant(failure.ln() + self.log_rate_of_flawed(-(-total).exp_m1()));
        }
        let [mut fails, mut lasts] = self.failing_by(age);
        (fails.value, lasts.value) = (fails.value + failure.ln(), lasts.value + planned.ln());
        fails.log_add(lasts).plus(-1.0, &self.log_mean_until(age))
    }

    /// The log rate of failures over `LONG_RUN` median lives of the share of parts that are
    /// `flawed`. A sound part would end the failures for good, but it may be long in coming.
    fn log_rate_of_flawed(&self, flawed: f64) -> f64 {
        let failures: f64 = (1..=LONG_RUN as i32).map(|k| flawed.powi(k)).sum();
        (failures / LONG_RUN).ln() - self.system.log_time_at((-(-0.5 * flawed).ln_1p()).ln())
    }

    /// The log of the hazard over the cost rate. A change is overdue where it is positive.
    pub fn log_overdue(&self, cost_ratio: f64, age: f64) -> Totals {
        self.log_hazard(age).plus(-1.0, &self.log_cost_rate([cost_ratio, 1.0 + cost_ratio], age))
    }

    /// The log of the age with the least cost rate. It is infinite if no planned change pays.
    pub fn log_best_age(&self, cost_ratio: f64, map: &Map) -> Totals {
        let values = Self { order: Order::Value, ..self.clone() };
        let overdue = |x: f64| values.log_overdue(cost_ratio, x.exp()).value;
        let levels = (0..).map(|k| cost_ratio.ln().min(0.0) - DEPTH + STEP * f64::from(k));
        let total = self.system.cumulative_hazard(f64::INFINITY).ln();
        let ages = levels.take_while(|&level| level < LAST_LEVEL.min(total));
        let mut before = None;
        let best = ages.map(|level| self.system.log_time_at(level)).find_map(|x| {
            let earlier = before.replace(x).unwrap_or(x);
            (overdue(x) > 0.0).then(|| bisect(overdue, earlier, x, 1e-12))
        });
        // A hazard that falls again can make running to failure the cheaper after all.
        let cost = |age: f64| values.log_cost_rate([cost_ratio, 1.0 + cost_ratio], age).value;
        let is_renewed = self.system.lifetimes[0].renewing_share() > NO_RENEWAL;
        let reach = if is_renewed { f64::INFINITY } else { LONG_RUN };
        let Some(x) = best.filter(|x| cost(x.exp()) < cost(reach * x.exp()) + 1e-9) else {
            return self.constant(f64::INFINITY);
        };
        log_quantile(
            x,
            self.constant(0.0),
            &self.log_overdue(cost_ratio, x.exp()),
            &map.time_powers(),
        )
    }
}

/// The farthest log of the best age, times `sign`. That age can jump to infinity, which no climb
/// could follow. So each round finds the parameters under which one age is the least overdue, or
/// the most, and goes on from their own best age.
pub fn farthest(region: &Region, age: &Quantity, sign: f64, cutoff: f64) -> Interruptible<f64> {
    let best_at = |coordinates: &[f64]| {
        region.link_value(Goal { quantity: age, sign }, coordinates, Order::Value).value
    };
    let (mut best, mut last) = (best_at(&region.mle.coordinates), None::<Extreme>);
    let sample = region.problem.sample;
    let oldest = sample.log_unit + sample.oldest(age.map.components[0]);
    let mut should_multistart = false;
    for _ in 0..MOST_ROUNDS {
        if best == f64::INFINITY {
            return Ok(best);
        }
        let at = if best.is_finite() { sign * best } else { oldest }.exp();
        let quantity = Quantity { kind: Kind::Overdue(age.at), at, ..age.clone() };
        let search =
            LimitSearch { region, goal: Goal { quantity: &quantity, sign: -sign }, cutoff };
        let extreme = search.search_from_best_start(&Vec::from_iter(&last))?;
        let extreme = if should_multistart { search.multistart(extreme)? } else { extreme };
        let found = best_at(&extreme.point.coordinates);
        let has_gained = found > best + SETTLED;
        if should_multistart && !has_gained {
            return Ok(if extreme.has_stalled { f64::NAN } else { best.max(found) });
        }
        (best, last, should_multistart) = (best.max(found), Some(extreme), !has_gained);
    }
    Ok(f64::NAN)
}
