//! Survivors whose last age under observation is known only as a distribution.
//!
//! Such a *mixture* has nodes, each an age and a set of conditions with its chance. Whatever chance
//! is left over is that of an age of 0.

use super::Rows;
use crate::covariates::Conditions;
use std::ops::Range;

#[derive(Clone)]
pub struct Mixtures {
    /// The mixture of each row of a table, counted from 1; or 0.
    pub of_rows: Vec<u32>,
    /// The nodes of each mixture end here.
    pub ends: Vec<usize>,
    pub ages: Vec<f64>,
    pub chances: Vec<f64>,
    pub conditions: Conditions,
}

impl Mixtures {
    pub fn of_row(&self, row: usize) -> Option<usize> {
        (self.of_rows[row] as usize).checked_sub(1)
    }

    pub fn nodes(&self, mixture: usize) -> Range<usize> {
        mixture.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[mixture]
    }
}

/// The mixtures of a sample.
#[derive(Default)]
pub struct MixedSurvivals {
    /// The nodes. The count of each is its chance times the units of its mixture.
    pub rows: Rows,
    /// Each mixture's part of the rows, and its units.
    pub groups: Vec<(Range<usize>, f64)>,
    /// Their part of the sample's exposure.
    pub exposure: f64,
}

impl MixedSurvivals {
    /// Of some mixtures, each with its units. Until `centre`, its log times hold plain times.
    pub(super) fn new(all: &Mixtures, units: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let (mut mixed, mut nodes, mut counts) = (Self::default(), Vec::new(), Vec::new());
        for (mixture, units) in units {
            let start = nodes.len();
            nodes.extend(all.nodes(mixture));
            counts.extend(all.nodes(mixture).map(|node| units * all.chances[node]));
            mixed.groups.push((start..nodes.len(), units));
        }
        mixed.rows.log_times = nodes.iter().map(|&node| all.ages[node]).collect();
        mixed.exposure = mixed.rows.log_times.iter().zip(&counts).map(|(age, n)| age * n).sum();
        (mixed.rows.counts, mixed.rows.conditions) = (Some(counts), all.conditions.select(&nodes));
        mixed
    }

    /// Takes logs, in a sample's unit of time.
    pub(super) fn centre(mut self, log_unit: f64) -> Self {
        self.rows.log_times.iter_mut().for_each(|time| *time = time.ln() - log_unit);
        Self { exposure: self.exposure / log_unit.exp(), ..self }
    }
}
