//! The user's columns, borrowed, and the rules that their rows must meet.

use super::{Builder, Row, Sample, Sets, Table};
use crate::model::Model;
use crate::runner::Runner;
use std::sync::Arc;

const BLOCK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Unknown,
    Exact,
    Right,
    Left,
    Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultKind {
    UnknownKind,
    BadTime,
    BadCount,
    BadEntry,
    EntryAfterTime,
    NoUpper,
    EmptyInterval,
    EmptyLeft,
    FailureAtZero,
    BadCandidate,
    ExactWithoutCandidates,
    CensoredWithoutCandidates,
    ImpossibleSet,
}

/// The first rule that the data break, with all the rows (from 0) that break it.
#[derive(Debug, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    pub rows: Vec<usize>,
}

/// Columns of one length.
pub struct Frame<'a> {
    pub kinds: &'a [Kind],
    pub time: &'a [f64],
    pub upper: Option<&'a [f64]>,
    pub entry: Option<&'a [f64]>,
    pub counts: Option<&'a [f64]>,
    /// One column a component: 1 for a candidate, 0 for none; anything else is bad.
    pub candidates: Vec<&'a [i32]>,
}

impl Frame<'_> {
    pub fn to_sample(&self, model: &Model, runner: &Runner) -> Result<Sample, Fault> {
        let mut builder = Builder::new(model, self.time.len());
        let sets = self.scan(model, |row, sets| builder.push(row, sets))?;
        Ok(builder.finish(Arc::new(sets), runner))
    }

    /// The rows in their order, those with a count of 0 too.
    pub fn to_table(&self, model: &Model) -> Result<Table, Fault> {
        let mut rows = Vec::with_capacity(self.time.len());
        let sets = self.scan(model, |row, _| rows.push(row))?;
        Ok(Table { rows, sets: Arc::new(sets) })
    }

    fn scan(&self, model: &Model, mut visit: impl FnMut(Row, &Sets)) -> Result<Sets, Fault> {
        let mut sets = Sets::new(model);
        let words = sets.words();
        let allows_zero = model.is_exponential();
        let mut fault: Option<Fault> = None;
        let mut block = CandidateBlock { bits: vec![0; words * BLOCK], words, stray: [0; BLOCK] };
        for start in (0..self.time.len()).step_by(BLOCK) {
            let length = BLOCK.min(self.time.len() - start);
            block.read(&self.candidates, start, length);
            for (i, bits) in block.bits.chunks_exact(words).take(length).enumerate() {
                let readable = block.stray[i] == 0;
                match self.row(start + i, readable.then_some(bits), &mut sets, allows_zero) {
                    Ok(row) => visit(row, &sets),
                    Err(kind) => record(&mut fault, kind, start + i),
                }
            }
        }
        fault.map_or(Ok(sets), Err)
    }

    #[inline(always)]
    fn row(
        &self,
        i: usize,
        bits: Option<&[u64]>,
        sets: &mut Sets,
        allows_zero: bool,
    ) -> Result<Row, FaultKind> {
        let require = |holds: bool, fault: FaultKind| if holds { Ok(()) } else { Err(fault) };
        let is_time = |t: f64| (0.0..f64::INFINITY).contains(&t);
        let (kind, time) = (self.kinds[i], self.time[i]);
        require(kind != Kind::Unknown, FaultKind::UnknownKind)?;
        require(is_time(time), FaultKind::BadTime)?;
        // Adding 0 turns -0 into 0, so that equal times have equal bits.
        let mut row = Row { lower: time + 0.0, upper: time, entry: 0.0, count: 1.0, set: 0 };
        if let Some(counts) = self.counts {
            row.count = counts[i];
            require(
                row.count <= 1e15 && row.count == row.count as u64 as f64,
                FaultKind::BadCount,
            )?;
        }
        if let Some(entry) = self.entry {
            row.entry = entry[i] + 0.0;
            require(is_time(row.entry), FaultKind::BadEntry)?;
            require(row.entry <= time, FaultKind::EntryAfterTime)?;
        }
        if kind == Kind::Right {
            return Ok(Row { upper: f64::INFINITY, ..row });
        } else if kind == Kind::Exact {
            require(time > 0.0 || allows_zero, FaultKind::FailureAtZero)?;
        } else if kind == Kind::Left {
            row.lower = row.entry;
            require(time > row.entry, FaultKind::EmptyLeft)?;
        } else {
            row.upper = self.upper.ok_or(FaultKind::NoUpper)?[i];
            require(row.upper > time, FaultKind::EmptyInterval)?;
            if row.upper == f64::INFINITY {
                return Ok(row);
            }
        }
        let bits = bits.ok_or(FaultKind::BadCandidate)?;
        row.set = sets.intern(bits);
        if sets.members(row.set).is_empty() {
            return Err(match (bits.iter().any(|&word| word != 0), kind) {
                (true, _) => FaultKind::ImpossibleSet,
                (false, Kind::Exact) => FaultKind::ExactWithoutCandidates,
                (false, _) => FaultKind::CensoredWithoutCandidates,
            });
        }
        Ok(row)
    }
}

#[cold]
fn record(fault: &mut Option<Fault>, kind: FaultKind, row: usize) {
    match fault {
        Some(first) if first.kind < kind => {}
        Some(first) if first.kind == kind => first.rows.push(row),
        _ => *fault = Some(Fault { kind, rows: vec![row] }),
    }
}

/// The candidates of a block of rows, read column by column.
struct CandidateBlock {
    bits: Vec<u64>,
    words: usize,
    /// Not 0 where a row holds something other than 0 and 1.
    stray: [i32; BLOCK],
}

impl CandidateBlock {
    fn read(&mut self, columns: &[&[i32]], start: usize, length: usize) {
        self.bits.fill(0);
        self.stray.fill(0);
        // Half words are as wide as the flags, so these loops vectorise.
        for (half, columns) in columns.chunks(32).enumerate() {
            let mut packed = [0u32; BLOCK];
            for (bit, column) in columns.iter().enumerate() {
                let flags = &column[start..start + length];
                for ((packed, stray), &flag) in packed.iter_mut().zip(&mut self.stray).zip(flags) {
                    *packed |= (flag as u32 & 1) << bit;
                    *stray |= flag & !1;
                }
            }
            for (row, &packed) in self.bits.chunks_exact_mut(self.words).zip(&packed[..length]) {
                row[half / 2] |= u64::from(packed) << (32 * (half % 2));
            }
        }
    }
}
