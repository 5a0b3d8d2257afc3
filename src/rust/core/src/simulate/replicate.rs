//! Many fits at once, to simulated or resampled data.

use super::{Scheme, Stream, candidates, lifetimes};
use crate::fit::{Constraints, Fit, FitError, Limits, Start, fit};
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interrupted, Interruptible, Runner};
use crate::sample::{Builder, Kind, Resampler, Row, Sample, Sets};
use std::sync::Arc;

/// Drawing a row's count at once costs as much as drawing this many units.
const MOST_UNITS_A_ROW: f64 = 20.0;

/// With many failures the surface is so nearly quadratic that a step of this gain, which is a
/// twentieth of a standard error, ends on the maximum.
const LAST_GAIN: f64 = 2e-3;
const LARGE_SAMPLE_FAILURES: f64 = 1e4;

/// A study that can be simulated.
pub struct Design {
    pub values: Vec<f64>,
    pub n: usize,
    pub p: f64,
    pub scheme: Scheme,
}

impl Design {
    /// `None` if a time is 0 or infinite in double precision, which no likelihood can take.
    pub fn sample(
        &self,
        model: &Model,
        stream: &mut Stream,
        runner: &Runner,
    ) -> Interruptible<Option<Sample>> {
        let (times, causes) = lifetimes(model, &self.values, self.n, stream, runner)?;
        let (mut sets, mut builder) = (Sets::new(model), Builder::new(model, self.n));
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
                candidates(model, self.p, cause as usize, stream, |i, chosen| {
                    bits[i / 64] |= u64::from(chosen) << (i % 64)
                });
                set = sets.intern(&bits);
            }
            builder.push(Row { lower, upper, entry: 0.0, count: 1.0, set }, &sets);
        }
        Ok(Some(builder.finish(Arc::new(sets), runner)))
    }
}

/// What is kept of a replicate's fit. Whatever means nothing is NaN.
pub struct Estimate {
    pub values: Vec<f64>,
    pub standard_errors: Vec<f64>,
}

impl Estimate {
    /// `None` unless the fit converged.
    pub fn of(fit: &Fit, model: &Model) -> Option<Self> {
        fit.converged.then(|| Self {
            values: fit.meaningful_values(model),
            standard_errors: fit.standard_errors(model),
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
        self.fit_each(seeds.len(), |replicate, runner| {
            design.sample(self.model, &mut Stream::new(seeds[replicate]), runner)
        })
    }

    /// The case bootstrap: each replicate is a vector of weights on the same rows.
    pub fn resampled(&self, rows: &Resampler, seeds: &[u64]) -> Estimates {
        let units: f64 = rows.counts.iter().sum();
        let is_by_unit =
            units <= (MOST_UNITS_A_ROW * rows.counts.len() as f64).min(f64::from(u32::MAX));
        let running = |end: &mut u32, &count: &f64| {
            *end += count as u32;
            Some(*end)
        };
        let ends: Option<Vec<u32>> =
            is_by_unit.then(|| rows.counts.iter().scan(0, running).collect());
        self.fit_each(seeds.len(), |replicate, runner| {
            let mut stream = Stream::new(seeds[replicate]);
            Ok(Some(match &ends {
                Some(ends) => rows.reweighted(&stream.resample_units(ends), self.model, runner),
                None => rows.reweighted(&stream.resample_rows(&rows.counts), self.model, runner),
            }))
        })
    }

    fn fit_each(
        &self,
        count: usize,
        sample: impl Fn(usize, &Runner) -> Interruptible<Option<Sample>> + Sync,
    ) -> Estimates {
        let serial = self.runner.serial();
        self.runner.map(count, |replicate| {
            sample(replicate, &serial)?.map_or(Ok(None), |sample| self.estimate(sample, &serial))
        })
    }

    pub fn estimate(&self, sample: Sample, runner: &Runner) -> Interruptible<Option<Estimate>> {
        if sample.failures == 0.0 {
            return Ok(None);
        }
        let limits = if sample.failures >= LARGE_SAMPLE_FAILURES {
            Limits { gain: LAST_GAIN, takes_last_step: true, ..Limits::default() }
        } else {
            Limits::default()
        };
        let likelihood = Likelihood::new(self.model, sample);
        match fit(self.model, &likelihood, self.start, self.constraints, limits, runner) {
            Ok(fit) => Ok(Estimate::of(&fit, self.model)),
            Err(FitError::Interrupted) => Err(Interrupted),
            Err(FitError::NoFailures | FitError::Impossible) => Ok(None),
        }
    }
}
