//! Newton's method on the conditions of a limit, which needs one or two evaluations from nearby.
//!
//! At a limit the log-likelihood has fallen by the cutoff, and its gradient opposes the quantity's.
//! Each step fits a parabola to the profile, and goes to where that meets the cutoff. It gives up
//! at the first sign of trouble, and the walk takes over.

use super::region::{Goal, Point, Region, add_penalty};
use crate::likelihood::{Evaluation, Order};
use crate::numeric::cholesky::Cholesky;
use crate::runner::Interruptible;

const MOST_STEPS: usize = 10;
/// The longest step, in e-folds of a hazard.
const RADIUS: f64 = 2.0;
/// A step whose square is under this, in standard errors, leaves an error of about its cube.
const SETTLED: f64 = 1e-6;
/// It must also be short in e-folds, since a standard error can be vast.
const SHORT: f64 = 3e-3;
/// This times the square of the slope is added to the profile's curvature and taken off again, so
/// that a convex stretch can be factored.
const STIFFNESS: f64 = 4.0;
const RIDGE: [f64; 2] = [1e-12, 1e-10];

/// The profile near a `link_value`, where its half deviance is `slack` short of the cutoff.
#[derive(Clone, Copy)]
pub struct Parabola {
    pub link_value: f64,
    pub slack: f64,
    /// The first and the second derivative of the half deviance.
    pub slope: f64,
    pub curvature: f64,
}

impl Parabola {
    pub fn advanced(self, by: f64) -> Self {
        let slope = self.slope + self.curvature * by;
        let slack = self.slack - 0.5 * (self.slope + slope) * by;
        Self { link_value: self.link_value + by, slack, slope, ..self }
    }

    /// The advance that uses up the slack, or NaN.
    pub fn step_to_cutoff(self) -> f64 {
        let slope = (self.slope * self.slope + 2.0 * self.curvature * self.slack).sqrt();
        if self.slope > 0.0 {
            2.0 * self.slack / (self.slope + slope)
        } else {
            (slope - self.slope) / self.curvature
        }
    }
}

pub struct NewtonLimit {
    /// The last point that was evaluated, with the quantity's link value there.
    pub point: Point,
    pub link_value: Evaluation,
    /// The profile at the limit itself.
    pub profile: Parabola,
}

impl Region<'_> {
    /// The limit, from a point where the profile has about this `slope`; or `None` if the method
    /// gives up. `advance` gives each step in the link value.
    pub fn newton_limit(
        &self,
        goal: Goal,
        (from, mut slope): (&Point, f64),
        cutoff: f64,
        advance: &dyn Fn(Parabola) -> f64,
    ) -> Interruptible<Option<NewtonLimit>> {
        let (space, mut point, mut last) = (&self.problem.space, from.clone(), f64::INFINITY);
        for round in 0..MOST_STEPS {
            self.problem.runner.check()?;
            let link_value = self.link_value(goal, &point.coordinates, Order::Hessian);
            if !(link_value.is_usable() && point.likelihood.is_usable()) {
                break;
            }
            let stiffness = STIFFNESS * slope * slope;
            let sum = add_penalty(&point.likelihood, &link_value, [0.0, slope, -stiffness]);
            let local = space.local(&point.coordinates, &sum);
            let Some(factor) = Cholesky::with_ridge(&local.information, RIDGE[0], RIDGE[1]) else {
                break;
            };
            let [score, quantity_gradient] =
                [&point.likelihood, &link_value].map(|of| local.gather(&of.gradient));
            let (newton_step, profile_direction) =
                (factor.solve(&local.gradient), factor.solve(&quantity_gradient));
            let (offset, variance) =
                (quantity_gradient.dot(&newton_step), quantity_gradient.dot(&profile_direction));
            let step_information = local.gradient.dot(&newton_step) - stiffness * offset * offset;
            let here = Parabola {
                link_value: link_value.value + offset,
                slack: cutoff - self.half_deviance(point.likelihood.value)
                    + score.dot(&newton_step)
                    - 0.5 * step_information,
                slope: slope - stiffness * offset,
                curvature: variance.recip() - stiffness,
            };
            let by = advance(here);
            let (profile, step) =
                (here.advanced(by), newton_step + profile_direction * (by / variance));
            let size = step.dot(&(&local.information * &step));
            let is_sound = profile.slope > 0.0 && local.excess(&step, RADIUS) <= 1.0;
            if !(is_sound && size.is_finite() && (round < 3 || size < last)) {
                break;
            } else if size < SETTLED && step.amax() < SHORT {
                return Ok(Some(NewtonLimit { point, link_value, profile }));
            }
            point = Self::point_of(&self.problem, space.step(&point.coordinates, &local, &step))?;
            (slope, last) = (profile.slope, size);
        }
        Ok(None)
    }
}
