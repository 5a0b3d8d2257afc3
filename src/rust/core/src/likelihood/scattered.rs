//! Exact failures and survivals that each have conditions of their own.
//!
//! Each row is differentiated in two *channels* a component: the log of its slope, and the shift of
//! its log life. An effect's derivatives are then sums of the shift's, times its column.

use super::channel_sums::Kernel;
use super::channels::{Channels, Group};
use super::fused::{Aligned, CandidateBits};
use super::{Evaluation, most_tasks};
use crate::covariates::Conditions;
use crate::family::{Lifetime, Role, VectorForm, View};
use crate::map::Term;
use crate::model::Model;
use crate::numeric::dot;
use crate::numeric::simd::{LANES, LnInPlace};
use crate::runner::{Interruptible, Runner};
use crate::sample::{Row, SetId, Sets};
use std::sync::Arc;

pub struct Scattered {
    groups: Vec<Group>,
    sets: Arc<Sets>,
    constant: f64,
}

/// Rows of one kind, with their places in the table.
struct Chosen {
    places: Vec<usize>,
    times: Vec<f64>,
    counts: Vec<f64>,
    sets: Vec<SetId>,
}

impl Chosen {
    fn new(room: usize) -> Self {
        let (times, counts) = (Vec::with_capacity(room), Vec::with_capacity(room));
        Self { places: Vec::with_capacity(room), times, counts, sets: Vec::with_capacity(room) }
    }

    #[inline(always)]
    fn push(&mut self, place: usize, time: f64, count: f64, set: SetId) {
        if time > 0.0 {
            self.places.push(place);
            self.times.push(time);
            self.counts.push(count);
            self.sets.push(set);
        }
    }

    /// With copies of the last row that count for nothing.
    fn fill_last_pack(&mut self) {
        while !self.places.len().is_multiple_of(LANES) {
            let last = self.places.len() - 1;
            self.push(self.places[last], self.times[last], 0.0, self.sets[last]);
        }
    }
}

impl Scattered {
    /// Of the `chosen` rows.
    pub fn new(
        rows: &[Row],
        conditions: &Conditions,
        sets: &Arc<Sets>,
        chosen: &[usize],
        log_unit: f64,
        runner: &Runner,
    ) -> Self {
        // For no candidates, one and several. Room that is never written costs no memory.
        let mut kinds: [Chosen; 3] = std::array::from_fn(|_| Chosen::new(chosen.len() + LANES));
        let has_sets = sets.count() > 0;
        for &i in chosen {
            let Row { lower, upper, entry, count, set } = rows[i];
            // The type of a row is random, so it picks the list by arithmetic and not by a branch.
            let size = if has_sets { sets.size(set).min(2) } else { 0 };
            kinds[usize::from(lower == upper) * usize::from(size)].push(i, lower, count, set);
            kinds[0].push(i, entry, -count, set);
        }
        let (mut groups, mut constant) = (Vec::new(), 0.0);
        for (kind, mut own) in kinds.into_iter().enumerate() {
            own.fill_last_pack();
            let Chosen { places, times: mut log_times, counts, sets: mut own_sets } = own;
            if places.is_empty() {
                continue;
            }
            runner.instructions.run(LnInPlace(&mut log_times));
            if kind == 0 {
                own_sets = Vec::new();
            } else {
                let weights =
                    own_sets.iter().zip(&counts).map(|(&set, n)| n * sets.log_factor(set));
                constant += weights.sum::<f64>() - dot(&log_times, &counts);
            }
            log_times.iter_mut().for_each(|x| *x -= log_unit);
            let gather = |column: &Vec<f64>| {
                let packs = places.as_chunks::<LANES>().0.iter();
                packs.map(|pack| Aligned(std::array::from_fn(|i| column[pack[i]]))).collect()
            };
            groups.push(Group {
                log_times,
                counts,
                bits: CandidateBits::new(sets, &own_sets),
                sets: own_sets,
                columns: conditions.columns.iter().map(gather).collect(),
                is_masked: kind == 2,
            });
        }
        Self { groups, sets: Arc::clone(sets), constant }
    }

    pub fn visit_conditions(&self, mut visit: impl FnMut(&[f64])) {
        for group in &self.groups {
            for row in 0..group.counts.len() {
                let at_row = |column: &Vec<Aligned>| column[row / LANES].0[row % LANES];
                visit(&group.columns.iter().map(at_row).collect::<Vec<_>>());
            }
        }
    }

    pub fn step_cost(&self, model: &Model) -> f64 {
        let rows: usize = self.groups.iter().map(|group| group.log_times.len()).sum();
        let size = model.parameters.len() as f64;
        let lifetimes = model.map.lifetimes(&vec![0.0; model.parameters.len()]);
        let per_component = if vector_forms(&lifetimes).is_some() { 3.0 } else { 20.0 };
        rows as f64 * (per_component * lifetimes.len() as f64 + size * size / 64.0)
    }

    pub fn evaluate(
        &self,
        model: &Model,
        coordinates: &[f64],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        let mut total = Evaluation::zero(if derivatives { coordinates.len() } else { 0 });
        total.value = self.constant;
        if self.groups.is_empty() {
            return Ok(total);
        }
        let (starts, mut terms) = layout(model);
        // The coordinates of any modifiers follow, as they do the local ones of the map.
        let (own, plain) = (starts[starts.len() - 1], 2 * model.components.len());
        let modifiers = model.map.terms.iter().filter(|term| term.local >= plain);
        terms.extend(modifiers.map(|&term| Term { local: term.local - plain + own, ..term }));
        let mut sums =
            Evaluation::zero(if derivatives { model.map.locals - plain + own } else { 0 });
        for view in model.map.views().into_iter().take(if derivatives { usize::MAX } else { 1 }) {
            let mut places: Vec<Option<usize>> = (0..own).map(Some).collect();
            for (variable, local) in model.map.locals_in(view).into_iter().enumerate() {
                if local != Some(variable) {
                    let (j, channel) = (variable / 2, variable % 2);
                    // The effects go with the second channel.
                    places[starts[j] + channel..[starts[j] + 1, starts[j + 1]][channel]].fill(None);
                    places[starts[j] + channel] = local.map(|local| local - plain + own);
                }
            }
            sums.take(
                &self.in_view(model, coordinates, view, &starts, derivatives, runner)?,
                &places,
            );
        }
        total.add_pulled(&sums, &terms);
        Ok(total)
    }

    fn in_view(
        &self,
        model: &Model,
        coordinates: &[f64],
        view: View,
        starts: &[usize],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        let lifetimes: Vec<_> =
            model.components.iter().map(|c| (c.family.lifetime)(c.pick(coordinates))).collect();
        let forms = vector_forms(&lifetimes).filter(|_| model.map.modifiers.is_empty());
        let size = if derivatives { starts[starts.len() - 1] } else { 0 };
        let mut sums = Evaluation::zero(size);
        for group in &self.groups {
            let packs = group.log_times.len() / LANES;
            let tasks = (packs * lifetimes.len() / 1024).clamp(1, most_tasks(size)).min(packs);
            let parts = runner.map(tasks, |task| {
                let packs = task * packs / tasks..(task + 1) * packs / tasks;
                let channels = Channels::new(
                    model,
                    coordinates,
                    &lifetimes,
                    forms.as_deref(),
                    view,
                    packs.len(),
                );
                let sums = Evaluation::zero(size);
                let sets = &self.sets;
                runner.instructions.run(Kernel {
                    model,
                    group,
                    sets,
                    starts,
                    packs,
                    channels,
                    sums,
                    runner,
                })
            })?;
            parts.iter().for_each(|part| sums.add(part));
        }
        sums.hessian.fill_lower_triangle_with_upper_triangle();
        Ok(sums)
    }
}

fn vector_forms(lifetimes: &[Box<dyn Lifetime>]) -> Option<Vec<VectorForm>> {
    lifetimes.iter().map(|lifetime| lifetime.vector_form()).collect()
}

/// The sums hold, for each component in turn, its slope, its shift and its effects. Returns where
/// each component starts among them, and how they follow from the model's coordinates.
fn layout(model: &Model) -> (Vec<usize>, Vec<Term>) {
    let (mut starts, mut terms) = (vec![0], Vec::new());
    for component in &model.components {
        let (start, level) = (starts[starts.len() - 1], component.level());
        let level_power = model.parameters[level].time_power;
        terms.push(Term { local: start + 1, slot: level, weight: level_power });
        if let Some(slot) = component.shape()
            && let Role::Shape(shape) = model.parameters[slot].role
        {
            // A shift moves a shape that has a unit of time too, and that is taken off again.
            let carried = model.parameters[slot].time_power * level_power;
            terms.push(Term { local: start, slot, weight: shape.steep_sign() });
            terms.push(Term { local: start, slot: level, weight: -shape.steep_sign() * carried });
        }
        let effects = (start + 2..).zip(component.effect_slots());
        terms.extend(effects.map(|(local, slot)| Term { local, slot, weight: 1.0 }));
        starts.push(start + 2 + component.effect_slots().count());
    }
    (starts, terms)
}
