//! Valid rows that are kept as rows, for work that goes back to them.

use super::{Row, Sets};
use crate::covariates::Conditions;
use std::cmp::Ordering;
use std::sync::Arc;

#[derive(Clone)]
pub struct Table {
    pub rows: Vec<Row>,
    pub conditions: Conditions,
    pub sets: Arc<Sets>,
}

impl Table {
    /// Sorts rows without conditions and merges equal ones, so that counts and repeated rows become
    /// one thing.
    pub fn merge_rows(&mut self) {
        let Self { rows, sets, .. } = self;
        let group = |row: &Row| match row.upper {
            _ if row.entry > 0.0 || row.lower == 0.0 => 3,
            f64::INFINITY => 0,
            _ if row.lower < row.upper => 3,
            _ => sets.size(row.set).min(2),
        };
        let key = |row: &Row| (group(row), [row.lower, row.upper, row.entry].map(f64::to_bits));
        // Sets are numbered as they were met, so their members give the order.
        let members = |row: &Row| sets.members(row.set).iter().map(|member| member.component);
        let by_set = |a: &Row, b: &Row| {
            if a.set == b.set { Ordering::Equal } else { members(a).cmp(members(b)) }
        };
        rows.retain(|row| row.count > 0.0);
        rows.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then_with(|| by_set(a, b)));
        rows.dedup_by(|row, kept| {
            let is_equal = key(row) == key(kept) && row.set == kept.set;
            kept.count += if is_equal { row.count } else { 0.0 };
            is_equal
        });
    }
}
