//! The log-likelihood, maximised over the parameters that are not fixed.

use super::diagnosis::diagnose;
use super::problem::Problem;
use super::search::search;
use super::start::Nested;
use super::{Constraints, Limits};
use crate::family::Role;
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};

pub struct ProfilePoint {
    pub height: f64,
    /// The start for a neighbouring point.
    pub values: Vec<f64>,
    /// A parameter met the end of its range, so the true profile is higher.
    pub cramped: bool,
}

/// Climbs from `start`. With an `effort` above 0 it also searches for other modes, as a fit would.
/// Thresholds stay where `start` has them.
pub fn profile(
    model: &Model,
    likelihood: &Likelihood,
    start: &[f64],
    constraints: &Constraints,
    effort: f64,
    runner: &Runner,
) -> Interruptible<ProfilePoint> {
    let log_unit = likelihood.sample.log_unit;
    let mut problem = Problem::new(
        model,
        likelihood,
        constraints,
        Limits { effort, ..Limits::default() },
        runner,
    );
    let start = problem.space.project(model.to_coordinates(start, log_unit));
    model
        .components
        .iter()
        .filter_map(|c| c.threshold())
        .for_each(|i| problem.space.hold(i, start[i]));
    let summit = problem.ascend(start)?;
    let mut climb = summit.climb.clone();
    // A climb cannot bring back a vanished component, though the new constraint may call for it.
    let lost = (0..model.components.len()).any(|j| problem.named[j] > 0.0 && summit.vanished[j]);
    let other = if effort > 0.0 {
        Some(search(&problem, Some(diagnose(&problem, summit)?))?.climb)
    } else if lost || !climb.converged {
        Some(problem.ascend(Nested::new(&problem)?.point(&problem))?.climb)
    } else {
        None
    };
    // A spike that runs away does not replace a maximum.
    if let Some(other) = other
        && other.evaluation.value > climb.evaluation.value
        && !(climb.converged && problem.space.meets_outer(&other.point))
    {
        climb = other;
    }
    let cramped = (0..climb.point.len()).any(|i| is_cramped(&problem, i, climb.point[i]));
    Ok(ProfilePoint {
        height: climb.evaluation.value,
        values: model.to_values(&climb.point, log_unit),
        cramped,
    })
}

fn is_cramped(problem: &Problem, i: usize, at: f64) -> bool {
    let [at_lower, at_upper] = problem.space.outer[i].map(|end| (at - end).abs() < 1e-6);
    match problem.model.parameters[i].role {
        _ if problem.space.is_held(i) => false,
        // The steepest slope is as good as a step, and the flattest Gompertz as an exponential.
        Role::Shape(shape) if shape.slope_power > 0.0 => at_lower && !shape.exponential_at_zero,
        Role::Shape(shape) if shape.slope_power < 0.0 => at_upper,
        _ => at_lower || at_upper,
    }
}
