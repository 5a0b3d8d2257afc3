//! Upper estimates, in bytes, of what the core allocates. Routines `reserve()` them before they
//! begin. test-memory.R finds any that is too low, and bench/memory.R any that is far too high.

use crate::size::Size;
use maskedcauses_core::memory::OutOfMemory;
use maskedcauses_core::model::Model;
use maskedcauses_core::sample::{Frame, Histories, Table};

fn sets(size: Size) -> usize {
    200 * size.sets + 64 * size.members
}

/// The rows, kept as rows.
pub fn table(model: &Model, size: Size) -> usize {
    let (parts, width) = (model.widened().components.len(), model.width());
    let histories = size.rows * (80 + 10 * parts) + 200 * size.units;
    let conditions = size.steps * 12 * width + size.own_steps * 32 * (1 + width);
    size.rows * (44 + 16 * width)
        + 32 * size.nodes
        + sets(size)
        + if size.units > 0 { histories + conditions } else { 0 }
}

/// The rows, grouped for the likelihood.
pub fn sample(model: &Model, size: Size) -> usize {
    let (parts, width) = (model.widened().components.len(), model.width());
    let per_row = 32 + if width > 0 { 24 + 24 * width } else { 0 };
    // Constant hazards need only sums.
    let [rows, failures, survivals] = [size.rows, size.failures, size.survivals]
        .map(|own| if model.is_exponential() { 0 } else { own });
    let kept = 16 * rows.min(failures + survivals) + 32 * survivals;
    // With covariates or in histories, each interval can be a stratum of its own.
    let intervals = if size.units > 0 {
        size.intervals * (1 + size.steps.div_ceil(size.rows)) * (800 + 50 * (parts + width))
    } else if width > 0 {
        size.intervals * (1000 + 50 * width)
    } else {
        600 * size.intervals.min(size.spans.saturating_mul(size.sets))
    };
    let ages = if size.units > 0 { parts * if width > 0 { 200 } else { 56 } } else { 0 };
    rows * (per_row + ages) + kept + intervals + size.nodes * (56 + 8 * width)
}

/// A sample of a frame, with the table that histories and mixtures pass through.
pub fn sample_of_frame(model: &Model, frame: &Frame) -> Result<usize, OutOfMemory> {
    let size = Size::of_frame(model, frame)?;
    let needs_table = frame.log.is_some() || frame.mixtures.is_some();
    Ok(sample(model, size) + if needs_table { table(model, size) } else { sets(size) })
}

fn hessian(model: &Model) -> usize {
    8 * model.parameters.len().max(model.map.locals()).pow(2)
}

/// The tables and matrices of work that makes no pass over the rows.
pub fn matrices(model: &Model) -> usize {
    (1 << 18) + 40_000 * model.parameters.len() + 4 * hessian(model)
}

/// Those of one search for a maximum or a limit.
pub fn search(model: &Model) -> usize {
    // The tasks of a pass each return a Hessian, and are fewer for a large model.
    matrices(model) + 28 * hessian(model) + (64 * hessian(model)).min(1 << 27)
}

/// The point that a search keeps for each limit along a curve.
pub fn curve(model: &Model, points: usize) -> usize {
    points * (hessian(model) + 16 * model.parameters.len())
}

/// Quantities with their results.
pub fn quantities(count: usize) -> usize {
    400 * count
}

/// A map or a system for each row's conditions.
pub fn maps(model: &Model, rows: usize) -> usize {
    let distinct = if model.width() > 0 { rows } else { 1 };
    distinct * (400 + 120 * (model.parameters.len() + model.map.terms.len()))
}

/// The number of candidates of all the failed rows.
pub fn candidates(table: &Table) -> usize {
    let failed = table.rows.iter().filter(|row| row.upper < f64::INFINITY);
    failed.map(|row| table.sets.members(row.set).len()).sum()
}

/// The curves that assume no family: the system's, or each component's.
pub fn steps(table: &Table, is_by_component: bool) -> usize {
    let Size { rows, failures, survivals, intervals, spans, units, .. } = Size::of_table(table);
    let is_plain = intervals + units == 0 && failures + survivals == rows;
    let per_step = if is_by_component { 400 + 40 * table.sets.components } else { 200 };
    rows * if is_plain { 48 } else { 200 } + per_step * (failures - intervals + spans)
}

/// Observed and expected counts by period and by group, and the factors that are fitted to them.
pub fn excess(table: &Table, periods: usize, groups: usize) -> usize {
    let of_component = groups * (8 * periods + 200) + 1000 * (periods + 1).pow(2);
    let rows = table.rows.len() * if table.histories.is_some() { 32 } else { 200 };
    120 * candidates(table) + rows + (table.sets.components + 2) * of_component
}

/// The spells between replacements in a log, for `sets` sets of parts.
pub fn spells(histories: &Histories, sets: usize) -> usize {
    let replaced: usize = histories.order.iter().map(|&i| histories.replaced(i).len().pow(2)).sum();
    let ends = replaced.min(histories.order.len() * sets) + 2 * histories.units.len() * sets;
    100 * ends + 16 * sets * histories.part_lists.len()
}
