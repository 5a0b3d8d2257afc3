//! The likelihood with covariates. Rows that share their conditions are a sample of the plain
//! model, on whatever path serves that. The rest are [`Scattered`].

use super::scattered::Scattered;
use super::{Evaluation, Likelihood};
use crate::covariates::Conditions;
use crate::map::Term;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Builder, Row, Sets};
use std::sync::Arc;

/// With fewer rows, a stratum's own pass costs more than it saves.
const LEAST_ROWS: usize = 48;
/// Equal rows are sought among this many distinct conditions. More would leave the cache.
const MOST_TRACKED: usize = 4096;
/// The work of setting up a stratum's pass, and the least that is worth a thread.
const STRATUM_COST: f64 = 1000.0;
const TASK_COST: f64 = 3e4;

struct Stratum {
    conditions: Vec<f64>,
    likelihood: Likelihood,
}

pub struct Strata {
    strata: Vec<Stratum>,
    scattered: Scattered,
    log_unit: f64,
    /// See [`Likelihood::step_cost`].
    pub step_cost: f64,
}

impl Strata {
    pub fn new(
        model: &Model,
        plain: &Model,
        (rows, conditions, sets): (&[Row], &Conditions, &Arc<Sets>),
        log_unit: f64,
        runner: &Runner,
    ) -> Self {
        let (firsts, grouped, alone) = group_rows(rows, conditions);
        let stratum = |members: &[usize]| {
            let mut builder = Builder::new(plain, members.len());
            members.iter().for_each(|&i| builder.push(rows[i], sets));
            let likelihood = Likelihood::new(plain, builder.finish(Arc::clone(sets), runner));
            Stratum { conditions: conditions.row(members[0]), likelihood }
        };
        let strata: Vec<Stratum> =
            grouped.chunk_by(|&a, &b| firsts[a] == firsts[b]).map(stratum).collect();
        let scattered = Scattered::new(rows, conditions, sets, &alone, log_unit, runner);
        let step_cost =
            strata.iter().map(|own| own.likelihood.step_cost() + STRATUM_COST).sum::<f64>()
                + scattered.step_cost(model);
        Self { strata, scattered, log_unit, step_cost }
    }

    pub fn visit_conditions(&self, mut visit: impl FnMut(&[f64])) {
        self.strata.iter().for_each(|stratum| visit(&stratum.conditions));
        self.scattered.visit_conditions(visit);
    }

    pub fn evaluate(
        &self,
        model: &Model,
        plain: &Model,
        coordinates: &[f64],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        let size = if derivatives { coordinates.len() } else { 0 };
        let mut total = self.scattered.evaluate(model, coordinates, derivatives, runner)?;
        let count = self.strata.len();
        let tasks =
            ((self.step_cost / TASK_COST) as usize).clamp(1, super::most_tasks(size)).min(count);
        let within = if tasks > 1 { runner.serial() } else { *runner };
        let parts = runner.map(tasks, |task| {
            let mut sum = Evaluation::zero(size);
            for stratum in &self.strata[task * count / tasks..(task + 1) * count / tasks] {
                let Stratum { conditions, likelihood } = stratum;
                let change_of_unit = self.log_unit - likelihood.sample.log_unit;
                let (own, terms) = as_plain(model, plain, coordinates, conditions, change_of_unit);
                sum.add_pulled(&likelihood.evaluate(plain, &own, derivatives, &within)?, &terms);
                runner.check()?;
            }
            Ok(sum)
        })?;
        parts.iter().for_each(|part| total.add(part));
        Ok(total)
    }
}

/// For each row the first with its conditions; the rows of the strata, in order; and the others.
fn group_rows(rows: &[Row], conditions: &Conditions) -> (Vec<usize>, Vec<usize>, Vec<usize>) {
    // Only a stratum can integrate over an interval.
    let is_interval = |i: usize| (rows[i].lower < rows[i].upper) & (rows[i].upper < f64::INFINITY);
    let mut alone = Vec::with_capacity(rows.len());
    alone.extend((0..rows.len()).filter(|&i| rows[i].count > 0.0));
    // Where the first rows all differ, a covariate is continuous and nothing will collapse.
    let opening = conditions.firsts(rows.len().min(MOST_TRACKED), |_, _| true);
    if opening.into_iter().eq(0..MOST_TRACKED) && !(0..rows.len()).any(is_interval) {
        return (Vec::new(), Vec::new(), alone);
    }
    let firsts = conditions.firsts(rows.len(), |i, seen| seen < MOST_TRACKED || is_interval(i));
    let mut sizes = vec![0u8; rows.len()];
    for (i, &first) in firsts.iter().enumerate() {
        let weight = if is_interval(i) { u8::MAX } else { 1 };
        sizes[first] = sizes[first].saturating_add(weight);
    }
    let is_grouped = |i: &mut usize| usize::from(sizes[firsts[*i]]) >= LEAST_ROWS;
    let mut grouped: Vec<usize> = alone.extract_if(.., is_grouped).collect();
    grouped.sort_unstable_by_key(|&i| (firsts[i], i));
    (firsts, grouped, alone)
}

/// The plain model's coordinates under some conditions, and how they follow from the model's.
fn as_plain(
    model: &Model,
    plain: &Model,
    coordinates: &[f64],
    conditions: &[f64],
    change_of_unit: f64,
) -> (Vec<f64>, Vec<Term>) {
    let (mut own, mut terms) = (vec![0.0; plain.parameters.len()], Vec::new());
    for (j, (component, within)) in model.components.iter().zip(&plain.components).enumerate() {
        let shift = component.shift(coordinates, conditions) + change_of_unit;
        let own_slots = component.slots.iter().copied().zip(within.slots.iter().copied());
        for (slot, local) in
            own_slots.chain(component.modifier_slots().zip(within.modifier_slots()))
        {
            if model.shares_shape && slot == 0 && j > 0 {
                continue;
            }
            let power = model.parameters[slot].time_power;
            own[local] = coordinates[slot] + power * shift;
            terms.push(Term { local, slot, weight: 1.0 });
            let effects = component.effects.iter().filter(|_| power != 0.0);
            terms.extend(effects.filter_map(|effect| effect.term(local, power, conditions)));
        }
    }
    (own, terms)
}
