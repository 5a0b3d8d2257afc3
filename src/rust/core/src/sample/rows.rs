//! Exact failures or survivals, by columns.

use super::{BLOCK, Past, SetId};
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
    /// By component; or empty where all are as old as the system. Minus infinity leaves a part out.
    pub own_log_ages: Vec<Vec<f64>>,
    /// By row and then by component, where conditions change.
    pub pasts: Vec<Past>,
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

    pub fn log_ages(&self, component: usize) -> &[f64] {
        self.own_log_ages.get(component).unwrap_or(&self.log_times)
    }

    /// The set of each failure, and a component's log age then.
    pub fn failures(&self, component: usize) -> impl Iterator<Item = (SetId, f64)> {
        self.sets.iter().copied().zip(self.log_ages(component).iter().copied())
    }

    /// Its log is taken later.
    #[inline(always)]
    pub(super) fn push_time(&mut self, time: f64, count: f64) {
        if count != 1.0 || self.counts.is_some() {
            let earlier = self.log_times.len();
            self.counts.get_or_insert_with(|| vec![1.0; earlier]).push(count);
        }
        self.log_times.push(time);
    }

    /// Those of one set stand together. They get any `ages` of their parts, which come row by row.
    pub(super) fn by_set(&self, ages: &[f64]) -> Self {
        let mut sets =
            vec![Vec::new(); self.sets.iter().max().map_or(1, |&last| last as usize + 1)];
        let set_of = |row: usize| self.sets.get(row).map_or(0, |&set| set as usize);
        (0..self.len()).for_each(|row| sets[set_of(row)].push(row));
        let (order, size) = (sets.concat(), ages.len() / self.len().max(1));
        let mut own_log_ages = vec![vec![0.0; order.len()]; size];
        for (place, &row) in order.iter().enumerate() {
            for (column, &age) in own_log_ages.iter_mut().zip(&ages[row * size..]) {
                column[place] = age;
            }
        }
        Self { own_log_ages, ..self.select(&order) }
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        let chosen = |column: &Vec<f64>| rows.iter().map(|&row| column[row]).collect();
        let size = self.pasts.len() / self.len().max(1);
        Self {
            pasts: rows
                .iter()
                .flat_map(|&row| &self.pasts[row * size..][..size])
                .copied()
                .collect(),
            log_times: chosen(&self.log_times),
            counts: self.counts.as_ref().map(chosen),
            sets: rows.iter().filter_map(|&row| self.sets.get(row).copied()).collect(),
            conditions: self.conditions.select(rows),
            own_log_ages: self.own_log_ages.iter().map(chosen).collect(),
            candidate_bits: OnceLock::new(),
        }
    }
}
