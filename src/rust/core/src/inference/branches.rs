//! The starts from which a limit's search tries other branches of the region.
//!
//! Few components can afford a climb from every move. With many, each move is first judged by
//! values alone, with the other components held, and only the most promising are climbed.

use super::region::{Goal, Point, Region};
use crate::fit::moves::{
    MARGIN, Move, SLOPES, Scored, fine_slopes, has_many_components, other_peaks, promising,
};
use crate::fit::problem::Problem;
use crate::likelihood::Order;
use crate::runner::Interruptible;

/// The most climbs from moves of the quantity's own components, and as many again from other moves.
const MOST_CLIMBS: usize = 3;
/// A component with this many unmasked failures keeps its shape when its neighbours change.
const STEADY_FAILURES: f64 = 3.0;
const SECANT_STEPS: usize = 2;
/// A link value that moves less than this for an e-fold of a hazard cannot be met by that hazard.
const LEAST_RESPONSE: f64 = 1e-9;

/// The judge of moves away from a known extreme.
struct Scout<'a> {
    region: &'a Region<'a>,
    goal: Goal<'a>,
    penalty: &'a dyn Fn(f64) -> [f64; 3],
    /// The link value and the score of that extreme.
    target: f64,
    score: f64,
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
        let found = Scout { region: self, goal, penalty, target, score }.moves_from(point)?;
        let starts = found.into_iter().flat_map(move |own| promising(own, score).take(MOST_CLIMBS));
        Ok(Box::new(starts.map(|start| Self::point_of(&self.problem, start))))
    }
}

impl Scout<'_> {
    /// The scored moves of the quantity's own components, and then the moves of other components.
    fn moves_from(&self, point: &Point) -> Interruptible<[Vec<Scored>; 2]> {
        let Region { problem, nested, mle, .. } = self.region;
        let judge = |from: &Point, subject: Option<usize>, change: Move| {
            let moved = change.apply(problem, nested, from.coordinates.clone());
            self.judge(problem.space.project(moved), subject)
        };
        let (subjects, known) =
            (self.goal.quantity.subjects(), (self.score, point.coordinates.clone()));
        let (mut found, mut nearby) = (Vec::new(), Vec::new());
        let mut others: Vec<Move> = Move::fraction_starts(problem).collect();
        if let &[j] = subjects {
            found = other_peaks(problem, j, fine_slopes(), Some(&known), |own| {
                judge(point, Some(j), own)
            })?;
            for k in neighbours(problem, j) {
                nearby.extend(other_peaks(problem, k, SLOPES, Some(&known), |own| {
                    judge(point, None, own)
                })?);
                others.extend(Move::swaps(problem, &[j, k]));
            }
        } else {
            // Any one component may be the one that makes a sum large.
            for &j in subjects {
                found
                    .extend(other_peaks(problem, j, SLOPES, None, |own| judge(mle, Some(j), own))?);
            }
        }
        for change in others {
            nearby.push(judge(point, subjects.first().copied(), change)?);
        }
        Ok([found, nearby])
    }

    /// The penalised log-likelihood of a move. The level of any `subject` is shifted towards the
    /// target, if that scores better. With no subject, the quantity is taken to stay at the target.
    fn judge(&self, mut at: Vec<f64>, subject: Option<usize>) -> Interruptible<Scored> {
        let problem = &self.region.problem;
        let value = problem.evaluate(&at, false)?.value;
        let Some(j) = subject.filter(|_| value > self.score - 3.0 * MARGIN) else {
            return Ok(self.scored(value, self.target, at));
        };
        let link_value = |at: &[f64]| self.region.link_value(self.goal, at, Order::Value).value;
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

/// The components that share a candidate set with `j`, and are not steady.
fn neighbours(problem: &Problem, j: usize) -> Vec<usize> {
    let sets = problem.sample.observed_sets().map(|(members, _)| members);
    let shared = sets.filter(|members| members.iter().any(|member| member.component == j));
    let mut all: Vec<usize> = shared.flatten().map(|member| member.component).collect();
    all.retain(|&k| k != j && problem.unmasked_failures[k] < STEADY_FAILURES);
    all.sort_unstable();
    all.dedup();
    all
}
