//! The user's columns, borrowed, and the rules that their rows must meet.

use super::{BLOCK, Builder, Histories, Log, Mixtures, Row, Sample, Sets, Table};
use crate::covariates::Conditions;
use crate::model::Model;
use crate::runner::Runner;
use std::ops::Range;
use std::sync::Arc;

/// Whole numbers up to this, and sums of a few, are exact in a double.
const LARGEST_COUNT: f64 = 1e15;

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
    ConfirmedSurvivor,
    UnknownCause,
    ImpossibleSet,
    /// The rest are faults of histories.
    CountVaries,
    Overlap,
    ConditionsDiffer,
    TooManyChanges,
    ShapeChanges,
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
    /// The true cause of a failure that was torn down, counted from 1; otherwise 0.
    pub confirmed: Option<&'a [i32]>,
    /// The design matrix, by columns. It is empty if the model has no covariates.
    pub design: &'a [f64],
    pub log: Option<Log<'a>>,
    /// For the survivors whose ages are known only as distributions.
    pub mixtures: Option<Arc<Mixtures>>,
}

impl Frame<'_> {
    pub fn to_sample(&self, model: &Model, runner: &Runner) -> Result<Sample, Fault> {
        Ok(self.to_sample_with(model, runner, |_| Some(()))?.0)
    }

    /// With what `inspect` finds in the table, if the rows are of a kind that needs one.
    pub fn to_sample_with<T>(
        &self,
        model: &Model,
        runner: &Runner,
        inspect: impl FnOnce(&Table) -> Option<T>,
    ) -> Result<(Sample, Option<T>), Fault> {
        if self.log.is_some() || self.mixtures.is_some() {
            let table = self.as_given(model)?;
            let found = inspect(&table);
            let cases = table.case_counts().into_iter().enumerate();
            return Ok((table.to_sample(model, cases, runner), found));
        }
        let conditions = model.conditions(self.design);
        let mut builder = Builder::new(model, self.time.len(), &conditions);
        let sets = self.visit(model, |row, place, sets| builder.push(row, place, sets))?;
        Ok((builder.finish(sets, runner), None))
    }

    /// The rows in their order, those with a count of 0 too. Those of histories are their spans.
    pub fn to_table(&self, model: &Model) -> Result<Table, Fault> {
        let mut table = self.as_given(model)?;
        if let Table { rows, conditions, histories: Some(histories), .. } = &mut table {
            rows.iter_mut().enumerate().for_each(|(i, row)| *row = histories.span(i));
            let step = |(i, row): (usize, &Row)| histories.past(i, 0, row.end()).step;
            let column = |k: usize| {
                let steps = rows.iter().enumerate().map(step);
                steps.map(|step| histories.timeline.conditions(step)[k]).collect()
            };
            *conditions = Conditions { columns: (0..model.width()).map(column).collect() };
        }
        Ok(table)
    }

    fn as_given(&self, model: &Model) -> Result<Table, Fault> {
        let mut rows = Vec::with_capacity(self.time.len());
        let sets = self.visit(model, |row, _, _| rows.push(row))?;
        let conditions = model.conditions(self.design);
        let read = |log| Histories::new(model, log, self.kinds, &rows, &conditions);
        let histories = self.log.as_ref().map(read).transpose()?;
        Ok(Table { rows, conditions, sets, histories, mixtures: self.mixtures.clone() })
    }

    /// Whether rows belong to named units, whose events before their entry are known.
    fn has_units(&self) -> bool {
        self.log.as_ref().is_some_and(|log| log.units.is_some())
    }

    /// Gives `visit` each valid row with its place, and returns their sets.
    fn visit(
        &self,
        model: &Model,
        mut visit: impl FnMut(Row, usize, &Sets),
    ) -> Result<Arc<Sets>, Fault> {
        let (mut sets, allows_zero, mut fault) = (Sets::new(model), model.is_exponential(), None);
        let words = sets.words();
        let mut block = CandidateBlock { bits: vec![0; words * BLOCK], words, stray: [0; BLOCK] };
        for start in (0..self.time.len()).step_by(BLOCK) {
            let rows = start..self.time.len().min(start + BLOCK);
            block.read(&self.candidates, rows.clone());
            for ((i, bits), &stray) in rows.zip(block.bits.chunks_exact(words)).zip(&block.stray) {
                match self.row(i, (stray == 0).then_some(bits), &mut sets, allows_zero) {
                    Ok(row) => visit(row, i, &sets),
                    Err(kind) => record(&mut fault, kind, i),
                }
            }
        }
        fault.map_or_else(|| Ok(Arc::new(sets)), Err)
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
                row.count <= LARGEST_COUNT && row.count == row.count as u64 as f64,
                FaultKind::BadCount,
            )?;
        }
        if let Some(entry) = self.entry {
            row.entry = entry[i] + 0.0;
            require(is_time(row.entry), FaultKind::BadEntry)?;
            require(row.entry <= time || self.has_units(), FaultKind::EntryAfterTime)?;
        }
        let cause = self.confirmed.and_then(|causes| (causes[i] as usize).checked_sub(1));
        if kind == Kind::Right {
            require(cause.is_none(), FaultKind::ConfirmedSurvivor)?;
            return Ok(Row { upper: f64::INFINITY, ..row });
        } else if kind == Kind::Exact {
            require(time > 0.0 || allows_zero, FaultKind::FailureAtZero)?;
        } else if kind == Kind::Left {
            row.lower = if self.has_units() { 0.0 } else { row.entry };
            require(time > row.lower, FaultKind::EmptyLeft)?;
        } else {
            row.upper = self.upper.ok_or(FaultKind::NoUpper)?[i];
            require(row.upper > time, FaultKind::EmptyInterval)?;
            if row.upper == f64::INFINITY {
                return require(cause.is_none(), FaultKind::ConfirmedSurvivor).map(|()| row);
            }
        }
        let bits = bits.ok_or(FaultKind::BadCandidate)?;
        row.set = sets.intern(bits);
        if let Some(cause) = cause {
            require(cause < sets.components, FaultKind::UnknownCause)?;
            row.set = sets.confirm(row.set, cause);
        }
        if sets.size(row.set) == 0 {
            return Err(match (bits.iter().any(|&word| word != 0) || cause.is_some(), kind) {
                (true, _) => FaultKind::ImpossibleSet,
                (false, Kind::Exact) => FaultKind::ExactWithoutCandidates,
                (false, _) => FaultKind::CensoredWithoutCandidates,
            });
        }
        Ok(row)
    }
}

#[cold]
pub(super) fn record(fault: &mut Option<Fault>, kind: FaultKind, row: usize) {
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
    #[inline(always)]
    fn read(&mut self, columns: &[&[i32]], rows: Range<usize>) {
        self.bits.fill(0);
        self.stray.fill(0);
        // Half words are as wide as the flags, so these loops vectorise.
        for (half, columns) in columns.chunks(32).enumerate() {
            let mut packed = [0u32; BLOCK];
            for (bit, column) in columns.iter().enumerate() {
                let flags = &column[rows.clone()];
                for ((packed, stray), &flag) in packed.iter_mut().zip(&mut self.stray).zip(flags) {
                    *packed |= (flag as u32 & 1) << bit;
                    *stray |= flag & !1;
                }
            }
            for (row, packed) in self.bits.chunks_exact_mut(self.words).zip(packed) {
                row[half / 2] |= u64::from(packed) << (32 * (half % 2));
            }
        }
    }
}
