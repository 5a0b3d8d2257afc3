//! Newton's method on the conditions of a limit, which needs one or two evaluations from nearby.
//!
//! At a limit the log-likelihood has fallen by the drop, and its gradient opposes the quantity's.
//! Each step fits a parabola to the profile, and goes to where that meets the drop. It gives up at
//! the first sign of trouble, and the walk takes over.

use super::region::{Goal, Point, Region, with_pull};
use crate::fit::newton::with_ridge;
use crate::likelihood::{Evaluation, Order};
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

/// The profile near a `position`, where it is `room` above the drop.
#[derive(Clone, Copy)]
pub struct Parabola {
    pub position: f64,
    pub room: f64,
    /// These two are of its fall.
    pub slope: f64,
    pub curvature: f64,
}

impl Parabola {
    pub fn advanced(self, by: f64) -> Self {
        let slope = self.slope + self.curvature * by;
        let room = self.room - 0.5 * (self.slope + slope) * by;
        Self { position: self.position + by, room, slope, ..self }
    }

    /// The advance that uses up the room, or NaN.
    pub fn to_drop(self) -> f64 {
        let slope = (self.slope * self.slope + 2.0 * self.curvature * self.room).sqrt();
        if self.slope > 0.0 {
            2.0 * self.room / (self.slope + slope)
        } else {
            (slope - self.slope) / self.curvature
        }
    }
}

pub struct Settled {
    /// The last point that was evaluated, with the quantity's position there.
    pub point: Point,
    pub position: Evaluation,
    /// At the limit.
    pub profile: Parabola,
}

impl Region<'_> {
    /// From a point where the profile has about this `slope`. `advance` says how far to go.
    pub fn settle(
        &self,
        goal: Goal,
        (from, mut slope): (&Point, f64),
        drop: f64,
        advance: &dyn Fn(Parabola) -> f64,
    ) -> Interruptible<Option<Settled>> {
        let (space, mut point, mut last) = (&self.problem.space, from.clone(), f64::INFINITY);
        for round in 0..MOST_STEPS {
            self.problem.runner.check()?;
            let position = self.position(goal, &point.coordinates, Order::Hessian);
            if !(position.is_usable() && point.likelihood.is_usable()) {
                break;
            }
            let stiffness = STIFFNESS * slope * slope;
            let sum = with_pull(&point.likelihood, &position, [0.0, slope, -stiffness]);
            let local = space.local(&point.coordinates, &sum);
            let Some(factor) = with_ridge(&local.information, RIDGE[0], RIDGE[1]).cholesky() else {
                break;
            };
            let [rise, toward] =
                [&point.likelihood, &position].map(|of| local.gather(&of.gradient));
            let (to_profile, along) = (factor.solve(&local.gradient), factor.solve(&toward));
            let (offset, variance) = (toward.dot(&to_profile), toward.dot(&along));
            let cost = local.gradient.dot(&to_profile) - stiffness * offset * offset;
            let here = Parabola {
                position: position.value + offset,
                room: drop - self.fall(point.likelihood.value) + rise.dot(&to_profile) - 0.5 * cost,
                slope: slope - stiffness * offset,
                curvature: variance.recip() - stiffness,
            };
            let by = advance(here);
            let (profile, step) = (here.advanced(by), to_profile + along * (by / variance));
            let size = step.dot(&(&local.information * &step));
            let is_sound = profile.slope > 0.0 && local.excess(&step, RADIUS) <= 1.0;
            if !(is_sound && size.is_finite() && (round < 3 || size < last)) {
                break;
            } else if size < SETTLED && step.amax() < SHORT {
                return Ok(Some(Settled { point, position, profile }));
            }
            point = Self::point_of(&self.problem, space.step(&point.coordinates, &local, &step))?;
            (slope, last) = (profile.slope, size);
        }
        Ok(None)
    }
}
