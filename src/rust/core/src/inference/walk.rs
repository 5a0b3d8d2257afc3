//! The walk along a quantity's profile, to where the log-likelihood has fallen by a given drop.

use super::region::{Goal, PenalisedMaximum, Point, Region};
use super::settle::{Parabola, Settled};
use crate::fit::newton::with_ridge;
use crate::likelihood::{Evaluation, Order};
use crate::runner::Interruptible;

/// A pull's width, as a share of the distance over which the profile falls. A narrower pull
/// follows a convex stretch of the profile better, but its climbs are slower.
const WIDTH: f64 = 1.0 / 6.0;
/// From this near the drop, one straight step leaves an error of about its square.
const NEAR: f64 = 1e-4;
/// The gains at which climbs end: on a walk, and when they only look for another extreme.
pub const FINE_GAIN: f64 = 1e-10;
pub const ROUGH_GAIN: f64 = 1e-4;
/// Rough climbs whose tops differ by less than this have found the same one.
const SAME_TOP: f64 = 1e-3;
/// Another top is followed up unless it is this much lower.
const HOPELESS: f64 = 0.2;
/// A search pulls over at least this distance, or climbs from afar would crawl.
const LEAST_SEARCH_SCALE: f64 = 0.02;
/// A profile that falls over more than this distance is loose: see [`Region::needs_search`].
pub const LOOSE: f64 = 0.5;
/// A quantity that moves by this much with a coordinate at the end of its range has no limit.
const STILL_MOVING: f64 = 0.01;
/// An extreme beats another only by this share of the distance over which the profile falls.
const FURTHER: f64 = 1e-7;
/// A distance under this share of the position is rounding.
const ROUNDING: f64 = 1e-11;
/// A walk that ends this far short of the drop has found no limit.
const STALLED: f64 = 0.01;
const MOST_CLIMBS: usize = 120;
const MOST_SEARCHES: usize = 6;

/// A point of the profile.
#[derive(Clone)]
struct Waypoint {
    found: PenalisedMaximum,
    /// How fast the log-likelihood falls as the position grows.
    slope: f64,
}

impl Waypoint {
    fn position(&self) -> f64 {
        self.found.position.value
    }
}

/// The farthest position found within the drop. It is infinite if the data set no limit.
#[derive(Clone)]
pub struct Extreme {
    pub position: f64,
    pub point: Point,
    pub slope: f64,
    /// The distance over which the profile falls there.
    scale: f64,
    /// The walk ran out of climbs before it met the drop or an end of the range.
    pub has_stalled: bool,
    /// It was not reached from the point before it on its curve.
    pub is_on_new_arm: bool,
}

impl Extreme {
    fn beats(&self, other: &Self) -> bool {
        self.position > other.position + FURTHER * self.scale.min(1.0)
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.beats(&self) { Self { is_on_new_arm: true, ..other } } else { self }
    }
}

/// A quadratic pull whose top is at `target` if the profile has the given slope there.
#[derive(Clone, Copy)]
struct Penalty {
    aim: f64,
    stiffness: f64,
}

impl Penalty {
    fn new(target: f64, slope: f64, scale: f64) -> Self {
        let stiffness = (WIDTH * scale).powi(-2);
        Self { aim: target + slope / stiffness, stiffness }
    }

    fn at(self, position: f64) -> [f64; 3] {
        let short = self.aim - position;
        if short <= 0.0 {
            return [0.0; 3];
        }
        [-0.5 * self.stiffness * short * short, self.stiffness * short, -self.stiffness]
    }
}

pub struct LimitSearch<'a> {
    pub region: &'a Region<'a>,
    pub goal: Goal<'a>,
    pub drop: f64,
}

impl LimitSearch<'_> {
    /// The extreme that is reached from the farthest of the region's starts and the `hints`.
    pub fn set_out(&self, hints: &[&Extreme]) -> Interruptible<Extreme> {
        let region = self.region;
        let starts = region.starts.iter().filter(|point| self.is_inside(point));
        let placed = (starts.map(|point| (point, 0.0)))
            .chain(hints.iter().map(|hint| (&hint.point, hint.slope)))
            .map(|from| (region.position(self.goal, &from.0.coordinates, Order::Value).value, from))
            .filter(|(position, _)| !position.is_nan());
        let (position, (point, slope)) =
            placed.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NAN, (&region.top, 0.0)));
        let is_on_new_arm = hints.first().is_none_or(|last| !std::ptr::eq(&last.point, point));
        let standing = || Extreme {
            position,
            point: point.clone(),
            slope: 0.0,
            scale: 1.0,
            has_stalled: false,
            is_on_new_arm,
        };
        if position > f64::NEG_INFINITY {
            return Ok(Extreme {
                is_on_new_arm,
                ..self.leave(point, slope)?.unwrap_or_else(standing)
            });
        }
        // The quantity has no slope here, as an infinite mean has none, so come in from outside.
        for start in region.variations(self.goal.quantity, &region.top) {
            if let Some(extreme) = self.leave(&start?, 0.0)? {
                return Ok(extreme);
            }
        }
        Ok(standing())
    }

    fn is_inside(&self, point: &Point) -> bool {
        self.region.fall(point.likelihood.value) <= self.drop + NEAR
    }

    /// The positions beyond which the quantity is at an end of its range: behind, and ahead.
    fn range(&self) -> [f64; 2] {
        let [lower, upper] = self.goal.quantity.link().range();
        if self.goal.sign > 0.0 { [lower, upper] } else { [-upper, -lower] }
    }

    fn climb(&self, penalty: Penalty, from: &Point, gain: f64) -> Interruptible<Waypoint> {
        let found = self.region.climb(self.goal, &|position| penalty.at(position), from, gain)?;
        Ok(Waypoint { slope: penalty.at(found.position.value)[1], found })
    }

    /// The extreme that is reached from a point, unless the way never enters the region.
    pub fn leave(&self, point: &Point, slope: f64) -> Interruptible<Option<Extreme>> {
        let position = self.region.position(self.goal, &point.coordinates, Order::Gradient);
        if !(position.value > f64::NEG_INFINITY && point.likelihood.is_usable()) {
            return Ok(None);
        }
        let least = if self.is_inside(point) { position.value } else { f64::NEG_INFINITY };
        if let Some(extreme) = self.settle(point, slope, least)? {
            return Ok(Some(extreme));
        }
        let found = PenalisedMaximum {
            point: point.clone(),
            position,
            objective: f64::NAN,
            converged: false,
        };
        let (slope, reach) = self.first_guess(&found);
        self.follow(Waypoint { found, slope }, reach)
    }

    /// The extreme that Newton's method finds from a point, if that is past the `least` position.
    fn settle(&self, point: &Point, slope: f64, least: f64) -> Interruptible<Option<Extreme>> {
        let found = self.region.settle(self.goal, (point, slope), self.drop, &Parabola::to_drop)?;
        Ok(found.and_then(|Settled { point, position: quantity, profile }| {
            let scale = 2.0 * self.drop / profile.slope;
            (profile.position > least - NEAR * scale)
                .then(|| self.extreme((point, quantity), profile.slope, profile.position, scale))
        }))
    }

    /// The profile's slope and the distance to the drop, from the curvature at a point. Each
    /// coordinate is given one more unit of information, so that a flat one counts for little.
    fn first_guess(&self, found: &PenalisedMaximum) -> (f64, f64) {
        let point = &found.point;
        let local = self.region.problem.space.local(&point.coordinates, &point.likelihood);
        let toward = local.gather(&found.position.gradient);
        let factor = with_ridge(&local.information, 0.0, 1.0).cholesky();
        let direction = factor.map_or_else(|| &toward * 0.1, |factor| factor.solve(&toward));
        let variance = direction.dot(&toward);
        if !(variance > 0.0 && variance.is_finite()) {
            return (0.0, 1.0);
        }
        ((-direction.dot(&local.gradient) / variance).max(0.0), (2.0 * self.drop * variance).sqrt())
    }

    /// Newton's method on the root of the fall, which is nearly straight, within a trusted `reach`.
    fn follow(&self, mut base: Waypoint, mut reach: f64) -> Interruptible<Option<Extreme>> {
        let (drop, [behind, ahead]) = (self.drop, self.range());
        let excess =
            |waypoint: &Waypoint| self.region.fall(waypoint.found.point.likelihood.value) - drop;
        let mut inside = self.is_inside(&base.found.point).then(|| base.clone());
        let (mut scale, mut least_excess, mut climbs) = (reach, f64::INFINITY, 0);
        while climbs < MOST_CLIMBS {
            if inside.as_ref().map_or(base.position() < behind, |inside| inside.position() >= ahead)
            {
                break;
            }
            let share = (1.0 + excess(&base) / drop).max(0.25).sqrt();
            let wanted = -excess(&base) / base.slope * 2.0 * share / (1.0 + share);
            let step = if base.slope > 0.0 { wanted.clamp(-reach, reach) } else { reach };
            scale = reach.min(2.0 * drop / base.slope);
            if scale < ROUNDING * (1.0 + base.position().abs()) || !base.position().is_finite() {
                break;
            }
            let slope = if step == reach { 2.0 * drop / scale } else { base.slope / share };
            let penalty = Penalty::new(base.position() + step, slope, scale);
            let next = self.climb(penalty, &base.found.point, FINE_GAIN)?;
            climbs += 1;
            if excess(&next).abs() < NEAR && next.slope > 0.0 && next.found.converged {
                let position = next.position() - excess(&next) / next.slope;
                if inside.as_ref().is_none_or(|inside| position > inside.position() - NEAR * scale)
                {
                    let at = (next.found.point, next.found.position);
                    return Ok(Some(self.extreme(at, next.slope, position, scale)));
                }
            }
            if excess(&next).abs() < 0.5 * drop && next.slope > 0.0 && next.found.converged {
                let least = inside.as_ref().map_or(behind, Waypoint::position);
                if let Some(extreme) = self.settle(&next.found.point, next.slope, least)? {
                    return Ok(Some(extreme));
                }
            }
            let advance = next.position() - base.position();
            if excess(&next) <= 0.0 && !advance.is_nan() {
                if inside.as_ref().is_none_or(|inside| next.position() >= inside.position()) {
                    inside = Some(next.clone());
                }
                reach *= if step == reach && advance > 0.5 * step { 2.5 } else { 1.0 };
                base = next;
            } else if next.slope > 0.0
                && excess(&next).is_finite()
                && (inside.is_none() || excess(&next) < drop.min(0.9 * excess(&base).abs()))
                // Where two branches cross, a walk could step from one to the other for ever.
                && (inside.is_none() || excess(&next) < 0.5 * least_excess)
            {
                least_excess = excess(&next);
                reach *= if step == -reach { 2.5 } else { 1.0 };
                base = next;
            } else {
                let Some(last) = inside.clone() else { break };
                reach = (next.position() - last.position()).abs().min(reach) / 3.0;
                base = last;
            }
        }
        Ok(inside.map(|inside| {
            let has_stalled = climbs == MOST_CLIMBS && excess(&inside) < -STALLED;
            let (position, at) = (inside.position(), (inside.found.point, inside.found.position));
            Extreme { has_stalled, ..self.extreme(at, inside.slope, position, scale) }
        }))
    }

    /// `at` is a point with the quantity's position there.
    fn extreme(&self, at: (Point, Evaluation), slope: f64, position: f64, scale: f64) -> Extreme {
        let (point, quantity) = at;
        let outer = &self.region.problem.space.outer;
        // What the position would gain if a coordinate could go on past the end of its range.
        let would_go_on = |i: usize| {
            let gain = quantity.gradient[i] + point.likelihood.gradient[i] / slope;
            let outward = [-gain, gain][usize::from(point.coordinates[i] == outer[i][1])];
            outer[i].contains(&point.coordinates[i])
                && outward > STILL_MOVING
                && (!self.region.is_spike(&point, i) || self.goal.quantity.is_parameter(i))
        };
        let is_endless =
            position >= self.range()[1] || (slope > 0.0 && (0..outer.len()).any(would_go_on));
        let position = if is_endless { f64::INFINITY } else { position };
        Extreme { position, point, slope, scale, has_stalled: false, is_on_new_arm: true }
    }

    /// A climb follows one arm of the region. This looks for arms that reach further.
    pub fn search(&self, mut best: Extreme) -> Interruptible<Extreme> {
        if self.region.needs_search(self.goal.quantity, best.scale > LOOSE)? {
            for _ in 0..MOST_SEARCHES {
                let Some(better) = self.better_than(&best)? else { break };
                best = better;
            }
        }
        Ok(best)
    }

    fn better_than(&self, best: &Extreme) -> Interruptible<Option<Extreme>> {
        if !best.position.is_finite() {
            return Ok(None);
        }
        let scale = best.scale.max(LEAST_SEARCH_SCALE);
        let penalty = Penalty::new(best.position, best.slope.min(2.0 * self.drop / scale), scale);
        let mut tops = vec![self.climb(penalty, &best.point, ROUGH_GAIN)?.found.objective];
        for start in self.region.variations(self.goal.quantity, &best.point) {
            let other = self.climb(penalty, &start?, ROUGH_GAIN)?;
            let height = other.found.objective;
            if height > tops[0] - HOPELESS
                && tops.iter().all(|top| (top - height).abs() > SAME_TOP)
                && !self.region.has_spike(&other.found.point)
            {
                tops.push(height);
                if let Some(found) = self.follow(other, scale)?.filter(|found| found.beats(best)) {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }
}
