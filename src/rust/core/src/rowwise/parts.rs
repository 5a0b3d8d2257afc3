//! The parts of a history, each at its own age.

use super::Rowwise;
use crate::family::Lifetime;
use crate::likelihood::Wear;
use crate::model::Model;
use crate::numeric::normalise_logs;
use crate::quadrature::Quadrature;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Histories, Row, Sets, Span};
use crate::system::{System, share_among};

pub struct Parts<'a> {
    model: &'a Model,
    coordinates: Vec<f64>,
    pub histories: &'a Histories,
    /// The conditions that were last met, and the lifetimes under them.
    conditions: &'a [f64],
    lifetimes: Vec<Lifetime>,
}

impl<'a> Parts<'a> {
    /// `None` unless the rows are histories.
    pub fn of(rows: &Rowwise<'a>) -> Option<Self> {
        let (model, histories) = (rows.model, rows.table.histories.as_ref()?);
        let coordinates = model.to_coordinates(rows.values, 0.0);
        let lifetimes = model.widened().map.lifetimes(&coordinates);
        Some(Self { model, coordinates, histories, conditions: model.typical(), lifetimes })
    }

    /// At a time in a row's span: a component's lifetime under the conditions then, and its
    /// equivalent age.
    pub fn state(&mut self, row: usize, component: usize, time: f64) -> (&Lifetime, f64) {
        let (past, timeline) =
            (self.histories.past(row, component, time), &self.histories.timeline);
        let model = self.model.widened();
        if self.conditions != timeline.conditions(past.step) {
            self.conditions = timeline.conditions(past.step);
            self.lifetimes = model.map.at(self.conditions).lifetimes(&self.coordinates);
        }
        let is_unknown = self.histories.has_unknown_age(row, component);
        let part = component + if is_unknown { model.stand_ins.len() } else { 0 };
        let own = &model.components[part];
        (&self.lifetimes[part], timeline.equivalent_age(own, &self.coordinates, past))
    }

    pub fn cumulative(&mut self, row: usize, component: usize, time: f64) -> f64 {
        let (lifetime, age) = self.state(row, component, time);
        if age > 0.0 { lifetime.at(age.ln()).cumulative } else { 0.0 }
    }

    /// See [`Rowwise::causes`].
    pub fn causes(
        &mut self,
        rows: &[Row],
        sets: &Sets,
        runner: &Runner,
    ) -> Interruptible<Vec<(usize, usize, f64)>> {
        let (mut causes, mut chances) = (Vec::new(), Vec::new());
        for (i, row) in rows.iter().enumerate().filter(|(_, row)| row.upper < f64::INFINITY) {
            runner.check()?;
            let members = sets.members(row.set);
            let logs = match (members, self.histories.counted_from(i)) {
                ([_], _) => Vec::new(),
                (_, Some(from)) => (0..sets.components)
                    .map(|j| (self.cumulative(i, j, row.upper) - self.cumulative(i, j, from)).ln())
                    .collect(),
                _ if row.is_interval() => self.log_incidences(i, row, runner),
                _ => (0..sets.components).map(|j| self.log_hazard(i, j, row.lower)).collect(),
            };
            share_among(members, |j| logs[j], &mut chances);
            causes.extend(members.iter().zip(&chances).map(|(own, &p)| (i, own.component, p)));
        }
        Ok(causes)
    }

    fn log_hazard(&mut self, row: usize, component: usize, time: f64) -> f64 {
        let (lifetime, age) = self.state(row, component, time);
        let x = age.max(f64::MIN_POSITIVE).ln();
        lifetime.at(x).log_hazard - x
    }

    /// For each component, the log of the chance that it fails first, and within the row's
    /// interval.
    fn log_incidences(&self, i: usize, row: &Row, runner: &Runner) -> Vec<f64> {
        let model = self.model.running(self.histories.is_unknown(i));
        let wear = Wear::new(&model, &self.histories.timeline, &self.coordinates, 0.0);
        let (map, mut logs) = (wear.map(), vec![Vec::new(); model.components.len()]);
        for piece in self.histories.pieces(i, row.lower, row.upper) {
            let system = System::new(&wear.map_after(&map, &piece.pasts).0, &self.coordinates);
            let mut quadrature = Quadrature::new(&system.lifetimes, runner.instructions);
            quadrature.cover(Span::of_times(piece.ends[0], piece.ends[1]));
            let cumulative_at_start = system.cumulative_hazard(piece.ends[0]);
            logs.iter_mut()
                .zip(&quadrature.integrals)
                .for_each(|(own, x)| own.push(x.ln() - cumulative_at_start));
        }
        logs.iter_mut().map(|own| normalise_logs(own)).collect()
    }
}
