//! Prediction limits for the number of a fleet's units that will fail.
//!
//! A count is inside them if the joint likelihood of the data and that count does not reject it
//! (Tian, Nordman and Meeker, 2022). A lower limit is the upper limit of the units that are spared.

use super::count::{Count, last_accepted};
use super::region::{Fitted, Goal, Point, Region};
use super::walk::ROUGH_GAIN;
use super::{Confidence, Fleet, Interval, Kind, Link, Quantity};
use crate::likelihood::Order;
use crate::model::{Component, Model, Target};
use crate::numeric::bisect;
use crate::runner::{Interruptible, Runner};
use std::sync::Arc;

/// A climb works on this many spells, in place of a fleet's own: without covariates, and with them.
const SPELLS: [usize; 2] = [24, 64];
/// Condensing changes the log odds by less than this, unless a hazard is nearly a step.
const LARGEST_OFFSET: [f64; 2] = [0.1, 1.0];
/// Enough to settle on which side of the drop a count lies.
const GAIN: f64 = 1e-7;
/// Another arm of the region must add this share to a count, or one unit if that is more.
const FURTHER: f64 = 1e-6;
/// Limits further apart than this factor are loose: see [`Region::needs_search`].
const LOOSE: f64 = 1.5;

/// The limits of a count whose share has normal log odds, as it has when failures are many.
pub fn delta_counts(
    share: f64,
    error: f64,
    units: f64,
    confidence: Confidence,
) -> Interruptible<Interval> {
    if (share + error + units).is_nan() {
        return Ok([f64::NAN; 2]);
    }
    let farthest = |sign: f64| {
        let centre = sign * (share / (1.0 - share)).ln();
        last_accepted((units * Link::Logit.value(centre)).round(), units, |count| {
            // With known parameters, half a count less gives the binomial's own quantiles.
            let count = Count { count: if error == 0.0 { count - 0.5 } else { count }, units };
            let pull = |z: f64| count.pull(centre + z * error);
            let z = bisect(|z| z - error * pull(z)[1], 0.0, 40.0, 1e-9);
            Ok(((0.5 * z * z - pull(z)[0]).max(0.0) / confidence.drop).sqrt())
        })
    };
    let side =
        |side: usize| if confidence.sides[side] { farthest([-1.0, 1.0][side]) } else { Ok(units) };
    Ok([units - side(0)?, side(1)?])
}

/// The limits of the count of each [`Kind::Share`]. Other quantities get NaN.
pub fn likelihood_counts(
    fitted: &Fitted,
    shares: &[Quantity],
    confidence: Confidence,
    runner: &Runner,
) -> Interruptible<Vec<Interval>> {
    let serial = runner.serial();
    let regions = fitted.regions(&serial)?;
    runner.map(shares.len(), |task| {
        let share = &shares[task];
        let Kind::Share(cause, fleet) = &share.kind else { return Ok([f64::NAN; 2]) };
        let units = fleet.units;
        if let Some(certain) = share.certain() {
            return Ok([certain * units; 2]);
        }
        let varied = usize::from(fitted.model.covariates.is_some());
        let shifts = shifts_in(fleet, fitted.model, &regions[0].top.coordinates);
        let kind = Kind::Share(*cause, Arc::new(fleet.condensed(SPELLS[varied], &shifts)));
        let condensed = Quantity { kind, ..share.clone() };
        let mut farthest = confidence.sides.map(|wanted| if wanted { 0.0 } else { units });
        for region in &regions {
            let at_top = |quantity| {
                region
                    .position(Goal { quantity, sign: 1.0 }, &region.top.coordinates, Order::Value)
                    .value
            };
            let offset = if fleet.spells.len() > SPELLS[varied] {
                at_top(share) - at_top(&condensed)
            } else {
                0.0
            };
            let offset = if offset.abs() < LARGEST_OFFSET[varied] { offset } else { 0.0 };
            for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
                if farthest[side] < units {
                    let goal = Goal { quantity: &condensed, sign };
                    let drop = confidence.drop_for(region, share);
                    let search = CountSearch { region, goal, offset: sign * offset, units, drop };
                    farthest[side] = search.farthest()?.max(farthest[side]);
                }
            }
        }
        Ok([units - farthest[0], farthest[1]])
    })
}

/// For each component with effects, the shift of its log life under each of a fleet's conditions.
fn shifts_in(fleet: &Fleet, model: &Model, coordinates: &[f64]) -> Vec<Vec<f64>> {
    let rows = 0..fleet.conditions.columns.first().map_or(0, Vec::len);
    let shifts = |component: &Component| {
        rows.clone()
            .map(|row| component.shift(Target::Life, coordinates, &fleet.conditions.row(row)))
            .collect()
    };
    model.components.iter().filter(|component| !component.effects.is_empty()).map(shifts).collect()
}

/// The search for the most units that can fail, or be spared if the goal's sign is negative.
struct CountSearch<'a> {
    region: &'a Region<'a>,
    goal: Goal<'a>,
    /// What the whole fleet's log odds exceed the goal's by.
    offset: f64,
    units: f64,
    drop: f64,
}

impl CountSearch<'_> {
    fn farthest(&self) -> Interruptible<f64> {
        let (region, units) = (self.region, self.units);
        let climb = |count: f64, from: &_, gain: f64| {
            let pull = |position: f64| Count { count, units }.pull(position + self.offset);
            region.climb(self.goal, &pull, from, gain)
        };
        let position =
            |point: &Point| region.position(self.goal, &point.coordinates, Order::Value).value;
        let expected = units * Link::Logit.value(position(&region.top) + self.offset);
        let start = region.starts.iter().max_by(|a, b| position(a).total_cmp(&position(b)));
        let mut inside = start.unwrap_or(&region.top).clone();
        let mut accepted = if expected >= 0.0 { expected.round() } else { 0.0 };
        'arms: loop {
            accepted = last_accepted(accepted, units, |count| {
                let found = climb(count, &inside, GAIN)?;
                let fall = region.fall(found.objective);
                if fall <= self.drop {
                    inside = found.point;
                }
                Ok((fall.max(0.0) / self.drop).sqrt().min(1e3))
            })?;
            let failing = |count: f64| if self.goal.sign > 0.0 { count } else { units - count };
            let is_loose = (failing(accepted) / failing(expected)).ln().abs() > LOOSE.ln();
            if accepted >= units || !region.needs_search(self.goal.quantity, is_loose) {
                return Ok(accepted);
            }
            let next = accepted + 1.0f64.max(FURTHER * failing(accepted)).floor();
            for start in region.variations(self.goal.quantity, &inside.clone()) {
                let found = climb(next.min(units), &start?, ROUGH_GAIN)?;
                if region.fall(found.objective) <= self.drop && !region.has_spike(&found.point) {
                    (accepted, inside) = (next.min(units), found.point);
                    continue 'arms;
                }
            }
            return Ok(accepted);
        }
    }
}
