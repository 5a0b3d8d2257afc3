//! Newton's method within bounds, damped where the surface is not concave or the step too long.

use super::space::{Local, Space};
use crate::likelihood::Evaluation;
use crate::numeric::cholesky::Cholesky;
use crate::runner::{Interruptible, Runner};
use nalgebra::DVector;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For each climb.
    pub iterations: usize,
    /// A climb ends when the next step would gain less than this times the log-likelihood.
    pub relative_gain: f64,
    /// It also ends when that step would gain less than this.
    pub gain: f64,
    /// The share of the usual work that a search among modes may take.
    pub effort: f64,
    /// A climb gives up once it is plain that it will end under this.
    pub floor: f64,
}

impl Default for Limits {
    fn default() -> Self {
        let floor = f64::NEG_INFINITY;
        Self { iterations: 300, relative_gain: 0.0, gain: NEGLIGIBLE_GAIN, effort: 1.0, floor }
    }
}

/// A gain under this leaves the estimate within 1e-7 standard errors of the maximum.
const NEGLIGIBLE_GAIN: f64 = 1e-15;
/// A gain under this counts as none if rounding keeps it from falling further.
const STALLED_GAIN: f64 = 1e-8;
/// An undamped step leaves half of its gain to be had if the surface is a parabola. A climb may
/// still hope for this multiple of the gain, plus this much.
const HOPE: [f64; 2] = [1.5, 0.02];
/// The least and the greatest length of a trusted step, in e-folds of a hazard.
const RADIUS: [f64; 2] = [1e-3, 64.0];
/// The first damping that is tried, as a share of the gradient.
const FIRST_DAMPING: f64 = 1e-3;
/// These ridges, relative and absolute, let an information that is singular by rounding be
/// factored.
const RIDGE: [f64; 2] = [1e-12, 1e-14];
/// The relative rounding of a log-likelihood that is summed over many rows.
const ROUNDING: f64 = 1e-11;
/// Armijo's rule: a step must gain this share of what its slope promises.
const SUFFICIENT_GAIN: f64 = 1e-4;
/// A step that must be cut to this share leads nowhere.
const SHORTEST_STEP: f64 = 1e-10;
/// A saddle has an eigenvalue of the standardised information below `-SADDLE[0]`. A step away from
/// it must gain more than `SADDLE[1]`.
const SADDLE: [f64; 2] = [1e-6, 1e-10];

#[derive(Clone)]
pub struct Climb {
    pub point: Vec<f64>,
    pub evaluation: Evaluation,
    pub iterations: usize,
    pub converged: bool,
}

impl Climb {
    /// The value and the point that one more step promises, if the climb converged on a peak.
    pub fn top_of_parabola(&self, space: &Space) -> Option<(f64, Vec<f64>)> {
        let local = self.converged.then(|| space.local(&self.point, &self.evaluation))?;
        let factor = Cholesky::with_ridge(&local.information, RIDGE[0], RIDGE[1])?;
        let step = Some(factor.solve(&local.gradient)).filter(|d| local.excess(d, 1.0) <= 1.0)?;
        let value = self.evaluation.value + 0.5 * step.dot(&local.gradient);
        Some((value, space.step(&self.point, &local, &step)))
    }
}

pub struct Newton<'a> {
    pub objective: &'a dyn Fn(&[f64]) -> Interruptible<Evaluation>,
    pub space: &'a Space,
    pub limits: Limits,
    pub runner: &'a Runner<'a>,
}

impl Newton<'_> {
    pub fn climb(&self, start: Vec<f64>) -> Interruptible<Climb> {
        let point = self.space.project(start);
        let mut climb =
            Climb { evaluation: (self.objective)(&point)?, point, iterations: 0, converged: false };
        let (mut radius, mut damping) = (2.0, 0.0);
        let (mut least_gain, mut stalls) = (f64::INFINITY, 0);
        while climb.evaluation.is_usable() {
            let local = self.space.local(&climb.point, &climb.evaluation);
            let Some(step) = self.damped_step(&local, radius, &mut damping)? else { break };
            let gain = step.dot(&local.gradient);
            stalls = if gain < STALLED_GAIN && gain > 0.9 * least_gain { stalls + 1 } else { 0 };
            least_gain = if gain < STALLED_GAIN { least_gain.min(gain) } else { f64::INFINITY };
            let level = gain
                <= self.limits.gain.max(self.limits.relative_gain * climb.evaluation.value.abs())
                || stalls > 3;
            if level && (damping == 0.0 || !self.leave_saddle(&mut climb, &local)?) {
                climb.converged = true;
                break;
            }
            let hoped = climb.evaluation.value + HOPE[0] * gain + HOPE[1];
            let is_hopeless = damping == 0.0 && hoped < self.limits.floor;
            if climb.iterations == self.limits.iterations || is_hopeless {
                break;
            }
            climb.iterations += 1;
            if level {
                continue;
            }
            match self.back_off(&mut climb, &local, &step)? {
                Some(1.0) => radius = (2.0 * step.amax()).clamp(radius, RADIUS[1]),
                Some(fraction) => radius = (fraction * step.amax()).max(RADIUS[0]),
                None => {
                    climb.converged = gain < STALLED_GAIN;
                    break;
                }
            }
        }
        Ok(climb)
    }

    /// Solves `(information + damping) step = gradient`, with about the least damping that gives a
    /// step uphill within the radius. The last damping is the hint for the next.
    fn damped_step(
        &self,
        local: &Local,
        radius: f64,
        damping: &mut f64,
    ) -> Interruptible<Option<DVector<f64>>> {
        if local.free.is_empty() {
            *damping = 0.0;
            return Ok(Some(DVector::zeros(0)));
        }
        let hint =
            if *damping > 0.0 { *damping / 16.0 } else { FIRST_DAMPING * local.gradient.amax() };
        *damping = 0.0;
        for _ in 0..400 {
            self.runner.check()?;
            let Some(factor) =
                Cholesky::with_ridge(&local.information, RIDGE[0], *damping + RIDGE[1])
            else {
                *damping = (4.0 * *damping).max(hint).max(RIDGE[0]);
                continue;
            };
            let step = factor.solve(&local.gradient);
            let excess = local.excess(&step, radius);
            if excess <= 1.0 && step.iter().all(|d| d.is_finite()) {
                return Ok(Some(step));
            }
            let curvature = step.dot(&local.gradient) / step.norm_squared();
            *damping =
                (1.2 * *damping).max(*damping + curvature * (1.1 * excess - 1.0)).max(RIDGE[1]);
        }
        Ok(None)
    }

    /// Takes as much of the step as gains, and returns that fraction.
    fn back_off(
        &self,
        climb: &mut Climb,
        local: &Local,
        step: &DVector<f64>,
    ) -> Interruptible<Option<f64>> {
        let gain = step.dot(&local.gradient);
        // Near the top, the gain is smaller than the rounding of the value.
        let noise = ROUNDING * (1.0 + climb.evaluation.value.abs());
        let mut fraction = 1.0;
        while fraction > SHORTEST_STEP {
            let point = self.space.step(&climb.point, local, &(step * fraction));
            let evaluation = (self.objective)(&point)?;
            let rise = evaluation.value - climb.evaluation.value;
            if evaluation.is_usable()
                && (rise > SUFFICIENT_GAIN * fraction * gain
                    || (gain < 100.0 * noise && rise > -noise))
            {
                (climb.point, climb.evaluation) = (point, evaluation);
                return Ok(Some(fraction));
            }
            // The top of the parabola through what is known, kept within reason.
            let top = 0.5 * fraction * gain / (fraction * gain - rise);
            fraction *= if top.is_finite() { top.clamp(0.2, 0.5) } else { 0.2 };
        }
        Ok(None)
    }

    /// Moves along the most convex direction, if there is one and it gains. A symmetric start can
    /// lead straight to a saddle.
    fn leave_saddle(&self, climb: &mut Climb, local: &Local) -> Interruptible<bool> {
        let (information, factors) = local.standardised();
        if Cholesky::with_ridge(&information, 0.0, SADDLE[0]).is_some() {
            return Ok(false);
        }
        let eigen = information.symmetric_eigen();
        let direction = eigen.eigenvectors.column(eigen.eigenvalues.imin()).component_mul(&factors);
        for length in [0.5, -0.5, 0.1, -0.1, 0.01, -0.01] {
            let point =
                self.space.step(&climb.point, local, &(&direction * (length / direction.amax())));
            let evaluation = (self.objective)(&point)?;
            if evaluation.is_usable() && evaluation.value > climb.evaluation.value + SADDLE[1] {
                (climb.point, climb.evaluation) = (point, evaluation);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
