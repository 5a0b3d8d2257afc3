//! The columns that make rows the events of units, and the order and the conditions that they give.

use super::frame::record;
use super::{Fault, FaultKind, Row, Timeline};
use crate::covariates::Conditions;
use std::ops::Range;

/// What makes the rows of a frame events. Numbers count from 1, and the bridge has checked them.
#[derive(Default)]
pub struct Log<'a> {
    /// The unit of each row; or `None` if each row stands for its own count of units.
    pub units: Option<&'a [i32]>,
    /// For each row, which of the `part_lists` was replaced.
    pub replaced: Option<&'a [i32]>,
    pub part_lists: Vec<Vec<usize>>,
    pub schedules: Option<Schedules<'a>>,
    pub unknown_parts: UnknownParts,
}

/// The units whose parts are of unknown age, until a row replaces them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum UnknownParts {
    #[default]
    None,
    /// Those that were not watched from new.
    OfLateUnits,
    OfAllUnits,
}

/// The design matrix then has a row for each step of each row's schedule.
pub struct Schedules<'a> {
    /// For each row, where its steps end in `starts`: the cumulative number of steps.
    pub ends: &'a [i32],
    /// The age at which each step begins.
    pub starts: &'a [f64],
}

/// The rows by unit and then by time, and each unit's part of them.
pub(super) fn in_order(units: &[u32], rows: &[Row]) -> (Vec<usize>, Vec<Range<usize>>) {
    let mut ranges = vec![0..0; units.iter().max().map_or(0, |&last| last as usize + 1)];
    units.iter().for_each(|&unit| ranges[unit as usize].end += 1);
    let mut start = 0;
    for range in &mut ranges {
        (*range, start) = (start..start, start + range.end);
    }
    // The bits of a time sort as it does.
    let mut ends = vec![(0, 0); rows.len()];
    for (i, (&unit, row)) in units.iter().zip(rows).enumerate() {
        ends[ranges[unit as usize].end] = (row.end().to_bits(), i);
        ranges[unit as usize].end += 1;
    }
    // At one moment, the failure that began first comes first.
    let rest = |i: usize| [rows[i].lower, rows[i].upper, rows[i].entry].map(f64::to_bits);
    for range in &ranges {
        ends[range.clone()]
            .sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| rest(a.1).cmp(&rest(b.1))));
    }
    (ends.into_iter().map(|(_, i)| i).collect(), ranges)
}

/// A row's conditions hold since the unit's previous row, and the last row's from then on.
pub(super) fn add_steps(
    timeline: &mut Timeline,
    log: &Log,
    events: &[usize],
    rows: &[Row],
    conditions: &Conditions,
    fault: &mut Option<Fault>,
) {
    if conditions.columns.is_empty() {
        return timeline.push(0.0, &[]);
    }
    let steps_of = |i: usize| match &log.schedules {
        Some(own) => i.checked_sub(1).map_or(0, |i| own.ends[i] as usize)..own.ends[i] as usize,
        None => i..i + 1,
    };
    let start_of = |step: usize| log.schedules.as_ref().map_or(0.0, |own| own.starts[step]);
    let (mut from, last) = (0.0, rows[events[events.len() - 1]].end());
    for moment in events.chunk_by(|&a, &b| rows[a].end() == rows[b].end()) {
        let (steps, end) = (steps_of(moment[0]), rows[moment[0]].end());
        if end == 0.0 && last > 0.0 {
            continue;
        }
        for step in steps.clone() {
            let has_ended = step + 1 < steps.end && start_of(step + 1) <= from;
            if !has_ended && (start_of(step) < end || end == last) {
                timeline.push(start_of(step).max(from), &conditions.row(step));
            }
        }
        let all = |i: usize| steps_of(i).map(|step| conditions.row(step));
        if moment[1..].iter().any(|&i| !all(i).eq(all(moment[0]))) {
            moment.iter().for_each(|&i| record(fault, FaultKind::ConditionsDiffer, i));
        }
        from = end;
    }
}
