//! Observed against expected failures, by period and by group.

use crate::convert::{fields, indices, number, reals, with_na};
use crate::failure::{Failure, Outcome};
use crate::footprint;
use crate::guard::Input;
use crate::rows::with_rows;
use crate::session::run;
use crate::value::{Value, list_of, record};
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::rowwise::{Cells, Excess, Rowwise};
use maskedcauses_core::runner::Runner;
use maskedcauses_core::stray::{Allowance, Counts, Drift, Factor, Frailty, Posterior, Straying};

/// Observed and expected failures by period and group. For each row, `starts` has the calendar time
/// at which its unit starts, and `groups` has its group, from 0.
fn excess(rows: &Rowwise, cells: &Robj, runner: &Runner) -> Outcome<Excess> {
    fields!(cells, "cells", [starts, ends, groups, skips_unknown_ages]);
    let size = rows.table.rows.len();
    let (groups, ends) = (&indices(&groups, size)?, reals(&ends, ends.len().max(1))?);
    if groups.len() != size || !ends.is_sorted() {
        return Err(Failure::Malformed("cells"));
    }
    let group_count = groups.iter().max().map_or(1, |last| last + 1);
    reserve(footprint::excess(rows.table, ends.len(), group_count))?;
    let (starts, skips_unknown_ages) =
        (reals(&starts, size)?, skips_unknown_ages.as_bool() == Some(true));
    Ok(rows.excess(&Cells { starts, ends, groups, group_count, skips_unknown_ages }, runner)?)
}

/// The factors of a forecast from the `rows` of a record, and the system's counts by period.
pub fn read_straying(spec: &Robj, rows: &Rowwise, runner: &Runner) -> Outcome<(Straying, Counts)> {
    fields!(spec, "straying", [cells, width, drift, groups, are_units]);
    let excess = excess(rows, &cells, runner)?;
    let [drift, groups, are_units] =
        [drift, groups, are_units].map(|own| own.as_bool() == Some(true));
    let straying =
        Straying::new(&excess, number(&width)?, Allowance { drift, groups, are_units }, runner)?;
    Ok((straying, Counts::sum(&Counts::by_period(&excess, None))))
}

pub fn counts_record(counts: &Counts) -> Value {
    record!(observed = with_na(&counts.observed), expected = with_na(&counts.expected))
}

fn factors_record<F: Factor>(counts: &Counts) -> Value {
    let posterior = Posterior::<F>::new(counts, true);
    let moments: Vec<[f64; 2]> = (0..counts.observed.len()).map(|k| posterior.moments(k)).collect();
    let column = |k: usize| with_na(&moments.iter().map(|own| own[k]).collect::<Vec<_>>());
    record!(
        counts = counts_record(counts),
        mean = column(0),
        variance = column(1),
        statistic = posterior.statistic,
        trend = counts.trend()
    )
}

/// The `periods` and the `groups` of the system, after those of each component if `by_component`.
/// A period's moments are those of the log of its factor.
#[extendr]
fn rust_excess(model: Input, par: Input, columns: Input, cells: Input, by_component: bool) -> Robj {
    run(|runner| {
        let excess = with_rows(&model, &par, &columns, |rows| excess(&rows, &cells, runner))?;
        let shown = |mut each: Vec<Counts>, record: fn(&Counts) -> Value| {
            each.push(Counts::sum(&each));
            let first = if by_component { 0 } else { excess.components };
            let records = each[first..].iter().map(|own| runner.check().map(|()| record(own)));
            Outcome::Ok(list_of(records.collect::<std::result::Result<Vec<_>, _>>()?))
        };
        Ok(record!(
            periods = shown(Counts::by_period(&excess, None), factors_record::<Drift>)?,
            groups = shown(Counts::by_group(&excess, None), factors_record::<Frailty>)?
        ))
    })
}

extendr_module! {
    mod straying;
    fn rust_excess;
}
