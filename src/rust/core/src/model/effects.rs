//! Effects of covariates: a component's log life, and the log of its shape, are each shifted by a
//! linear form in the conditions.
//!
//! The core's parameters describe the centre of the model's [`Basis`], and its effects are those of
//! that basis. The user's describe the *origin*, where every term is 0. In coordinates, the one is
//! a linear function of the other.

use super::{Component, Model};
use crate::covariates::{Basis, Conditions};
use crate::family::{EFFECT, Role};
use crate::map::Term;
use nalgebra::DMatrix;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Life,
    Shape,
}

/// A shift by a column of the conditions, times the coordinate in `slot`. An offset has no slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    pub target: Target,
    pub column: usize,
    pub slot: Option<usize>,
}

/// The columns of the design that act on one component's life, or on its shape.
#[derive(Default)]
pub struct Terms {
    pub columns: Vec<usize>,
    pub offset: Option<usize>,
}

impl Component {
    pub fn effects_on(&self, target: Target) -> impl Iterator<Item = &Effect> + Clone {
        self.effects.iter().filter(move |effect| effect.target == target)
    }

    /// The log of the factor on its life or its shape under some conditions.
    pub fn shift(&self, target: Target, coordinates: &[f64], conditions: &[f64]) -> f64 {
        let size = |effect: &Effect| effect.slot.map_or(1.0, |slot| coordinates[slot]);
        self.effects_on(target).map(|effect| size(effect) * conditions[effect.column]).sum()
    }

    /// The map's terms for its family's coordinates, which are the local ones from `first` on.
    pub(super) fn terms(&self, first: usize) -> impl Iterator<Item = Term> {
        self.family.parameters.iter().enumerate().flat_map(move |(place, parameter)| {
            let local = first + place;
            let moved = self.effects.iter().map(move |&Effect { target, column, slot }| {
                let weight = match target {
                    Target::Life => parameter.time_power,
                    Target::Shape => f64::from(self.shape_place() == Some(place)),
                };
                Term { local, slot, column: Some(column), weight }
            });
            let own = Term { local, slot: Some(self.slots[place]), column: None, weight: 1.0 };
            std::iter::once(own).chain(moved.filter(|term| term.weight != 0.0))
        })
    }
}

#[derive(Clone)]
pub struct Covariates {
    pub basis: Basis,
    /// The conditions that stand for all, where only one set can be used.
    pub typical: Vec<f64>,
    origin: Vec<f64>,
}

/// `constant + Σ weight * coordinate`, over pairs of a slot and a weight.
#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    pub weights: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Form {
    pub fn at(&self, coordinates: &[f64]) -> f64 {
        self.constant + self.along(coordinates)
    }

    /// Its change along a direction.
    pub fn along(&self, direction: &[f64]) -> f64 {
        self.weights.iter().map(|&(slot, weight)| weight * direction[slot]).sum()
    }

    pub fn size(&self) -> f64 {
        self.weights.iter().fold(0.0, |size, (_, weight)| weight.hypot(size))
    }
}

impl Model {
    /// `terms` holds those of each component's life, and then of any shapes. A component's effects
    /// follow its own parameters in that order, and those of a shared shape follow it. `typical` is
    /// a row of the design. Modifiers and estimated masking are added afterwards.
    pub fn with_effects(self, basis: Basis, typical: &[f64], terms: &[Terms]) -> Self {
        let (mut parameters, mut components) = (Vec::new(), Vec::new());
        let effects = |target, terms: Option<&Terms>, parameters: &mut Vec<_>| {
            let Some(Terms { columns, offset }) = terms else { return Vec::new() };
            let slots = (parameters.len()..).map(Some);
            parameters.extend(columns.iter().map(|_| &EFFECT));
            let all = columns.iter().zip(slots).chain(offset.iter().map(|column| (column, None)));
            all.map(|(&column, slot)| Effect { target, column, slot }).collect()
        };
        let (lives, shapes) = terms.split_at(self.components.len());
        let shared = self.shares_shape.then(|| {
            parameters.push(self.parameters[0]);
            effects(Target::Shape, shapes.first(), &mut parameters)
        });
        for (j, component) in self.components.iter().enumerate() {
            let mut slots = vec![0; usize::from(self.shares_shape)];
            for &slot in &component.slots[slots.len()..] {
                slots.push(parameters.len());
                parameters.push(self.parameters[slot]);
            }
            let on_life = effects(Target::Life, lives.get(j), &mut parameters);
            let own = || effects(Target::Shape, shapes.get(j), &mut parameters);
            let effects = [on_life, shared.clone().unwrap_or_else(own)].concat();
            components.push(Component { effects, ..Component::new(component.family, slots) });
        }
        let mut model = Self::of_parts(components, parameters, self.shares_shape);
        model.masking = self.masking;
        let typical = basis.conditions(typical).row(0);
        model.map = model.map.at(&typical);
        let origin = basis.conditions(&vec![0.0; basis.width()]).row(0);
        model.covariates = Some(Box::new(Covariates { basis, typical, origin }));
        model
    }

    pub fn typical(&self) -> &[f64] {
        self.covariates.as_ref().map_or(&[], |covariates| &covariates.typical)
    }

    /// The number of columns of its design matrix.
    pub fn width(&self) -> usize {
        self.typical().len()
    }

    pub fn conditions(&self, design: &[f64]) -> Conditions {
        self.covariates.as_ref().map(|own| own.basis.conditions(design)).unwrap_or_default()
    }

    /// The slots of the effects whose columns are combinations of others.
    pub fn aliased_slots(&self) -> Vec<usize> {
        let is_aliased = |effect: &&Effect| {
            self.covariates.as_ref().is_some_and(|own| own.basis.is_aliased(effect.column))
        };
        let effects = self.components.iter().flat_map(|component| &component.effects);
        effects.filter(is_aliased).filter_map(|effect| effect.slot).collect()
    }

    /// How much longer a component lives, in logs, under the conditions `to` than under `from`.
    pub fn shift_between(&self, component: usize, from: &[f64], to: &[f64]) -> Form {
        let mut form = Form { weights: Vec::new(), constant: 0.0 };
        for &Effect { column, slot, .. } in self.components[component].effects_on(Target::Life) {
            let change = to[column] - from[column];
            match slot {
                Some(slot) => form.weights.push((slot, change)),
                None => form.constant += change,
            }
        }
        form
    }

    /// The log of a component's scale under some conditions. It is the log of a life, but for a
    /// constant that depends on the shape alone.
    pub fn log_scale(&self, component: usize, conditions: &[f64]) -> Form {
        let mut form = self.shift_between(component, &vec![0.0; conditions.len()], conditions);
        let own = self.components[component].slots.iter().map(|&i| (i, self.parameters[i]));
        let levels = own.filter(|(_, parameter)| !matches!(parameter.role, Role::Shape(_)));
        form.weights.extend(levels.map(|(slot, parameter)| (slot, parameter.time_power)));
        form
    }

    /// The coordinate of the user's parameter in a slot.
    pub fn origin_form(&self, slot: usize) -> Form {
        let own = Form { weights: vec![(slot, 1.0)], constant: 0.0 };
        let Some(covariates) = &self.covariates else { return own };
        let owner = self.components.iter().position(|c| c.all_slots().any(|i| i == slot));
        let Some(owner) = owner else { return own };
        let (basis, owner) = (&covariates.basis, &self.components[owner]);
        if let Some(effect) = owner.effects.iter().find(|effect| effect.slot == Some(slot)) {
            let weight = |other: &Effect| {
                Some((other.slot?, basis.transform[(effect.column, other.column)]))
            };
            let weights =
                owner.effects_on(effect.target).filter_map(weight).filter(|&(_, w)| w != 0.0);
            let form = Form { weights: weights.collect(), constant: 0.0 };
            // An aliased effect moves nothing, and stays a coordinate of its own.
            return if form.weights.is_empty() { own } else { form };
        }
        let (mut form, place) = (own, owner.slots.iter().position(|&i| i == slot));
        for term in owner.terms(0).filter(|term| Some(term.local) == place) {
            let weight = term.column.map_or(0.0, |column| term.weight * covariates.origin[column]);
            match term.slot {
                Some(slot) => form.weights.extend((weight != 0.0).then_some((slot, weight))),
                None => form.constant += weight,
            }
        }
        form
    }

    /// The weights of each parameter's [`Self::origin_form`], a row each.
    pub fn origin_matrix(&self) -> DMatrix<f64> {
        let size = self.parameters.len();
        let mut matrix = DMatrix::zeros(size, size);
        for row in 0..size {
            self.origin_form(row).weights.into_iter().for_each(|(i, w)| matrix[(row, i)] = w);
        }
        matrix
    }

    /// The user's parameters, from the core's.
    pub fn to_origin(&self, values: &[f64]) -> Vec<f64> {
        let at = self.to_coordinates(values, 0.0);
        let moved: Vec<f64> = (0..at.len()).map(|slot| self.origin_form(slot).at(&at)).collect();
        self.to_values(&moved, 0.0)
    }

    /// The core's parameters, from the user's.
    pub fn from_origin(&self, values: &[f64]) -> Option<Vec<f64>> {
        let mut at = nalgebra::DVector::from_vec(self.to_coordinates(values, 0.0));
        at.iter_mut().enumerate().for_each(|(slot, at)| *at -= self.origin_form(slot).constant);
        Some(self.to_values(self.origin_matrix().lu().solve(&at)?.as_slice(), 0.0))
    }

    /// The core's value for a bound on one of the user's parameters. The basis must have been made
    /// with that parameter constrained.
    pub fn bound_from_origin(&self, slot: usize, bound: f64) -> f64 {
        let is_effect = self.parameters[slot].role == Role::Effect;
        if is_effect { bound / self.origin_form(slot).size() } else { bound }
    }
}
