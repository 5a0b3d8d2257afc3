//! Upper estimates, in bytes, of what the core allocates. Routines `reserve()` them before they
//! begin, and test-memory.R runs jobs in ever more memory to find any that is too low.

use maskedcauses_core::model::Model;
use maskedcauses_core::sample::{Histories, Table};

/// A sample or a table of these rows, of which `intervals` failed at a time that is not known.
pub fn sample(model: &Model, rows: usize, intervals: usize) -> usize {
    let size = model.widened().components.len();
    let sets = rows.min(2usize.saturating_pow(size as u32));
    // With covariates, each interval can be a stratum of its own.
    let per_interval = if model.width() > 0 { 1000 + 50 * model.width() } else { 600 };
    rows * (200 + 48 * model.width()) + intervals * per_interval + sets * (200 + 32 * size)
}

/// What histories add to that. Their conditions have so many `steps`.
pub fn histories(model: &Model, rows: usize, intervals: usize, steps: usize) -> usize {
    let (size, width) = (model.widened().components.len(), model.width());
    let per_part = if width > 0 { 200 } else { 64 };
    let pieces = intervals * steps.div_ceil(rows.max(1));
    rows * (200 + per_part * size)
        + steps * (16 + 64 * width)
        + pieces * (600 + 50 * (size + width))
}

/// What the nodes of mixtures add to it.
pub fn mixtures(model: &Model, nodes: usize) -> usize {
    nodes * (200 + 32 * model.width() + 8 * model.components.len())
}

/// The matrices of one search for a maximum or a limit.
pub fn search(model: &Model) -> usize {
    let hessian = 8 * model.parameters.len().max(model.map.locals()).pow(2);
    // The tasks of a pass each return a Hessian, and are fewer for a large model.
    (1 << 18) + 40_000 * model.parameters.len() + 32 * hessian + (64 * hessian).min(1 << 27)
}

/// Quantities with their results.
pub fn quantities(count: usize) -> usize {
    400 * count
}

/// A map or a system for each row's conditions.
pub fn maps(model: &Model, rows: usize) -> usize {
    let distinct = if model.width() > 0 { rows } else { 1 };
    distinct * (400 + 150 * (model.parameters.len() + model.map.terms.len()))
}

/// The number of candidates of all the failed rows.
pub fn candidates(table: &Table) -> usize {
    let failed = table.rows.iter().filter(|row| row.upper < f64::INFINITY);
    failed.map(|row| table.sets.members(row.set).len()).sum()
}

/// The groups of so many rows, if each row is one.
pub fn distinct_rows(rows: usize) -> usize {
    64 * rows
}

/// The counts of a table in so many periods and groups, and the factors that are fitted to them.
pub fn excess(table: &Table, periods: usize, groups: usize) -> usize {
    let nodes = table.mixtures.as_ref().map_or(0, |own| own.ages.len());
    let of_component = groups * (8 * periods + 200) + 1000 * (periods + 1).pow(2);
    120 * candidates(table)
        + 200 * table.rows.len()
        + 8 * nodes
        + (table.sets.components + 2) * of_component
}

/// The spells of so many sets of parts in a log.
pub fn spells(histories: &Histories, sets: usize) -> usize {
    let replaced: usize = histories.order.iter().map(|&i| histories.replaced(i).len().pow(2)).sum();
    let ends = replaced.min(histories.order.len() * sets) + 2 * histories.units.len() * sets;
    100 * ends + 16 * sets * histories.part_lists.len()
}
