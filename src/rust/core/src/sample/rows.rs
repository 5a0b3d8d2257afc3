//! Exact failures or survivals, by columns.

use super::{BLOCK, SetId};
use crate::covariates::Conditions;
use std::ops::Range;
use std::sync::OnceLock;

static ONES: [f64; BLOCK] = [1.0; BLOCK];

#[derive(Default)]
pub struct Rows {
    pub log_times: Vec<f64>,
    /// `None` while every count is 1.
    pub counts: Option<Vec<f64>>,
    /// Empty for survivals.
    pub sets: Vec<SetId>,
    pub conditions: Conditions,
    /// By component; or empty where all are as old as the system.
    pub own_log_ages: Vec<Vec<f64>>,
    /// For each 8 components, a byte of each row's candidates, once the fused pass has asked.
    pub candidate_bits: OnceLock<Vec<Vec<u8>>>,
}

impl Rows {
    #[allow(clippy::len_without_is_empty, reason = "an empty group needs no care")]
    pub fn len(&self) -> usize {
        self.log_times.len()
    }

    pub fn count(&self, row: usize) -> f64 {
        self.counts.as_ref().map_or(1.0, |counts| counts[row])
    }

    /// Of at most one block of rows.
    #[inline(always)]
    pub fn counts_of(&self, rows: Range<usize>) -> &[f64] {
        self.counts.as_ref().map_or(&ONES[..rows.len()], |counts| &counts[rows])
    }

    /// The set and the log time of each failure.
    pub fn failures(&self) -> impl Iterator<Item = (SetId, f64)> {
        self.sets.iter().copied().zip(self.log_times.iter().copied())
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        let chosen = |column: &Vec<f64>| rows.iter().map(|&row| column[row]).collect();
        Self {
            log_times: chosen(&self.log_times),
            counts: self.counts.as_ref().map(chosen),
            sets: rows.iter().filter_map(|&row| self.sets.get(row).copied()).collect(),
            conditions: self.conditions.select(rows),
            own_log_ages: self.own_log_ages.iter().map(chosen).collect(),
            candidate_bits: OnceLock::new(),
        }
    }
}
