//! What plots compare a fit of histories with. Masked failures are shared as the fit shares them.

use super::{Parts, Rowwise};
use crate::family::Lifetime;
use crate::nonparametric::ByCell;
use crate::runner::{Interruptible, Runner};
use crate::sample::Row;
use crate::system::System;

/// For each component, the failures of an average unit by the end of each cell of the units' ages.
#[derive(Default)]
pub struct MeanCumulative {
    /// Nelson's estimate.
    pub observed: ByCell,
    /// That estimate, with the fitted cumulative hazards of the parts in place of the failures.
    pub fitted: ByCell,
}

impl Rowwise<'_> {
    /// The `cells` are of one width, and end at the age `last`.
    pub fn mean_cumulative(
        &self,
        last: f64,
        cells: usize,
        runner: &Runner,
    ) -> Interruptible<MeanCumulative> {
        let Some(mut parts) = Parts::of(self) else { return Ok(MeanCumulative::default()) };
        let (rows, width) = (&self.table.rows, last / cells as f64);
        let cell_of = |time: f64| ((time / width).ceil() as usize).clamp(1, cells) - 1;
        let mut fitted = vec![vec![0.0; cells]; self.model.components.len()];
        let (mut observed, mut watched) = (fitted.clone(), vec![0.0; cells]);
        for (i, row) in rows.iter().enumerate().filter(|(_, row)| row.count > 0.0) {
            runner.check()?;
            let (end, own) = (failed_at(row), cell_of(row.entry)..cell_of(failed_at(row)) + 1);
            let end_of = |cell: usize| ((cell + 1) as f64 * width).clamp(row.entry, end);
            for cell in own.clone() {
                watched[cell] +=
                    row.count * (end_of(cell) - row.entry.max(cell as f64 * width)).max(0.0);
            }
            for (j, fitted) in fitted.iter_mut().enumerate() {
                let mut accrued = parts.cumulative(i, j, row.entry);
                for cell in own.clone() {
                    let before =
                        std::mem::replace(&mut accrued, parts.cumulative(i, j, end_of(cell)));
                    fitted[cell] += row.count * (accrued - before);
                }
            }
        }
        for (i, j, chance) in self.causes(runner)? {
            observed[j][cell_of(failed_at(&rows[i]))] += rows[i].count * chance;
        }
        for curve in observed.iter_mut().chain(&mut fitted) {
            let mut sum = 0.0;
            for (value, watched) in curve.iter_mut().zip(&watched) {
                sum += *value / (watched / width).max(1.0);
                *value = sum;
            }
        }
        Ok(MeanCumulative { observed, fitted })
    }

    /// The spans as rows of one component alone, in equivalent ages under the model's typical
    /// conditions. Parts of unknown age are left out. `causes` comes from [`Self::causes`].
    pub fn part_rows(&self, component: usize, causes: &[(usize, usize, f64)]) -> Vec<Row> {
        let Some(mut parts) = Parts::of(self) else { return Vec::new() };
        let histories = parts.histories;
        let plain = |own: &Lifetime| Lifetime { modifiers: Default::default(), ..own.clone() };
        let at = self.model.to_coordinates(self.values, 0.0);
        let typical = System { lifetimes: vec![self.model.lifetime(component, &at)] };
        let mut age_at = |i: usize, time: f64| match parts.state(i, component, time) {
            (_, age) if age <= 0.0 || self.model.covariates.is_none() => age.max(0.0),
            (own, age) => typical.log_time_at(plain(own).log_cumulative(age.ln()).value).exp(),
        };
        let mut chances = vec![0.0; self.table.rows.len()];
        causes.iter().filter(|own| own.1 == component).for_each(|&(i, _, p)| chances[i] = p);
        let mut rows = Vec::new();
        for (i, (row, chance)) in self.table.rows.iter().zip(chances).enumerate() {
            if histories.has_unknown_age(i, component) {
                continue;
            }
            let [entry, lower, upper] =
                [row.entry, row.lower, row.end()].map(|time| age_at(i, time));
            let count = row.count * (1.0 - chance);
            rows.push(Row { lower: upper, upper: f64::INFINITY, entry, count, set: 0 });
            rows.push(Row { lower, upper, entry, count: row.count * chance, set: 0 });
        }
        rows.retain(|row| row.count > 0.0 && row.end() > 0.0);
        rows
    }
}

/// The end of a row's span. A failure within an interval is taken at its middle.
fn failed_at(row: &Row) -> f64 {
    row.lower.midpoint(row.end())
}
