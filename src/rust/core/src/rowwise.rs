//! What a model with known parameters says of each row, under that row's own conditions.

use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Row, Table};
use crate::system::System;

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
        for (system, rows) in self.systems() {
            causes.extend(system.causes(&self.table.rows, &sets, &rows, runner)?);
        }
        causes.sort_by_key(|&(row, ..)| row);
        Ok(causes)
    }

    /// For each row in turn, each component's cumulative hazard from the entry to the row's time.
    /// Within an interval they share the system's mean, as they share its growth there.
    pub fn exposures(&self, runner: &Runner) -> Interruptible<Vec<f64>> {
        let size = self.model.components.len();
        let mut exposures = vec![0.0; size * self.table.rows.len()];
        for (system, rows) in self.systems() {
            for i in rows {
                runner.check()?;
                let Row { lower, upper, entry, .. } = self.table.rows[i];
                let upper = if upper.is_finite() { upper } else { lower };
                let spent = system.cumulative_hazard(lower);
                let within = system.mean_cumulative_hazard(lower, upper) - spent;
                let part = within / (system.cumulative_hazard(upper) - spent);
                for (exposure, lifetime) in exposures[i * size..].iter_mut().zip(&system.lifetimes)
                {
                    let at = |t: f64| if t > 0.0 { lifetime.at(t.ln()).cumulative } else { 0.0 };
                    let later = if part > 0.0 {
                        part * (at(upper) - at(lower))
                    } else {
                        within / size as f64
                    };
                    *exposure = at(lower) + later - at(entry);
                }
            }
        }
        Ok(exposures)
    }

    /// For each row in turn, the score of one of its units in the user's parameters.
    pub fn scores(&self, runner: &Runner) -> Interruptible<Vec<f64>> {
        let (model, Table { rows, conditions, sets }) = (self.model, self.table);
        let (size, slopes) = (self.values.len(), model.value_slopes(&model.to_origin(self.values)));
        let (change, serial) = (model.origin_matrix().transpose().lu(), runner.serial());
        let scores = runner.map(rows.len(), |i| {
            let own = conditions.select(&[i]);
            let row = std::iter::once(Row { count: 1.0, ..rows[i] });
            let one = Likelihood::of_rows(model, row, &own, sets, &serial);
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
