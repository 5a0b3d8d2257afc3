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

/// The log age of a part that has not run. It adds nothing to any age that a double can hold.
const UNWORN: f64 = -1e4;

pub struct Wear<'a> {
    model: &'a Model,
    pub timeline: &'a Timeline,
    coordinates: &'a [f64],
    pub log_unit: f64,
    /// By component: the slot and the column of each effect on its life, if conditions change.
    effects: Vec<Vec<(usize, usize)>>,
}

/// Of one part.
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
        Self { model, timeline, coordinates: at, log_unit, effects: effects.collect() }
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
        let shift = |at| self.model.components[component].shift(Target::Life, self.coordinates, at);
        let stretches = self.timeline.stretches(past).filter(|&(length, _)| length > 0.0);
        let least = stretches.clone().map(|(_, then)| shift(then)).fold(f64::INFINITY, f64::min);
        if least == f64::INFINITY {
            return columns[0] = UNWORN;
        }
        let (slopes, mut total) = (&mut columns[1..], 0.0);
        for (length, then) in stretches {
            let wear = length * (least - shift(then)).exp();
            let changes = || effects.iter().map(|&(_, column)| now[column] - then[column]);
            total += wear;
            for (i, change) in changes().enumerate() {
                slopes[i] += wear * change;
                let row = curvature[i * effects.len()..].iter_mut().zip(changes());
                row.for_each(|(sum, other)| *sum += wear * change * other);
            }
        }
        slopes.iter_mut().for_each(|slope| *slope /= total);
        for (place, entry) in curvature.iter_mut().enumerate() {
            *entry = *entry / total - slopes[place / slopes.len()] * slopes[place % slopes.len()];
        }
        let along = effects.iter().zip(slopes).map(|(&(slot, _), by)| self.coordinates[slot] * *by);
        columns[0] = total.ln() + shift(now) - least - self.log_unit - along.sum::<f64>();
    }

    /// For a term that has this `slope` in the coordinate of a component's wear.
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
