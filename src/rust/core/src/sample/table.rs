//! Valid rows that are kept as rows, for work that goes back to them.

use super::{Builder, Row, Sample, Sets};
use crate::model::Model;
use crate::runner::Runner;
use std::cmp::Ordering;
use std::sync::Arc;

pub struct Table {
    pub rows: Vec<Row>,
    pub sets: Arc<Sets>,
}

impl Table {
    /// Sorts the rows and merges equal ones, so that counts and repeated rows become one thing.
    pub fn merged(mut self) -> Self {
        let key = |row: &Row| [row.lower, row.upper, row.entry].map(f64::to_bits);
        self.rows.retain(|row| row.count > 0.0);
        // Sets are numbered as they were met, so their members give the order.
        let members = |row: &Row| self.sets.members(row.set).iter().map(|member| member.component);
        let by_set = |a: &Row, b: &Row| {
            if a.set == b.set { Ordering::Equal } else { members(a).cmp(members(b)) }
        };
        self.rows.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then_with(|| by_set(a, b)));
        self.rows.dedup_by(|row, kept| {
            let equal = key(row) == key(kept) && row.set == kept.set;
            if equal {
                kept.count += row.count;
            }
            equal
        });
        self
    }

    /// The sample in which each row has the given count in place of its own.
    pub fn reweighted(&self, counts: &[f64], model: &Model, runner: &Runner) -> Sample {
        let mut builder = Builder::new(model, self.rows.len());
        for (&row, &count) in self.rows.iter().zip(counts) {
            builder.push(Row { count, ..row }, &self.sets);
        }
        builder.finish(Arc::clone(&self.sets), runner)
    }
}
