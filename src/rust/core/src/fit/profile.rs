//! The log-likelihood, maximised over the parameters that are not fixed.

use super::problem::Problem;
use super::start::Nested;
use super::{Constraints, Limits};
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};

/// Returns the height, and the parameters that reach it as the start for a neighbouring point.
/// Thresholds stay where `start` has them.
pub fn profile(
    model: &Model,
    likelihood: &Likelihood,
    start: &[f64],
    constraints: &Constraints,
    runner: &Runner,
) -> Interruptible<(f64, Vec<f64>)> {
    let log_unit = likelihood.sample.log_unit;
    let mut problem = Problem::new(model, likelihood, constraints, Limits::default(), runner);
    let start = problem.space.project(model.to_coordinates(start, log_unit));
    model
        .components
        .iter()
        .filter_map(|c| c.threshold())
        .for_each(|i| problem.space.hold(i, start[i]));
    let mut climb = problem.ascend(start)?.climb;
    // A climb cannot bring back a vanished component, though the new constraint may call for it.
    let lost = (0..model.components.len())
        .any(|j| problem.named[j] > 0.0 && problem.is_faint(&climb.point, j));
    if lost || !climb.converged {
        let fresh = problem.ascend(Nested::new(&problem)?.point(&problem))?.climb;
        let is_inside = !problem.space.meets_outer(&fresh.point);
        if fresh.evaluation.value > climb.evaluation.value && (is_inside || !climb.converged) {
            climb = fresh;
        }
    }
    Ok((climb.evaluation.value, model.to_values(&climb.point, log_unit)))
}
