//! What a model with known parameters says of each row, under that row's own conditions.

mod curves;
mod excess;
mod mixtures;
mod parts;

pub use curves::MeanCumulative;
pub use excess::{Cells, Excess};
pub use mixtures::Posterior;

use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Row, Table};
use crate::system::{System, mean_within};
use parts::Parts;

#[derive(Clone, Copy)]
pub struct Rowwise<'a> {
    pub model: &'a Model,
    pub values: &'a [f64],
    pub table: &'a Table,
}

impl Rowwise<'_> {
    /// The system under each distinct set of conditions, with the rows that have it.
    fn systems(&self) -> impl Iterator<Item = (System, Vec<usize>)> {
        let (at, conditions) =
            (self.model.to_coordinates(self.values, 0.0), &self.table.conditions);
        conditions
            .groups(self.table.rows.len())
            .into_iter()
            .map(move |rows| (System::new(&self.model.map.at(&conditions.row(rows[0])), &at), rows))
    }

    /// `(row, component, chance)` for each candidate of each failed row, in the order of the rows.
    pub fn causes(&self, runner: &Runner) -> Interruptible<Vec<(usize, usize, f64)>> {
        let (mut causes, sets) = (Vec::new(), self.table.sets.weighted(self.model, self.values));
        if let Some(mut parts) = Parts::of(self) {
            return parts.causes(&self.table.rows, &sets, runner);
        }
        for (system, rows) in self.systems() {
            causes.extend(system.causes(&self.table.rows, &sets, &rows, runner)?);
        }
        causes.sort_by_key(|&(row, ..)| row);
        Ok(causes)
    }

    pub fn has_unknown_age(&self, row: usize, component: usize) -> bool {
        self.table.histories.as_ref().is_some_and(|own| own.has_unknown_age(row, component))
    }

    /// For each row in turn, each component's cumulative hazard from the entry to the row's time.
    /// In an interval, the system's expected hazard is split in proportion to their growths there.
    pub fn exposures(&self, runner: &Runner) -> Interruptible<Vec<f64>> {
        let mut exposures = self.exposures_of(Some, runner)?;
        if let Some(mixtures) = &self.table.mixtures {
            let means = self.posterior(mixtures, runner)?.exposures;
            for (row, own) in exposures.chunks_mut(self.model.components.len()).enumerate() {
                mixtures.of_row(row).into_iter().for_each(|k| own.copy_from_slice(&means[k]));
            }
        }
        Ok(exposures)
    }

    /// For each failed row, each component's cumulative hazard since its part was new.
    pub fn cumulatives_at_failures(&self, runner: &Runner) -> Interruptible<Vec<f64>> {
        self.exposures_of(
            |row| (row.upper < f64::INFINITY).then_some(Row { entry: 0.0, ..row }),
            runner,
        )
    }

    fn exposures_of(
        &self,
        wanted: impl Fn(Row) -> Option<Row>,
        runner: &Runner,
    ) -> Interruptible<Vec<f64>> {
        let (size, rows, mut taken) = (self.model.components.len(), &self.table.rows, 0);
        let mut place_of = |&row: &Row| {
            let after = taken + size * usize::from(wanted(row).is_some());
            std::mem::replace(&mut taken, after)
        };
        let places: Vec<usize> = rows.iter().map(&mut place_of).collect();
        let mut exposures = vec![0.0; taken];
        let mut add = |i: usize, cumulative: &mut dyn FnMut(usize, f64) -> f64| {
            if let Some(row) = wanted(rows[i]) {
                expose(row, cumulative, &mut exposures[places[i]..][..size]);
            }
            runner.check()
        };
        if let Some(mut parts) = Parts::of(self) {
            (0..rows.len())
                .try_for_each(|i| add(i, &mut |j, time| parts.cumulative(i, j, time)))?;
            return Ok(exposures);
        }
        for (system, rows) in self.systems() {
            let cumulative = &mut |j: usize, time: f64| {
                if time > 0.0 { system.lifetimes[j].at(time.ln()).cumulative } else { 0.0 }
            };
            rows.into_iter().try_for_each(|i| add(i, cumulative))?;
        }
        Ok(exposures)
    }

    /// For each case in turn, the score of one of its units in the user's parameters.
    pub fn scores(&self, runner: &Runner) -> Interruptible<Vec<f64>> {
        let (model, size) = (self.model, self.values.len());
        let slopes = model.value_slopes(&model.to_origin(self.values));
        let (change, serial) = (model.origin_matrix().transpose().lu(), runner.serial());
        let scores = runner.map(self.table.case_counts().len(), |case| {
            let one = Likelihood::of_cases(model, self.table, [(case, 1.0)].into_iter(), &serial);
            let at = model.to_coordinates(self.values, one.sample.log_unit);
            let found = one.evaluate(model, &at, true, &serial)?;
            let score = found.is_usable().then(|| change.solve(&found.gradient)).flatten();
            Ok((0..size)
                .map(|k| score.as_ref().map_or(f64::NAN, |s| s[k] / slopes[k]))
                .collect::<Vec<_>>())
        })?;
        Ok(scores.concat())
    }
}

/// Fills a row's `exposures`, given each component's `cumulative` hazard at any time.
fn expose(row: Row, cumulative: &mut dyn FnMut(usize, f64) -> f64, exposures: &mut [f64]) {
    let size = exposures.len();
    let mut growths = vec![0.0; if row.is_interval() { size } else { 0 }];
    for (j, exposure) in exposures.iter_mut().enumerate() {
        let at_lower = cumulative(j, row.lower);
        growths.get_mut(j).into_iter().for_each(|own| *own = cumulative(j, row.upper) - at_lower);
        *exposure = at_lower - cumulative(j, row.entry);
    }
    let growth: f64 = growths.iter().sum();
    let (within, part) = (mean_within(growth), mean_within(growth) / growth);
    for (exposure, own) in exposures.iter_mut().zip(growths) {
        *exposure += if part > 0.0 { part * own } else { within / size as f64 };
    }
}
