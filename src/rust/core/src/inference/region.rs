//! The parameters that the data do not reject, and climbs among them under a penalty on a quantity.
//!
//! A climb maximises the log-likelihood plus a concave function of the quantity. Whatever that
//! function is, the maximum lies on the quantity's profile, so no constraint has to be met exactly.

use super::branches::Branches;
use super::{Counted, Kind, Quantity};
use crate::family::Role;
use crate::fit::Limits;
use crate::fit::diagnosis::indistinguishable_groups;
use crate::fit::moves::{Move, has_many_components};
use crate::fit::newton::Newton;
use crate::fit::problem::Problem;
use crate::fit::search::{affordable_starts, has_one_mode};
use crate::fit::start::{Nested, give_failures};
use crate::likelihood::{Evaluation, Order};
use crate::runner::Interruptible;
use std::cell::RefCell;
use std::ops::Range;
use std::sync::OnceLock;

/// The failures that a component on the boundary is given, to let a climb move it.
const SEED_FAILURES: f64 = 0.01;
/// Enough to try the first component at every shape, however large the sample.
const LEAST_RESTARTS: usize = 7;
const MOST_STEPS: usize = 60;
/// A climb that only looks for another extreme ends once a step would gain less than this.
const ROUGH_TOLERANCE: f64 = 1e-4;
/// The least and the most points of a curve that get a search for other extremes, and the starts
/// that the budget must hold for each.
const SEARCHED_POINTS: [usize; 2] = [3, 20];
const STARTS_A_POINT: usize = 32;
/// A shape or a fraction is precise if the variance of its log is under this.
const PRECISE_VARIANCE: f64 = 0.1;
/// Another mode matters if its log-likelihood differs from the MLE's by an amount in this range.
const SECOND_MODE_GAP: Range<f64> = 1e-3..10.0;

/// Coordinates in the sample's unit of time, with the log-likelihood there.
#[derive(Clone)]
pub struct Point {
    pub coordinates: Vec<f64>,
    pub likelihood: Evaluation,
}

/// The end of a climb under a penalty.
#[derive(Clone)]
pub struct PenalisedMaximum {
    pub point: Point,
    /// The quantity's link value, times the goal's sign.
    pub link_value: Evaluation,
    /// The log-likelihood plus the penalty.
    pub objective: f64,
    pub converged: bool,
}

/// A quantity, and the limit that is sought: 1 for the upper and -1 for the lower.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub quantity: &'a Quantity,
    pub sign: f64,
}

pub struct Region<'a> {
    pub problem: Problem<'a>,
    /// The problem's bounds before its thresholds were held.
    pub bounds: Vec<[f64; 2]>,
    /// The MLE or, where weak shapes are capped, the best fit under those caps.
    pub mle: Point,
    /// Points about as high as the MLE, itself included, that a climb from it would not reach.
    pub starts: Vec<Point>,
    pub(super) nested: Nested,
    /// The slots of the shapes in which the likelihood may be unbounded: those of components that
    /// can have failed at the oldest age, or all if there are covariates.
    unbounded_shapes: Vec<usize>,
    is_unimodal: bool,
    /// Whether there is one start, and every shape and fraction is precisely estimated.
    pub has_precise_shapes: bool,
    /// See [`Self::has_second_mode`]: for each component, and then for all.
    second_modes: Vec<OnceLock<Interruptible<bool>>>,
    pub(super) branches: &'a Branches,
}

impl<'a> Region<'a> {
    /// The failures of a quantity's components, or infinity if none of their shapes is free.
    pub(super) fn failures_behind_shapes(&self, quantity: &Quantity) -> f64 {
        let (problem, subjects) = (&self.problem, quantity.subjects());
        let mut shapes = subjects.iter().filter_map(|&j| problem.model.components[j].shape());
        if shapes.all(|slot| problem.space.is_held(slot)) {
            return f64::INFINITY;
        }
        subjects.iter().map(|&j| self.nested.failures_of(problem, j)).sum()
    }

    pub(super) fn new(
        mut problem: Problem<'a>,
        mle: Vec<f64>,
        branches: &'a Branches,
    ) -> Interruptible<Self> {
        let mle = problem.space.project(mle);
        let is_unimodal =
            has_one_mode(&problem) && problem.unmasked_failures.iter().all(|&count| count > 0.0);
        let nested = Nested::new(&problem)?;
        let mut starts = vec![mle.clone()];
        let size = problem.candidate_failures.len();
        let absent: Vec<_> =
            (0..size).filter(|&j| problem.has_negligible_hazard(&mle, j)).collect();
        // Needless seed failures take many steps to die away. So with many components, each absent
        // one is seeded in a start of its own.
        let is_many = has_many_components(&problem);
        for seeded in absent.chunks(if is_many { 1 } else { size }) {
            let (mut start, failures) = (mle.clone(), SEED_FAILURES / size as f64);
            for &j in seeded {
                give_failures(&problem, &mut start, j, nested.system_shape, failures);
            }
            starts.extend((start != mle).then_some(start));
        }
        for group in indistinguishable_groups(&problem) {
            let mut rotated = starts[starts.len() - 1].clone();
            for &other in &group[1..] {
                rotated = Move::Swap(group[0], other).apply(&problem, &nested, rotated);
                starts.push(rotated.clone());
            }
        }
        let bounds = problem.space.bounds.clone();
        problem.space = problem.holding_thresholds(&mle);
        let starts = starts.into_iter().map(|start| Self::point_of(&problem, start));
        let mut starts = starts.collect::<Interruptible<Vec<Point>>>()?;
        let problem = problem.above(starts[0].likelihood.value);
        let unbounded_shapes = if is_unimodal { Vec::new() } else { unbounded_shapes(&problem) };
        let (mle, second_modes) =
            (starts[0].clone(), vec![OnceLock::new(); problem.candidate_failures.len() + 1]);
        if is_many {
            // Of starts that are equally far, a search takes the last.
            starts.reverse();
        }
        let has_precise_shapes = starts.len() == 1 && has_precise_shapes(&problem, &mle);
        Ok(Self {
            mle,
            problem,
            bounds,
            starts,
            nested,
            unbounded_shapes,
            is_unimodal,
            has_precise_shapes,
            second_modes,
            branches,
        })
    }

    pub fn point_of(problem: &Problem, coordinates: Vec<f64>) -> Interruptible<Point> {
        let coordinates = problem.space.project(coordinates);
        Ok(Point { likelihood: problem.evaluate(&coordinates, true)?, coordinates })
    }

    /// How far a log-likelihood is under that of the MLE.
    pub fn half_deviance(&self, log_likelihood: f64) -> f64 {
        self.mle.likelihood.value - log_likelihood
    }

    /// The coordinates for the data's own unit of time.
    pub fn in_data_units(&self, coordinates: &[f64]) -> Vec<f64> {
        let log_unit = self.problem.sample.log_unit;
        let parameters = self.problem.model.parameters.iter();
        coordinates.iter().zip(parameters).map(|(at, p)| at + p.time_power * log_unit).collect()
    }

    /// The quantity's link value, times the goal's sign.
    pub fn link_value(&self, goal: Goal, coordinates: &[f64], order: Order) -> Evaluation {
        let instructions = self.problem.runner.instructions;
        let Evaluation { value, gradient, hessian } =
            goal.quantity.link_value(&self.in_data_units(coordinates), order, instructions);
        let sign = goal.sign;
        Evaluation { value: sign * value, gradient: gradient * sign, hessian: hessian * sign }
    }

    /// Climbs until a step would gain under `tolerance`. `penalty` gives its value and two
    /// derivatives at a link value. It is 0 past its target, so that a climb is free to go further.
    pub fn climb(
        &self,
        goal: Goal,
        penalty: &dyn Fn(f64) -> [f64; 3],
        from: &Point,
        tolerance: f64,
    ) -> Interruptible<PenalisedMaximum> {
        self.climb_within(goal, penalty, from, Limits { gain: tolerance, ..Limits::default() })
    }

    /// A rough climb that only looks for another extreme, whose objective must pass the `floor`.
    /// With many components it gives up early.
    pub fn climb_to_pass(
        &self,
        goal: Goal,
        penalty: &dyn Fn(f64) -> [f64; 3],
        from: &Point,
        floor: f64,
    ) -> Interruptible<PenalisedMaximum> {
        let floor = if has_many_components(&self.problem) { floor } else { f64::NEG_INFINITY };
        let limits = Limits { gain: ROUGH_TOLERANCE, floor, ..Limits::default() };
        self.climb_within(goal, penalty, from, limits)
    }

    fn climb_within(
        &self,
        goal: Goal,
        penalty: &dyn Fn(f64) -> [f64; 3],
        from: &Point,
        limits: Limits,
    ) -> Interruptible<PenalisedMaximum> {
        let parts_at = |coordinates: &[f64]| {
            let likelihood = if coordinates == from.coordinates {
                from.likelihood.clone()
            } else {
                self.problem.evaluate(coordinates, true)?
            };
            let link_value = self.link_value(goal, coordinates, Order::Hessian);
            Ok((Point { coordinates: coordinates.to_vec(), likelihood }, link_value))
        };
        let last = RefCell::new(None);
        let objective = |coordinates: &[f64]| {
            let (point, link_value) = parts_at(coordinates)?;
            let sum = add_penalty(&point.likelihood, &link_value, penalty(link_value.value));
            last.replace(Some((point, link_value)));
            Ok(sum)
        };
        let limits = Limits { iterations: MOST_STEPS, ..limits };
        let (space, runner) = (&self.problem.space, self.problem.runner);
        let climb = Newton { objective: &objective, space, limits, runner }
            .climb(from.coordinates.clone())?;
        let (point, link_value) = match last.take() {
            Some(parts) if parts.0.coordinates == climb.point => parts,
            _ => parts_at(&climb.point)?,
        };
        Ok(PenalisedMaximum {
            point,
            link_value,
            objective: climb.evaluation.value,
            converged: climb.converged,
        })
    }

    /// Whether a quantity can have more than one local extreme. A sum over components can, when
    /// its interval `is_wide`: any one of them may be the one that makes it large.
    pub fn needs_multistart(&self, quantity: &Quantity, is_wide: bool) -> Interruptible<bool> {
        // Components with precise shapes hardly change one another's share of a fleet.
        let is_own =
            self.has_precise_shapes && matches!(quantity.kind, Kind::Share(Counted::Of(_), _));
        let is_wide_sum = is_wide && quantity.map.components.len() > 1 && !is_own;
        if is_wide_sum || self.is_unimodal || !self.has_precise_shapes {
            return Ok(is_wide_sum || !self.is_unimodal);
        }
        let subject =
            if let [only] = quantity.subjects() { *only } else { self.second_modes.len() - 1 };
        *self.second_modes[subject].get_or_init(|| self.has_second_mode(quantity))
    }

    /// Whether a climb from some restart ends on another mode that is nearly as high as the MLE.
    fn has_second_mode(&self, quantity: &Quantity) -> Interruptible<bool> {
        let mut problem = self.problem.clone();
        (problem.limits.iterations, problem.limits.gain) =
            (MOST_STEPS, 0.1 * SECOND_MODE_GAP.start);
        for start in self.restart_points(quantity, &self.mle) {
            let climb = problem.climb(&problem.space, start?.coordinates)?;
            if SECOND_MODE_GAP.contains(&self.half_deviance(climb.evaluation.value).abs()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the point at `place` on a curve gets a multistart. The rest follow their neighbours.
    pub fn should_multistart(&self, place: usize, points: usize) -> bool {
        let [least, most] = SEARCHED_POINTS;
        let searched = (affordable_starts(&self.problem) / STARTS_A_POINT).clamp(least, most);
        place.is_multiple_of(points.div_ceil(searched - 1)) || place + 1 == points
    }

    /// Starts from which a climb may find another extreme than that at `point`.
    pub fn restart_points(
        &self,
        quantity: &Quantity,
        point: &Point,
    ) -> impl Iterator<Item = Interruptible<Point>> {
        let (problem, nested) = (&self.problem, &self.nested);
        let mut order: Vec<usize> = (0..problem.candidate_failures.len()).collect();
        // A component that is never a candidate matters only to the quantities that hold it.
        order.retain(|j| {
            problem.candidate_failures[*j] > 0.0 || quantity.map.components.contains(j)
        });
        order.sort_unstable_by_key(|j| {
            (!quantity.subjects().contains(j), problem.unmasked_failures[*j] as u64, *j)
        });
        let has_shape = |j: &usize| problem.has_free_shape(*j);
        let (shaped, unshaped): (Vec<_>, Vec<_>) = order.iter().copied().partition(has_shape);
        let most = affordable_starts(problem).max(LEAST_RESTARTS);
        let moves: Vec<Move> = (unshaped.iter().map(|&j| Move::Reshape(j, 1.0)))
            .chain(Move::fraction_starts(problem))
            .chain(shaped.chunks(1).flat_map(Move::reshapes))
            .chain(Move::swaps(problem, &shaped))
            .take(most)
            .collect();
        let moved = moves.into_iter().map(|change| {
            Self::point_of(problem, change.apply(problem, nested, point.coordinates.clone()))
        });
        let fresh = std::iter::once_with(|| Self::point_of(problem, nested.point(problem)));
        self.starts.iter().cloned().map(Ok).chain(fresh).chain(moved)
    }

    /// Whether a shape has run to where the likelihood has no bound. A fit ignores such points too.
    pub fn is_unbounded_shape(&self, point: &Point, slot: usize) -> bool {
        self.unbounded_shapes.contains(&slot)
            && matches!(self.problem.model.parameters[slot].role, Role::Shape(shape)
                if point.coordinates[slot] == self.problem.space.outer[slot][shape.steep_end()])
    }

    pub fn has_unbounded_shape(&self, point: &Point) -> bool {
        self.unbounded_shapes.iter().any(|&slot| self.is_unbounded_shape(point, slot))
    }

    /// Whether the data hold no failure that the quantity's subjects can have caused, and no prior
    /// takes the place of one.
    pub fn has_no_failures(&self, quantity: &Quantity) -> bool {
        let Problem { model, candidate_failures, space, .. } = &self.problem;
        let has_no_information = |&j: &usize| {
            candidate_failures[j] == 0.0 && space.priors[model.components[j].level()].is_none()
        };
        let has_prior =
            matches!(quantity.kind, Kind::Parameter(i, ..) if space.priors[i].is_some());
        !has_prior && quantity.subjects().iter().all(has_no_information)
    }
}

pub fn add_penalty(
    likelihood: &Evaluation,
    link_value: &Evaluation,
    penalty: [f64; 3],
) -> Evaluation {
    let [value, slope, curvature] = penalty;
    if !likelihood.is_usable() || link_value.value.is_nan() || !value.is_finite() {
        return Evaluation::of_value(f64::NEG_INFINITY);
    }
    let mut sum = likelihood.clone();
    sum.value += value;
    if slope != 0.0 {
        sum.gradient.axpy(slope, &link_value.gradient, 1.0);
        let gradient = link_value.gradient.as_slice();
        let terms = link_value.hessian.as_slice().chunks_exact(gradient.len()).zip(gradient);
        let columns = sum.hessian.as_mut_slice().chunks_exact_mut(gradient.len());
        for (column, (terms, own)) in columns.zip(terms) {
            for ((entry, term), other) in column.iter_mut().zip(terms).zip(gradient) {
                *entry += slope * term + curvature * (own * other);
            }
        }
    }
    sum
}

fn has_precise_shapes(problem: &Problem, mle: &Point) -> bool {
    let can_move = (0..mle.coordinates.len()).filter(|&i| !problem.space.is_held(i)).count();
    let local =
        mle.likelihood.is_usable().then(|| problem.space.local(&mle.coordinates, &mle.likelihood));
    let Some(local) = local.filter(|local| local.free.len() == can_move) else { return false };
    local.information.cholesky().is_some_and(|factor| {
        local.free.iter().zip(&factor.inverse().diagonal()).all(|(&i, &variance)| {
            let role = problem.model.parameters[i].role;
            variance < PRECISE_VARIANCE || !matches!(role, Role::Shape(_) | Role::Fraction)
        })
    })
}

fn unbounded_shapes(problem: &Problem) -> Vec<usize> {
    if problem.model.covariates.is_some() {
        // Effects can put any few failures exactly on their component's life.
        return problem.model.components.iter().filter_map(|component| component.shape()).collect();
    }
    let sample = &problem.likelihood.sample;
    let fails_last = |&(j, _): &(usize, _)| {
        let groups = sample.all_rows().into_iter().flat_map(|rows| rows.log_ages(j));
        let last = groups.copied().fold(f64::NEG_INFINITY, f64::max);
        let sets = sample.exact_failures(j).filter(|&(_, x)| x >= last);
        sets.flat_map(|(set, _)| sample.sets.members(set)).any(|member| member.component == j)
    };
    let components = problem.model.components.iter().enumerate();
    components.filter(fails_last).filter_map(|(_, component)| component.shape()).collect()
}
