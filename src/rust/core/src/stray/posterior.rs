//! What the counts of some cells say of their factors, over all the spreads.

use crate::family::Draws;
use crate::numeric::normalise_logs;
use crate::rowwise::Excess;
use std::sync::Arc;

/// The failures of one component, or of several together, in each cell.
#[derive(Clone)]
pub struct Counts {
    pub observed: Vec<f64>,
    pub expected: Vec<f64>,
}

impl Counts {
    /// The score of a factor whose log rises evenly from cell to cell, in standard errors. The
    /// fit's level is allowed for, but not its shapes, which errs towards 0.
    pub fn trend(&self) -> f64 {
        let sum = |counts: &[f64], term: &dyn Fn(f64) -> f64| -> f64 {
            counts.iter().enumerate().map(|(k, count)| count * term(k as f64)).sum()
        };
        let [observed, expected] = [&self.observed, &self.expected].map(|own| sum(own, &|_| 1.0));
        let middle = sum(&self.expected, &|k| k) / expected;
        let variance = sum(&self.expected, &|k| (k - middle).powi(2)) * observed / expected;
        sum(&self.observed, &|k| k - middle) / variance.sqrt()
    }

    /// For each component. `of_groups` are factors by group and component, or none.
    pub fn by_period(excess: &Excess, of_groups: Option<&[f64]>) -> Vec<Self> {
        Self::margins(excess, &excess.by_period, of_groups, |group, period| [period, group])
    }

    /// For each component. `of_periods` are factors by period and component, or none.
    pub fn by_group(excess: &Excess, of_periods: Option<&[f64]>) -> Vec<Self> {
        Self::margins(excess, &excess.by_group, of_periods, |group, period| [group, period])
    }

    /// `places` gives the cell of a group and a period, and then their place among the `others`.
    fn margins(
        excess: &Excess,
        observed: &[f64],
        others: Option<&[f64]>,
        places: impl Fn(usize, usize) -> [usize; 2],
    ) -> Vec<Self> {
        let size = excess.components;
        let of_component = |j: usize| Self {
            observed: observed.iter().skip(j).step_by(size).copied().collect(),
            expected: vec![0.0; observed.len() / size],
        };
        let mut all: Vec<Self> = (0..size).map(of_component).collect();
        for (k, expected) in excess.expected.chunks(size).enumerate() {
            let [cell, other] = places(k / excess.ends.len(), k % excess.ends.len());
            for (j, (own, expected)) in all.iter_mut().zip(expected).enumerate() {
                own.expected[cell] += expected * others.map_or(1.0, |own| own[other * size + j]);
            }
        }
        all
    }

    pub fn sum(all: &[Self]) -> Self {
        let add = |part: fn(&Self) -> &[f64]| {
            (0..all[0].observed.len()).map(|k| all.iter().map(|own| part(own)[k]).sum()).collect()
        };
        Self { observed: add(|own| &own.observed), expected: add(|own| &own.expected) }
    }

    /// With the expected numbers multiplied by a factor for each cell.
    pub fn times(&self, factors: impl Iterator<Item = f64>) -> Self {
        let expected = self.expected.iter().zip(factors).map(|(own, factor)| own * factor);
        Self { observed: self.observed.clone(), expected: expected.collect() }
    }
}

/// The factors of some cells under one spread, given their counts.
pub trait Factor: Sized + Send + Sync {
    type Spread: Copy;

    const STEADY: Self::Spread;

    /// All the others, each with its prior weight.
    fn spreads() -> Vec<(Self::Spread, f64)>;

    /// The expected numbers sum to the observed ones.
    fn new(counts: &Arc<Counts>, spread: Self::Spread) -> Self;

    /// The log-likelihood of the spread, but for a constant.
    fn log_likelihood(&self) -> f64;

    /// The number of factors that it has estimates of.
    fn cells(&self) -> usize;

    /// The mean and the variance of a factor, on the scale on which it is estimated.
    fn moments(&self, cell: usize) -> [f64; 2];

    /// A factor from that scale.
    fn from_scale(value: f64) -> f64;
}

pub struct Posterior<F> {
    /// The factors under each spread, with its chance.
    options: Vec<(F, f64)>,
    /// The log Bayes factor of the prior over the spreads against a spread of 0.
    pub log_evidence: f64,
    /// Twice the greatest rise of the log-likelihood over that of no spread.
    pub statistic: f64,
}

impl<F: Factor> Posterior<F> {
    /// With `may_be_steady` false, it is given that the factors vary.
    pub fn new(counts: &Counts, may_be_steady: bool) -> Self {
        let level = counts.observed.iter().sum::<f64>() / counts.expected.iter().sum::<f64>();
        // Without failures nothing can be seen to vary.
        let is_blank = !(level > 0.0 && level.is_finite());
        let counts = Arc::new(counts.times(std::iter::repeat(if is_blank { 0.0 } else { level })));
        let mut spreads = if is_blank { Vec::new() } else { F::spreads() };
        // A spread of 0 has as much prior weight as all the others together, if it is allowed.
        let others: f64 = spreads.iter().map(|own| own.1).sum();
        let steady = if is_blank { 1.0 } else { others * f64::from(may_be_steady) };
        spreads.insert(0, (F::STEADY, steady));
        let factors: Vec<F> = spreads.iter().map(|own| F::new(&counts, own.0)).collect();
        let rises = factors.iter().map(|own| own.log_likelihood() - factors[0].log_likelihood());
        let rises: Vec<f64> =
            rises.map(|x| if x.is_nan() { f64::NEG_INFINITY } else { x }).collect();
        let prior: f64 = spreads.iter().map(|own| own.1).sum();
        let weigh = |(own, rise): (&(_, f64), &f64)| (own.1 / prior).ln() + rise;
        let mut chances: Vec<f64> = spreads.iter().zip(&rises).map(weigh).collect();
        let log_evidence = normalise_logs(&mut chances);
        let statistic = 2.0 * rises.into_iter().fold(0.0, f64::max);
        let options = factors.into_iter().zip(chances).filter(|own| own.1 > 0.0).collect();
        Self { options, log_evidence, statistic }
    }

    /// See [`Factor::moments`].
    pub fn moments(&self, cell: usize) -> [f64; 2] {
        let each = || self.options.iter().map(|(own, chance)| (own.moments(cell), chance));
        let mean: f64 = each().map(|(own, chance)| chance * own[0]).sum();
        [mean, each().map(|(own, chance)| chance * (own[1] + (own[0] - mean).powi(2))).sum()]
    }

    pub fn estimates(&self) -> Vec<f64> {
        let mean = |k| self.options.iter().map(|(own, chance)| chance * own.moments(k)[0]).sum();
        (0..self.options[0].0.cells()).map(|k| F::from_scale(mean(k))).collect()
    }

    pub fn choose(&self, draws: &mut impl Draws) -> &F {
        by_chance(&self.options, draws).unwrap_or(&self.options[0].0)
    }
}

/// One of some items by their chances, or none with the chance that is left.
pub fn by_chance<'a, T>(items: &'a [(T, f64)], draws: &mut impl Draws) -> Option<&'a T> {
    let mut left = draws.uniform();
    let found = items.iter().find(|own| {
        left -= own.1;
        left < 0.0
    });
    found.map(|own| &own.0)
}
