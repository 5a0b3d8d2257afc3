//! What a climb ended on, and which of its standard errors mean something.

use super::infinite::find_infinite;
use super::newton::Climb;
use super::problem::{LocalMaximum, Problem, SAME_HEIGHT};
use super::space::{Local, Space};
use super::status::{Diagnosis, Status};
use crate::family::Role;
use crate::numeric::cholesky::Cholesky;
use crate::runner::Interruptible;
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

/// A direction with less standardised information than this is flat.
const FLAT: f64 = 3e-7;
/// More negative information than this is no rounding, so the point is a saddle.
const SADDLE: f64 = -1e-4;
/// A parameter with less of a flat direction than this is not moved by it.
const LEAST_LOADING: f64 = 1e-4;
/// Two parameters are tied by the flat directions if the projector on those links them this much.
const LEAST_TIE: f64 = 1e-6;
/// A coordinate this near an end of its range has run away to it.
const AT_END: f64 = 1e-6;
/// A Gompertz hazard whose log growth over the data is under this is constant to six digits.
const LOG_NO_GROWTH: f64 = -14.0;

pub fn diagnose(problem: &Problem, maximum: &LocalMaximum) -> Interruptible<Diagnosis> {
    let (climb, vanished, mut space) = (&maximum.climb, &maximum.vanished, maximum.space.clone());
    let size = climb.point.len();
    let mut diagnosis = Diagnosis {
        converged: false,
        status: vec![Status::Free; size],
        covariance: DMatrix::zeros(size, size),
        null_directions: DMatrix::zeros(size, 0),
        divergent_direction: vec![0.0; size],
        confounded: Vec::new(),
    };
    if !climb.evaluation.is_usable() {
        return Ok(diagnosis);
    }
    for (i, status) in diagnosis.status.iter_mut().enumerate() {
        *status = status_at_bounds(problem, &space, climb, i);
        if *status != Status::Free {
            space.hold(i, climb.point[i]);
        }
    }
    let concave = invert(&space.local(&climb.point, &climb.evaluation), &mut diagnosis);
    if !diagnosis.has_runaway() {
        find_infinite(problem, climb, &mut diagnosis)?;
        find_plateaus(problem, &space, climb, &mut diagnosis)?;
    }
    diagnosis.converged = climb.converged && concave && !diagnosis.has_runaway();
    find_confounded(problem, vanished, &mut diagnosis);
    Ok(diagnosis)
}

fn status_at_bounds(problem: &Problem, space: &Space, climb: &Climb, i: usize) -> Status {
    let role = problem.model.parameters[i].role;
    let at_end = |ends: [f64; 2]| ends.iter().any(|end| (climb.point[i] - end).abs() < AT_END);
    if problem.space.is_held(i) {
        Status::Fixed
    } else if role == Role::Threshold {
        Status::Threshold
    } else if space.is_held(i) {
        Status::Vanished
    } else if matches!(role, Role::Shape(shape) if shape.exponential_at_zero)
        && climb.point[i] + problem.sample.range[1] < LOG_NO_GROWTH
    {
        Status::AtZero
    } else if at_end(space.outer[i]) {
        Status::Runaway
    } else if space.blocking_end(i, &climb.point, &climb.evaluation.gradient).is_some() {
        Status::AtBound
    } else if problem.sample.exposure == 0.0 && !matches!(role, Role::Shape(_)) {
        // No system was ever seen to work, so any shorter life fits better.
        Status::Runaway
    } else {
        Status::Free
    }
}

/// Fills the covariance and the flat directions. Returns whether the point can be a maximum.
fn invert(local: &Local, diagnosis: &mut Diagnosis) -> bool {
    let (information, factors) = local.standardised();
    let size = diagnosis.status.len();
    let mut concave = true;
    let regular =
        Cholesky::with_ridge(&information, 0.0, -FLAT).and_then(|_| information.clone().cholesky());
    let inverse = regular.map(|factor| factor.inverse()).unwrap_or_else(|| {
        let eigen = information.symmetric_eigen();
        concave = eigen.eigenvalues.min() > SADDLE;
        let mut directions = Vec::new();
        for (vector, _) in eigen
            .eigenvectors
            .column_iter()
            .zip(&eigen.eigenvalues)
            .filter(|&(_, value)| value.abs() <= FLAT)
        {
            let step = vector.component_mul(&factors).normalize();
            directions.extend(local.spread(step.as_slice(), size));
            for (&i, _) in
                local.free.iter().zip(&step).filter(|&(_, loading)| loading.abs() > LEAST_LOADING)
            {
                diagnosis.status[i] = Status::Unidentified;
            }
        }
        diagnosis.null_directions = DMatrix::from_vec(size, directions.len() / size, directions);
        let inverses =
            eigen.eigenvalues.map(|value| if value > FLAT { value.recip() } else { 0.0 });
        eigen.eigenvectors.map_with_location(|_, k, entry| entry * inverses[k])
            * eigen.eigenvectors.transpose()
    });
    let scale = |i: usize| factors[i] * local.units[i];
    for (i, &row) in local.free.iter().enumerate() {
        for (k, &column) in local.free.iter().enumerate() {
            diagnosis.covariance[(row, column)] =
                inverse[(i.max(k), i.min(k))] * (scale(i) * scale(k));
        }
    }
    concave
}

/// Marks an unidentified shape as a runaway if its profile likelihood falls on one side only: on
/// the other it is still rising to an asymptote.
fn find_plateaus(
    problem: &Problem,
    space: &Space,
    climb: &Climb,
    diagnosis: &mut Diagnosis,
) -> Interruptible<()> {
    // With effects, the shape at the centre is flat wherever one of them is.
    let is_shape =
        |i: usize| problem.model.components.iter().any(|own| own.sole_shape() == Some(i));
    let suspects: Vec<usize> = (0..climb.point.len())
        .filter(|&i| is_shape(i) && diagnosis.status[i] == Status::Unidentified)
        .collect();
    for &i in suspects.iter().take(8) {
        if loses(problem, space, climb, i, -0.5)? != loses(problem, space, climb, i, 0.5)? {
            diagnosis.status[i] = Status::Runaway;
        }
    }
    Ok(())
}

/// Whether the profile of coordinate `i` falls on the way out. The steps are small, so that each
/// climb starts near its ridge.
fn loses(
    problem: &Problem,
    space: &Space,
    climb: &Climb,
    i: usize,
    step: f64,
) -> Interruptible<bool> {
    let (mut moved_space, mut point) = (space.clone(), climb.point.clone());
    // Beyond this shape, rounding and the range of a double decide.
    while (point[i] + step).abs() < 3.0 || point[i] * step < 0.0 {
        moved_space.hold(i, point[i] + step);
        let moved = problem.climb(&moved_space, point)?;
        if moved.evaluation.value < climb.evaluation.value - SAME_HEIGHT {
            return Ok(true);
        }
        point = moved.point;
    }
    Ok(false)
}

fn find_confounded(problem: &Problem, vanished: &[bool], diagnosis: &mut Diagnosis) {
    let model = problem.model;
    let own_slots = |j: usize| model.own_slots(j);
    let mut groups = indistinguishable_groups(problem);
    groups.retain(|group| group.iter().any(|&j| !vanished[j]));
    for i in groups.iter().flatten().flat_map(|&j| own_slots(j)) {
        if matches!(diagnosis.status[i], Status::Free | Status::Vanished) {
            diagnosis.status[i] = Status::Unidentified;
        }
    }
    // Components are tied if the projector on the flat directions links their parameters.
    if !diagnosis.null_directions.is_empty() {
        let basis = diagnosis.null_directions.clone().qr().q();
        let is_flat = |&j: &usize| {
            model.components[j].all_slots().any(|i| diagnosis.status[i] == Status::Unidentified)
        };
        let flat: Vec<usize> = (0..vanished.len()).filter(is_flat).collect();
        let tied = |j: usize, l: usize| {
            own_slots(j)
                .any(|i| own_slots(l).any(|k| basis.row(i).dot(&basis.row(k)).abs() > LEAST_TIE))
        };
        for &j in &flat {
            let (linked, apart): (Vec<_>, _) =
                groups.into_iter().partition(|group| group.iter().any(|&l| l == j || tied(j, l)));
            let mut joined = [linked.concat(), vec![j]].concat();
            joined.sort_unstable();
            joined.dedup();
            groups = apart;
            groups.push(joined);
        }
    }
    // That stand-ins cannot be told apart says nothing of the lives.
    groups.iter_mut().for_each(|group| group.retain(|&j| model.component_of(j) == j));
    groups.retain(|group| !group.is_empty());
    groups.sort_unstable();
    diagnosis.confounded = groups;
}

/// Groups of like components that every observed set weighs alike. Swapping two of them changes
/// nothing, so their labels mean nothing even where the information is regular.
pub fn indistinguishable_groups(problem: &Problem) -> Vec<Vec<usize>> {
    let suspects: Vec<usize> = (0..problem.candidate_failures.len())
        .filter(|&j| problem.unmasked_failures[j] == 0.0 && problem.candidate_failures[j] > 0.0)
        .collect();
    if suspects.len() < 2 {
        return Vec::new();
    }
    let mut patterns = vec![Vec::new(); problem.candidate_failures.len()];
    for (set, (members, _)) in problem.sample.observed_sets().enumerate() {
        members.iter().for_each(|member| {
            patterns[member.component].push((set as u32, (member.weight as f32).to_bits()))
        });
    }
    let mut groups = FxHashMap::<_, Vec<usize>>::default();
    for j in suspects {
        let component = &problem.model.components[j];
        let known = |i: usize| {
            let prior = problem.space.priors[i].map(|own| [own.mean, own.deviation]);
            [problem.space.bounds[i], prior.unwrap_or_default()].map(|own| own.map(f64::to_bits))
        };
        let bounds: Vec<_> = component.all_slots().map(known).collect();
        let columns: Vec<_> = component.effects.iter().map(|e| (e.target, e.column)).collect();
        groups.entry((component.family.name, bounds, columns, &patterns[j])).or_default().push(j);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}
