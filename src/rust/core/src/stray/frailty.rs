//! The factors of units and of lots. Each is gamma with a mean of 1, and so is its posterior.

use super::layers::Choice;
use super::posterior::{Counts, Factor};
use crate::family::Draws;
use std::sync::Arc;

/// Standard deviations from 1/8, which few records can show, to 2, at which most groups never
/// fail. Each has twice the variance of the one before.
const LEAST_VARIANCE: f64 = 1.0 / 64.0;
const VARIANCES: i32 = 9;

pub struct Frailty {
    counts: Arc<Counts>,
    /// Of the prior. It is infinite if the groups do not differ.
    shape: f64,
}

impl Frailty {
    /// The shape and the rate.
    fn posterior(&self, group: usize) -> [f64; 2] {
        [&self.counts.observed, &self.counts.expected]
            .map(|own| self.shape + own.get(group).unwrap_or(&0.0))
    }

    fn draw(&self, group: usize, draws: &mut impl Draws) -> f64 {
        let [shape, rate] = self.posterior(group);
        if shape.is_finite() { draws.gamma(shape) / rate } else { 1.0 }
    }
}

impl Factor for Frailty {
    type Spread = f64;

    const STEADY: f64 = 0.0;

    fn spreads() -> Vec<(f64, f64)> {
        (0..VARIANCES).map(|k| (LEAST_VARIANCE * 2f64.powi(k), 1.0)).collect()
    }

    fn new(counts: &Arc<Counts>, variance: f64) -> Self {
        Self { counts: Arc::clone(counts), shape: variance.recip() }
    }

    fn log_likelihood(&self) -> f64 {
        let (shape, base) = (self.shape, libm::lgamma(self.shape));
        let term = |(&observed, &expected): (&f64, &f64)| {
            let rising = if observed > 0.0 { libm::lgamma(shape + observed) - base } else { 0.0 };
            rising - observed * shape.ln() - (shape + observed) * (expected / shape).ln_1p()
                + expected
        };
        let terms = self.counts.observed.iter().zip(&self.counts.expected).map(term);
        if shape.is_finite() { terms.sum() } else { 0.0 }
    }

    fn cells(&self) -> usize {
        self.counts.observed.len()
    }

    fn moments(&self, group: usize) -> [f64; 2] {
        let [shape, rate] = self.posterior(group);
        if shape.is_finite() { [shape / rate, shape / (rate * rate)] } else { [1.0, 0.0] }
    }

    fn from_scale(value: f64) -> f64 {
        value
    }
}

/// A group's factor for each component.
pub fn draw(choice: &Choice<Frailty>, group: usize, draws: &mut impl Draws, factors: &mut [f64]) {
    let shared = choice.shared.map_or(1.0, |own| own.draw(group, draws));
    for (factor, own) in factors.iter_mut().zip(&choice.own) {
        *factor = shared * own.draw(group, draws);
    }
}

pub fn fill_means(choice: &Choice<Frailty>, group: usize, factors: &mut [f64]) {
    let shared = choice.shared.map_or(1.0, |own| own.moments(group)[0]);
    for (factor, own) in factors.iter_mut().zip(&choice.own) {
        *factor = shared * own.moments(group)[0];
    }
}
