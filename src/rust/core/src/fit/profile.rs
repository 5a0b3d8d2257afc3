//! The log-likelihood, maximised over the parameters that are not fixed.

use super::mode::Mode;
use super::newton::Climb;
use super::problem::Problem;
use super::search::search;
use super::start::Nested;
use super::{Constraints, Limits};
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};

pub struct ProfilePoint {
    pub height: f64,
    /// The start for a neighbouring point.
    pub values: Vec<f64>,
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
    let limits = Limits { effort, ..Limits::default() };
    let problem = Problem::new(model, likelihood, constraints, limits, runner).condensed();
    let climb = highest(problem, model.to_coordinates(start, log_unit))?;
    Ok(ProfilePoint {
        height: climb.evaluation.value,
        values: model.to_values(&climb.point, log_unit),
    })
}

/// [`profile`] in coordinates, with the effort that the problem's limits give.
pub fn highest(mut problem: Problem, start: Vec<f64>) -> Interruptible<Climb> {
    let start = problem.space.project(start);
    problem.space = problem.holding_thresholds(&start);
    let maximum = problem.ascend(start)?;
    let mut climb = maximum.climb.clone();
    // A climb cannot bring back a vanished component, though the new constraint may call for it.
    let lost = (0..problem.candidate_failures.len())
        .any(|j| problem.candidate_failures[j] > 0.0 && maximum.vanished[j]);
    let other = if problem.limits.effort > 0.0 {
        Some(search(&problem, Some(Mode::of(&problem, maximum)?))?.climb)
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
    Ok(climb)
}
