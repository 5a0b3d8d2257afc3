//! The walk along a quantity's profile, to where the log-likelihood has fallen by a given cutoff.

use super::newton_limit::{NewtonLimit, Parabola};
use super::region::{Goal, PenalisedMaximum, Point, Region};
use crate::likelihood::{Evaluation, Order};
use crate::numeric::cholesky::Cholesky;
use crate::runner::Interruptible;

/// A penalty's width, as a share of the half width of the interval. A narrower penalty
/// follows a convex stretch of the profile better, but its climbs are slower.
const PENALTY_WIDTH: f64 = 1.0 / 6.0;
/// A step takes the profile for a parabola that has fallen by at least this share of the cutoff.
/// Near the top, the slope says too little of where the limit lies.
const LEAST_FALL: f64 = 0.25;
/// A full step that succeeds widens the next by this factor, so that far limits take few steps.
const WIDENING: f64 = 2.5;
/// A point past the limit is kept only if its distance from the cutoff is under this share of the
/// last point's. Or the walk could jump to and fro across the limit.
const PROGRESS: f64 = 0.9;
/// From this near the cutoff, one straight step leaves an error of about its square.
const NEAR: f64 = 1e-4;
/// Climbs on a walk end once a step would gain less than this.
const FINE_TOLERANCE: f64 = 1e-10;
/// Rough climbs whose maxima differ by less than this have found the same one.
const SAME_MAXIMUM: f64 = 1e-3;
/// Another local maximum is followed up unless it is this much lower than the best.
const MAX_OBJECTIVE_GAP: f64 = 0.2;
/// The least half width that sets a penalty in a multistart. A narrower penalty makes Newton's
/// method slow from distant starts.
const LEAST_HALF_WIDTH: f64 = 0.02;
/// An interval is wide if its half width is over this: see [`Region::needs_multistart`].
pub const WIDE_INTERVAL: f64 = 0.5;
/// A quantity has no limit if its link value still has this slope in a coordinate that has reached
/// the end of its range.
const STILL_MOVING: f64 = 0.01;
/// An extreme beats another only by this share of the half width.
const FURTHER: f64 = 1e-7;
/// A distance under this share of the link value is rounding.
const ROUNDING: f64 = 1e-11;
/// A walk that ends this far short of the cutoff has found no limit.
const STALLED: f64 = 0.01;
const MOST_CLIMBS: usize = 120;
const MOST_SEARCHES: usize = 6;

/// A point of the profile.
#[derive(Clone)]
struct Waypoint {
    found: PenalisedMaximum,
    /// How fast the log-likelihood falls as the link value grows.
    slope: f64,
}

impl Waypoint {
    fn new(found: PenalisedMaximum, penalty: Penalty) -> Self {
        Self { slope: penalty.at(found.link_value.value)[1], found }
    }

    fn link_value(&self) -> f64 {
        self.found.link_value.value
    }
}

/// The farthest link value found within the cutoff. It is infinite if the data set no limit.
#[derive(Clone)]
pub struct Extreme {
    pub link_value: f64,
    pub point: Point,
    pub slope: f64,
    /// The half width of the interval, if the profile were a parabola with that slope.
    half_width: f64,
    /// The walk ran out of climbs before it met the cutoff or an end of the range.
    pub has_stalled: bool,
    /// It was not reached from the point before it on its curve.
    pub is_on_new_branch: bool,
}

impl Extreme {
    fn beats(&self, other: &Self) -> bool {
        self.link_value > other.link_value + FURTHER * self.half_width.min(1.0)
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.beats(&self) { Self { is_on_new_branch: true, ..other } } else { self }
    }
}

/// A quadratic penalty that is 0 past `aim`. `new` sets it so that the maximum is at `target`, if
/// the profile has the given slope there.
#[derive(Clone, Copy)]
struct Penalty {
    aim: f64,
    stiffness: f64,
}

impl Penalty {
    fn new(target: f64, slope: f64, half_width: f64) -> Self {
        let stiffness = (PENALTY_WIDTH * half_width).powi(-2);
        Self { aim: target + slope / stiffness, stiffness }
    }

    fn at(self, link_value: f64) -> [f64; 3] {
        let short = self.aim - link_value;
        if short <= 0.0 {
            return [0.0; 3];
        }
        [-0.5 * self.stiffness * short * short, self.stiffness * short, -self.stiffness]
    }
}

pub struct LimitSearch<'a> {
    pub region: &'a Region<'a>,
    pub goal: Goal<'a>,
    pub cutoff: f64,
}

impl LimitSearch<'_> {
    /// The extreme that is reached from the farthest of the region's starts and the `hints`.
    pub fn search_from_best_start(&self, hints: &[&Extreme]) -> Interruptible<Extreme> {
        let region = self.region;
        let starts = region.starts.iter().filter(|point| self.is_inside(point));
        let placed = (starts.map(|point| (point, 0.0)))
            .chain(hints.iter().map(|hint| (&hint.point, hint.slope)))
            .map(|from| {
                (region.link_value(self.goal, &from.0.coordinates, Order::Value).value, from)
            })
            .filter(|(link_value, _)| !link_value.is_nan());
        let (link_value, (point, slope)) =
            placed.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NAN, (&region.mle, 0.0)));
        let is_on_new_branch = hints.first().is_none_or(|last| !std::ptr::eq(&last.point, point));
        let standing = || Extreme {
            link_value,
            point: point.clone(),
            slope: 0.0,
            half_width: 1.0,
            has_stalled: false,
            is_on_new_branch,
        };
        if link_value > f64::NEG_INFINITY {
            return Ok(Extreme {
                is_on_new_branch,
                ..self.search_from(point, slope)?.unwrap_or_else(standing)
            });
        }
        // The quantity has no slope here, as an infinite mean has none, so come in from outside.
        for start in region.restart_points(self.goal.quantity, &region.mle) {
            if let Some(extreme) = self.search_from(&start?, 0.0)? {
                return Ok(extreme);
            }
        }
        Ok(standing())
    }

    fn is_inside(&self, point: &Point) -> bool {
        self.region.half_deviance(point.likelihood.value) <= self.cutoff + NEAR
    }

    /// The link values beyond which the quantity is at an end of its range: behind, and ahead.
    fn range(&self) -> [f64; 2] {
        let [lower, upper] = self.goal.quantity.link().range();
        if self.goal.sign > 0.0 { [lower, upper] } else { [-upper, -lower] }
    }

    /// The extreme that is reached from a point, unless the way never enters the region.
    pub fn search_from(&self, point: &Point, slope: f64) -> Interruptible<Option<Extreme>> {
        let link_value = self.region.link_value(self.goal, &point.coordinates, Order::Gradient);
        if !(link_value.value > f64::NEG_INFINITY && point.likelihood.is_usable()) {
            return Ok(None);
        }
        let least = if self.is_inside(point) { link_value.value } else { f64::NEG_INFINITY };
        if let Some(extreme) = self.newton_limit(point, slope, least)? {
            return Ok(Some(extreme));
        }
        let found = PenalisedMaximum {
            point: point.clone(),
            link_value,
            objective: f64::NAN,
            converged: false,
        };
        let (slope, trust_radius) = self.first_guess(&found);
        self.trace_profile(Waypoint { found, slope }, trust_radius)
    }

    /// The extreme that Newton's method finds from a point, if that is past the `least` link value.
    fn newton_limit(
        &self,
        point: &Point,
        slope: f64,
        least: f64,
    ) -> Interruptible<Option<Extreme>> {
        let found = self.region.newton_limit(
            self.goal,
            (point, slope),
            self.cutoff,
            &Parabola::step_to_cutoff,
        )?;
        Ok(found.and_then(|NewtonLimit { point, link_value: quantity, profile }| {
            let half_width = 2.0 * self.cutoff / profile.slope;
            (profile.link_value > least - NEAR * half_width).then(|| {
                self.extreme((point, quantity), profile.slope, profile.link_value, half_width)
            })
        }))
    }

    /// The profile's slope and the distance to the cutoff, from the curvature at a point. Each
    /// coordinate is given one more unit of information, so that a flat one counts for little.
    fn first_guess(&self, found: &PenalisedMaximum) -> (f64, f64) {
        let point = &found.point;
        let local = self.region.problem.space.local(&point.coordinates, &point.likelihood);
        let quantity_gradient = local.gather(&found.link_value.gradient);
        let factor = Cholesky::with_ridge(&local.information, 0.0, 1.0);
        let direction = factor
            .map_or_else(|| &quantity_gradient * 0.1, |factor| factor.solve(&quantity_gradient));
        let variance = direction.dot(&quantity_gradient);
        if !(variance > 0.0 && variance.is_finite()) {
            return (0.0, 1.0);
        }
        (
            (-direction.dot(&local.gradient) / variance).max(0.0),
            (2.0 * self.cutoff * variance).sqrt(),
        )
    }

    /// Newton's method on the square root of the half deviance, which is nearly linear.
    fn trace_profile(
        &self,
        mut base: Waypoint,
        mut trust_radius: f64,
    ) -> Interruptible<Option<Extreme>> {
        let (cutoff, [behind, ahead]) = (self.cutoff, self.range());
        let excess = |waypoint: &Waypoint| {
            self.region.half_deviance(waypoint.found.point.likelihood.value) - cutoff
        };
        let mut inside = self.is_inside(&base.found.point).then(|| base.clone());
        let (mut half_width, mut least_excess, mut climbs) = (trust_radius, f64::INFINITY, 0);
        while climbs < MOST_CLIMBS {
            if inside
                .as_ref()
                .map_or(base.link_value() < behind, |inside| inside.link_value() >= ahead)
            {
                break;
            }
            let share = (1.0 + excess(&base) / cutoff).max(LEAST_FALL).sqrt();
            let wanted = -excess(&base) / base.slope * 2.0 * share / (1.0 + share);
            let step = if base.slope > 0.0 {
                wanted.clamp(-trust_radius, trust_radius)
            } else {
                trust_radius
            };
            half_width = trust_radius.min(2.0 * cutoff / base.slope);
            if half_width < ROUNDING * (1.0 + base.link_value().abs())
                || !base.link_value().is_finite()
            {
                break;
            }
            let slope =
                if step == trust_radius { 2.0 * cutoff / half_width } else { base.slope / share };
            let penalty = Penalty::new(base.link_value() + step, slope, half_width);
            let from = &base.found.point;
            let found = self.region.climb(self.goal, &|at| penalty.at(at), from, FINE_TOLERANCE)?;
            let next = Waypoint::new(found, penalty);
            climbs += 1;
            if excess(&next).abs() < NEAR && next.slope > 0.0 && next.found.converged {
                let link_value = next.link_value() - excess(&next) / next.slope;
                if inside
                    .as_ref()
                    .is_none_or(|inside| link_value > inside.link_value() - NEAR * half_width)
                {
                    let at = (next.found.point, next.found.link_value);
                    return Ok(Some(self.extreme(at, next.slope, link_value, half_width)));
                }
            }
            if excess(&next).abs() < 0.5 * cutoff && next.slope > 0.0 && next.found.converged {
                let least = inside.as_ref().map_or(behind, Waypoint::link_value);
                if let Some(extreme) = self.newton_limit(&next.found.point, next.slope, least)? {
                    return Ok(Some(extreme));
                }
            }
            let advance = next.link_value() - base.link_value();
            if excess(&next) <= 0.0 && !advance.is_nan() {
                if inside.as_ref().is_none_or(|inside| next.link_value() >= inside.link_value()) {
                    inside = Some(next.clone());
                }
                trust_radius *=
                    if step == trust_radius && advance > 0.5 * step { WIDENING } else { 1.0 };
                base = next;
            } else if next.slope > 0.0
                && excess(&next).is_finite()
                && (inside.is_none() || excess(&next) < cutoff.min(PROGRESS * excess(&base).abs()))
                // Where two branches cross, a walk could step from one to the other for ever.
                && (inside.is_none() || excess(&next) < 0.5 * least_excess)
            {
                least_excess = excess(&next);
                trust_radius *= if step == -trust_radius { WIDENING } else { 1.0 };
                base = next;
            } else {
                let Some(last) = inside.clone() else { break };
                trust_radius =
                    (next.link_value() - last.link_value()).abs().min(trust_radius) / 3.0;
                base = last;
            }
        }
        Ok(inside.map(|inside| {
            let has_stalled = climbs == MOST_CLIMBS && excess(&inside) < -STALLED;
            let (link_value, at) =
                (inside.link_value(), (inside.found.point, inside.found.link_value));
            Extreme { has_stalled, ..self.extreme(at, inside.slope, link_value, half_width) }
        }))
    }

    /// `at` is a point with the quantity's link value there.
    fn extreme(
        &self,
        at: (Point, Evaluation),
        slope: f64,
        link_value: f64,
        half_width: f64,
    ) -> Extreme {
        let (point, quantity) = at;
        let outer = &self.region.problem.space.outer;
        // What the link value would gain if a coordinate could go on past the end of its range.
        let would_go_on = |i: usize| {
            let gain = quantity.gradient[i] + point.likelihood.gradient[i] / slope;
            let outward = [-gain, gain][usize::from(point.coordinates[i] == outer[i][1])];
            outer[i].contains(&point.coordinates[i])
                && outward > STILL_MOVING
                && (!self.region.is_unbounded_shape(&point, i)
                    || self.goal.quantity.is_parameter(i))
        };
        let is_endless =
            link_value >= self.range()[1] || (slope > 0.0 && (0..outer.len()).any(would_go_on));
        let link_value = if is_endless { f64::INFINITY } else { link_value };
        Extreme { link_value, point, slope, half_width, has_stalled: false, is_on_new_branch: true }
    }

    /// A climb follows one branch of the region. This looks for branches that reach further.
    pub fn multistart(&self, mut best: Extreme) -> Interruptible<Extreme> {
        if self.region.needs_multistart(self.goal.quantity, best.half_width > WIDE_INTERVAL)? {
            for _ in 0..MOST_SEARCHES {
                let Some(better) = self.better_than(&best)? else { break };
                best = better;
            }
        }
        Ok(best)
    }

    fn better_than(&self, best: &Extreme) -> Interruptible<Option<Extreme>> {
        if !best.link_value.is_finite() {
            return Ok(None);
        }
        let half_width = best.half_width.max(LEAST_HALF_WIDTH);
        let penalty = Penalty::new(
            best.link_value,
            best.slope.min(2.0 * self.cutoff / half_width),
            half_width,
        );
        let mut local_maxima = Vec::new();
        let pull = |link_value| penalty.at(link_value);
        let climb = |from: &Point, floor| self.region.climb_to_pass(self.goal, &pull, from, floor);
        for start in self.region.branch_starts(self.goal, &pull, &best.point)? {
            if local_maxima.is_empty() {
                local_maxima.push(climb(&best.point, f64::NEG_INFINITY)?.objective);
            }
            let other = Waypoint::new(climb(&start?, local_maxima[0])?, penalty);
            let objective = other.found.objective;
            if objective > local_maxima[0] - MAX_OBJECTIVE_GAP
                && local_maxima.iter().all(|known| (known - objective).abs() > SAME_MAXIMUM)
                && !self.region.has_unbounded_shape(&other.found.point)
            {
                local_maxima.push(objective);
                if let Some(found) =
                    self.trace_profile(other, half_width)?.filter(|found| found.beats(best))
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }
}
