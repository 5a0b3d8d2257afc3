//! The other ways in which a fit of many components can explain its failures.
//!
//! They belong to the fit and not to a quantity, so each is found once. It changes only a few
//! components, and so can be laid over any other point of the region.

use super::region::Region;
use crate::fit::moves::Move;
use crate::fit::problem::Problem;
use crate::fit::start::give_failures;
use crate::runner::Interruptible;
use std::sync::OnceLock;

/// A component has changed if the log of its hazard, or of the slope of that, has moved this far.
const CHANGED: f64 = 0.2;
/// Climbs end once a step would gain less than this.
const TOLERANCE: f64 = 1e-4;
const MOST_STEPS: usize = 30;
/// The greatest half deviance of a branch that is kept, and of a start that is climbed. A branch
/// under the cutoff can still be inside the region once a quantity has pulled on it.
const DEEPEST_BRANCH: f64 = 4.0;
const DEEPEST_START: f64 = 12.0;
/// A component with this many unmasked failures keeps its shape when its neighbours change.
const STEADY_FAILURES: f64 = 10.0;
/// The failures that an absent neighbour starts with.
const REVIVED_FAILURES: f64 = 0.3;
/// Branches of the same components are one if their half deviances are this close.
const SAME_LOSS: f64 = 0.01;

pub struct Branch {
    /// Those that differ from the MLE's.
    pub components: Vec<usize>,
    coordinates: Vec<f64>,
    /// The half deviance of the MLE, once this is laid over it.
    pub loss: f64,
    /// The component that it does without, if it was made so.
    pub absent: Option<usize>,
}

impl Branch {
    pub fn laid_over(&self, problem: &Problem, point: &[f64]) -> Vec<f64> {
        with_components(problem, point, &self.components, &self.coordinates)
    }

    fn repeats(&self, other: &Self) -> bool {
        (&self.components, self.absent) == (&other.components, other.absent)
            && (self.loss - other.loss).abs() < SAME_LOSS
    }
}

/// The branches of a region that have been needed so far: those that a change of each component
/// leads to, and then those of a fresh start.
#[derive(Default)]
pub struct Branches(OnceLock<Vec<OnceLock<Vec<Branch>>>>);

impl<'a> Region<'a> {
    /// The distinct branches of some components, and of a fresh start.
    pub(super) fn branches_of(&self, components: &[usize]) -> Interruptible<Vec<&'a Branch>> {
        let size = self.problem.candidate_failures.len();
        let known = self.branches.0.get_or_init(|| (0..=size).map(|_| OnceLock::new()).collect());
        let mut distinct: Vec<&Branch> = Vec::new();
        for &j in components.iter().chain([&size]) {
            // An interrupted search must leave nothing behind.
            let found = if known[j].get().is_none() { self.find_branches(j)? } else { Vec::new() };
            for branch in known[j].get_or_init(|| found) {
                if !distinct.iter().any(|other| branch.repeats(other)) {
                    distinct.push(branch);
                }
            }
        }
        Ok(distinct)
    }

    /// The other modes with other shapes of component `j`, and the best fit without it.
    fn find_branches(&self, j: usize) -> Interruptible<Vec<Branch>> {
        let Self { nested, mle, .. } = self;
        let mut problem = self.problem.clone();
        (problem.limits.iterations, problem.limits.gain) = (MOST_STEPS, TOLERANCE);
        problem.limits.floor = mle.likelihood.value - DEEPEST_BRANCH;
        if j == problem.candidate_failures.len() {
            return Ok(Vec::from_iter(self.branch_from(&problem, nested.point(&problem), None)?));
        }
        let near = nearby(&problem, &[j]);
        for k in (0..problem.candidate_failures.len()).filter(|k| !near.contains(k)) {
            self.problem.set_aside(&mut problem.space, &mle.coordinates, k);
        }
        // An absent neighbour may take the failures that this component gives up.
        let mut base = mle.coordinates.clone();
        for k in neighbours(&problem, j) {
            if problem.has_negligible_hazard(&base, k) {
                give_failures(&problem, &mut base, k, nested.system_shape, REVIVED_FAILURES);
            }
        }
        let mut found = Vec::new();
        if problem.has_free_shape(j)
            && problem.candidate_failures[j] > 0.0
            && !is_steady(&problem, j)
        {
            for change in Move::reshapes(&[j]) {
                let start = problem.space.project(change.apply(&problem, nested, base.clone()));
                if self.half_deviance(problem.evaluate(&start, false)?.value) < DEEPEST_START {
                    found.extend(self.branch_from(&problem, start, None)?);
                }
            }
        }
        if problem.unmasked_failures[j] == 0.0
            && let Some(start) = problem.without(&base, j)
        {
            self.problem.set_aside(&mut problem.space, &start, j);
            found.extend(self.branch_from(&problem, start, Some(j))?);
        }
        Ok(found)
    }

    /// Where a climb ends, unless that is too low or is the MLE again.
    fn branch_from(
        &self,
        problem: &Problem,
        start: Vec<f64>,
        absent: Option<usize>,
    ) -> Interruptible<Option<Branch>> {
        let (mle, climb) = (&self.mle.coordinates, problem.climb(&problem.space, start)?);
        let components = changed(problem, mle, &climb.point);
        let is_new = absent.is_some() || !components.is_empty();
        if !(is_new && climb.evaluation.value > problem.limits.floor) {
            return Ok(None);
        }
        let branch = Branch { components, coordinates: climb.point, loss: 0.0, absent };
        let laid = problem.evaluate(&branch.laid_over(problem, mle), false)?;
        Ok(Some(Branch { loss: self.half_deviance(laid.value), ..branch }))
    }
}

/// A point in which some components are those of `other`.
pub fn with_components(
    problem: &Problem,
    point: &[f64],
    components: &[usize],
    other: &[f64],
) -> Vec<f64> {
    let mut point = point.to_vec();
    let slots = components.iter().flat_map(|&j| problem.model.own_slots(j));
    slots.for_each(|i| point[i] = other[i]);
    point
}

/// The components that differ much between two points.
pub fn changed(problem: &Problem, one: &[f64], other: &[f64]) -> Vec<usize> {
    let differs = |&j: &usize| {
        let at = |point: &[f64]| {
            let hazards = problem.model.lifetime(j, point).at(problem.sample.oldest(j));
            [hazards.cumulative.ln(), hazards.log_hazard - hazards.cumulative.ln()]
        };
        let is_absent = [one, other].iter().all(|point| problem.has_negligible_hazard(point, j));
        !is_absent && !at(one).iter().zip(at(other)).all(|(a, b)| (a - b).abs() < CHANGED)
    };
    (0..problem.candidate_failures.len()).filter(differs).collect()
}

pub fn is_steady(problem: &Problem, j: usize) -> bool {
    problem.unmasked_failures[j] >= STEADY_FAILURES
}

/// The components that share a candidate set with `j`.
pub fn neighbours(problem: &Problem, j: usize) -> Vec<usize> {
    with_neighbours(problem, &[j]).into_iter().filter(|&k| k != j).collect()
}

/// Some components, with those that a change of them can reach. It passes to their neighbours, and
/// on to those of a neighbour only if neither of the two is steady.
pub fn nearby(problem: &Problem, components: &[usize]) -> Vec<usize> {
    let unsteady = |all: &[usize]| -> Vec<usize> {
        all.iter().copied().filter(|&k| !is_steady(problem, k)).collect()
    };
    let moved = unsteady(&with_neighbours(problem, &unsteady(components)));
    with_neighbours(problem, &[components, &moved].concat())
}

fn with_neighbours(problem: &Problem, components: &[usize]) -> Vec<usize> {
    let mut is_given = vec![false; problem.candidate_failures.len()];
    components.iter().for_each(|&j| is_given[j] = true);
    let mut is_reached = is_given.clone();
    for (members, _) in problem.sample.observed_sets() {
        if members.iter().any(|member| is_given[member.component]) {
            members.iter().for_each(|member| is_reached[member.component] = true);
        }
    }
    (0..is_reached.len()).filter(|&k| is_reached[k]).collect()
}
