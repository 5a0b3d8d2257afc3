//! What a model with known parameters says of each row of a frame.

use crate::columns::with_frame;
use crate::convert::{self, with_na};
use crate::failure::Outcome;
use crate::session::run;
use extendr_api::prelude::*;
use maskedcauses_core::model::Model;
use maskedcauses_core::nonparametric::KaplanMeier;
use maskedcauses_core::rowwise::Rowwise;
use maskedcauses_core::sample::Table;

fn table(model: &Model, columns: &Robj) -> Outcome<Table> {
    with_frame(columns, model, |frame| Ok(frame.to_table(model)?))
}

fn with_rows<T>(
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
fn rust_residuals(model: Robj, par: Robj, columns: Robj) -> Robj {
    run(|runner| with_rows(&model, &par, &columns, |rows| Ok(with_na(&rows.exposures(runner)?))))
}

/// For each candidate of each failed row, the chance that it was the cause.
#[extendr]
fn rust_causes(model: Robj, par: Robj, columns: Robj) -> Robj {
    run(|runner| {
        let causes = with_rows(&model, &par, &columns, |rows| Ok(rows.causes(runner)?))?;
        Ok(list!(
            row = causes.iter().map(|cause| cause.0 as i32 + 1).collect_robj(),
            component = causes.iter().map(|cause| cause.1 as i32 + 1).collect_robj(),
            chance = with_na(&causes.iter().map(|cause| cause.2).collect::<Vec<_>>())
        ))
    })
}

/// For each row in turn, the score of one of its units in the user's parameters.
#[extendr]
fn rust_scores(model: Robj, par: Robj, columns: Robj) -> Robj {
    run(|runner| with_rows(&model, &par, &columns, |rows| Ok(with_na(&rows.scores(runner)?))))
}

/// The rows as the likelihood reads them: each failed within `(lower, upper]`.
#[extendr]
fn rust_rows(model: Robj, columns: Robj) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let rows = table(&model, &columns)?.rows;
        Ok(list!(
            lower = rows.iter().map(|row| row.lower).collect_robj(),
            upper = rows.iter().map(|row| row.upper).collect_robj(),
            entry = rows.iter().map(|row| row.entry).collect_robj(),
            count = rows.iter().map(|row| row.count).collect_robj()
        ))
    })
}

/// What a plot of the data needs. If no row is an interval, that has the Kaplan-Meier estimate:
/// at most `most` of its `times`, denser at the start, with survival `before` and `after` each.
#[extendr]
fn rust_steps(model: Robj, columns: Robj, most: f64) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let rows = table(&model, &columns)?.rows;
        let counted = || rows.iter().filter(|row| row.count > 0.0);
        let has_intervals = counted().any(|row| row.lower < row.upper && row.upper < f64::INFINITY);
        let KaplanMeier { times, survival } =
            KaplanMeier::new(if has_intervals { &[] } else { &rows });
        let steps = times.len().min(most as usize);
        let spread = |i: usize| {
            (i as f64 / (steps - 1).max(1) as f64).powi(2) * (times.len() - steps) as f64
        };
        let kept = || (0..steps).map(|i| i + spread(i) as usize);
        Ok(list!(
            has_intervals = has_intervals,
            first_entry = counted().map(|row| row.entry).fold(f64::INFINITY, f64::min),
            has_late_entry = counted().any(|row| row.entry > 0.0),
            first_failure = counted().map(|row| row.upper).fold(f64::INFINITY, f64::min),
            times = kept().map(|i| times[i]).collect::<Vec<_>>(),
            before =
                kept().map(|i| i.checked_sub(1).map_or(1.0, |i| survival[i])).collect::<Vec<_>>(),
            after = kept().map(|i| survival[i]).collect::<Vec<_>>()
        ))
    })
}

extendr_module! {
    mod rows;
    fn rust_residuals;
    fn rust_causes;
    fn rust_scores;
    fn rust_rows;
    fn rust_steps;
}
