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
    let mut starts = Vec::new();
    if lost || !climb.converged {
        starts.push(Nested::new(&problem)?.point(&problem));
    }
    // With its level held, a component that the data pin down loosely may do best at another shape.
    for (j, component) in model.components.iter().enumerate() {
        let loose = problem.sole[j] < 20.0 || problem.sample.has_late_entry();
        if loose && problem.space.is_held(component.level()) && model.own_shape(j).is_some() {
            for slope in [0.1, 1.0, 8.0] {
                let mut point = climb.point.clone();
                problem.reshape(&mut point, j, slope, 0.0, 1.0);
                starts.push(point);
            }
        }
    }
    for start in starts {
        let other = problem.ascend(start)?.climb;
        if other.evaluation.value > climb.evaluation.value
            && !(climb.converged && problem.space.meets_outer(&other.point))
        {
            climb = other;
        }
    }
    Ok((climb.evaluation.value, model.to_values(&climb.point, log_unit)))
}
