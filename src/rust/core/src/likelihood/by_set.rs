//! The likelihood with estimated masking.
//!
//! Where the cause is known, the chance of the set is a factor of its own. The failures of each set
//! whose cause is open are a sample of a model in which each hazard has a weight.

use super::{Evaluation, Likelihood};
use crate::covariates::Conditions;
use crate::map::Term;
use crate::model::{EstimatedMasking, Form, Model};
use crate::runner::{Interruptible, Runner};
use crate::sample::{Row, Sets};
use std::sync::Arc;

pub struct BySet {
    /// The survivors, and the failures of known cause.
    pub settled: Likelihood,
    /// The chances of the sets of those failures, each with its count.
    known: Vec<(Form, f64)>,
    open: Vec<(usize, Likelihood)>,
    /// The failures in each listed set.
    counts: Vec<f64>,
    log_unit: f64,
}

impl BySet {
    pub fn new(
        masking: &EstimatedMasking,
        (rows, conditions, sets): (&[Row], &Conditions, &Arc<Sets>),
        log_unit: f64,
        runner: &Runner,
    ) -> Self {
        let listed = masking.chances.len();
        let (mut settled, mut open) = (Vec::new(), vec![Vec::new(); listed]);
        let (mut by_id, mut counts) = (vec![0.0; sets.count()], vec![0.0; listed]);
        for (i, row) in rows.iter().enumerate().filter(|(_, row)| row.count > 0.0) {
            let set = if row.upper < f64::INFINITY { sets.listed(row.set) } else { None };
            if let Some(set) = set {
                counts[set] += row.count;
                by_id[row.set as usize] += row.count;
            }
            match set.filter(|_| sets.size(row.set) > 1) {
                Some(set) => open[set].push(i),
                None => settled.push(i),
            }
        }
        let part = |model: &Model, chosen: &[usize]| {
            let own: Vec<Row> = chosen.iter().map(|&i| rows[i]).collect();
            Likelihood::of_rows(model, &own, &conditions.select(chosen), sets, runner)
        };
        let known = (0..).zip(by_id).filter_map(|(id, count)| match sets.members(id) {
            [only] if count > 0.0 => {
                Some((masking.chance(sets.listed(id)?, only.component)?.clone(), count))
            }
            _ => None,
        });
        let open = open.iter().enumerate().filter(|(_, chosen)| !chosen.is_empty());
        Self {
            settled: part(&masking.unweighted, &settled),
            known: known.collect(),
            open: open.map(|(set, chosen)| (set, part(&masking.weighted, chosen))).collect(),
            counts,
            log_unit,
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Likelihood> {
        std::iter::once(&self.settled).chain(self.open.iter().map(|(_, part)| part))
    }

    /// Sets the chances as if each set's failures were split evenly among its members.
    pub fn start(&self, masking: &EstimatedMasking, point: &mut [f64]) {
        let part = |set: usize| (self.counts[set] + 0.5) / masking.chances[set].len() as f64;
        for j in 0..masking.unweighted.components.len() {
            let own = || (0..self.counts.len()).filter_map(|c| Some((c, masking.chance(c, j)?)));
            let total: f64 = own().map(|(set, _)| part(set)).sum();
            for (set, chance) in own().filter(|(_, chance)| chance.constant == 0.0) {
                point[chance.weights[0].0] = part(set) / total;
            }
        }
    }

    pub fn evaluate(
        &self,
        masking: &EstimatedMasking,
        coordinates: &[f64],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        if masking.remainders().any(|chance| chance.at(coordinates) < 0.0) {
            return Ok(Evaluation::of_value(f64::NEG_INFINITY));
        }
        let mut total = Evaluation::zero(if derivatives { coordinates.len() } else { 0 });
        let lifetimes = &masking.unweighted.parameters;
        let mut add = |model: &Model, part: &Likelihood, weights: Vec<Option<&Form>>| {
            let change_of_unit = self.log_unit - part.sample.log_unit;
            let moved = lifetimes.iter().zip(coordinates);
            let mut own: Vec<f64> =
                moved.map(|(p, at)| at + p.time_power * change_of_unit).collect();
            let mut terms: Vec<Term> =
                (0..own.len()).map(|slot| Term { local: slot, slot, weight: 1.0 }).collect();
            for form in weights {
                terms.extend(form.into_iter().flat_map(|form| form.terms(own.len())));
                own.push(form.map_or(1.0, |form| form.at(coordinates)));
            }
            total.add_pulled(&part.evaluate(model, &own, derivatives, runner)?, &terms);
            runner.check()
        };
        add(&masking.unweighted, &self.settled, Vec::new())?;
        for (set, part) in &self.open {
            let size = masking.weighted.components.len();
            add(&masking.weighted, part, (0..size).map(|j| masking.chance(*set, j)).collect())?;
        }
        for (form, count) in &self.known {
            let chance = form.at(coordinates);
            let mut term = Evaluation::zero(usize::from(derivatives));
            term.value = count * chance.ln();
            term.gradient.fill(count / chance);
            term.hessian.fill(-count / (chance * chance));
            total.add_pulled(&term, &form.terms(0).collect::<Vec<_>>());
        }
        Ok(total)
    }
}
