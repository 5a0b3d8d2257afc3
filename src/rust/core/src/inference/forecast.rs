//! Prediction limits for the number of a fleet's units that will fail.
//!
//! A count is inside them if the joint likelihood of the data and that count does not reject it
//! (Tian, Nordman and Meeker, 2022). A lower limit is the upper limit of the units that are spared.

use super::count::{Count, last_accepted};
use super::fitted::Fitted;
use super::region::{Goal, Point, Region};
use super::settle::Parabola;
use super::walk::{LOOSE, ROUGH_GAIN};
use super::{Confidence, Counted, Fleet, Interval, Kind, Link, Quantity};
use crate::likelihood::Order;
use crate::model::{Component, Model, Target};
use crate::numeric::bisect;
use crate::runner::{Interruptible, Runner};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A climb works on this many spells, in place of a fleet's own: without covariates, and with them.
const SPELLS: [usize; 2] = [24, 64];
/// Condensing changes the log odds by less than this, unless a hazard is nearly a step.
const LARGEST_OFFSET: [f64; 2] = [0.1, 1.0];
/// Enough to settle on which side of the drop a count lies.
const GAIN: f64 = 1e-7;
/// Another arm of the region must add this share to a count, or one unit if that is more.
const FURTHER: f64 = 1e-6;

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
    let varied = usize::from(fitted.model.covariates.is_some());
    let mut limits = vec![[f64::NAN; 2]; shares.len()];
    // By what is counted: the horizons in turn, each with its place and its condensed fleet.
    let mut curves = BTreeMap::<usize, Vec<(usize, Quantity, f64)>>::new();
    let mut last: Option<(&Arc<Fleet>, Arc<Fleet>)> = None;
    for (place, share) in shares.iter().enumerate() {
        runner.check()?;
        let Kind::Share(counted, fleet) = &share.kind else { continue };
        if let Some(certain) = share.certain() {
            limits[place] = [certain * fleet.units; 2];
            continue;
        }
        last.take_if(|(whole, _)| !Arc::ptr_eq(whole, fleet));
        let (_, few) = last.get_or_insert_with(|| {
            let shifts = shifts_in(fleet, fitted.model, &regions[0].top.coordinates);
            (fleet, Arc::new(fleet.condensed(SPELLS[varied], &shifts)))
        });
        let few = Quantity { kind: Kind::Share(counted.clone(), Arc::clone(few)), ..share.clone() };
        let curve = match counted {
            Counted::Of(cause) => 2 + cause,
            _ => usize::from(*counted == Counted::All),
        };
        curves.entry(curve).or_default().push((place, few, fleet.units));
    }
    let curves: Vec<_> = curves.into_values().collect();
    let found = runner.map(curves.len(), |task| {
        let curve = &curves[task];
        let none = |own: &(_, _, f64)| confidence.sides.map(|wanted| f64::from(!wanted) * own.2);
        let mut farthest: Vec<[f64; 2]> = curve.iter().map(none).collect();
        for region in &regions {
            let at_top = |quantity| {
                let goal = Goal { quantity, sign: 1.0 };
                region.position(goal, &region.top.coordinates, Order::Value).value
            };
            let offsets = curve.iter().map(|(place, few, _)| at_top(&shares[*place]) - at_top(few));
            let offsets: Vec<f64> =
                offsets.map(|x| if x.abs() < LARGEST_OFFSET[varied] { x } else { 0.0 }).collect();
            for side in (0..2).filter(|&side| confidence.sides[side]) {
                let (sign, drop) = ([-1.0, 1.0][side], confidence.drop_for(region, &curve[0].1));
                let searches = curve.iter().zip(&offsets).map(|((_, quantity, units), offset)| {
                    let (goal, offset) = (Goal { quantity, sign }, sign * offset);
                    CountSearch { region, goal, offset, units: *units, drop }
                });
                for (farthest, found) in farthest.iter_mut().zip(along(searches.collect())?) {
                    farthest[side] = found.count.max(farthest[side]);
                }
            }
        }
        Ok(farthest)
    })?;
    for ((place, _, units), farthest) in curves.iter().flatten().zip(found.concat()) {
        limits[*place] = [units - farthest[0], farthest[1]];
    }
    Ok(limits)
}

/// Each horizon starts from the one before. A new arm is then followed back.
fn along(searches: Vec<CountSearch>) -> Interruptible<Vec<Accepted>> {
    let mut found: Vec<Accepted> = Vec::new();
    for (place, search) in searches.iter().enumerate() {
        let is_searched = search.region.is_searched(place, searches.len());
        found.push(search.farthest(found.last(), is_searched)?);
    }
    for place in (1..found.len()).rev() {
        if found[place].is_on_new_arm {
            let other = searches[place - 1].farthest(Some(&found[place]), false)?;
            if other.count > found[place - 1].count {
                found[place - 1] = Accepted { is_on_new_arm: true, ..other };
            }
        }
    }
    Ok(found)
}

/// For each life and each shape with effects, the shift of its log under each of a fleet's
/// conditions.
fn shifts_in(fleet: &Fleet, model: &Model, coordinates: &[f64]) -> Vec<Vec<f64>> {
    let rows = 0..fleet.conditions.columns.first().map_or(0, Vec::len);
    let shifts = |(own, target): (&Component, Target)| {
        rows.clone().map(|row| own.shift(target, coordinates, &fleet.conditions.row(row))).collect()
    };
    let all = model.components.iter().flat_map(|own| [(own, Target::Life), (own, Target::Shape)]);
    all.filter(|&(own, target)| own.effects_on(target).next().is_some()).map(shifts).collect()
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

/// The greatest count that is accepted, and the point that accepts it, with the profile's slope.
struct Accepted {
    count: f64,
    point: Point,
    slope: f64,
    is_on_new_arm: bool,
}

impl CountSearch<'_> {
    fn farthest(&self, hint: Option<&Accepted>, is_searched: bool) -> Interruptible<Accepted> {
        let (region, units) = (self.region, self.units);
        let climb = |count: f64, from: &_, gain: f64| {
            let pull = |position: f64| Count { count, units }.pull(position + self.offset);
            region.climb(self.goal, &pull, from, gain)
        };
        let position =
            |point: &Point| region.position(self.goal, &point.coordinates, Order::Value).value;
        let centre = position(&region.top);
        let expected = units * Link::Logit.value(centre + self.offset);
        let starts = region.starts.iter().map(|point| (point, 0.0));
        let starts = starts.chain(hint.map(|hint| (&hint.point, hint.slope)));
        let start = starts.map(|from| (position(from.0), from)).max_by(|a, b| a.0.total_cmp(&b.0));
        let (point, slope) = start.map_or((&region.top, 0.0), |(_, from)| from);
        let count = if expected >= 0.0 { expected.round() } else { 0.0 };
        let mut best = Accepted { count, point: point.clone(), slope, is_on_new_arm: slope == 0.0 };
        'arms: loop {
            if !self.settle(&mut best)? {
                best.count = last_accepted(best.count, units, |count| {
                    let found = climb(count, &best.point, GAIN)?;
                    let fall = region.fall(found.objective);
                    if fall <= self.drop {
                        let pull = Count { count, units }.pull(found.position.value + self.offset);
                        (best.point, best.slope) = (found.point, pull[1]);
                    }
                    Ok((fall.max(0.0) / self.drop).sqrt().min(1e3))
                })?;
            }
            let failing = |count: f64| if self.goal.sign > 0.0 { count } else { units - count };
            let is_loose = position(&best.point) - centre > LOOSE;
            if best.count >= units
                || !(is_searched && region.needs_search(self.goal.quantity, is_loose)?)
            {
                return Ok(best);
            }
            let count = units.min(best.count + 1f64.max(FURTHER * failing(best.count)).floor());
            for start in region.variations(self.goal.quantity, &best.point.clone()) {
                let found = climb(count, &start?, ROUGH_GAIN)?;
                if region.fall(found.objective) <= self.drop && !region.has_spike(&found.point) {
                    best = Accepted { count, point: found.point, slope: 0.0, is_on_new_arm: true };
                    continue 'arms;
                }
            }
            return Ok(best);
        }
    }

    /// Whether Newton's method found the limit from there.
    fn settle(&self, best: &mut Accepted) -> Interruptible<bool> {
        let of_fleet = |own: Parabola| Parabola { position: own.position + self.offset, ..own };
        let advance = |profile| Count::to_drop(of_fleet(profile), self.units);
        let found =
            self.region.settle(self.goal, (&best.point, best.slope), self.drop, &advance)?;
        let Some(found) = found else { return Ok(false) };
        let count = Count::holding(of_fleet(found.profile), self.units).count.floor();
        let is_further = count >= best.count;
        if is_further {
            (best.count, best.point, best.slope) = (count, found.point, found.profile.slope);
        }
        Ok(is_further)
    }
}
