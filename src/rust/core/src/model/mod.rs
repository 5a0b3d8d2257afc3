//! A series model: its components, and how one vector of parameters is shared among them.

mod effects;

pub use effects::{Covariates, Form, Terms};

use crate::family::{EXPONENTIAL, Family, Lifetime, Parameter, Role, WEIBULL};
use crate::map::{Effect, Map, Term};

pub struct Component {
    pub family: &'static Family,
    /// The places of its parameters in the model's vector.
    pub slots: Vec<usize>,
    pub effects: Vec<Effect>,
}

impl Component {
    /// Its own values out of the model's, padded to two.
    pub fn pick(&self, values: &[f64]) -> [f64; 2] {
        [values[self.slots[0]], self.slots.get(1).map_or(0.0, |&slot| values[slot])]
    }

    fn slot_with(&self, wanted: impl Fn(Role) -> bool) -> Option<usize> {
        let local = self.family.parameters.iter().position(|parameter| wanted(parameter.role))?;
        Some(self.slots[local])
    }

    /// The slot that sets how large the hazard is.
    pub fn level(&self) -> usize {
        self.slot_with(|role| matches!(role, Role::Rate | Role::Location)).unwrap_or(self.slots[0])
    }

    pub fn shape(&self) -> Option<usize> {
        self.slot_with(|role| matches!(role, Role::Shape(_)))
    }

    pub fn threshold(&self) -> Option<usize> {
        self.slot_with(|role| role == Role::Threshold)
    }

    pub fn effect_slots(&self) -> impl Iterator<Item = usize> {
        self.effects.iter().filter_map(|effect| effect.slot)
    }

    pub fn all_slots(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().copied().chain(self.effect_slots())
    }

    /// Whether the two could trade their parameters.
    pub fn is_like(&self, other: &Self) -> bool {
        let column = |effect: &Effect| effect.column;
        self.family == other.family
            && self.effects.iter().map(column).eq(other.effects.iter().map(column))
    }

    /// The log of the factor on its life under some conditions.
    pub fn shift(&self, coordinates: &[f64], conditions: &[f64]) -> f64 {
        self.effects.iter().map(|effect| effect.size(coordinates) * conditions[effect.column]).sum()
    }
}

pub struct Model {
    pub components: Vec<Component>,
    pub parameters: Vec<&'static Parameter>,
    /// Whether the components are Weibull with one shape, in slot 0.
    pub shares_shape: bool,
    /// `masking[i + m * j]` is the chance that `i` is a candidate when `j` failed.
    pub masking: Option<Vec<f64>>,
    /// Of all the components, under the typical conditions.
    pub map: Map,
    pub covariates: Option<Box<Covariates>>,
}

impl Model {
    pub fn new(families: &[&'static Family]) -> Self {
        let mut parameters = Vec::new();
        let mut components = Vec::new();
        for &family in families {
            let first = parameters.len();
            parameters.extend(family.parameters);
            let slots = (first..parameters.len()).collect();
            components.push(Component { family, slots, effects: Vec::new() });
        }
        Self::of_parts(components, parameters, false)
    }

    /// Weibull components with one shape, followed by a scale each.
    pub fn common_shape(size: usize) -> Self {
        let components = (1..=size).map(|slot| Component {
            family: &WEIBULL,
            slots: vec![0, slot],
            effects: Vec::new(),
        });
        let parameters = (0..=size).map(|slot| &WEIBULL.parameters[slot.min(1)]);
        Self::of_parts(components.collect(), parameters.collect(), true)
    }

    fn of_parts(
        components: Vec<Component>,
        parameters: Vec<&'static Parameter>,
        shares_shape: bool,
    ) -> Self {
        let map = map_of(&components, (0..components.len()).collect(), parameters.len());
        Self { components, parameters, shares_shape, masking: None, map, covariates: None }
    }

    /// The map of the system that the chosen components make up, under the typical conditions.
    pub fn map_of(&self, chosen: Vec<usize>) -> Map {
        map_of(&self.components, chosen, self.parameters.len()).at(self.typical())
    }

    /// Of one component, under the typical conditions.
    pub fn lifetime(&self, component: usize, coordinates: &[f64]) -> Box<dyn Lifetime> {
        let component = &self.components[component];
        let (mut own, shift) =
            (component.pick(coordinates), component.shift(coordinates, self.typical()));
        for (own, parameter) in own.iter_mut().zip(component.family.parameters) {
            *own += parameter.time_power * shift;
        }
        (component.family.lifetime)(own)
    }

    pub fn with_masking(self, masking: Option<Vec<f64>>) -> Self {
        Self { masking, ..self }
    }

    /// Whether every unit has the same constant hazards.
    pub fn is_exponential(&self) -> bool {
        self.covariates.is_none()
            && self.components.iter().all(|component| *component.family == EXPONENTIAL)
    }

    /// Each component's share of the failures, if the hazards are proportional. It is made from the
    /// values themselves, since a way through logs would cost the last digits.
    pub fn proportional_shares(&self, values: &[f64]) -> Option<Vec<f64>> {
        if self.covariates.is_some() {
            return None;
        }
        let levels = self.components.iter().map(|component| values[component.level()]);
        let sizes: Vec<f64> = match self.components[0].shape().filter(|_| self.map.is_proportional)
        {
            Some(shape) => {
                let least = levels.clone().fold(f64::INFINITY, f64::min);
                levels.map(|scale| (least / scale).powf(values[shape])).collect()
            }
            None if self.map.is_proportional => levels.collect(),
            None => return None,
        };
        let total: f64 = sizes.iter().sum();
        total.is_finite().then(|| sizes.iter().map(|size| size / total).collect())
    }

    /// The shape slot of a component, unless it is shared.
    pub fn own_shape(&self, component: usize) -> Option<usize> {
        self.components[component].shape().filter(|_| !self.shares_shape)
    }

    /// Whether the values are inside the parameter space.
    pub fn admits(&self, values: &[f64]) -> bool {
        values.len() == self.parameters.len()
            && self
                .parameters
                .iter()
                .zip(values)
                .all(|(p, &v)| v.is_finite() && (v > 0.0 || !p.positive))
    }

    /// Coordinates for times measured in units of `exp(log_unit)`. Values under 0 map as 0 does.
    pub fn to_coordinates(&self, values: &[f64], log_unit: f64) -> Vec<f64> {
        let link = |p: &Parameter, v: f64| {
            if p.positive { (if v < 0.0 { 0.0 } else { v }).ln() } else { v }
        };
        self.parameters
            .iter()
            .zip(values)
            .map(|(p, &v)| link(p, v) - p.time_power * log_unit)
            .collect()
    }

    pub fn to_values(&self, coordinates: &[f64], log_unit: f64) -> Vec<f64> {
        let unlink = |p: &Parameter, c: f64| if p.positive { c.exp() } else { c };
        self.parameters
            .iter()
            .zip(coordinates)
            .map(|(p, &c)| unlink(p, c + p.time_power * log_unit))
            .collect()
    }

    /// The derivative of each value in its coordinate.
    pub fn value_slopes(&self, values: &[f64]) -> Vec<f64> {
        self.parameters.iter().zip(values).map(|(p, &v)| if p.positive { v } else { 1.0 }).collect()
    }
}

fn map_of(components: &[Component], chosen: Vec<usize>, size: usize) -> Map {
    let terms = chosen.iter().enumerate().flat_map(|(i, &j)| {
        (2 * i..).zip(&components[j].slots).map(|(local, &slot)| Term { local, slot, weight: 1.0 })
    });
    let effects = chosen
        .iter()
        .enumerate()
        .flat_map(|(i, &j)| components[j].effects.iter().map(move |&effect| (i, effect)));
    Map {
        effects: effects.collect(),
        constants: Vec::new(),
        families: chosen.iter().map(|&j| components[j].family).collect(),
        terms: terms.collect(),
        is_proportional: chosen.iter().all(|&j| {
            let (own, first) = (&components[j], &components[chosen[0]]);
            own.family == first.family
                && own.shape() == first.shape()
                && [&EXPONENTIAL, &WEIBULL].contains(&own.family)
        }),
        components: chosen,
        size,
    }
}
