//! Prediction limits for the number of a fleet's units that will fail.
//!
//! A count is inside them if the joint likelihood of the data and that count does not reject it
//! (Tian, Nordman and Meeker, 2022). A lower limit is the upper limit of the units that do not
//! fail.

use super::count::{Count, last_accepted};
use super::curve::{PointSearch, limits_along};
use super::fitted::Fitted;
use super::newton_limit::Parabola;
use super::region::{Goal, Point, Region};
use super::walk::{ROUGH_TOLERANCE, WIDE_INTERVAL};
use super::{Confidence, Counted, Fleet, Interval, Kind, Link, Quantity};
use crate::likelihood::Order;
use crate::model::{Component, Model, Target};
use crate::numeric::bisect;
use crate::runner::{Interruptible, Runner};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A climb works on this many windows, in place of a fleet's own: without covariates, and with
/// them.
const WINDOWS: [usize; 2] = [24, 64];
/// Condensing changes the log odds by less than this, unless a hazard is nearly a step.
const LARGEST_OFFSET: [f64; 2] = [0.1, 1.0];
/// Enough to settle on which side of the cutoff a count lies.
const TOLERANCE: f64 = 1e-7;
const FURTHER_CLIMBS: usize = 2;
/// Another branch of the region must add this share to a count, or one unit if that is more.
const FURTHER: f64 = 1e-6;

/// The limits of a count whose share has normal log odds, as it has when failures are many.
pub fn delta_counts(
    share: f64,
    link_se: f64,
    units: f64,
    confidence: Confidence,
) -> Interruptible<Interval> {
    if (share + link_se + units).is_nan() {
        return Ok([f64::NAN; 2]);
    }
    let farthest = |sign: f64| {
        let centre = sign * (share / (1.0 - share)).ln();
        last_accepted((units * Link::Logit.value(centre)).round(), units, |count| {
            // With known parameters, half a count less gives the binomial's own quantiles.
            let count = Count { count: if link_se == 0.0 { count - 0.5 } else { count }, units };
            let penalty = |z: f64| count.log_likelihood_ratio(centre + z * link_se);
            let z = bisect(|z| z - link_se * penalty(z)[1], 0.0, 40.0, 1e-9);
            Ok(((0.5 * z * z - penalty(z)[0]).max(0.0) / confidence.cutoff).sqrt())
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
        if let Some(constant_value) = share.constant_value() {
            limits[place] = [constant_value * fleet.units; 2];
            continue;
        }
        last.take_if(|(whole, _)| !Arc::ptr_eq(whole, fleet));
        let (_, few) = last.get_or_insert_with(|| {
            let shifts = shifts_in(fleet, fitted.model, &regions[0].mle.coordinates);
            (fleet, Arc::new(fleet.condensed(WINDOWS[varied], &shifts)))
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
            let at_mle = |quantity| {
                let goal = Goal { quantity, sign: 1.0 };
                region.link_value(goal, &region.mle.coordinates, Order::Value).value
            };
            let offsets = curve.iter().map(|(place, few, _)| at_mle(&shares[*place]) - at_mle(few));
            let offsets: Vec<f64> =
                offsets.map(|x| if x.abs() < LARGEST_OFFSET[varied] { x } else { 0.0 }).collect();
            for side in (0..2).filter(|&side| confidence.sides[side]) {
                let (sign, cutoff) =
                    ([-1.0, 1.0][side], confidence.cutoff_for(region, &curve[0].1));
                let searches = curve.iter().zip(&offsets).map(|((_, quantity, units), offset)| {
                    let (goal, offset) = (Goal { quantity, sign }, sign * offset);
                    CountSearch { region, goal, offset, units: *units, cutoff }
                });
                let found = limits_along(region, &searches.collect::<Vec<_>>())?;
                for (farthest, found) in farthest.iter_mut().zip(found) {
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

/// The search for the most units that can fail, or not fail if the goal's sign is negative.
struct CountSearch<'a> {
    region: &'a Region<'a>,
    goal: Goal<'a>,
    /// What the whole fleet's log odds exceed the goal's by.
    offset: f64,
    units: f64,
    cutoff: f64,
}

/// The greatest count that is accepted, and the point that accepts it, with the profile's slope.
struct Accepted {
    count: f64,
    point: Point,
    slope: f64,
    is_on_new_branch: bool,
}

impl PointSearch for CountSearch<'_> {
    type Limit = Accepted;

    fn advance(&self, hint: Option<&Accepted>, should_multistart: bool) -> Interruptible<Accepted> {
        let (region, units) = (self.region, self.units);
        let climb = |count: f64, from: &_, gain: f64| {
            let penalty = |link_value: f64| {
                Count { count, units }.log_likelihood_ratio(link_value + self.offset)
            };
            region.climb(self.goal, &penalty, from, gain)
        };
        let link_value =
            |point: &Point| region.link_value(self.goal, &point.coordinates, Order::Value).value;
        let centre = link_value(&region.mle);
        let expected = units * Link::Logit.value(centre + self.offset);
        let starts = region.starts.iter().map(|point| (point, 0.0));
        let starts = starts.chain(hint.map(|hint| (&hint.point, hint.slope)));
        let start =
            starts.map(|from| (link_value(from.0), from)).max_by(|a, b| a.0.total_cmp(&b.0));
        let (point, slope) = start.map_or((&region.mle, 0.0), |(_, from)| from);
        let count = if expected >= 0.0 { expected.round() } else { 0.0 };
        let mut best =
            Accepted { count, point: point.clone(), slope, is_on_new_branch: slope == 0.0 };
        'branches: loop {
            if !self.newton_limit(&mut best)? {
                best.count = last_accepted(best.count, units, |count| {
                    let mut found = climb(count, &best.point, TOLERANCE)?;
                    // An unfinished climb could reject a count that its maximum accepts.
                    for _ in 0..FURTHER_CLIMBS {
                        if found.converged || region.half_deviance(found.objective) <= self.cutoff {
                            break;
                        }
                        found = climb(count, &found.point.clone(), TOLERANCE)?;
                    }
                    let half_deviance = region.half_deviance(found.objective);
                    if half_deviance <= self.cutoff {
                        let penalty = Count { count, units }
                            .log_likelihood_ratio(found.link_value.value + self.offset);
                        (best.point, best.slope) = (found.point, penalty[1]);
                    }
                    Ok((half_deviance.max(0.0) / self.cutoff).sqrt().min(1e3))
                })?;
            }
            let failing = |count: f64| if self.goal.sign > 0.0 { count } else { units - count };
            let is_wide = link_value(&best.point) - centre > WIDE_INTERVAL;
            if best.count >= units
                || !(should_multistart && region.needs_multistart(self.goal.quantity, is_wide)?)
            {
                return Ok(best);
            }
            let count = units.min(best.count + 1f64.max(FURTHER * failing(best.count)).floor());
            for start in region.restart_points(self.goal.quantity, &best.point.clone()) {
                let found = climb(count, &start?, ROUGH_TOLERANCE)?;
                if region.half_deviance(found.objective) <= self.cutoff
                    && !region.has_unbounded_shape(&found.point)
                {
                    best =
                        Accepted { count, point: found.point, slope: 0.0, is_on_new_branch: true };
                    continue 'branches;
                }
            }
            return Ok(best);
        }
    }

    fn follow_back(&self, own: &mut Accepted, after: &Accepted) -> Interruptible<()> {
        let other = self.advance(Some(after), false)?;
        if other.count > own.count {
            *own = Accepted { is_on_new_branch: true, ..other };
        }
        Ok(())
    }

    fn is_on_new_branch(limit: &Accepted) -> bool {
        limit.is_on_new_branch
    }
}

impl CountSearch<'_> {
    /// Whether Newton's method found the limit from there.
    fn newton_limit(&self, best: &mut Accepted) -> Interruptible<bool> {
        let of_fleet = |own: Parabola| Parabola { link_value: own.link_value + self.offset, ..own };
        let advance = |profile| Count::step_to_cutoff(of_fleet(profile), self.units);
        let found = self.region.newton_limit(
            self.goal,
            (&best.point, best.slope),
            self.cutoff,
            &advance,
        )?;
        let Some(found) = found else { return Ok(false) };
        let count = Count::stationary(of_fleet(found.profile), self.units).count.floor();
        let is_further = count >= best.count;
        if is_further {
            (best.count, best.point, best.slope) = (count, found.point, found.profile.slope);
        }
        Ok(is_further)
    }
}
