//! The parameters that the data do not reject, and climbs among them under a pull on a quantity.
//!
//! A climb maximises the log-likelihood plus a concave function of the quantity. Whatever that
//! function is, the top lies on the quantity's profile, so no constraint has to be met exactly.

use super::{Counted, Kind, Quantity};
use crate::family::Role;
use crate::fit::Limits;
use crate::fit::diagnosis::twins;
use crate::fit::moves::Move;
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
const TRACE: f64 = 0.01;
/// Enough to try the first component at every shape, however large the sample.
const LEAST_VARIATIONS: usize = 7;
const MOST_STEPS: usize = 60;
/// The least and the most points of a curve that get a search for other extremes, and the starts
/// that the budget must hold for each.
const SEARCHED_POINTS: [usize; 2] = [3, 20];
const STARTS_A_POINT: usize = 32;
/// A shape or a fraction is firm if the variance of its log is under this.
const FIRM: f64 = 0.1;
/// Another mode matters if its height differs from the top's by so much.
const RIVAL: Range<f64> = 1e-3..10.0;

/// Coordinates in the sample's unit of time, with the log-likelihood there.
#[derive(Clone)]
pub struct Point {
    pub coordinates: Vec<f64>,
    pub likelihood: Evaluation,
}

/// The end of a climb under a pull.
#[derive(Clone)]
pub struct PenalisedMaximum {
    pub point: Point,
    /// The quantity's position, times the sign of the pull.
    pub position: Evaluation,
    /// The log-likelihood plus the pull.
    pub objective: f64,
    pub converged: bool,
}

/// A quantity, and the way in which it is pulled: 1 for up and -1 for down.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub quantity: &'a Quantity,
    pub sign: f64,
}

pub struct Region<'a> {
    pub problem: Problem<'a>,
    /// The problem's bounds before its thresholds were held.
    pub bounds: Vec<[f64; 2]>,
    pub top: Point,
    /// Points about as high as the top, itself included, that a climb from it would not reach.
    pub starts: Vec<Point>,
    pub(super) nested: Nested,
    /// The slots of the shapes that a failure at the oldest age lets grow without end.
    spikes: Vec<usize>,
    is_unimodal: bool,
    /// Whether the data hold every shape and fraction so tightly that the region has no arms.
    pub is_firm: bool,
    /// See [`Self::has_rival`]: for each component, and then for all.
    rivals: Vec<OnceLock<Interruptible<bool>>>,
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

    pub(super) fn new(mut problem: Problem<'a>, top: Vec<f64>) -> Interruptible<Self> {
        let top = problem.space.project(top);
        let is_unimodal = has_one_mode(&problem) && problem.sole.iter().all(|&sole| sole > 0.0);
        let nested = Nested::new(&problem)?;
        let mut starts = vec![top.clone()];
        let mut revived = top.clone();
        for j in (0..problem.named.len()).filter(|&j| problem.has_negligible_hazard(&top, j)) {
            give_failures(
                &problem,
                &mut revived,
                j,
                nested.slope,
                TRACE / problem.named.len() as f64,
            );
        }
        starts.extend((revived != top).then_some(revived));
        for group in twins(&problem) {
            let mut rotated = starts[starts.len() - 1].clone();
            for &other in &group[1..] {
                rotated = Move::Swap(group[0], other).apply(&problem, &nested, rotated);
                starts.push(rotated.clone());
            }
        }
        let bounds = problem.space.bounds.clone();
        problem.space = problem.holding_thresholds(&top);
        let starts = starts.into_iter().map(|start| Self::point_of(&problem, start));
        let starts = starts.collect::<Interruptible<Vec<Point>>>()?;
        let problem = problem.above(starts[0].likelihood.value);
        let spikes = if is_unimodal { Vec::new() } else { spikes(&problem) };
        let (top, rivals) = (starts[0].clone(), vec![OnceLock::new(); problem.named.len() + 1]);
        let is_firm = starts.len() == 1 && is_firm(&problem, &top);
        Ok(Self { top, problem, bounds, starts, nested, spikes, is_unimodal, is_firm, rivals })
    }

    pub fn point_of(problem: &Problem, coordinates: Vec<f64>) -> Interruptible<Point> {
        let coordinates = problem.space.project(coordinates);
        Ok(Point { likelihood: problem.evaluate(&coordinates, true)?, coordinates })
    }

    /// How far a log-likelihood is under that of the top.
    pub fn fall(&self, height: f64) -> f64 {
        self.top.likelihood.value - height
    }

    /// The coordinates for the data's own unit of time.
    pub fn in_data_units(&self, coordinates: &[f64]) -> Vec<f64> {
        let log_unit = self.problem.sample.log_unit;
        let parameters = self.problem.model.parameters.iter();
        coordinates.iter().zip(parameters).map(|(at, p)| at + p.time_power * log_unit).collect()
    }

    /// The quantity's position, times the goal's sign.
    pub fn position(&self, goal: Goal, coordinates: &[f64], order: Order) -> Evaluation {
        let instructions = self.problem.runner.instructions;
        let Evaluation { value, gradient, hessian } =
            goal.quantity.position(&self.in_data_units(coordinates), order, instructions);
        let sign = goal.sign;
        Evaluation { value: sign * value, gradient: gradient * sign, hessian: hessian * sign }
    }

    /// Climbs until a step would gain under `gain`. `pull` gives its value and two derivatives at
    /// a position. It is 0 beyond its aim, so that a climb is free to go further.
    pub fn climb(
        &self,
        goal: Goal,
        pull: &dyn Fn(f64) -> [f64; 3],
        from: &Point,
        gain: f64,
    ) -> Interruptible<PenalisedMaximum> {
        let parts_at = |coordinates: &[f64]| {
            let likelihood = if coordinates == from.coordinates {
                from.likelihood.clone()
            } else {
                self.problem.evaluate(coordinates, true)?
            };
            let position = self.position(goal, coordinates, Order::Hessian);
            Ok((Point { coordinates: coordinates.to_vec(), likelihood }, position))
        };
        let last = RefCell::new(None);
        let objective = |coordinates: &[f64]| {
            let (point, position) = parts_at(coordinates)?;
            let sum = with_pull(&point.likelihood, &position, pull(position.value));
            last.replace(Some((point, position)));
            Ok(sum)
        };
        let limits = Limits { iterations: MOST_STEPS, gain, ..Limits::default() };
        let (space, runner) = (&self.problem.space, self.problem.runner);
        let climb = Newton { objective: &objective, space, limits, runner }
            .climb(from.coordinates.clone())?;
        let (point, position) = match last.take() {
            Some(parts) if parts.0.coordinates == climb.point => parts,
            _ => parts_at(&climb.point)?,
        };
        Ok(PenalisedMaximum {
            point,
            position,
            objective: climb.evaluation.value,
            converged: climb.converged,
        })
    }

    /// Whether a quantity can have more than one local extreme. A sum over components can, when
    /// it is `loose`: any one of them may be the one that makes it large.
    pub fn needs_search(&self, quantity: &Quantity, loose: bool) -> Interruptible<bool> {
        // Firm components hardly change one another's share of a fleet.
        let is_own = self.is_firm && matches!(quantity.kind, Kind::Share(Counted::Of(_), _));
        let is_loose_sum = loose && quantity.map.components.len() > 1 && !is_own;
        if is_loose_sum || self.is_unimodal || !self.is_firm {
            return Ok(is_loose_sum || !self.is_unimodal);
        }
        let subject = if let [only] = quantity.subjects() { *only } else { self.rivals.len() - 1 };
        *self.rivals[subject].get_or_init(|| self.has_rival(quantity))
    }

    /// Whether a climb from some variation ends on another mode that is nearly as high as the top.
    fn has_rival(&self, quantity: &Quantity) -> Interruptible<bool> {
        let mut problem = self.problem.clone();
        (problem.limits.iterations, problem.limits.gain) = (MOST_STEPS, 0.1 * RIVAL.start);
        for start in self.variations(quantity, &self.top) {
            let climb = problem.climb(&problem.space, start?.coordinates)?;
            if RIVAL.contains(&self.fall(climb.evaluation.value).abs()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether one of so many points of a curve gets that search. The rest follow their neighbours.
    pub fn is_searched(&self, place: usize, points: usize) -> bool {
        let [least, most] = SEARCHED_POINTS;
        let searched = (affordable_starts(&self.problem) / STARTS_A_POINT).clamp(least, most);
        place.is_multiple_of(points.div_ceil(searched - 1)) || place + 1 == points
    }

    /// Starts from which a climb may find another extreme than that at `point`.
    pub fn variations(
        &self,
        quantity: &Quantity,
        point: &Point,
    ) -> impl Iterator<Item = Interruptible<Point>> {
        let (problem, nested) = (&self.problem, &self.nested);
        let mut order: Vec<usize> = (0..problem.named.len()).collect();
        // A component that is never a candidate matters only to the quantities that hold it.
        order.retain(|j| problem.named[*j] > 0.0 || quantity.map.components.contains(j));
        order.sort_unstable_by_key(|j| {
            (!quantity.subjects().contains(j), problem.sole[*j] as u64, *j)
        });
        let has_shape = |j: &usize| problem.has_free_shape(*j);
        let (shaped, unshaped): (Vec<_>, Vec<_>) = order.iter().copied().partition(has_shape);
        let most = affordable_starts(problem).max(LEAST_VARIATIONS);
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
    pub fn is_spike(&self, point: &Point, slot: usize) -> bool {
        self.spikes.contains(&slot)
            && matches!(self.problem.model.parameters[slot].role, Role::Shape(shape)
                if point.coordinates[slot] == self.problem.space.outer[slot][shape.steep_end()])
    }

    pub fn has_spike(&self, point: &Point) -> bool {
        self.spikes.iter().any(|&slot| self.is_spike(point, slot))
    }

    /// Whether the data hold no failure that the quantity's subjects can have caused, and no prior
    /// takes the place of one.
    pub fn has_no_failures(&self, quantity: &Quantity) -> bool {
        let Problem { model, named, space, .. } = &self.problem;
        let is_bare =
            |&j: &usize| named[j] == 0.0 && space.priors[model.components[j].level()].is_none();
        let has_prior =
            matches!(quantity.kind, Kind::Parameter(i, ..) if space.priors[i].is_some());
        !has_prior && quantity.subjects().iter().all(is_bare)
    }
}

pub fn with_pull(likelihood: &Evaluation, position: &Evaluation, pull: [f64; 3]) -> Evaluation {
    let [value, slope, curvature] = pull;
    if !likelihood.is_usable() || position.value.is_nan() || !value.is_finite() {
        return Evaluation::of_value(f64::NEG_INFINITY);
    }
    let mut sum = likelihood.clone();
    sum.value += value;
    if slope != 0.0 {
        sum.gradient.axpy(slope, &position.gradient, 1.0);
        sum.hessian.zip_apply(&position.hessian, |entry, term| *entry += slope * term);
        sum.hessian.ger(curvature, &position.gradient, &position.gradient, 1.0);
    }
    sum
}

fn is_firm(problem: &Problem, top: &Point) -> bool {
    let can_move = (0..top.coordinates.len()).filter(|&i| !problem.space.is_held(i)).count();
    let local =
        top.likelihood.is_usable().then(|| problem.space.local(&top.coordinates, &top.likelihood));
    let Some(local) = local.filter(|local| local.free.len() == can_move) else { return false };
    local.information.cholesky().is_some_and(|factor| {
        local.free.iter().zip(&factor.inverse().diagonal()).all(|(&i, &variance)| {
            let role = problem.model.parameters[i].role;
            variance < FIRM || !matches!(role, Role::Shape(_) | Role::Fraction)
        })
    })
}

fn spikes(problem: &Problem) -> Vec<usize> {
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
