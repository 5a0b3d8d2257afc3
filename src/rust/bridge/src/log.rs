//! Reads the columns that make rows the events of units.

use crate::convert::{fields, flags, places, reals};
use crate::failure::{Failure, Outcome};
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::sample::{Log, Schedules, UnknownParts};

/// Any of them can be `NULL`.
pub struct LogColumns {
    units: Robj,
    /// For each row, the number of its list of parts among the `lists`.
    replaced: Robj,
    lists: Robj,
    /// For each row, where its steps end among the `starts` of all steps.
    ends: Robj,
    starts: Robj,
    /// Which units have parts of unknown age: the "late" entrants, or "all".
    unknown: Robj,
}

impl LogColumns {
    pub fn read(log: &Robj) -> Outcome<Self> {
        fields!(log, "df", [units, replaced, lists, ends, starts, unknown]);
        Ok(Self { units, replaced, lists, ends, starts, unknown })
    }
}

pub fn read_log<'a>(log: &'a LogColumns, model: &Model, rows: usize) -> Outcome<Log<'a>> {
    let LogColumns { units, replaced, lists, ends, starts, unknown } = log;
    reserve(lists.len() * (32 + 16 * model.components.len()))?;
    let numbers = |column: &'a Robj, most: usize| {
        let is_sound = |own: &&[i32]| {
            own.len() == rows && own.iter().all(|&k| (1..=most).contains(&(k as usize)))
        };
        let read = || flags(column).filter(is_sound).ok_or(Failure::Malformed("df"));
        (!column.is_null()).then(read).transpose()
    };
    let starts = reals(starts, starts.len())?;
    let schedules = numbers(ends, starts.len())?
        .filter(|_| model.width() > 0)
        .map(|ends| Schedules { ends, starts });
    if schedules.as_ref().is_some_and(|own| !are_in_order(own)) {
        return Err(Failure::Malformed("schedule"));
    }
    Ok(Log {
        units: numbers(units, rows)?,
        replaced: numbers(replaced, lists.len())?,
        part_lists: part_lists(lists, model)?,
        schedules,
        unknown_parts: match unknown.as_str() {
            None => UnknownParts::None,
            Some("late") => UnknownParts::OfLateUnits,
            Some("all") => UnknownParts::OfAllUnits,
            Some(_) => return Err(Failure::Malformed("df")),
        },
    })
}

/// Whether each row has steps, which begin at 0 and rise.
fn are_in_order(Schedules { ends, starts }: &Schedules) -> bool {
    std::iter::once(&0).chain(*ends).zip(*ends).all(|(&first, &end)| {
        let own = starts.get(first as usize..end as usize).unwrap_or_default();
        own.first() == Some(&0.0) && own.is_sorted_by(|a, b| a < b)
    })
}

/// From a list of the numbers of components, or `NULL`.
pub fn part_lists(lists: &Robj, model: &Model) -> Outcome<Vec<Vec<usize>>> {
    let some = |own: Robj| {
        if own.is_empty() { Ok(Vec::new()) } else { places(&own, model.components.len()) }
    };
    lists.as_list().map_or(Ok(Vec::new()), |lists| lists.values().map(some).collect())
}
