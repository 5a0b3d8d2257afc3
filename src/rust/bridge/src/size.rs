//! The counts of rows, sets and so on from which `footprint` estimates a record's memory.

use maskedcauses_core::memory::OutOfMemory;
use maskedcauses_core::model::Model;
use maskedcauses_core::sample::{Frame, Kind, Schedules, Table, group_by_flags};
use rustc_hash::{FxHashSet, FxHasher};
use std::hash::Hasher;

/// Up to this many intervals, or members of sets, take too little memory to be worth comparing.
const FEW: usize = 1 << 15;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub rows: usize,
    pub failures: usize,
    /// The rows that end or begin with a survival, less those that are known to be merged.
    pub survivals: usize,
    /// The left- and interval-censored failures, and an upper bound on their distinct intervals.
    pub intervals: usize,
    pub spans: usize,
    /// Upper bounds on the number of distinct candidate sets, and on their members in all.
    pub sets: usize,
    pub members: usize,
    /// The quadrature nodes of the survivors whose ages are uncertain.
    pub nodes: usize,
    /// In histories: the units, the steps of all rows' conditions, and those that units do not share.
    pub units: usize,
    pub steps: usize,
    pub own_steps: usize,
}

impl Size {
    pub fn of_frame(model: &Model, frame: &Frame) -> Result<Self, OutOfMemory> {
        let rows = frame.kinds.len();
        let count = |wanted| frame.kinds.iter().filter(|&&kind| kind == wanted).count();
        let (lasting, intervals) = (count(Kind::Right), count(Kind::Left) + count(Kind::Interval));
        let ends = |i: usize| {
            let [upper, entry] = [frame.upper, frame.entry].map(|own| own.map_or(0.0, |at| at[i]));
            [frame.time[i], upper, entry]
        };
        let within = (0..rows).filter(|&i| matches!(frame.kinds[i], Kind::Left | Kind::Interval));
        let log = frame.log.as_ref();
        // Survivors of one age are kept as one row, unless conditions or histories set them apart.
        let repeats = |&i: &usize| {
            frame.kinds[i - 1..=i] == [Kind::Right; 2] && frame.time[i - 1] == frame.time[i]
        };
        let are_alike = model.width() == 0 && log.is_none();
        let repeated = if are_alike { (1..rows).filter(repeats).count() } else { 0 };
        let last_unit = |units: &[i32]| units.iter().copied().max().unwrap_or(0) as usize;
        let mut sets = most_sets(model, rows - lasting);
        let mut members = sets * model.widened().components.len();
        if members > FEW && model.masking.is_none() && model.estimated.is_none() {
            let firsts = group_by_flags(&frame.candidates, rows)?.1;
            let named = |flags: &&[i32]| firsts.iter().filter(|&&row| flags[row] == 1).count();
            let listed: usize = frame.candidates.iter().map(named).sum();
            // A teardown makes a set of one member.
            let confirmed = frame.confirmed.map_or(0, |all| all.iter().filter(|&&j| j > 0).count());
            (sets, members) = (firsts.len() + confirmed, listed + confirmed);
        }
        Ok(Self {
            rows,
            sets,
            members,
            own_steps: own_steps(frame),
            failures: rows - lasting,
            survivals: lasting - repeated + frame.entry.map_or(0, <[f64]>::len),
            intervals,
            spans: distinct(intervals, within.map(ends)),
            nodes: frame.mixtures.as_ref().map_or(0, |own| own.ages.len()),
            units: log.map_or(0, |own| own.units.map_or(rows, last_unit)),
            steps: log.map_or(0, |own| own.schedules.as_ref().map_or(rows, |all| all.starts.len())),
        })
    }

    pub fn of_table(table: &Table) -> Self {
        let rows = || table.rows.iter();
        let failures = rows().filter(|row| row.upper < f64::INFINITY).count();
        let within = rows().filter(|row| row.is_interval());
        let (intervals, histories) = (within.clone().count(), table.histories.as_ref());
        let steps = histories.map_or(0, |own| own.timeline.steps());
        Self {
            rows: rows().len(),
            failures,
            survivals: rows().len() - failures + rows().filter(|row| row.entry > 0.0).count(),
            intervals,
            spans: distinct(intervals, within.map(|row| [row.lower, row.upper, 0.0])),
            nodes: table.mixtures.as_ref().map_or(0, |own| own.ages.len()),
            units: histories.map_or(0, |own| own.units.len()),
            sets: table.sets.count(),
            members: (0..table.sets.count()).map(|set| table.sets.members(set as u32).len()).sum(),
            steps,
            own_steps: steps,
        }
    }

    /// Upper bounds for `rows` simulated rows, of which `intervals` may be interval-censored.
    pub fn of_design(model: &Model, rows: usize, intervals: usize) -> Self {
        let (sets, spans) = (most_sets(model, rows), intervals);
        let members = sets * model.components.len();
        Self {
            rows,
            failures: rows,
            survivals: rows,
            intervals,
            spans,
            sets,
            members,
            ..Self::default()
        }
    }
}

fn most_sets(model: &Model, failures: usize) -> usize {
    failures.min(2usize.saturating_pow(model.widened().components.len() as u32))
}

/// The steps that the timeline of a frame can have.
fn own_steps(frame: &Frame) -> usize {
    let Some(log) = &frame.log else { return 0 };
    let Some(Schedules { ends, starts }) = log.schedules else { return frame.kinds.len() };
    let mut seen = FxHashSet::default();
    let if_new = |(row, &end): (usize, &i32)| {
        let steps = row.checked_sub(1).map_or(0, |before| ends[before] as usize)..end as usize;
        let mut digest = FxHasher::default();
        for column in frame.design.chunks(starts.len()).chain([starts]) {
            digest.write(bytemuck::cast_slice(&column[steps.clone()]));
        }
        // A unit whose rows differ has a course of its own.
        let unit = log.units.map_or(0, |units| units[row]);
        if seen.insert((unit, digest.finish())) { steps.len() } else { 0 }
    };
    ends.iter().enumerate().map(if_new).sum()
}

/// An upper bound on the number of distinct `spans`, of which there are `count` in all.
fn distinct(count: usize, spans: impl Iterator<Item = [f64; 3]>) -> usize {
    let mut seen = FxHashSet::default();
    // Round times differ only in their high bits, which the hasher would lose.
    let mut is_few = |ends: [f64; 3]| {
        seen.insert(ends.map(|end| end.to_bits().swap_bytes()));
        seen.len() < FEW
    };
    if count > FEW && spans.into_iter().all(&mut is_few) { seen.len() } else { count }
}
