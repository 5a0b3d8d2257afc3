//! Valid rows that are kept as rows, for work that goes back to them.

use super::{Builder, Histories, MixedSurvivals, Mixtures, Row, Sample, Sets};
use crate::covariates::Conditions;
use crate::model::Model;
use crate::runner::Runner;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Table {
    pub rows: Vec<Row>,
    /// In histories, those at the end of each row.
    pub conditions: Conditions,
    pub sets: Arc<Sets>,
    pub histories: Option<Histories>,
    pub mixtures: Option<Arc<Mixtures>>,
}

impl Table {
    /// The count of each *case*: of what is independent of all others, a row or a whole history.
    pub fn case_counts(&self) -> Vec<f64> {
        match &self.histories {
            Some(histories) => histories.units.iter().map(|unit| unit.count).collect(),
            None => self.rows.iter().map(|row| row.count).collect(),
        }
    }

    fn case_count(&self) -> usize {
        self.histories.as_ref().map_or(self.rows.len(), |histories| histories.units.len())
    }

    /// Of some cases, each with a count in place of its own.
    pub fn to_sample(
        &self,
        model: &Model,
        cases: impl ExactSizeIterator<Item = (usize, f64)>,
        runner: &Runner,
    ) -> Sample {
        let rows = cases.len() * self.rows.len().div_ceil(self.case_count().max(1));
        let mut builder = Builder::new(model, rows, &self.conditions);
        if let Some(histories) = &self.histories {
            let is_widened = !model.stand_ins.is_empty();
            let sets = if is_widened {
                Cow::Owned(self.sets.widened())
            } else {
                Cow::Borrowed(&*self.sets)
            };
            builder = builder.with_timeline(&histories.timeline, is_widened, sets.components);
            let sets = match builder.push_units(sets, histories, cases) {
                Cow::Owned(own) => Arc::new(own),
                Cow::Borrowed(_) => Arc::clone(&self.sets),
            };
            return builder.finish(sets, runner);
        }
        let mut mixed = BTreeMap::<usize, f64>::new();
        for (i, count) in cases.filter(|&(_, count)| count > 0.0) {
            match self.mixtures.as_ref().and_then(|all| all.of_row(i)) {
                Some(mixture) => *mixed.entry(mixture).or_default() += count,
                None => builder.push(Row { count, ..self.rows[i] }, i, &self.sets),
            }
        }
        if let Some(all) = &self.mixtures {
            builder.set_mixed(MixedSurvivals::new(all, mixed));
        }
        builder.finish(Arc::clone(&self.sets), runner)
    }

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
        let members = |row: &Row| {
            sets.members(row.set).iter().map(|member| (member.component, member.weight.to_bits()))
        };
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
