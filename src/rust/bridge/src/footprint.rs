//! Upper estimates, in bytes, of what the core allocates. Routines `reserve()` them before they
//! begin. test-memory.R finds any that is too low, and bench/memory.R any that is far too high.

use maskedcauses_core::model::Model;
use maskedcauses_core::sample::{Frame, Histories, Kind, Sample, Table};
use rustc_hash::FxHashSet;

/// Up to this many intervals are not worth comparing, nor are more distinct ones worth counting.
const FEW_INTERVALS: usize = 4096;

/// The numbers of a record that its memory goes by.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub rows: usize,
    pub failures: usize,
    /// The rows that end or begin with a survival.
    pub survivals: usize,
    /// The failures at a time that is not known, and at most so many distinct spans among them.
    pub intervals: usize,
    pub spans: usize,
    /// Those of mixtures.
    pub nodes: usize,
    /// In histories: the units, and the steps of their conditions.
    pub units: usize,
    pub steps: usize,
}

impl Size {
    pub fn of_frame(frame: &Frame) -> Self {
        let rows = frame.kinds.len();
        let count = |wanted| frame.kinds.iter().filter(|&&kind| kind == wanted).count();
        let (lasting, intervals) = (count(Kind::Right), count(Kind::Left) + count(Kind::Interval));
        let ends = |i: usize| {
            let [upper, entry] = [frame.upper, frame.entry].map(|own| own.map_or(0.0, |at| at[i]));
            [frame.time[i], upper, entry]
        };
        let within = (0..rows).filter(|&i| matches!(frame.kinds[i], Kind::Left | Kind::Interval));
        let log = frame.log.as_ref();
        let last_unit = |units: &[i32]| units.iter().copied().max().unwrap_or(0) as usize;
        Self {
            rows,
            failures: rows - lasting,
            survivals: lasting + frame.entry.map_or(0, <[f64]>::len),
            intervals,
            spans: distinct(intervals, within.map(ends)),
            nodes: frame.mixtures.as_ref().map_or(0, |own| own.ages.len()),
            units: log.map_or(0, |own| own.units.map_or(rows, last_unit)),
            steps: log.map_or(0, |own| own.schedules.as_ref().map_or(rows, |all| all.starts.len())),
        }
    }

    pub fn of_table(table: &Table) -> Self {
        let rows = || table.rows.iter();
        let failures = rows().filter(|row| row.upper < f64::INFINITY).count();
        let within = rows().filter(|row| row.is_interval());
        let (intervals, histories) = (within.clone().count(), table.histories.as_ref());
        Self {
            rows: rows().len(),
            failures,
            survivals: rows().len() - failures + rows().filter(|row| row.entry > 0.0).count(),
            intervals,
            spans: distinct(intervals, within.map(|row| [row.lower, row.upper, 0.0])),
            nodes: table.mixtures.as_ref().map_or(0, |own| own.ages.len()),
            units: histories.map_or(0, |own| own.units.len()),
            steps: histories.map_or(0, |own| own.timeline.steps()),
        }
    }

    fn sets(&self, model: &Model) -> usize {
        self.failures.min(2usize.saturating_pow(model.widened().components.len() as u32))
    }
}

/// No fewer than the distinct ones among so many `spans`.
fn distinct(count: usize, spans: impl Iterator<Item = [f64; 3]>) -> usize {
    let mut seen = FxHashSet::default();
    // Round times differ only in their high bits, which the hasher would lose.
    let mut is_few = |ends: [f64; 3]| {
        seen.insert(ends.map(|end| end.to_bits().swap_bytes()));
        seen.len() < FEW_INTERVALS
    };
    if count > FEW_INTERVALS && spans.into_iter().all(&mut is_few) { seen.len() } else { count }
}

/// The rows, kept as rows.
pub fn table(model: &Model, size: Size) -> usize {
    let (parts, width) = (model.widened().components.len(), model.width());
    let histories = size.rows * (80 + 10 * parts) + 200 * size.units;
    size.rows * (44 + 16 * width)
        + 32 * size.nodes
        + size.sets(model) * (200 + 32 * parts)
        + if size.units > 0 { histories + size.steps * (16 + 64 * width) } else { 0 }
}

/// The rows, grouped for the likelihood.
pub fn sample(model: &Model, size: Size) -> usize {
    let (parts, width) = (model.widened().components.len(), model.width());
    let per_row = 48 + if width > 0 { 24 + 24 * width } else { 0 };
    // With covariates or in histories, each interval can be a stratum of its own.
    let intervals = if size.units > 0 {
        size.intervals * (1 + size.steps.div_ceil(size.rows)) * (800 + 50 * (parts + width))
    } else if width > 0 {
        size.intervals * (1000 + 50 * width)
    } else {
        600 * size.intervals.min(size.spans.saturating_mul(size.sets(model)))
    };
    let ages = if size.units > 0 { parts * if width > 0 { 200 } else { 56 } } else { 0 };
    size.rows * (per_row + ages)
        + 32 * size.survivals
        + intervals
        + size.sets(model) * (200 + 32 * parts)
        + size.nodes * (56 + 8 * width)
}

/// A sample of a frame, with the table that histories and mixtures pass through.
pub fn sample_of_frame(model: &Model, frame: &Frame) -> usize {
    let size = Size::of_frame(frame);
    let needs_table = frame.log.is_some() || frame.mixtures.is_some();
    sample(model, size) + if needs_table { table(model, size) } else { 0 }
}

/// The sorting that a sample takes when it is condensed, which any later routine may ask for.
pub fn condensing(sample: &Sample) -> usize {
    if sample.timeline.is_some() { 0 } else { 32 * sample.rows() }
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

/// The curves that assume no family: the system's, or each component's.
pub fn steps(table: &Table, is_by_component: bool) -> usize {
    let Size { rows, failures, survivals, intervals, units, .. } = Size::of_table(table);
    let is_plain = intervals + units == 0 && failures + survivals == rows;
    let per_step = if is_by_component { 400 + 40 * table.sets.components } else { 200 };
    48 * rows + per_step * if is_plain { failures } else { rows }
}

/// The counts of a table in so many periods and groups, and the factors that are fitted to them.
pub fn excess(table: &Table, periods: usize, groups: usize) -> usize {
    let of_component = groups * (8 * periods + 200) + 1000 * (periods + 1).pow(2);
    120 * candidates(table) + 200 * table.rows.len() + (table.sets.components + 2) * of_component
}

/// The spells of so many sets of parts in a log.
pub fn spells(histories: &Histories, sets: usize) -> usize {
    let replaced: usize = histories.order.iter().map(|&i| histories.replaced(i).len().pow(2)).sum();
    let ends = replaced.min(histories.order.len() * sets) + 2 * histories.units.len() * sets;
    100 * ends + 16 * sets * histories.part_lists.len()
}
