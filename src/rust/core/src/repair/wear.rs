//! A component's wear under conditions that change, so that a simulation need not take each step.
//!
//! Wear is age under the conditions at which the effects are 0: Nelson's cumulative exposure.

use crate::model::{Component, Target};
use crate::sample::Timeline;
use std::ops::Range;

/// Past this shift of a log life, the wear would overflow.
const FARTHEST_SHIFT: f64 = 300.0;

/// The wear that one unit of age adds under some conditions.
pub fn pace(component: &Component, coordinates: &[f64], conditions: &[f64]) -> f64 {
    let shift = component.shift(Target::Life, coordinates, conditions);
    (-shift.clamp(-FARTHEST_SHIFT, FARTHEST_SHIFT)).exp()
}

#[derive(Clone, Copy)]
struct Step {
    start: f64,
    /// At its start.
    wear: f64,
    pace: f64,
}

/// The wear of a part that had been in a unit from new.
pub struct WearCurve(Vec<Step>);

impl WearCurve {
    pub fn new(
        component: &Component,
        coordinates: &[f64],
        timeline: &Timeline,
        steps: Range<usize>,
    ) -> Self {
        let mut last = Step { start: 0.0, wear: 0.0, pace: 0.0 };
        let next = |step: usize| {
            let start = timeline.start(step);
            let wear = last.wear + last.pace * (start - last.start);
            last =
                Step { start, wear, pace: pace(component, coordinates, timeline.conditions(step)) };
            last
        };
        Self(steps.map(next).collect())
    }

    pub fn at(&self, age: f64) -> f64 {
        let step = self.0[self.0[1..].partition_point(|step| step.start < age)];
        step.wear + step.pace * (age - step.start)
    }

    pub fn age_at(&self, wear: f64) -> f64 {
        let step = self.0[self.0[1..].partition_point(|step| step.wear < wear)];
        step.start + (wear - step.wear) / step.pace
    }
}
