//! The wear that a part brings into a stretch of time, as one more of its local coordinates.
//!
//! That coordinate is the log of its equivalent age. Where conditions have changed, it is no linear
//! predictor. So the map takes its tangent at the present effects, as further columns of the
//! conditions, and its curvature is added to the Hessian afterwards.

use crate::family::Modifier;
use crate::map::{Map, Term};
use crate::model::{Model, Target};
use crate::sample::{Past, Timeline};
use nalgebra::DMatrix;
use std::sync::OnceLock;

/// The log age of a part that has not run. It adds nothing to any age that a double can hold.
const UNWORN: f64 = -1e4;
/// The steps in a bundle. Each bundle is summed once, for all the parts that lived through it.
const BUNDLE: usize = 32;

pub struct Wear<'a> {
    model: &'a Model,
    pub timeline: &'a Timeline,
    coordinates: &'a [f64],
    pub log_unit: f64,
    /// By component: the slot and the column of each effect on its life, if conditions change.
    effects: Vec<Vec<(usize, usize)>>,
    /// By place on the timeline and then by component, once they are needed.
    bundles: OnceLock<Vec<OnceLock<Option<Bundle>>>>,
}

/// One step or a bundle of them, which adds the wear `length * exp(-shift)`. A bundle has the mean
/// of its `conditions`, and their covariance as its `spread`.
#[derive(Clone)]
struct Stretch<Numbers> {
    length: f64,
    shift: f64,
    conditions: Numbers,
    spread: Numbers,
}

type Bundle = Stretch<Vec<f64>>;

/// The linear approximation of one part's log equivalent age in the effects, and its Hessian.
#[derive(Clone, Default)]
pub struct Tangent {
    /// Its value where the effects are 0, and then its slope in each.
    pub columns: Vec<f64>,
    curvature: Vec<f64>,
}

impl<'a> Wear<'a> {
    /// The coordinates are for times in units of `exp(log_unit)`.
    pub fn new(model: &'a Model, timeline: &'a Timeline, at: &'a [f64], log_unit: f64) -> Self {
        let effects = model.components.iter().map(|component| {
            let effects = component.effects_on(Target::Life).filter(|_| timeline.is_varied);
            effects.filter_map(|effect| Some((effect.slot?, effect.column))).collect()
        });
        let (effects, bundles) = (effects.collect(), OnceLock::new());
        Self { model, timeline, coordinates: at, log_unit, effects, bundles }
    }

    /// The model's map with that coordinate. The columns of each part's tangent follow the model's.
    pub fn map(&self) -> Map {
        let mut map = self.model.map.clone();
        for (j, effects) in self.effects.iter().enumerate() {
            map.add_modifier(j, Modifier::Wear, []);
            let local = map.templates[j].locals.start + map.templates[j].place_of(Modifier::Wear);
            for slot in std::iter::once(None).chain(effects.iter().map(|&(slot, _)| Some(slot))) {
                map.terms.push(Term {
                    local,
                    slot,
                    column: Some(map.conditions.len()),
                    weight: 1.0,
                });
                map.conditions.push(0.0);
            }
        }
        map
    }

    /// That `map` for parts with these pasts, and their tangents.
    pub fn map_after(&self, map: &Map, pasts: &[Past]) -> (Map, Vec<Tangent>) {
        let mut tangents = vec![Tangent::default(); pasts.len()];
        let mut conditions = self.timeline.conditions(pasts[0].step).to_vec();
        for (j, (tangent, &past)) in tangents.iter_mut().zip(pasts).enumerate() {
            self.find_tangent(j, past, tangent);
            conditions.extend(&tangent.columns);
        }
        (map.at(&conditions), tangents)
    }

    /// The slopes and the curvature are the mean and the covariance of how the conditions have
    /// changed, with each stretch weighted by the wear that it caused.
    pub fn find_tangent(&self, component: usize, past: Past, tangent: &mut Tangent) {
        let (effects, now) = (&self.effects[component], self.timeline.conditions(past.step));
        let Tangent { columns, curvature } = tangent;
        for (numbers, length) in
            [(&mut *columns, 1 + effects.len()), (curvature, effects.len().pow(2))]
        {
            numbers.clear();
            numbers.resize(length, 0.0);
        }
        let Tangent { columns, curvature } = tangent;
        let stretches = self.stretches(component, past).filter(|own| own.length > 0.0);
        let [length, shift] = self.blend(component, stretches, now, [&mut columns[1..], curvature]);
        if shift == f64::INFINITY {
            return columns[0] = UNWORN;
        }
        let slopes = effects.iter().zip(&columns[1..]);
        let along: f64 = slopes.map(|(&(slot, _), by)| self.coordinates[slot] * by).sum();
        columns[0] = length.ln() + self.shift(component, now) - shift - self.log_unit - along;
    }

    fn shift(&self, component: usize, conditions: &[f64]) -> f64 {
        self.model.components[component].shift(Target::Life, self.coordinates, conditions)
    }

    /// Returns the length and the shift of the `stretches` as one. `means` and `covariance` must
    /// start at 0, and get the wear-weighted moments of `now` minus each stretch's conditions.
    fn blend<'s>(
        &self,
        component: usize,
        stretches: impl Iterator<Item = Stretch<&'s [f64]>> + Clone,
        now: &[f64],
        [means, covariance]: [&mut [f64]; 2],
    ) -> [f64; 2] {
        let least = stretches.clone().map(|own| own.shift).fold(f64::INFINITY, f64::min);
        if least == f64::INFINITY {
            return [0.0, least];
        }
        let (effects, mut total) = (&self.effects[component], 0.0);
        for own in stretches {
            let wear = own.length * (least - own.shift).exp();
            let changes =
                || effects.iter().map(|&(_, column)| now[column] - own.conditions[column]);
            total += wear;
            for (i, change) in changes().enumerate() {
                means[i] += wear * change;
                let row = covariance[i * effects.len()..].iter_mut().zip(changes());
                row.for_each(|(sum, other)| *sum += wear * change * other);
            }
            covariance.iter_mut().zip(own.spread).for_each(|(sum, entry)| *sum += wear * entry);
        }
        means.iter_mut().for_each(|mean| *mean /= total);
        for (place, entry) in covariance.iter_mut().enumerate() {
            *entry = *entry / total - means[place / means.len()] * means[place % means.len()];
        }
        [total, least]
    }

    /// The stretches of a part's life, from the latest back, in bundles where possible.
    fn stretches(
        &self,
        component: usize,
        past: Past,
    ) -> impl Iterator<Item = Stretch<&[f64]>> + Clone {
        let (mut step, mut end) = (past.step, past.time);
        std::iter::from_fn(move || {
            (end > past.fitted).then_some(())?;
            let is_whole = step < past.step
                && step % BUNDLE == BUNDLE - 1
                && self.timeline.start(step + 1 - BUNDLE) >= past.fitted;
            let bundle = is_whole.then(|| self.bundle(component, step / BUNDLE)).flatten();
            let first = step + 1 - if bundle.is_some() { BUNDLE } else { 1 };
            let start = self.timeline.start(first).max(past.fitted);
            let found = bundle.unwrap_or_else(|| self.stretch(component, step, end - start));
            (step, end) = (first.saturating_sub(1), start);
            Some(found)
        })
    }

    fn stretch(&self, component: usize, step: usize, length: f64) -> Stretch<&[f64]> {
        let conditions = self.timeline.conditions(step);
        Stretch { length, shift: self.shift(component, conditions), conditions, spread: &[] }
    }

    /// `None` if its steps are those of several units.
    fn bundle(&self, component: usize, place: usize) -> Option<Stretch<&[f64]>> {
        let (timeline, effects, size) =
            (self.timeline, &self.effects[component], self.effects.len());
        let blended = || {
            let steps = place * BUNDLE..(place + 1) * BUNDLE;
            steps.clone().all(|step| timeline.start(step + 1) > 0.0).then_some(())?;
            let mut conditions = timeline.conditions(steps.start).to_vec();
            let [mut changes, mut spread] = [1, 2].map(|power| vec![0.0; effects.len().pow(power)]);
            let stretches = steps
                .map(|k| self.stretch(component, k, timeline.start(k + 1) - timeline.start(k)));
            let [length, shift] =
                self.blend(component, stretches, &conditions, [&mut changes, &mut spread]);
            effects.iter().zip(changes).for_each(|(&(_, column), by)| conditions[column] -= by);
            Some(Stretch { length, shift, conditions, spread })
        };
        let all =
            self.bundles.get_or_init(|| vec![OnceLock::new(); size * timeline.steps() / BUNDLE]);
        let Stretch { length, shift, conditions, spread } =
            all[place * size + component].get_or_init(blended).as_ref()?;
        Some(Stretch { length: *length, shift: *shift, conditions, spread })
    }

    /// Adds to the Hessian what the tangent leaves out, for a term with this `slope` in the wear.
    pub fn add_curvature(
        &self,
        component: usize,
        tangent: &Tangent,
        slope: f64,
        hessian: &mut DMatrix<f64>,
    ) {
        let effects = &self.effects[component];
        for (place, entry) in tangent.curvature.iter().enumerate() {
            let (i, k) = (place / effects.len(), place % effects.len());
            hessian[(effects[i].0, effects[k].0)] += slope * entry;
        }
    }
}
