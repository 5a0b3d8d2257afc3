//! The conditions of units over time, and the wear that they leave in a part.

use crate::model::{Component, Target};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The steps of each course of conditions that is known, by their bits.
type Courses = FxHashMap<Vec<u64>, Range<usize>>;

/// For one unit after another, its *steps*: stretches of time with constant conditions. Units under
/// one schedule share theirs.
#[derive(Default)]
pub struct Timeline {
    /// The unit's age at which each step begins. Its first begins at 0.
    starts: Vec<f64>,
    /// Of each step in turn.
    conditions: Vec<f64>,
    width: usize,
    /// Whether any unit has more than one step.
    pub is_varied: bool,
}

/// The life of a part from when it was `fitted` to a `time`, both as ages of its unit. The `step`
/// is the one that holds at that time.
#[derive(Clone, Copy, Debug)]
pub struct Past {
    pub fitted: f64,
    pub time: f64,
    pub step: usize,
}

impl Timeline {
    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub fn steps(&self) -> usize {
        self.starts.len()
    }

    /// Adds a step, unless it only goes on with the one before. One from 0 begins the next unit.
    pub fn push(&mut self, start: f64, conditions: &[f64]) {
        if start == 0.0 || self.conditions(self.steps() - 1) != conditions {
            self.is_varied |= start > 0.0;
            self.starts.push(start);
            self.conditions.extend(conditions);
        }
    }

    /// The last unit's steps, which begin at `first`. An earlier unit's serve if they are the same.
    pub fn share(&mut self, first: usize, courses: &mut Courses) -> Range<usize> {
        let numbers = self.starts[first..].iter().chain(&self.conditions[first * self.width..]);
        let key = numbers.map(|number| number.to_bits()).collect();
        let steps = courses.entry(key).or_insert(first..self.steps()).clone();
        self.starts.truncate(first.max(steps.end));
        self.conditions.truncate(self.steps() * self.width);
        steps
    }

    pub fn start(&self, step: usize) -> f64 {
        self.starts[step]
    }

    pub fn conditions(&self, step: usize) -> &[f64] {
        &self.conditions[step * self.width..][..self.width]
    }

    /// Which of a unit's `steps` holds just before a time.
    pub fn step_before(&self, steps: &Range<usize>, time: f64) -> usize {
        steps.start + self.starts[steps.start + 1..steps.end].partition_point(|&start| start < time)
    }

    /// Each of a unit's `steps` that has a part in `(from, to]`, with the ends of that part.
    pub fn within(
        &self,
        steps: &Range<usize>,
        from: f64,
        to: f64,
    ) -> impl Iterator<Item = (usize, [f64; 2])> {
        let last = self.step_before(steps, to);
        let end = move |step: usize| if step == last { to } else { self.starts[step + 1] };
        (self.step_before(steps, from)..=last)
            .map(move |step| (step, [self.starts[step].max(from), end(step)]))
            .filter(|(_, [from, to])| from < to)
    }

    /// The length and the conditions of each stretch of a part's life, from the latest back.
    pub fn stretches(&self, past: Past) -> impl Iterator<Item = (f64, &[f64])> + Clone {
        let mut end = past.time;
        (0..=past.step).rev().map_while(move |step| {
            let start = self.starts[step].max(past.fitted);
            let length = (end > past.fitted).then_some(end - start)?;
            end = start;
            Some((length, self.conditions(step)))
        })
    }

    /// The age at which a part would be as worn, had it always run under its present conditions.
    /// This is Nelson's cumulative exposure.
    pub fn equivalent_age(&self, component: &Component, coordinates: &[f64], past: Past) -> f64 {
        if self.starts[past.step] <= past.fitted {
            return past.time - past.fitted;
        }
        let shift = |conditions| component.shift(Target::Life, coordinates, conditions);
        let now = shift(self.conditions(past.step));
        self.stretches(past).map(|(length, then)| length * (now - shift(then)).exp()).sum()
    }
}
