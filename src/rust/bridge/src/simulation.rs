//! The three stages of `rdata()` on R's generator, and replicates on streams of their own.

use crate::columns::with_frame;
use crate::convert::{self, fields, number, reals, with_na};
use crate::covariates::all_conditions;
use crate::failure::{Failure, Outcome};
use crate::footprint;
use crate::guard::Input;
use crate::session::{Generator, run, with_generator};
use crate::value::{Value, content, list_of, pointer_to, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::likelihood::Likelihood;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::runner::{Interruptible, Runner};
use maskedcauses_core::sample::Table;
use maskedcauses_core::simulate::{self, Design, Estimate, Replicates, Scheme, Stream};

#[extendr]
fn rust_lifetimes(model: Input, theta: Input, n: f64, design: Input) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let (values, conditions) =
            (convert::values(&model, &theta)?, all_conditions(&model, &design)?);
        reserve(12 * n as usize + 100 * design.len())?;
        let (times, causes) = with_generator(|generator| {
            simulate::lifetimes(&model, values, n as usize, &conditions, generator, runner)
        })?;
        Ok(record!(time = times, cause = vector(causes.iter().map(|&cause| cause as i32 + 1))))
    })
}

fn draw_rows(
    rows: usize,
    runner: &Runner,
    mut draw: impl FnMut(usize, &mut Generator),
) -> Interruptible<()> {
    with_generator(|generator| {
        (0..rows).step_by(4096).try_for_each(|first| {
            (first..rows.min(first + 4096)).for_each(|row| draw(row, generator));
            runner.check()
        })
    })
}

/// `kind` numbers the types from 1: exact, right, left, interval.
#[extendr]
fn rust_observe(scheme: Input, lifetimes: Input) -> Robj {
    run(|runner| {
        let scheme = convert::scheme(&scheme)?;
        let lifetimes = reals(&lifetimes, lifetimes.len())?;
        let rows = lifetimes.len();
        reserve(20 * rows)?;
        let (mut times, mut kinds, mut uppers) = (vec![0.0; rows], vec![0; rows], vec![0.0; rows]);
        draw_rows(rows, runner, |row, generator| {
            let seen = scheme.observe(lifetimes[row], generator);
            (times[row], kinds[row]) = (seen.time, seen.kind as i32);
            uppers[row] = seen.upper.unwrap_or(f64::na());
        })?;
        Ok(record!(t = times, kind = kinds, t_upper = uppers))
    })
}

/// A logical column for each component, and a last one of the failures that are torn down.
/// `causes` numbers the components from 1, and is 0 for a survivor.
#[extendr]
fn rust_candidates(model: Input, theta: Input, causes: Input, p: f64) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let (values, size) = (convert::values(&model, &theta)?, model.components.len());
        let causes = causes.as_integer_slice().ok_or(Failure::Malformed("components"))?;
        reserve((size + 1) * causes.len())?;
        let mut columns: Vec<_> = (0..=size).map(|_| vec![false; causes.len()]).collect();
        draw_rows(causes.len(), runner, |row, generator| {
            if (1..=size as i32).contains(&causes[row]) {
                let (cause, mark) = (causes[row] as usize - 1, |j: usize, is| columns[j][row] = is);
                columns[size][row] =
                    simulate::candidates(&model, values, p, cause, generator, mark);
            }
        })?;
        Ok(list_of(columns))
    })
}

/// Runs replicates. Each gives its values and then their
/// standard errors, and with covariates the core's own values; all NA if it failed.
fn replicate(
    job: &Robj,
    seeds: &Robj,
    runner: &Runner,
    work: impl FnOnce(&Replicates, &[u64]) -> Outcome<Interruptible<Vec<Option<Estimate>>>>,
) -> Outcome<Value> {
    fields!(job, "job", [model, start, constraints]);
    let model = convert::model(&model)?;
    let (start, constraints) =
        (convert::start(&model, &start)?, convert::constraints(&model, &constraints)?);
    reserve(
        seeds.len() * (300 + 100 * model.parameters.len())
            + runner.threads.min(seeds.len().max(1)) * footprint::search(&model),
    )?;
    let seeds: Vec<u64> = reals(seeds, seeds.len())?.iter().map(|&seed| seed as u64).collect();
    let estimates = work(
        &Replicates { model: &model, start: &start, constraints: &constraints, runner },
        &seeds,
    )??;
    let parts = if model.covariates.is_some() { 3 } else { 2 };
    let failed = || vec![f64::NAN; parts * model.parameters.len()];
    let flatten = |estimate: Option<Estimate>| {
        estimate.map_or_else(failed, |e| [e.values, e.standard_errors, e.centred].concat())
    };
    Ok(with_na(&estimates.into_iter().flat_map(flatten).collect::<Vec<_>>()))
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
            let sample_bytes = footprint::sample(replicates.model, design.n, intervals);
            reserve(runner.threads.min(seeds.len()) * sample_bytes)?;
            Ok(replicates.simulated(&design, seeds))
        })
    })
}

#[extendr]
fn rust_resampler(model: Input, columns: Input) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let mut table = with_frame(&columns, &model, |frame| Ok(frame.to_table(&model)?))?;
        let is_plain = table.histories.is_none() && table.mixtures.is_none();
        if is_plain && model.covariates.is_none() && model.estimated.is_none() {
            table.merge_rows();
        }
        let (rows, intervals) =
            (table.rows.len(), table.rows.iter().filter(|row| row.is_interval()).count());
        let sample_bytes = footprint::sample(&model, rows, intervals)
            + table.mixtures.as_ref().map_or(0, |own| footprint::mixtures(&model, own.ages.len()))
            + table.histories.as_ref().map_or(0, |own| {
                footprint::histories(&model, rows, intervals, own.timeline.steps())
            });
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

/// One replicate, of data that R made. The `seed` serves any priors.
#[extendr]
fn rust_replicate_frame(job: Input, columns: Input, seed: f64) -> Robj {
    run(|runner| {
        replicate(&job, &Robj::from(()), runner, |replicates, _| {
            let model = replicates.model;
            let likelihood = with_frame(&columns, model, |frame| {
                Ok(Likelihood::of_frame(model, frame, runner)?)
            })?;
            let estimate = replicates.estimate(&likelihood, &mut Stream::new(seed as u64), runner);
            Ok(estimate.map(|estimate| vec![estimate]))
        })
    })
}

extendr_module! {
    mod simulation;
    fn rust_lifetimes;
    fn rust_observe;
    fn rust_candidates;
    fn rust_replicate_design;
    fn rust_resampler;
    fn rust_replicate_cases;
    fn rust_replicate_frame;
}
