//! What follows from the histories of units: the ages of their parts, and their failures by age.

use crate::columns::table;
use crate::convert::{self, with_na};
use crate::failure::{Failure, Outcome};
use crate::footprint;
use crate::guard::Input;
use crate::rows::with_rows;
use crate::session::run;
use crate::value::{record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::repair::part_timings;
use maskedcauses_core::sample::{Histories, Table};

pub fn histories_of(table: &Table) -> Outcome<&Histories> {
    table.histories.as_ref().ok_or(Failure::Malformed("df"))
}

/// The `order` of the rows by unit and time; and for each row in turn, the `ages` of its parts,
/// which are NA where unknown. It `is_varied` if any unit's conditions change.
#[extendr]
fn rust_events(model: Input, columns: Input) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let (table, size) = (table(&model, &columns)?, model.components.len());
        let histories = histories_of(&table)?;
        let is_unknown = |k: usize| histories.has_unknown_age(k / size, k % size);
        let age = |k: usize| match is_unknown(k) {
            true => f64::na(),
            false => table.rows[k / size].end() - histories.fitted(k / size)[k % size],
        };
        Ok(record!(
            is_varied = histories.timeline.is_varied,
            order = vector(histories.order.iter().map(|&row| row as i32 + 1)),
            ages = vector((0..table.rows.len() * size).map(age))
        ))
    })
}

/// For each component in turn, `count` equally likely ages at which a log's planned work replaces
/// it. An age is infinite for parts that planned work never replaces.
#[extendr]
fn rust_planned_ages(model: Input, columns: Input, count: i32) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let (table, size) = (table(&model, &columns)?, model.components.len());
        let (histories, count) = (histories_of(&table)?, count.max(1) as usize);
        reserve(footprint::spells(histories, size) + 16 * size * count)?;
        let timings = part_timings(histories, size);
        Ok(timings.iter().flat_map(|own| own.quantiles(count)).collect::<Vec<f64>>())
    })
}

/// For each component in turn, the failures of an average unit by the end of each of `cells`.
#[extendr]
fn rust_mean_cumulative(model: Input, par: Input, columns: Input, last: f64, cells: i32) -> Robj {
    run(|runner| {
        with_rows(&model, &par, &columns, |rows| {
            let cells = cells.max(1) as usize;
            reserve(
                120 * footprint::candidates(rows.table) + 48 * cells * rows.model.components.len(),
            )?;
            let found = rows.mean_cumulative(last, cells, runner)?;
            Ok(record!(
                observed = with_na(&found.observed.concat()),
                fitted = with_na(&found.fitted.concat())
            ))
        })
    })
}

extendr_module! {
    mod histories;
    fn rust_events;
    fn rust_planned_ages;
    fn rust_mean_cumulative;
}
