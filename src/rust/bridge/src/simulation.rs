//! The three stages of `rdata()`, on R's generator.

use crate::convert::{self, reals};
use crate::covariates::all_conditions;
use crate::failure::Failure;
use crate::guard::Input;
use crate::session::{Generator, run, with_generator};
use crate::value::{list_of, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::runner::{Interruptible, Runner};
use maskedcauses_core::simulate;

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

extendr_module! {
    mod simulation;
    fn rust_lifetimes;
    fn rust_observe;
    fn rust_candidates;
}
