//! The search for the most units of a fleet that can fail, or that can last.

use super::count::{Count, FAR, last_accepted};
use super::curve::PointSearch;
use super::newton_limit::Parabola;
use super::region::{Goal, Point, Region};
use super::walk::WIDE_INTERVAL;
use crate::likelihood::Order;
use crate::runner::Interruptible;

/// Enough to settle on which side of the cutoff a count lies.
const TOLERANCE: f64 = 1e-7;
const FURTHER_CLIMBS: usize = 2;
/// Another branch of the region must add this share to a count, or one unit if that is more.
const FURTHER: f64 = 1e-6;

/// The units that fail count if the goal's sign is positive, and else those that do not.
pub struct CountSearch<'a> {
    pub region: &'a Region<'a>,
    pub goal: Goal<'a>,
    /// A point at which another component may take the units first.
    pub rival: Option<&'a Point>,
    /// The log odds of the whole fleet minus those of the condensed fleet, which the goal uses.
    pub offset: f64,
    pub units: f64,
    pub cutoff: f64,
}

/// The greatest count that is accepted, and the point that accepts it, with the profile's slope.
pub struct Accepted {
    pub count: f64,
    pub point: Point,
    slope: f64,
    is_on_new_branch: bool,
}

impl PointSearch for CountSearch<'_> {
    type Limit = Accepted;

    fn advance(&self, hint: Option<&Accepted>, should_multistart: bool) -> Interruptible<Accepted> {
        let region = self.region;
        let starts = region.starts.iter().map(|point| (point, 0.0));
        let starts = starts.chain(hint.map(|hint| (&hint.point, hint.slope)));
        let start =
            starts.map(|from| (self.link_value(from.0), from)).max_by(|a, b| a.0.total_cmp(&b.0));
        let (point, slope) = start.map_or((&region.mle, 0.0), |(_, from)| from);
        let mut best = self.search_from(point, slope)?;
        // A hazard that is nearly a step leaves the count flat between the ages of the windows.
        let is_stuck =
            hint.is_some() && self.goal.sign > 0.0 && best.point.coordinates == point.coordinates;
        while (should_multistart || is_stuck) && best.count < self.units {
            let Some(other) = self.on_other_branch(&best)? else { break };
            best = other;
        }
        Ok(best)
    }

    fn follow_back(&self, own: &mut Accepted, after: &Accepted) -> Interruptible<()> {
        if own.count < self.units {
            let other = self.advance(Some(after), false)?;
            if other.count > own.count {
                *own = Accepted { is_on_new_branch: true, ..other };
            }
        }
        Ok(())
    }

    fn is_on_new_branch(limit: &Accepted) -> bool {
        limit.is_on_new_branch
    }
}

impl CountSearch<'_> {
    fn link_value(&self, point: &Point) -> f64 {
        self.region.link_value(self.goal, &point.coordinates, Order::Value).value
    }

    fn penalty(&self, count: f64) -> impl Fn(f64) -> [f64; 3] {
        let (count, offset) = (Count { count, units: self.units }, self.offset);
        move |link_value| count.log_likelihood_ratio(link_value + offset)
    }

    /// The greatest count that a point accepts, unless it is outside the region.
    fn accepted_at(&self, point: &Point) -> Interruptible<Option<f64>> {
        let slack = self.cutoff - self.region.half_deviance(point.likelihood.value);
        let log_odds = self.link_value(point) + self.offset;
        let is_inside = slack > 0.0 && !log_odds.is_nan();
        is_inside.then(|| Count::most_within(slack, log_odds, self.units)).transpose()
    }

    /// The limit on the branch of a point, where the profile has about this slope.
    fn search_from(&self, point: &Point, slope: f64) -> Interruptible<Accepted> {
        let count = self.accepted_at(point)?.unwrap_or(0.0);
        let mut best =
            Accepted { count, point: point.clone(), slope, is_on_new_branch: slope == 0.0 };
        if count < self.units && !self.newton_limit(&mut best)? {
            self.count_up(&mut best)?;
        }
        Ok(best)
    }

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

    /// Tries greater counts, each by a climb.
    fn count_up(&self, best: &mut Accepted) -> Interruptible<()> {
        let region = self.region;
        // The start accepts no more than its own count, so that lies at about the limit's distance.
        best.count = last_accepted([best.count, 1.0], self.units, |count| {
            let climb = |from: &_| region.climb(self.goal, &self.penalty(count), from, TOLERANCE);
            let mut found = climb(&best.point)?;
            // An unfinished climb could reject a count that its maximum accepts.
            for _ in 0..FURTHER_CLIMBS {
                if found.converged || region.half_deviance(found.objective) <= self.cutoff {
                    break;
                }
                found = climb(&found.point.clone())?;
            }
            let half_deviance = region.half_deviance(found.objective);
            if half_deviance <= self.cutoff {
                best.slope = self.penalty(count)(found.link_value.value)[1];
                best.point = found.point;
            }
            Ok((half_deviance.max(0.0) / self.cutoff).sqrt().min(FAR))
        })?;
        Ok(())
    }

    /// The limit on some other branch of the region, if that is further.
    fn on_other_branch(&self, best: &Accepted) -> Interruptible<Option<Accepted>> {
        let (region, units) = (self.region, self.units);
        let is_wide = self.link_value(&best.point) - self.link_value(&region.mle) > WIDE_INTERVAL;
        if !region.needs_multistart(self.goal.quantity, is_wide)? {
            return Ok(None);
        }
        let failing = if self.goal.sign > 0.0 { best.count } else { units - best.count };
        let count = units.min(best.count + 1f64.max(FURTHER * failing).floor());
        let penalty = self.penalty(count);
        let rival = self.rival.filter(|_| self.goal.quantity.map.components.len() > 1);
        let starts = region.branch_starts(self.goal, &penalty, &best.point)?;
        for start in rival.cloned().map(Ok).into_iter().chain(starts) {
            let floor = region.mle.likelihood.value - self.cutoff;
            let found = region.climb_to_pass(self.goal, &penalty, &start?, floor)?;
            if region.half_deviance(found.objective) <= self.cutoff
                && !region.has_unbounded_shape(&found.point)
            {
                let other = self.search_from(&found.point, 0.0)?;
                if other.count > best.count {
                    return Ok(Some(other));
                }
            }
        }
        Ok(None)
    }
}
