//! Effects that are infinite, as that of a level in which a component never fails.
//!
//! A climb follows such an effect until the likelihood is flat. The rest of the fit is then sound.

use super::newton::Climb;
use super::problem::Problem;
use super::status::{Diagnosis, Status};
use crate::model::Target;
use crate::numeric::cholesky::Cholesky;
use crate::runner::Interruptible;
use nalgebra::{DMatrix, DVector};

/// How far a flat direction is probed, in log hazard. A climb stops within a fifth of this.
const FAR: f64 = 200.0;
/// A log-likelihood that falls by less than this has not fallen.
const NO_FALL: f64 = 1e-6;
/// This ridge gives no weight to the flat directions that belong to other components.
const RIDGE: f64 = 1e-10;

/// Finds directions in which the likelihood is flat one way and falls the other. They are added to
/// `divergent_direction`, and their unidentified parameters become [`Status::Infinite`].
pub fn find_infinite(
    problem: &Problem,
    climb: &Climb,
    diagnosis: &mut Diagnosis,
) -> Interruptible<()> {
    let model = problem.model;
    for component in &model.components {
        let is_flat = |i: usize| diagnosis.status[i] == Status::Unidentified;
        if !component.effect_slots().any(is_flat)
            || component
                .sole_shape()
                .is_some_and(|i| is_flat(i) && model.parameters[i].time_power == 0.0)
        {
            continue;
        }
        // The mix of flat directions that lengthens life most evenly wherever it changes it.
        let (flat, level) = (&diagnosis.null_directions, component.level());
        let mut normal = DMatrix::zeros(flat.ncols(), flat.ncols());
        let mut sum = DVector::zeros(flat.ncols());
        for conditions in problem.sample.conditions() {
            let shifts = DVector::from_fn(flat.ncols(), |k, _| {
                let effects = component.effects_on(Target::Life);
                let moved = effects.filter_map(|e| Some(flat[(e.slot?, k)] * conditions[e.column]));
                flat[(level, k)] * model.parameters[level].time_power + moved.sum::<f64>()
            });
            normal.ger(1.0, &shifts, &shifts, 1.0);
            sum += shifts;
        }
        let ridge = RIDGE * normal.amax();
        let Some(factor) = Cholesky::with_ridge(&normal, 0.0, ridge) else { continue };
        let mix = factor.solve(&sum);
        let (mixed, mut direction) = (flat * mix, vec![0.0; climb.point.len()]);
        let moved: Vec<usize> = component.all_slots().filter(|&i| is_flat(i)).collect();
        let is_moved = |i: usize| Some(i) != component.shape() || is_flat(i);
        component.all_slots().filter(|&i| is_moved(i)).for_each(|i| direction[i] = mixed[i]);
        let stride = FAR * problem.space.unit_of(level, &climb.point);
        let holds = |sign: f64| -> Interruptible<bool> {
            let point = climb.point.iter().zip(&direction).map(|(at, by)| at + sign * stride * by);
            let height = problem.evaluate(&point.collect::<Vec<_>>(), false)?.value;
            Ok(height > climb.evaluation.value - NO_FALL)
        };
        let sign = match (holds(1.0)?, holds(-1.0)?) {
            (true, false) => 1.0,
            (false, true) => -1.0,
            _ => continue,
        };
        diagnosis
            .divergent_direction
            .iter_mut()
            .zip(direction)
            .for_each(|(sum, by)| *sum += sign * by);
        moved.into_iter().for_each(|i| diagnosis.status[i] = Status::Infinite);
    }
    Ok(())
}
