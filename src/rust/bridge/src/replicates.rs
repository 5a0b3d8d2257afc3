//! Many fits at once: of simulated studies, bootstraps and jackknives.

use crate::columns::{likelihood, table};
use crate::convert::{self, fields, number, reals, with_na};
use crate::covariates::all_conditions;
use crate::failure::Outcome;
use crate::footprint;
use crate::guard::Input;
use crate::pointer::{content, pointer_to};
use crate::session::run;
use crate::size::Size;
use crate::value::Value;
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::runner::{Interruptible, Runner};
use maskedcauses_core::sample::Table;
use maskedcauses_core::simulate::{self, Design, Estimate, Replicates, Scheme, Stream};

/// Reserves memory for `count` fits of the `job`'s model, and calls `work` with their settings.
fn with_replicates<T>(
    job: &Robj,
    count: usize,
    runner: &Runner,
    work: impl FnOnce(&Replicates) -> Outcome<T>,
) -> Outcome<T> {
    fields!(job, "job", [model, start, constraints]);
    let model = convert::model(&model)?;
    let (start, constraints) =
        (convert::start(&model, &start)?, convert::constraints(&model, &constraints)?);
    reserve(
        count * (300 + 100 * model.parameters.len())
            + runner.threads.min(count.max(1)) * footprint::search(&model),
    )?;
    work(&Replicates { model: &model, start: &start, constraints: &constraints, runner })
}

/// Runs a replicate for each seed.
fn replicate(
    job: &Robj,
    seeds: &Robj,
    runner: &Runner,
    work: impl FnOnce(&Replicates, &[u64]) -> Outcome<Interruptible<Vec<Option<Estimate>>>>,
) -> Outcome<Value> {
    with_replicates(job, seeds.len(), runner, |replicates| {
        let seeds: Vec<u64> = reals(seeds, seeds.len())?.iter().map(|&seed| seed as u64).collect();
        Ok(flattened(work(replicates, &seeds)??, replicates.model))
    })
}

/// Each replicate gives its values and then their standard errors, and with covariates the core's
/// own values; all NA if it failed.
fn flattened(estimates: Vec<Option<Estimate>>, model: &Model) -> Value {
    let parts = if model.covariates.is_some() { 3 } else { 2 };
    let failed = || vec![f64::NAN; parts * model.parameters.len()];
    let flatten = |estimate: Option<Estimate>| {
        estimate.map_or_else(failed, |e| [e.values, e.standard_errors, e.centred].concat())
    };
    with_na(&estimates.into_iter().flat_map(flatten).collect::<Vec<_>>())
}

#[extendr]
fn rust_replicate_design(job: Input, design: Input, seeds: Input) -> Robj {
    run(|runner| {
        replicate(&job, &seeds, runner, |replicates, seeds| {
            fields!(&design, "design", [theta, n, p, scheme, matrix]);
            let values = convert::values(replicates.model, &theta)?.to_vec();
            let design = Design {
                values,
                n: number(&n)? as usize,
                conditions: all_conditions(replicates.model, &matrix)?,
                p: number(&p)?,
                scheme: convert::scheme(&scheme)?,
            };
            let intervals =
                if matches!(design.scheme, Scheme::Continuous { .. }) { 0 } else { design.n };
            let (model, size) =
                (replicates.model, Size::of_design(replicates.model, design.n, intervals));
            let sample_bytes = footprint::sample(model, size) + footprint::table(model, size);
            reserve(runner.threads.min(seeds.len()) * sample_bytes)?;
            Ok(replicates.simulated(&design, seeds))
        })
    })
}

#[extendr]
fn rust_resampler(model: Input, columns: Input) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let mut table = table(&model, &columns)?;
        let is_plain = table.histories.is_none() && table.mixtures.is_none();
        if is_plain && model.covariates.is_none() && model.estimated.is_none() {
            table.merge_rows();
        }
        let sample_bytes =
            footprint::sample(&model, Size::of_table(&table)) + 24 * table.rows.len();
        Ok(pointer_to((table, sample_bytes)))
    })
}

#[extendr]
fn rust_replicate_cases(job: Input, resampler: Input, seeds: Input) -> Robj {
    run(|runner| {
        let (cases, sample_bytes) = content::<(Table, usize)>(&resampler)?;
        replicate(&job, &seeds, runner, |replicates, seeds| {
            reserve(runner.threads.min(seeds.len()) * sample_bytes)?;
            Ok(replicates.resampled(cases, seeds))
        })
    })
}

/// The acceleration of each parameter's BCa interval.
#[extendr]
fn rust_jackknife(job: Input, resampler: Input) -> Robj {
    run(|runner| {
        let (cases, sample_bytes) = content::<(Table, usize)>(&resampler)?;
        with_replicates(&job, simulate::MOST_GROUPS, runner, |replicates| {
            reserve(24 * cases.rows.len() + runner.threads * sample_bytes)?;
            Ok(with_na(&replicates.accelerations(cases)?))
        })
    })
}

/// The BCa acceleration of one parameter of a model written in R, from its jackknife estimates.
#[extendr]
fn rust_acceleration(estimates: Input) -> Robj {
    run(|_| {
        let estimates = reals(&estimates, estimates.len())?;
        Ok(simulate::acceleration(estimates, &vec![1.0; estimates.len()]))
    })
}

/// Fits one replicate, whose data R made. The `seed` is for redrawing the means of any priors.
#[extendr]
fn rust_replicate_frame(job: Input, columns: Input, seed: f64) -> Robj {
    run(|runner| {
        replicate(&job, &Robj::from(()), runner, |replicates, _| {
            let model = replicates.model;
            let likelihood = likelihood(model, &columns, runner)?;
            let estimate = replicates.estimate(&likelihood, &mut Stream::new(seed as u64), runner);
            Ok(estimate.map(|estimate| vec![estimate]))
        })
    })
}

extendr_module! {
    mod replicates;
    fn rust_replicate_design;
    fn rust_resampler;
    fn rust_replicate_cases;
    fn rust_jackknife;
    fn rust_acceleration;
    fn rust_replicate_frame;
}
