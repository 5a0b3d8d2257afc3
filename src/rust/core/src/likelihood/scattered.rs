//! Exact failures and survivals that each have conditions of their own.
//!
//! Each row is differentiated in two *channels* a component: the log of its slope, and the shift of
//! its log life. An effect's derivatives are then sums of the shift's, times its column.

use super::channels::{Block, Channels, Group};
use super::fused::{Aligned, CandidateBits, PACKS};
use super::{Evaluation, most_tasks};
use crate::covariates::Conditions;
use crate::family::{Lifetime, Role, VectorForm, View};
use crate::map::Term;
use crate::model::Model;
use crate::numeric::dot;
use crate::numeric::simd::{LANES, LnInPlace, Pack};
use crate::runner::{Interruptible, Runner};
use crate::sample::{Row, SetId, Sets};
use pulp::{Simd, WithSimd};
use std::ops::Range;
use std::sync::Arc;

static ONES: [Aligned; PACKS] = [Aligned([1.0; LANES]); PACKS];

pub struct Scattered {
    groups: Vec<Group>,
    sets: Arc<Sets>,
    constant: f64,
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
        // For no candidates, one and several: each row's number, time and count.
        // Room that is never written costs no memory.
        let room = chosen.len() + LANES;
        let mut kinds: [(Vec<usize>, Vec<f64>, Vec<f64>); 3] = std::array::from_fn(|_| {
            (Vec::with_capacity(room), Vec::with_capacity(room), Vec::with_capacity(room))
        });
        let mut push = |kind: usize, i: usize, time: f64, count: f64| {
            if time > 0.0 {
                let (places, times, counts) = &mut kinds[kind];
                places.push(i);
                times.push(time);
                counts.push(count);
            }
        };
        for &i in chosen {
            let Row { lower, upper, entry, count, set } = rows[i];
            push(if lower == upper { sets.size(set).min(2).into() } else { 0 }, i, lower, count);
            push(0, i, entry, -count);
        }
        let (mut groups, mut constant) = (Vec::new(), 0.0);
        for (kind, (mut places, mut log_times, mut counts)) in kinds.into_iter().enumerate() {
            let Some(&last) = places.last() else { continue };
            let length = places.len().next_multiple_of(LANES);
            log_times.resize(length, log_times[places.len() - 1]);
            places.resize(length, last);
            counts.resize(length, 0.0);
            runner.instructions.run(LnInPlace(&mut log_times));
            let failed = places.iter().filter(|_| kind > 0);
            let own_sets: Vec<SetId> = failed.map(|&i| rows[i].set).collect();
            if kind > 0 {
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

struct Kernel<'a> {
    model: &'a Model,
    group: &'a Group,
    sets: &'a Sets,
    starts: &'a [usize],
    packs: Range<usize>,
    channels: Channels<'a>,
    /// Only the upper triangle of its Hessian is filled.
    sums: Evaluation,
    runner: &'a Runner<'a>,
}

/// The columns that multiply a channel, and the place of the first among the sums.
struct Factors<'a> {
    start: usize,
    columns: Vec<&'a [Aligned]>,
}

impl WithSimd for Kernel<'_> {
    type Output = Interruptible<Evaluation>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let derivatives = !self.sums.gradient.is_empty();
        let (mut product, mut scaled) = (ONES, ONES);
        for start in self.packs.clone().step_by(PACKS) {
            self.runner.check()?;
            let rows = start * LANES..self.packs.end.min(start + PACKS) * LANES;
            let block = Block { group: self.group, sets: self.sets, rows, derivatives };
            self.sums.value += self.channels.fill(simd, &block, self.runner.instructions);
            if !derivatives {
                continue;
            }
            let (factors, counts) = (self.factors(&block), block.packs(&self.group.counts));
            for (j, own) in factors.iter().enumerate() {
                let slopes = self.channels.slopes(j, counts.len());
                for (gradient, own) in slopes.gradient.into_iter().zip(own) {
                    for (i, column) in (own.start..).zip(&own.columns) {
                        self.sums.gradient[i] += dot_packs(simd, gradient, column);
                    }
                }
                for (weights, (a, b)) in slopes.hessian.into_iter().zip([(0, 0), (0, 1), (1, 1)]) {
                    add_products(simd, &mut self.sums, weights, [&own[a], &own[b]], &mut scaled);
                }
                // The log of a sum of hazards ties each two candidates together.
                for (l, other) in
                    factors.iter().enumerate().skip(j + 1).filter(|_| self.group.is_masked)
                {
                    let other_pull = self.channels.slopes(l, counts.len()).pull;
                    for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                        for (i, (product, count)) in product.iter_mut().zip(counts).enumerate() {
                            let pulls = Pack::load(simd, &slopes.pull[a][i].0)
                                * Pack::load(simd, &other_pull[b][i].0);
                            product.0 = (pulls * Pack::load(simd, count) * -1.0).lanes;
                        }
                        let weights = &product[..counts.len()];
                        add_products(
                            simd,
                            &mut self.sums,
                            weights,
                            [&own[a], &other[b]],
                            &mut scaled,
                        );
                    }
                }
            }
        }
        Ok(self.sums)
    }
}

impl<'a> Kernel<'a> {
    fn factors(&self, block: &Block<'a>) -> Vec<[Factors<'a>; 2]> {
        let of_component = |(component, &start): (&crate::model::Component, &usize)| {
            let effects = component.effects.iter().filter(|effect| effect.slot.is_some());
            let columns = effects.map(|effect| block.conditions(effect.column));
            [
                Factors { start, columns: vec![&ONES] },
                Factors {
                    start: start + 1,
                    columns: [&ONES[..]].into_iter().chain(columns).collect(),
                },
            ]
        };
        self.model.components.iter().zip(self.starts).map(of_component).collect()
    }
}

/// Adds `Σ weight * a * b` to the Hessian, for each column `a` on the left and `b` on the right.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    sums: &mut Evaluation,
    weights: &[Aligned],
    [left, right]: [&Factors; 2],
    scaled: &mut [Aligned; PACKS],
) {
    for (i, column) in (left.start..).zip(&left.columns) {
        let mut weighted = weights;
        if i > left.start {
            for ((scaled, weight), factor) in scaled.iter_mut().zip(weights).zip(*column) {
                scaled.0 = (Pack::load(simd, &weight.0) * Pack::load(simd, &factor.0)).lanes;
            }
            weighted = &scaled[..weights.len()];
        }
        for (k, other) in (right.start..).zip(&right.columns) {
            if k >= i {
                sums.hessian[(i, k)] += dot_packs(simd, weighted, other);
            }
        }
    }
}

#[inline(always)]
fn dot_packs<S: Simd>(simd: S, left: &[Aligned], right: &[Aligned]) -> f64 {
    let mut sum = Pack::splat(simd, 0.0);
    for (a, b) in left.iter().zip(right) {
        sum = Pack::load(simd, &a.0).mul_add(Pack::load(simd, &b.0), sum);
    }
    sum.sum()
}
