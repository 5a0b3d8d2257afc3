//! The three stages of `rdata()` on R's generator, and replicates on streams of their own.

use crate::columns::with_frame;
use crate::convert::{self, fields, number, reals, with_na};
use crate::covariates::all_conditions;
use crate::failure::{Failure, Outcome};
use crate::session::{Generator, run};
use extendr_api::prelude::*;
use maskedcauses_core::likelihood::Likelihood;
use maskedcauses_core::runner::{Interruptible, Runner};
use maskedcauses_core::simulate::{self, Cases, Design, Estimate, Replicates};

#[extendr]
fn rust_lifetimes(model: Robj, theta: Robj, n: f64, design: Robj) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let (times, causes) = simulate::lifetimes(
            &model,
            convert::values(&model, &theta)?,
            n as usize,
            &all_conditions(&model, &design)?,
            &mut Generator::open(),
            runner,
        )?;
        Ok(list!(
            time = times,
            cause = causes.into_iter().map(|cause| cause as i32 + 1).collect_robj()
        ))
    })
}

/// `kind` numbers the types from 1: exact, right, left, interval.
#[extendr]
fn rust_observe(scheme: Robj, lifetimes: Robj) -> Robj {
    run(|runner| {
        let scheme = convert::scheme(&scheme)?;
        let (mut times, mut kinds, mut uppers) = (Vec::new(), Vec::new(), Vec::new());
        let mut generator = Generator::open();
        for lifetimes in reals(&lifetimes, lifetimes.len())?.chunks(1 << 14) {
            runner.check()?;
            for &lifetime in lifetimes {
                let seen = scheme.observe(lifetime, &mut generator);
                times.push(seen.time);
                kinds.push(seen.kind as i32);
                uppers.push(seen.upper.unwrap_or(f64::na()));
            }
        }
        drop(generator);
        Ok(list!(t = times, kind = kinds, t_upper = uppers))
    })
}

/// A logical column for each component, and a last one of the failures that are torn down.
/// `causes` numbers the components from 1, and is 0 for a survivor.
#[extendr]
fn rust_candidates(model: Robj, theta: Robj, causes: &[i32], p: f64) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let (values, size) = (convert::values(&model, &theta)?, model.components.len());
        let mut columns = vec![vec![false; causes.len()]; size + 1];
        let mut generator = Generator::open();
        for (row, &cause) in causes.iter().enumerate() {
            if row % 4096 == 0 {
                runner.check()?;
            }
            if (1..=size as i32).contains(&cause) {
                let mark = |j: usize, chosen| columns[j][row] = chosen;
                columns[size][row] = simulate::candidates(
                    &model,
                    values,
                    p,
                    cause as usize - 1,
                    &mut generator,
                    mark,
                );
            }
        }
        drop(generator);
        Ok(List::from_values(columns))
    })
}

/// Runs replicates for `list(model, start, constraints)`. Each gives its values and then their
/// standard errors, and with covariates the core's own values; all NA if it failed.
fn replicate(
    job: &Robj,
    seeds: &Robj,
    runner: &Runner,
    work: impl FnOnce(&Replicates, &[u64]) -> Outcome<Interruptible<Vec<Option<Estimate>>>>,
) -> Outcome<Robj> {
    let [model, start, constraints] = fields(job, "job")?;
    let model = convert::model(&model)?;
    let (start, constraints) =
        (convert::start(&model, &start)?, convert::constraints(&model, &constraints)?);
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

/// `design` is `list(theta, n, p, scheme, design matrix)`.
#[extendr]
fn rust_replicate_design(job: Robj, design: Robj, seeds: Robj) -> Robj {
    run(|runner| {
        replicate(&job, &seeds, runner, |replicates, seeds| {
            let [theta, n, p, scheme, matrix] = fields(&design, "design")?;
            let values = convert::values(replicates.model, &theta)?.to_vec();
            let design = Design {
                values,
                n: number(&n)? as usize,
                conditions: all_conditions(replicates.model, &matrix)?,
                p: number(&p)?,
                scheme: convert::scheme(&scheme)?,
            };
            Ok(replicates.simulated(&design, seeds))
        })
    })
}

#[extendr]
fn rust_resampler(model: Robj, columns: Robj) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let table = with_frame(&columns, &model, |frame| Ok(frame.to_table(&model)?))?;
        Ok(ExternalPtr::new(Cases::new(table, &model)))
    })
}

#[extendr]
fn rust_replicate_cases(job: Robj, resampler: Robj, seeds: Robj) -> Robj {
    run(|runner| {
        let stale = || Failure::Malformed("pointer");
        let resampler = ExternalPtr::<Cases>::try_from(resampler).map_err(|_| stale())?;
        let resampler = resampler.try_addr().map_err(|_| stale())?;
        replicate(&job, &seeds, runner, |replicates, seeds| {
            Ok(replicates.resampled(resampler, seeds))
        })
    })
}

/// One replicate, of data that R made.
#[extendr]
fn rust_replicate_frame(job: Robj, columns: Robj) -> Robj {
    run(|runner| {
        replicate(&job, &Robj::from(()), runner, |replicates, _| {
            let model = replicates.model;
            let likelihood = with_frame(&columns, model, |frame| {
                Ok(Likelihood::of_frame(model, frame, runner)?)
            })?;
            Ok(replicates.estimate(&likelihood, runner).map(|estimate| vec![estimate]))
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
