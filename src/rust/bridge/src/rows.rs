//! What a model with known parameters says of each row of a frame.

use crate::columns::table;
use crate::convert::{self, places, with_na};
use crate::failure::Outcome;
use crate::footprint;
use crate::guard::Input;
use crate::session::run;
use crate::size::Size;
use crate::value::{Value, list_of, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::fit::test_families;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::nonparametric::Curves;
use maskedcauses_core::rowwise::Rowwise;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::{Row, Sets};

pub fn with_rows<T>(
    model: &Robj,
    par: &Robj,
    columns: &Robj,
    work: impl FnOnce(Rowwise) -> Outcome<T>,
) -> Outcome<T> {
    let model = &convert::model(model)?;
    work(Rowwise { model, values: convert::values(model, par)?, table: &table(model, columns)? })
}

/// For each row in turn, each component's cumulative hazard since the entry.
#[extendr]
fn rust_residuals(model: Input, par: Input, columns: Input) -> Robj {
    run(|runner| {
        with_rows(&model, &par, &columns, |rows| {
            let per_row = 32 + 16 * rows.model.components.len() + 32 * rows.model.width();
            reserve(rows.table.rows.len() * per_row)?;
            Ok(with_na(&rows.exposures(runner)?))
        })
    })
}

/// For each candidate of each failed row, the chance that it was the cause. `unaged` has the
/// indices, from 1, of the candidates whose age is unknown.
#[extendr]
fn rust_causes(model: Input, par: Input, columns: Input) -> Robj {
    run(|runner| {
        let (causes, unaged) = with_rows(&model, &par, &columns, |rows| {
            reserve(130 * footprint::candidates(rows.table) + 32 * rows.table.rows.len())?;
            let causes = rows.causes(runner)?;
            let places = (1..).zip(&causes).filter(|(_, own)| rows.has_unknown_age(own.0, own.1));
            let unaged: Vec<i32> = places.map(|(place, _)| place).collect();
            Ok((causes, unaged))
        })?;
        Ok(record!(
            unaged = unaged,
            row = vector(causes.iter().map(|cause| cause.0 as i32 + 1)),
            component = vector(causes.iter().map(|cause| cause.1 as i32 + 1)),
            chance = with_na(&causes.iter().map(|cause| cause.2).collect::<Vec<_>>())
        ))
    })
}

/// For each row, or each history, the score of one of its units in the user's parameters.
#[extendr]
fn rust_scores(model: Input, par: Input, columns: Input) -> Robj {
    run(|runner| {
        with_rows(&model, &par, &columns, |rows| {
            reserve(
                rows.table.rows.len() * (100 + 16 * par.len()) + footprint::search(rows.model),
            )?;
            Ok(with_na(&rows.scores(runner)?))
        })
    })
}

/// The rows as the likelihood reads them: each failed within `(lower, upper]`.
#[extendr]
fn rust_rows(model: Input, columns: Input) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let rows = table(&model, &columns)?.rows;
        Ok(record!(
            lower = vector(rows.iter().map(|row| row.lower)),
            upper = vector(rows.iter().map(|row| row.upper)),
            entry = vector(rows.iter().map(|row| row.entry)),
            count = vector(rows.iter().map(|row| row.count))
        ))
    })
}

/// The likelihood ratio test of each chosen component's family: its statistic and its degrees.
#[extendr]
fn rust_family_tests(
    model: Input,
    par: Input,
    columns: Input,
    constraints: Input,
    flat: f64,
    chosen: Input,
) -> Robj {
    run(|runner| {
        with_rows(&model, &par, &columns, |fitted| {
            let constraints = convert::constraints(fitted.model, &constraints)?;
            let chosen = places(&chosen, fitted.model.components.len())?;
            let tasks = runner.threads.min(chosen.len());
            let sample = footprint::sample(fitted.model, Size::of_table(fitted.table));
            let task = sample + 100 * fitted.table.rows.len() + 2 * footprint::search(fitted.model);
            reserve(tasks * task)?;
            let tests = test_families(&fitted, &constraints, flat as usize, &chosen, runner)?;
            let found = tests.iter().flat_map(|test| [test.statistic, test.degrees as f64]);
            Ok(with_na(&found.collect::<Vec<_>>()))
        })
    })
}

/// What a plot of the data needs. Its curves assume no family: the system's, or with `par` each
/// component's.
#[extendr]
fn rust_steps(model: Input, par: Input, columns: Input, most: f64) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let table = table(&model, &columns)?;
        let values = (!par.is_null()).then(|| convert::values(&model, &par)).transpose()?;
        reserve(footprint::steps(&table, values.is_some()))?;
        let steps = |rows, sets| steps(rows, sets, most as usize, runner);
        let found = match (values, &table.histories) {
            (None, None) => steps(table.rows, None)?,
            (None, Some(histories)) => {
                let as_new = |(i, &row)| histories.since_new(i, row);
                steps(table.rows.iter().enumerate().filter_map(as_new).collect(), None)?
            }
            (Some(values), None) => steps(table.rows, Some(&table.sets.weighted(&model, values)))?,
            (Some(values), Some(_)) => {
                reserve(120 * footprint::candidates(&table))?;
                let fitted = Rowwise { model: &model, values, table: &table };
                let causes = fitted.causes(runner)?;
                let each =
                    (0..model.components.len()).map(|j| steps(fitted.part_rows(j, &causes), None));
                each.collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect()
            }
        };
        Ok(list_of(found))
    })
}

/// Without `sets` there is one curve.
fn steps(rows: Vec<Row>, sets: Option<&Sets>, most: usize, runner: &Runner) -> Outcome<Vec<Value>> {
    let counted = || rows.iter().filter(|row| row.count > 0.0);
    let has_intervals = counted().any(Row::is_interval);
    let first_entry = counted().map(|row| row.entry).fold(f64::INFINITY, f64::min);
    let last_age = counted().map(Row::end).fold(0.0, f64::max);
    let Curves { times, survival, failures } = Curves::new(rows, sets, runner)?;
    let curve = |(own, failures): (&Vec<f64>, &Vec<f64>)| {
        record!(
            has_intervals = has_intervals,
            first_entry = first_entry.min(last_age),
            last_age = last_age,
            curve = thinned(&times, own, failures, most)
        )
    };
    Ok(survival.iter().zip(&failures).map(curve).collect())
}

/// At most `most` of the `times` at which a curve falls, with its survival `before` and `after`
/// each, and its `failures` so far. Half are spread evenly over the fall, so that no step shows
/// that is not there. The others are denser at the start, which probability paper stretches.
fn thinned(times: &[f64], survival: &[f64], failures: &[f64], most: usize) -> Value {
    let before = |i: usize| i.checked_sub(1).map_or(1.0, |i| survival[i]);
    let falls: Vec<usize> = (0..times.len()).filter(|&i| survival[i] < before(i)).collect();
    let (last, lowest) = (falls.len().max(2) - 1, survival.last().map_or(0.0, |&end| end));
    let level = |place: usize| {
        let fallen = (1.0 - survival[falls[place]]) / (1.0 - lowest);
        let progress = 0.5 * (fallen + (place as f64 / last as f64).sqrt());
        (progress * most.saturating_sub(1) as f64) as usize
    };
    let is_kept =
        |&place: &usize| falls.len() <= most || place == 0 || level(place) > level(place - 1);
    let places: Vec<usize> = (0..falls.len()).filter(is_kept).collect();
    let kept = || places.iter().map(|&place| falls[place]);
    let add =
        |sum: &mut f64, failures: &f64| Some(std::mem::replace(sum, *sum + failures) + failures);
    let so_far: Vec<f64> = failures.iter().scan(0.0, add).collect();
    record!(
        failures = vector(kept().map(|i| so_far[i])),
        times = vector(kept().map(|i| times[i])),
        before = vector(kept().map(before)),
        after = vector(kept().map(|i| survival[i]))
    )
}

extendr_module! {
    mod rows;
    fn rust_residuals;
    fn rust_causes;
    fn rust_scores;
    fn rust_rows;
    fn rust_family_tests;
    fn rust_steps;
}
