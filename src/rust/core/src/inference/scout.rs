//! The starts from which a limit's search tries other branches of the region.
//!
//! Few components can afford a climb from every move. With many, the fit's own branches and the
//! moves near the quantity are judged by values alone, and the most promising are climbed.

use super::Kind;
use super::branches::{Branch, changed, is_steady, nearby, neighbours, with_components};
use super::region::{Goal, Point, Region};
use crate::fit::moves::{
    Move, SLOPES, Scored, best_above, fine_slopes, has_many_components, other_peaks,
};
use crate::likelihood::Order;
use crate::runner::Interruptible;

/// Up to this many components, every other move is climbed after the promising ones.
const MOST_COMPONENTS_FOR_ALL: usize = 10;
/// A start is climbed if its score is within this of the known extreme's.
const MARGIN: f64 = 3.0;
const MOST_CLIMBS: usize = 12;
/// Of the starts in which a hazard is a step, this many are kept.
const MOST_STEP_STARTS: usize = 2;
/// The slope of such a hazard, as a multiple of the system's.
const STEP_SLOPE: f64 = 1e4;
/// A neighbour with this many unmasked failures does not trade places with the subject.
const UNSWAPPED_FAILURES: f64 = 3.0;
/// A branch that costs the same at the extreme as at the MLE, to within this, has no bearing on
/// the quantity.
const LEAST_INTERACTION: f64 = 0.01;
/// A seed that loses less than this, a tenth of its failures, may gain once its shape is tuned.
const LEAST_SEED_GAIN: f64 = -0.003;
/// A dead neighbour may take a subject's early failures, or its late ones.
const HEIR_SLOPES: [f64; 2] = [0.3, 3.0];
/// A slope of over this multiple of the system's may rest on a cluster of failures.
const CLUSTER_SLOPE: f64 = 2.7;
const SECANT_STEPS: usize = 2;
/// A link value that moves less than this for an e-fold of a hazard cannot be met by that hazard.
const LEAST_RESPONSE: f64 = 1e-9;

/// The judge of moves away from a known extreme.
struct Scout<'a> {
    region: &'a Region<'a>,
    goal: Goal<'a>,
    penalty: &'a dyn Fn(f64) -> [f64; 3],
    /// That extreme, with its link value and its score.
    point: &'a Point,
    target: f64,
    score: f64,
    /// The component that the quantity is about, if there is only one.
    subject: Option<usize>,
}

impl Region<'_> {
    /// Starts from which a climb under the `penalty` may pass the extreme at `point`.
    pub fn branch_starts<'a>(
        &'a self,
        goal: Goal<'a>,
        penalty: &dyn Fn(f64) -> [f64; 3],
        point: &'a Point,
    ) -> Interruptible<Box<dyn Iterator<Item = Interruptible<Point>> + 'a>> {
        if !has_many_components(&self.problem) {
            return Ok(Box::new(self.restart_points(goal.quantity, point)));
        }
        let target = self.link_value(goal, &point.coordinates, Order::Value).value;
        let score = point.likelihood.value + penalty(target)[0];
        let subject = if let &[j] = goal.quantity.subjects() { Some(j) } else { None };
        let scout = Scout { region: self, goal, penalty, point, target, score, subject };
        let found = [scout.moves()?, scout.branches()?, scout.revivals()?].concat();
        let starts = best_above(found, score - MARGIN).take(MOST_CLIMBS);
        let starts = starts.map(|(_, start)| Self::point_of(&self.problem, start));
        let can_try_all = self.problem.candidate_failures.len() <= MOST_COMPONENTS_FOR_ALL;
        let rest = can_try_all.then(|| self.restart_points(goal.quantity, point));
        Ok(Box::new(starts.chain(rest.into_iter().flatten())))
    }
}

impl Scout<'_> {
    /// Other shapes of the quantity's own components, and of a subject's neighbours.
    fn moves(&self) -> Interruptible<Vec<Scored>> {
        let Region { problem, mle, nested, .. } = self.region;
        let judge = |from: &Point, subject: Option<usize>, change: Move| {
            self.judge(self.moved(&from.coordinates, change), subject)
        };
        let (point, subjects) = (self.point, self.goal.quantity.subjects());
        let mut found = Vec::new();
        let mut others: Vec<Move> = Move::fraction_starts(problem).collect();
        if let Some(j) = self.subject {
            let known = Some(&(self.score, point.coordinates.clone()));
            let neighbours = neighbours(problem, j);
            let mut dead = neighbours.clone();
            dead.retain(|&k| problem.has_negligible_hazard(&point.coordinates, k));
            found = other_peaks(problem, j, fine_slopes(), known, |own| {
                self.judge(self.with_heirs(self.moved(&point.coordinates, own), &dead)?, Some(j))
            })?;
            for k in neighbours.into_iter().filter(|&k| !is_steady(problem, k)) {
                found
                    .extend(other_peaks(problem, k, SLOPES, known, |own| judge(point, None, own))?);
                // A pull on the subject can break up the cluster that keeps a neighbour steep.
                let lifetime = problem.model.lifetime(k, &point.coordinates);
                let slope = lifetime.steepness(problem.sample.oldest(k)) / nested.system_shape;
                if slope > CLUSTER_SLOPE && !dead.contains(&k) && problem.has_free_shape(k) {
                    found.push(judge(point, None, Move::Reshape(k, slope / CLUSTER_SLOPE))?);
                }
                if problem.unmasked_failures[k] < UNSWAPPED_FAILURES {
                    others.extend(Move::swaps(problem, &[j, k]));
                }
            }
        } else {
            // Any one component may be the one that makes a sum large.
            for &j in subjects {
                found
                    .extend(other_peaks(problem, j, SLOPES, None, |own| judge(mle, Some(j), own))?);
            }
        }
        for change in others {
            found.push(judge(point, subjects.first().copied(), change)?);
        }
        Ok(found)
    }

    /// A point at which some `dead` components have taken the failures that it explains badly.
    fn with_heirs(&self, at: Vec<f64>, dead: &[usize]) -> Interruptible<Vec<f64>> {
        let scored = |at: Vec<f64>| Ok((self.region.problem.evaluate(&at, false)?.value, at));
        let mut best: Scored = if dead.is_empty() { return Ok(at) } else { scored(at)? };
        for &k in dead {
            for slope in HEIR_SLOPES {
                let other = scored(self.moved(&best.1, Move::Reshape(k, slope)))?;
                best = if other.0 > best.0 { other } else { best };
            }
        }
        Ok(best.1)
    }

    /// The fit's branches that bear on the quantity, laid over the extreme.
    fn branches(&self) -> Interruptible<Vec<Scored>> {
        let Region { problem, mle, .. } = self.region;
        let (mut found, mut steps) = (Vec::new(), Vec::new());
        // The way to the extreme may have led other components off the MLE's own branch.
        let mut strayed = changed(problem, &mle.coordinates, &self.point.coordinates);
        strayed.retain(|&k| Some(k) != self.subject);
        if !strayed.is_empty() {
            let restored =
                with_components(problem, &self.point.coordinates, &strayed, &mle.coordinates);
            found.push(self.judge(restored, self.subject)?);
        }
        for branch in
            self.region.branches_of(&nearby(problem, &self.goal.quantity.map.components))?
        {
            let laid = branch.laid_over(problem, &self.point.coordinates);
            steps.extend(self.step_of(branch, &laid)?);
            let own = self.judge(laid, self.subject.filter(|j| branch.components.contains(j)))?;
            let interaction = (self.score - own.0 - branch.loss).abs();
            if interaction > LEAST_INTERACTION && !branch.components.is_empty() {
                found.push(own);
            }
        }
        found.extend(best_above(steps, self.score - MARGIN).take(MOST_STEP_STARTS));
        Ok(found)
    }

    /// A component that the data can do without may still take every unit just past the oldest
    /// age. That moves its own quantities and the system's, and lowers the others' counts.
    fn step_of(&self, branch: &Branch, laid: &[f64]) -> Interruptible<Option<Scored>> {
        let Region { problem, mle, .. } = self.region;
        let Some(k) = branch.absent else { return Ok(None) };
        let (is_own, is_share) = (
            self.subject.is_none_or(|j| j == k),
            matches!(self.goal.quantity.kind, Kind::Share(..)),
        );
        let from = match (is_own, is_share && self.goal.sign < 0.0) {
            (true, false) => branch.laid_over(problem, &mle.coordinates),
            (false, true) => laid.to_vec(),
            _ => return Ok(None),
        };
        let subject = (!is_share).then_some(k);
        self.judge(self.moved(&from, Move::Seed(k, STEP_SLOPE)), subject).map(Some)
    }

    /// Each component that has no hazard at the extreme, at the shape that would gain most from
    /// one. No climb can tell that, as such a component has no slope.
    fn revivals(&self) -> Interruptible<Vec<Scored>> {
        let (problem, point) = (&self.region.problem, self.point);
        let is_dead = |&k: &usize| {
            Some(k) != self.subject
                && problem.candidate_failures[k] > 0.0
                && problem.has_negligible_hazard(&point.coordinates, k)
        };
        let mut found = Vec::new();
        for k in (0..problem.candidate_failures.len()).filter(is_dead) {
            let mut seeded = Vec::new();
            for slope in SLOPES {
                let at = self.moved(&point.coordinates, Move::Seed(k, slope));
                if problem.evaluate(&at, false)?.value > point.likelihood.value + LEAST_SEED_GAIN {
                    seeded.push(self.judge(at, None)?);
                }
            }
            found.extend(best_above(seeded, self.score - MARGIN).next());
        }
        Ok(found)
    }

    fn moved(&self, from: &[f64], change: Move) -> Vec<f64> {
        let Region { problem, nested, .. } = self.region;
        problem.space.project(change.apply(problem, nested, from.to_vec()))
    }

    /// The penalised log-likelihood of a move. The level of any `subject` is shifted towards the
    /// target, if that scores better.
    fn judge(&self, mut at: Vec<f64>, subject: Option<usize>) -> Interruptible<Scored> {
        let problem = &self.region.problem;
        let value = problem.evaluate(&at, false)?.value;
        let link_value = |at: &[f64]| self.region.link_value(self.goal, at, Order::Value).value;
        let is_near = value > self.score - MARGIN;
        let Some(j) = subject.filter(|_| is_near) else {
            let has_moved = is_near && self.goal.quantity.map.components.len() > 1;
            let link_value = if has_moved { link_value(&at) } else { self.target };
            return Ok(self.scored(value, link_value, at));
        };
        let level = problem.model.components[j].level();
        let mut last = [at[level], link_value(&at)];
        let unmoved = self.scored(value, last[1], at.clone());
        let mut next = last[0] + problem.space.unit_of(level, &at);
        for _ in 0..=SECANT_STEPS {
            at[level] = problem.space.clamp(level, next);
            let [before, gain] = [last[0], link_value(&at) - last[1]];
            if !(gain.abs() > LEAST_RESPONSE && gain.is_finite()) {
                at[level] = before;
                break;
            }
            last = [at[level], last[1] + gain];
            next = last[0] + (self.target - last[1]) * (last[0] - before) / gain;
        }
        if at == unmoved.1 {
            return Ok(unmoved);
        }
        let moved = self.scored(problem.evaluate(&at, false)?.value, last[1], at);
        Ok(if moved.0 > unmoved.0 { moved } else { unmoved })
    }

    fn scored(&self, log_likelihood: f64, link_value: f64, at: Vec<f64>) -> Scored {
        let score = log_likelihood + (self.penalty)(link_value)[0];
        (if score.is_nan() { f64::NEG_INFINITY } else { score }, at)
    }
}
