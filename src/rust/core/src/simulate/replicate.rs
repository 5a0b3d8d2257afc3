//! Many fits at once, to simulated or resampled data.

use super::{Scheme, Stream, candidates, lifetimes};
use crate::covariates::Conditions;
use crate::fit::{Constraints, Fit, FitError, Limits, Start, fit};
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interrupted, Interruptible, Runner};
use crate::sample::{Kind, Row, Sets, Table};
use std::sync::Arc;

/// A study that can be simulated.
pub struct Design {
    pub values: Vec<f64>,
    pub n: usize,
    /// The systems take them in turn.
    pub conditions: Conditions,
    pub p: f64,
    pub scheme: Scheme,
}

impl Design {
    /// `None` if a time is 0 or infinite in double precision, which no likelihood can take.
    pub fn likelihood(
        &self,
        model: &Model,
        stream: &mut Stream,
        runner: &Runner,
    ) -> Interruptible<Option<Likelihood>> {
        let (times, causes) =
            lifetimes(model, &self.values, self.n, &self.conditions, stream, runner)?;
        let (mut sets, mut rows) = (Sets::new(model), Vec::with_capacity(self.n));
        let mut bits = vec![0; sets.words()];
        for (lifetime, cause) in times.into_iter().zip(causes) {
            let seen = self.scheme.observe(lifetime, stream);
            let (lower, upper) = match seen.kind {
                Kind::Right => (seen.time, f64::INFINITY),
                Kind::Left => (0.0, seen.time),
                _ => (seen.time, seen.upper.unwrap_or(seen.time)),
            };
            if !(lower.is_finite() && upper > 0.0) {
                return Ok(None);
            }
            let mut set = 0;
            if seen.kind != Kind::Right {
                bits.fill(0);
                let is_torn_down =
                    candidates(model, &self.values, self.p, cause as usize, stream, |i, chosen| {
                        bits[i / 64] |= u64::from(chosen) << (i % 64)
                    });
                set = sets.intern(&bits);
                if is_torn_down {
                    set = sets.confirm(set, cause as usize);
                }
            }
            rows.push(Row { lower, upper, entry: 0.0, count: 1.0, set });
        }
        let in_turn = |column: &Vec<f64>| column.iter().copied().cycle().take(self.n).collect();
        let conditions =
            Conditions { columns: self.conditions.columns.iter().map(in_turn).collect() };
        let table =
            Table { rows, conditions, sets: Arc::new(sets), histories: None, mixtures: None };
        Ok(Some(Likelihood::of_cases(model, &table, (0..self.n).map(|row| (row, 1.0)), runner)))
    }
}

/// What is kept of a replicate's fit. Whatever means nothing is NaN.
pub struct Estimate {
    pub values: Vec<f64>,
    pub standard_errors: Vec<f64>,
    /// With covariates, the core's own values, from which predictions are made.
    pub centred: Vec<f64>,
}

impl Estimate {
    /// `None` unless the fit converged.
    pub fn of(fit: &Fit, model: &Model) -> Option<Self> {
        let origin = model
            .covariates
            .as_ref()
            .filter(|_| fit.diagnosis.converged)
            .map(|_| fit.at_origin(model));
        let shown = origin.as_ref().unwrap_or(fit);
        fit.diagnosis.converged.then(|| Self {
            values: shown.meaningful_values(model),
            standard_errors: shown.standard_errors(model),
            centred: if origin.is_some() { fit.values.clone() } else { Vec::new() },
        })
    }
}

/// Each replicate runs on one thread and one stream, so the threads change no result.
pub struct Replicates<'a> {
    pub model: &'a Model,
    pub start: &'a Start,
    pub constraints: &'a Constraints,
    pub runner: &'a Runner<'a>,
}

type Estimates = Interruptible<Vec<Option<Estimate>>>;

impl Replicates<'_> {
    pub fn simulated(&self, design: &Design, seeds: &[u64]) -> Estimates {
        self.fit_each(seeds, |stream, runner| design.likelihood(self.model, stream, runner))
    }

    /// The case bootstrap: each replicate is a vector of weights on the same cases.
    pub fn resampled(&self, cases: &Table, seeds: &[u64]) -> Estimates {
        let counts = cases.case_counts();
        self.fit_each(seeds, |stream, runner| {
            let drawn = stream.resample_rows(&counts);
            Ok(Some(Likelihood::of_cases(self.model, cases, drawn.into_iter().enumerate(), runner)))
        })
    }

    fn fit_each(
        &self,
        seeds: &[u64],
        sample: impl Fn(&mut Stream, &Runner) -> Interruptible<Option<Likelihood>> + Sync,
    ) -> Estimates {
        let serial = self.runner.serial();
        self.runner.map(seeds.len(), |replicate| {
            let stream = &mut Stream::new(seeds[replicate]);
            sample(stream, &serial)?.map_or(Ok(None), |own| self.estimate(&own, stream, &serial))
        })
    }

    /// The `stream` draws any priors anew.
    pub fn estimate(
        &self,
        likelihood: &Likelihood,
        stream: &mut Stream,
        runner: &Runner,
    ) -> Interruptible<Option<Estimate>> {
        self.estimate_under(&self.constraints.redrawn(stream), likelihood, runner)
    }

    pub(super) fn estimate_under(
        &self,
        constraints: &Constraints,
        likelihood: &Likelihood,
        runner: &Runner,
    ) -> Interruptible<Option<Estimate>> {
        if likelihood.sample.failures == 0.0 {
            return Ok(None);
        }
        match fit(self.model, likelihood, self.start, constraints, Limits::default(), runner) {
            Ok(fit) => Ok(Estimate::of(&fit, self.model)),
            Err(FitError::Interrupted) => Err(Interrupted),
            Err(FitError::NoFailures | FitError::Impossible) => Ok(None),
        }
    }
}
