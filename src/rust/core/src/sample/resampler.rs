//! The rows of a case bootstrap, laid out so that a replicate only gives each a new count.

use super::builder::PlainRows;
use super::{Builder, Count, Row, Sample, Sets, Table};
use crate::model::Model;
use crate::runner::Runner;
use std::cmp::Ordering;
use std::sync::Arc;

pub struct Resampler {
    plain: [PlainRows; 3],
    others: Vec<Row>,
    sets: Arc<Sets>,
    /// Of the plain rows, group by group, and then of the others.
    pub counts: Vec<f64>,
}

impl Resampler {
    /// Sorts the rows and merges equal ones, so that counts and repeated rows become one thing.
    pub fn new(table: Table) -> Self {
        let Table { mut rows, sets, .. } = table;
        let group = |row: &Row| match row.upper {
            _ if row.entry > 0.0 || row.lower == 0.0 => 3,
            f64::INFINITY => 0,
            _ if row.lower < row.upper => 3,
            _ => usize::from(sets.size(row.set)).min(2),
        };
        let key = |row: &Row| [row.lower, row.upper, row.entry].map(f64::to_bits);
        rows.retain(|row| row.count > 0.0);
        // Sets are numbered as they were met, so their members give the order.
        let members = |row: &Row| sets.members(row.set).iter().map(|member| member.component);
        let by_set = |a: &Row, b: &Row| {
            if a.set == b.set { Ordering::Equal } else { members(a).cmp(members(b)) }
        };
        rows.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then_with(|| by_set(a, b)));
        rows.dedup_by(|row, kept| {
            let is_equal = key(row) == key(kept) && row.set == kept.set;
            kept.count += if is_equal { row.count } else { 0.0 };
            is_equal
        });
        let (mut plain, mut others) = (<[PlainRows; 3]>::default(), Vec::new());
        let mut counts = <[Vec<f64>; 4]>::default();
        for row in rows {
            counts[group(&row)].push(row.count);
            match plain.get_mut(group(&row)) {
                Some(plain) => {
                    plain.times.push(row.lower);
                    plain.sets.push(row.set);
                }
                None => others.push(row),
            }
        }
        Self { plain, others, counts: counts.concat(), sets }
    }

    /// The sample in which each row has the given count in place of its own.
    pub fn reweighted<C: Count>(&self, mut counts: &[C], model: &Model, runner: &Runner) -> Sample {
        let mut builder = Builder::new(model, 0);
        for (candidates, rows) in self.plain.iter().enumerate() {
            let own;
            (own, counts) = counts.split_at(rows.times.len());
            builder.push_counted(rows, own, candidates, &self.sets);
        }
        for (&row, &count) in self.others.iter().zip(counts) {
            builder.push(Row { count: count.into(), ..row }, &self.sets);
        }
        builder.finish(Arc::clone(&self.sets), runner)
    }
}
