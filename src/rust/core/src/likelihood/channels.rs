//! The derivatives of a block of scattered rows in each component's two channels: by vector
//! arithmetic if every family has a [`VectorForm`], and otherwise row by row.

use super::fused::{Aligned, CandidateBits, PACKS};
use super::location_scale::{Candidates, SOUND, share_out};
use crate::family::{Family, Hazards, Lifetime, Modifiers, Packed, Role, VectorForm, View};
use crate::model::Model;
use crate::numeric::jet::{Jet, PAIRS};
use crate::numeric::normalise_logs;
use crate::numeric::simd::{InstructionSet, LANES, Lanes, Pack};
use crate::sample::{SetId, Sets};
use pulp::Simd;
use std::ops::Range;

/// The number of arrays in [`Slopes`].
const ARRAYS: usize = 7;

/// Rows of one kind, filled up to whole packs with rows whose count is 0.
pub(super) struct Group {
    pub log_times: Vec<f64>,
    pub counts: Vec<f64>,
    /// Empty for survivals.
    pub sets: Vec<SetId>,
    pub bits: CandidateBits,
    pub columns: Vec<Vec<Aligned>>,
    pub is_masked: bool,
}

pub(super) struct Block<'a> {
    pub group: &'a Group,
    pub sets: &'a Sets,
    /// Whole packs.
    pub rows: Range<usize>,
    pub derivatives: bool,
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub fn packs<'c>(&self, column: &'c [f64]) -> &'c [Lanes] {
        column[self.rows.clone()].as_chunks().0
    }

    #[inline(always)]
    pub fn conditions(&self, column: usize) -> &'a [Aligned] {
        &self.group.columns[column][self.rows.start / LANES..self.rows.end / LANES]
    }
}

/// One component's derivatives, row by row.
pub struct Slopes<'a> {
    /// These two are of the log-likelihood, times the row's count.
    pub gradient: [&'a [Aligned]; 2],
    pub hessian: [&'a [Aligned]; 3],
    /// The gradient of the log of the candidates' hazard.
    pub pull: [&'a [Aligned]; 2],
}

pub struct Channels<'a> {
    model: &'a Model,
    coordinates: &'a [f64],
    /// At the centre of the basis.
    lifetimes: &'a [Box<dyn Lifetime>],
    forms: Option<&'a [VectorForm]>,
    view: View,
    /// Each of these holds the packs of each component in turn. `ages` are log times less shifts.
    ages: Vec<Lanes>,
    hazards: Vec<Packed>,
    shares: Vec<Aligned>,
    slopes: Vec<Aligned>,
}

impl<'a> Channels<'a> {
    pub fn new(
        model: &'a Model,
        coordinates: &'a [f64],
        lifetimes: &'a [Box<dyn Lifetime>],
        forms: Option<&'a [VectorForm]>,
        view: View,
        packs: usize,
    ) -> Self {
        let room = lifetimes.len() * packs.min(PACKS);
        Self {
            model,
            coordinates,
            lifetimes,
            forms,
            view,
            ages: vec![[0.0; LANES]; room],
            hazards: vec![Packed::default(); room],
            shares: vec![Aligned::default(); room],
            slopes: vec![Aligned::default(); ARRAYS * room],
        }
    }

    #[inline(always)]
    pub fn slopes(&self, component: usize, packs: usize) -> Slopes<'_> {
        let array = |k: usize| &self.slopes[(component * ARRAYS + k) * packs..][..packs];
        Slopes {
            gradient: [0, 1].map(array),
            hessian: [2, 3, 4].map(array),
            pull: [5, 6].map(array),
        }
    }

    /// Returns the block's log-likelihood.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(
        &mut self,
        simd: S,
        block: &Block,
        instructions: InstructionSet,
    ) -> f64 {
        let x = block.packs(&block.group.log_times);
        for (component, ages) in
            self.model.components.iter().zip(self.ages.chunks_exact_mut(x.len()))
        {
            let effects = component.effects.iter();
            let shifts: Vec<(f64, &[Aligned])> =
                effects.map(|e| (-e.size(self.coordinates), block.conditions(e.column))).collect();
            // The columns come from memory, which serves them faster side by side than in turn.
            for (i, (age, x)) in ages.iter_mut().zip(x).enumerate() {
                let mut sum = Pack::load(simd, x);
                for &(size, column) in &shifts {
                    sum = Pack::load(simd, &column[i].0).mul_add(Pack::splat(simd, size), sum);
                }
                *age = sum.lanes;
            }
        }
        if let Some(forms) = self.forms
            && let Some(value) = self.by_packs(simd, block, forms, instructions)
        {
            return value;
        }
        self.by_rows(block)
    }

    /// `None` where a hazard leaves the range of a double.
    #[inline(always)]
    fn by_packs<S: Simd>(
        &mut self,
        simd: S,
        block: &Block,
        forms: &[VectorForm],
        instructions: InstructionSet,
    ) -> Option<f64> {
        let (group, counts) = (block.group, block.packs(&block.group.counts));
        let (packs, used) = (counts.len(), counts.len() * forms.len());
        let (hazards, shares) = (&mut self.hazards[..used], &mut self.shares[..used]);
        let mut spent = Pack::splat(simd, 0.0);
        for ((form, hazards), ages) in
            forms.iter().zip(hazards.chunks_exact_mut(packs)).zip(self.ages.chunks_exact(packs))
        {
            (form.fill)(
                instructions,
                [form.line.intercept.value, form.line.slope.value],
                ages,
                hazards,
            );
            for (hazards, count) in hazards.iter().zip(counts) {
                spent = Pack::load(simd, &hazards.0[0]).mul_add(Pack::load(simd, count), spent);
            }
        }
        let mut value = -spent.sum();
        if !group.sets.is_empty() {
            let (sets, ids, rows) = (block.sets, &group.sets[..], block.rows.clone());
            let candidates = Candidates { sets, ids, bits: &group.bits, rows };
            value += share_out(simd, forms, candidates, counts, hazards, shares)?;
        }
        for (j, form) in forms.iter().enumerate().filter(|_| block.derivatives) {
            let (intercept, steepness) = (form.line.intercept.value, form.line.slope.value);
            for (i, count) in counts.iter().enumerate() {
                let (place, count) = (j * packs + i, Pack::load(simd, count));
                let [_, hazard, slope, curvature] = &hazards[place].0;
                let (hazard, slope) = (Pack::load(simd, hazard), Pack::load(simd, slope));
                let z = Pack::load(simd, &self.ages[place]).affine(steepness, intercept);
                let share = Pack::load(simd, &shares[place].0);
                // The two derivatives in z, the variance of being the cause, and the slope of the
                // log hazard in the first channel.
                let first = (share * slope - hazard) * count;
                let second = (share * Pack::load(simd, curvature) - hazard * slope) * count;
                let doubt = (share - share * share) * count;
                let rise = slope * z + 1.0;
                let bend = second.mul_add(z, first);
                let slopes = [
                    first.mul_add(z, share * count),
                    first * -steepness,
                    bend.mul_add(z, doubt * rise * rise),
                    (doubt * rise).mul_add(slope, bend) * -steepness,
                    (doubt * slope).mul_add(slope, second) * (steepness * steepness),
                    share * rise,
                    share * slope * -steepness,
                ];
                for (k, slope) in slopes.iter().enumerate() {
                    self.slopes[(j * ARRAYS + k) * packs + i].0 = slope.lanes;
                }
            }
        }
        (value.abs() < SOUND.end).then_some(value)
    }

    fn by_rows(&mut self, block: &Block) -> f64 {
        let (group, rows) = (block.group, block.rows.len());
        let axes: Vec<[Jet; 2]> =
            self.model.map.families.iter().map(|family| axes(family)).collect();
        let modifiers = self.model.components.iter().map(|component| Modifiers {
            coordinates: component.modifiers.map(|slot| Some(self.coordinates[slot?])),
            midlife: self.model.midlife,
            view: self.view,
        });
        let modifiers: Vec<Modifiers> = modifiers.collect();
        let (ages, slopes) = (self.ages.as_flattened(), &mut self.slopes);
        slopes.fill(Aligned::default());
        let (mut value, mut hazards, mut logs) = (0.0, Vec::<Hazards>::new(), Vec::new());
        let mut shares = vec![0.0; axes.len()];
        for (i, row) in block.rows.clone().enumerate().filter(|&(_, row)| group.counts[row] != 0.0)
        {
            let count = group.counts[row];
            hazards.clear();
            hazards.extend(self.lifetimes.iter().enumerate().map(|(j, lifetime)| {
                let Hazards { log_hazard, cumulative } = lifetime.at(ages[j * rows + i]);
                let [log_hazard, cumulative] =
                    [log_hazard, cumulative].map(|jet| jet.compose(axes[j]));
                let own = Hazards { log_hazard, cumulative };
                if modifiers[j].are_present() { modifiers[j].apply(own) } else { own }
            }));
            value -= count * hazards.iter().map(|own| own.cumulative.value).sum::<f64>();
            if let Some(&set) = group.sets.get(row) {
                let members = block.sets.members(set);
                logs.clear();
                logs.extend(
                    members.iter().map(|m| hazards[m.component].log_hazard.value + m.weight.ln()),
                );
                value += count * normalise_logs(&mut logs);
                shares.fill(0.0);
                members
                    .iter()
                    .zip(&logs)
                    .for_each(|(member, &share)| shares[member.component] = share);
            }
            for (j, own) in hazards.iter().enumerate().filter(|_| block.derivatives) {
                let share = shares[j];
                let pull = if share > 0.0 {
                    own.log_hazard.chain([0.0, share, share])
                } else {
                    Jet::default()
                };
                let term = pull - own.cumulative;
                let mut set = |k: usize, slope: f64| {
                    slopes[((j * ARRAYS + k) * rows + i) / LANES].0[i % LANES] = slope
                };
                for a in 0..2 {
                    set(a, count * term.gradient[a]);
                    set(5 + a, pull.gradient[a]);
                }
                for (k, (a, b)) in PAIRS.into_iter().enumerate() {
                    set(2 + k, count * (term.hessian[k] - pull.gradient[a] * pull.gradient[b]));
                }
            }
        }
        value
    }
}

/// A family's two coordinates, as they move with the two channels.
fn axes(family: &Family) -> [Jet; 2] {
    [0, 1].map(|local| {
        family.parameters.get(local).map_or(Jet::default(), |parameter| {
            let steep =
                if let Role::Shape(shape) = parameter.role { shape.steep_sign() } else { 0.0 };
            Jet::new(0.0, [steep, parameter.time_power], [0.0; 3])
        })
    })
}
