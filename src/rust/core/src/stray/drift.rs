//! The factors of periods. The log of each is a level, a random walk, and noise of its own.
//!
//! Their posterior is taken as normal around its mode (Laplace's method, as in Rasmussen and
//! Williams, 2006, algorithm 3.1).

use super::layers::Choice;
use super::posterior::{Counts, Factor};
use crate::family::Draws;
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

/// Standard deviations: of the walk over the whole record, and of the noise. Each is twice the one
/// before. The least can hardly be seen, and the greatest changes a rate many times over.
const WALKS: [f64; 6] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0];
const NOISES: [f64; 4] = [0.1, 0.2, 0.4, 0.8];
/// It is far over the variance of any walk, so the level is as good as free.
const LEVEL_VARIANCE: f64 = 100.0;
/// Newton's method moves no log by more than the first, and ends at a move under the second.
const STEPS: [f64; 2] = [1.0, 1e-6];
const MOST_STEPS: usize = 100;

pub struct Drift {
    /// Each period's share of the expected failures.
    shares: DVector<f64>,
    /// The standard deviations of one step of the walk, and of the noise.
    step: f64,
    noise: f64,
    /// The posterior of the log factors: one for each period, and last the present's without its
    /// noise. They are relative to the mean factor. `root` times its transpose is their covariance.
    mode: DVector<f64>,
    root: DMatrix<f64>,
    log_likelihood: f64,
}

impl Drift {
    fn is_steady(&self) -> bool {
        self.step + self.noise == 0.0
    }

    fn periods(&self) -> usize {
        self.shares.len()
    }

    /// Less the log of the mean factor.
    fn centred(&self, logs: DVector<f64>) -> DVector<f64> {
        let mean: f64 = self.shares.iter().zip(&logs).map(|(share, x)| share * x.exp()).sum();
        logs.add_scalar(-mean.ln())
    }

    /// The factors of the record's periods, of as many more, and then of all later time. No record
    /// shows how a walk goes on for longer than its own length, so it is held from there.
    fn draw(&self, draws: &mut impl Draws) -> Vec<f64> {
        let periods = self.periods();
        if self.is_steady() {
            return vec![1.0; 2 * periods + 1];
        }
        let normals = DVector::from_fn(periods + 1, |_, _| draws.normal());
        let logs = self.centred(&self.mode + &self.root * normals);
        let (mut path, mut walk) = (logs.as_slice()[..periods].to_vec(), logs[periods]);
        for _ in 0..periods {
            walk += self.step * draws.normal();
            path.push(walk + self.noise * draws.normal());
        }
        path.push(walk + 0.5 * self.noise * self.noise);
        path.into_iter().map(f64::exp).collect()
    }
}

impl Factor for Drift {
    type Spread = [f64; 2];

    const STEADY: [f64; 2] = [0.0; 2];

    /// A walk alone, noise alone, and the two together are equally likely.
    fn spreads() -> Vec<([f64; 2], f64)> {
        let with_none = |sizes: &[f64]| {
            let each = sizes.iter().map(|&size| (size, 1.0 / sizes.len() as f64));
            [(0.0, 1.0)].into_iter().chain(each).collect::<Vec<_>>()
        };
        let (walks, noises) = (with_none(&WALKS), with_none(&NOISES));
        let pairs = walks.iter().flat_map(|walk| noises.iter().map(move |noise| (walk, noise)));
        pairs.skip(1).map(|(walk, noise)| ([walk.0, noise.0], walk.1 * noise.1)).collect()
    }

    fn new(counts: &Arc<Counts>, [walk, noise]: [f64; 2]) -> Self {
        let periods = counts.observed.len();
        let (step, size) = (walk / (periods as f64).sqrt(), periods + 1);
        let prior = DMatrix::from_fn(size, size, |a, b| {
            let own = if a == b && a < periods { noise * noise } else { 0.0 };
            LEVEL_VARIANCE + step * step * a.min(b).min(periods - 1) as f64 + own
        });
        // The present is a period in which nothing was at risk.
        let padded = |own: &[f64]| DVector::from_fn(size, |k, _| *own.get(k).unwrap_or(&0.0));
        let (observed, expected) = (padded(&counts.observed), padded(&counts.expected));
        let (mode, covariance, log_likelihood) = laplace(&prior, &observed, &expected);
        let shares = expected.rows(0, periods) / expected.sum();
        // Centring takes away what all the logs share.
        let weights = expected.component_mul(&mode.map(f64::exp));
        let centring = DMatrix::identity(size, size)
            - DMatrix::from_fn(size, size, |_, b| weights[b] / weights.sum());
        let mut drift =
            Self { shares, step, noise, mode, root: DMatrix::zeros(size, size), log_likelihood };
        if drift.is_steady() || !log_likelihood.is_finite() {
            drift.mode.fill(0.0);
        } else {
            let parts = (&centring * covariance * centring.transpose()).symmetric_eigen();
            let sizes = parts.eigenvalues.map(|variance| variance.max(0.0).sqrt());
            // Unlike the eigenvectors, this root does not jump with the rounding of the counts.
            let axes = &parts.eigenvectors;
            drift.root = axes * DMatrix::from_diagonal(&sizes) * axes.transpose();
            drift.mode = drift.centred(drift.mode.clone());
        }
        drift
    }

    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn cells(&self) -> usize {
        self.periods() + 1
    }

    /// The present has the mean of the noise that is to come.
    fn moments(&self, period: usize) -> [f64; 2] {
        let noise = if period == self.periods() { 0.5 * self.noise * self.noise } else { 0.0 };
        [self.mode[period] + noise, self.root.row(period).norm_squared()]
    }

    fn from_scale(value: f64) -> f64 {
        value.exp()
    }
}

/// Laplace's method for log factors with a normal `prior` covariance: their posterior mode and
/// covariance, and the log marginal likelihood, which is NaN if no mode is found.
fn laplace(
    prior: &DMatrix<f64>,
    observed: &DVector<f64>,
    expected: &DVector<f64>,
) -> (DVector<f64>, DMatrix<f64>, f64) {
    let size = observed.len();
    // The mode is `prior * pull`, so that the prior need not be inverted.
    let (mut mode, mut pull) = (DVector::zeros(size), DVector::<f64>::zeros(size));
    for _ in 0..MOST_STEPS {
        let means = expected.component_mul(&mode.map(f64::exp));
        let roots = means.map(f64::sqrt);
        let scaled = DMatrix::from_fn(size, size, |a, b| roots[a] * prior[(a, b)]);
        let inner =
            DMatrix::from_fn(size, size, |a, b| f64::from(a == b) + scaled[(a, b)] * roots[b]);
        let Some(inner) = inner.cholesky() else { break };
        let slope = observed - &means - &pull;
        let change = &slope - roots.component_mul(&inner.solve(&(&scaled * &slope)));
        let step = prior * &change;
        if step.amax() < STEPS[1] {
            let height = observed.dot(&mode) - means.sum() - 0.5 * pull.dot(&mode);
            let covariance = prior - scaled.transpose() * inner.solve(&scaled);
            return (mode, covariance, height - 0.5 * inner.ln_determinant());
        }
        let share = (STEPS[0] / step.amax()).min(1.0);
        (mode, pull) = (mode + step * share, pull + change * share);
    }
    (mode, prior.clone(), f64::NAN)
}

/// The factors of all periods, by period and then by component; or none if nothing drifts.
pub fn draw_paths(choice: &Choice<Drift>, draws: &mut impl Draws) -> Option<Vec<f64>> {
    if choice.shared.iter().chain(&choice.own).all(|own| own.is_steady()) {
        return None;
    }
    let shared = choice.shared.map(|own| own.draw(draws));
    let own: Vec<Vec<f64>> = choice.own.iter().map(|own| own.draw(draws)).collect();
    let (shared, own) = (&shared, &own);
    let of_period =
        |k: usize| own.iter().map(move |own| own[k] * shared.as_ref().map_or(1.0, |all| all[k]));
    Some((0..own[0].len()).flat_map(of_period).collect())
}
