//! A series model: its components, and how one vector of parameters is shared among them.

mod effects;
mod masking;
mod modified;
mod unknown_ages;

pub use effects::{Covariates, Effect, Form, Target, Terms};
pub use masking::{EstimatedMasking, SetList};

use crate::family::{
    ByModifier, EXPONENTIAL, Family, Lifetime, Modifier, Parameter, Role, WEIBULL,
};
use crate::map::{Map, Term};

#[derive(Clone)]
pub struct Component {
    pub family: &'static Family,
    /// The places of its parameters in the model's vector.
    pub slots: Vec<usize>,
    pub effects: Vec<Effect>,
    /// The slots of its modifiers.
    pub modifiers: ByModifier<usize>,
}

impl Component {
    fn new(family: &'static Family, slots: Vec<usize>) -> Self {
        Self { family, slots, effects: Vec::new(), modifiers: Default::default() }
    }

    pub fn fraction(&self) -> Option<usize> {
        self.modifiers[Modifier::Fraction as usize]
    }

    pub fn modifier_slots(&self) -> impl Iterator<Item = usize> {
        self.modifiers.into_iter().flatten()
    }

    fn slot_with(&self, wanted: impl Fn(Role) -> bool) -> Option<usize> {
        let local = self.family.parameters.iter().position(|parameter| wanted(parameter.role))?;
        Some(self.slots[local])
    }

    /// The slot that sets how large the hazard is.
    pub fn level(&self) -> usize {
        self.slot_with(|role| matches!(role, Role::Rate | Role::Location)).unwrap_or(self.slots[0])
    }

    /// The place of its shape among its family's parameters.
    pub fn shape_place(&self) -> Option<usize> {
        self.family.parameters.iter().position(|parameter| matches!(parameter.role, Role::Shape(_)))
    }

    pub fn shape(&self) -> Option<usize> {
        self.shape_place().map(|place| self.slots[place])
    }

    /// Its shape, if that is the same under all conditions.
    pub fn sole_shape(&self) -> Option<usize> {
        self.shape().filter(|_| self.effects_on(Target::Shape).next().is_none())
    }

    pub fn threshold(&self) -> Option<usize> {
        self.slot_with(|role| role == Role::Threshold)
    }

    pub fn effect_slots(&self) -> impl Iterator<Item = usize> {
        self.effects.iter().filter_map(|effect| effect.slot)
    }

    pub fn all_slots(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().copied().chain(self.effect_slots()).chain(self.modifier_slots())
    }

    /// Whether the two could trade their parameters.
    pub fn is_like(&self, other: &Self) -> bool {
        let column = |effect: &Effect| (effect.target, effect.column);
        self.family == other.family
            && self.modifiers.map(|own| own.is_some()) == other.modifiers.map(|own| own.is_some())
            && self.effects.iter().map(column).eq(other.effects.iter().map(column))
    }
}

#[derive(Clone)]
pub struct Model {
    pub components: Vec<Component>,
    pub parameters: Vec<&'static Parameter>,
    /// Whether the components are Weibull with one shape, in slot 0.
    pub shares_shape: bool,
    /// `masking[i + m * j]` is the chance that `i` is a candidate when `j` failed.
    pub masking: Option<Vec<f64>>,
    /// Whether an empty set says nothing of the cause, as in a model that only reads rows.
    pub takes_any_set: bool,
    pub estimated: Option<Box<EstimatedMasking>>,
    /// See [`Lifetime::midlife`].
    pub midlife: f64,
    /// Of all the components, under the typical conditions.
    pub map: Map,
    pub covariates: Option<Box<Covariates>>,
    /// By component, if parts can be of unknown age: see `unknown_ages`.
    pub stand_ins: Vec<Component>,
    widened: Option<Box<Self>>,
}

impl Model {
    pub fn new(families: &[&'static Family]) -> Self {
        let mut parameters = Vec::new();
        let mut components = Vec::new();
        for &family in families {
            let first = parameters.len();
            parameters.extend(family.parameters);
            let slots = (first..parameters.len()).collect();
            components.push(Component::new(family, slots));
        }
        Self::of_parts(components, parameters, false)
    }

    /// Weibull components with one shape, followed by a scale each.
    pub fn common_shape(size: usize) -> Self {
        let components = (1..=size).map(|slot| Component::new(&WEIBULL, vec![0, slot]));
        let parameters = (0..=size).map(|slot| &WEIBULL.parameters[slot.min(1)]);
        Self::of_parts(components.collect(), parameters.collect(), true)
    }

    fn of_parts(
        components: Vec<Component>,
        parameters: Vec<&'static Parameter>,
        shares_shape: bool,
    ) -> Self {
        let map = map_of(&components, (0..components.len()).collect(), parameters.len());
        Self {
            components,
            parameters,
            shares_shape,
            masking: None,
            takes_any_set: false,
            estimated: None,
            midlife: 1.0,
            map,
            covariates: None,
            stand_ins: Vec::new(),
            widened: None,
        }
    }

    /// The map of the system that the chosen components make up, under the typical conditions.
    pub fn map_of(&self, chosen: Vec<usize>) -> Map {
        let mut map = map_of(&self.components, chosen, self.parameters.len());
        map.templates.iter_mut().for_each(|own| own.midlife = self.midlife);
        Map { conditions: self.typical().to_vec(), ..map }
    }

    /// Of one component under the typical conditions, without its modifiers.
    pub fn lifetime(&self, component: usize, coordinates: &[f64]) -> Lifetime {
        let component = &self.components[component];
        let mut lifetime = Lifetime::new(component.family, 0);
        for term in component.terms(0) {
            let condition = term.column.map_or(1.0, |column| self.typical()[column]);
            lifetime.coordinates[term.local] += term.coefficient(coordinates) * condition;
        }
        lifetime
    }

    pub fn taking_any_set(self) -> Self {
        Self { takes_any_set: true, ..self }
    }

    pub fn with_masking(self, masking: Option<Vec<f64>>) -> Self {
        Self { masking, ..self }
    }

    /// Whether it has no covariates, estimated masking or modifiers, and needs no widening for
    /// parts of unknown age.
    pub fn is_plain(&self) -> bool {
        let has_more = self.covariates.is_some() || self.estimated.is_some();
        !has_more && self.widened.is_none() && !self.map.is_modified()
    }

    /// The slots of a component, but for a shared shape and its effects.
    pub fn own_slots(&self, component: usize) -> impl Iterator<Item = usize> {
        let shared = if self.shares_shape { self.components[0].level() } else { 0 };
        self.components[component].all_slots().filter(move |&slot| slot >= shared)
    }

    /// Whether every unit has the same constant hazards.
    pub fn is_exponential(&self) -> bool {
        let is_constant = |component: &Component| *component.family == EXPONENTIAL;
        self.is_plain() && self.stand_ins.is_empty() && self.components.iter().all(is_constant)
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
        let admits = |(p, &value): (&&Parameter, &f64)| {
            let ([least, most], at) = (p.role.range(), if p.positive { value.ln() } else { value });
            at.is_finite() && (least..=most).contains(&at)
        };
        values.len() == self.parameters.len() && self.parameters.iter().zip(values).all(admits)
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
    let (mut templates, mut terms) = (Vec::<Lifetime>::new(), Vec::<Term>::new());
    for &j in &chosen {
        let first = templates.last().map_or(0, |last| last.locals.end);
        templates.push(Lifetime::new(components[j].family, first));
        terms.extend(components[j].terms(first));
    }
    let mut map = Map {
        templates,
        terms,
        conditions: Vec::new(),
        is_proportional: chosen.iter().all(|&j| {
            let (own, first) = (&components[j], &components[chosen[0]]);
            own.family == first.family
                && own.shape() == first.shape()
                && [&EXPONENTIAL, &WEIBULL].contains(&own.family)
        }),
        components: Vec::new(),
        size,
    };
    for (place, &j) in chosen.iter().enumerate() {
        for (kind, slot) in Modifier::ALL.into_iter().zip(components[j].modifiers) {
            slot.into_iter().for_each(|slot| map.add_modifier(place, kind, [(Some(slot), 1.0)]));
        }
    }
    Map { components: chosen, ..map }
}
