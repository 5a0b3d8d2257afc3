//! Effects of covariates: a component's log life is shifted by a linear form in the conditions.
//!
//! The core's parameters describe the centre of the model's [`Basis`], and its effects are those of
//! that basis. The user's describe the *origin*, where every term is 0. In coordinates, the one is
//! a linear function of the other.

use super::{Component, Model};
use crate::covariates::{Basis, Conditions};
use crate::family::{EFFECT, Role};
use crate::map::{Effect, Term};
use nalgebra::DMatrix;

/// The columns of the design that act on one component.
pub struct Terms {
    pub columns: Vec<usize>,
    pub offset: Option<usize>,
}

#[derive(Clone)]
pub struct Covariates {
    pub basis: Basis,
    /// The conditions that stand for all, where only one set can be used.
    pub typical: Vec<f64>,
    origin: Vec<f64>,
    /// The model that holds under any one set of conditions.
    pub plain: Model,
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

    /// As the terms of a local coordinate.
    pub fn terms(&self, local: usize) -> impl Iterator<Item = Term> {
        self.weights.iter().map(move |&(slot, weight)| Term { local, slot, weight })
    }

    pub fn size(&self) -> f64 {
        self.weights.iter().fold(0.0, |size, (_, weight)| weight.hypot(size))
    }
}

impl Model {
    /// Each component's effects follow its own parameters. `typical` is a row of the design.
    /// Modifiers and estimated masking are added afterwards.
    pub fn with_effects(self, basis: Basis, typical: &[f64], terms: &[Terms]) -> Self {
        let (mut parameters, mut components) = (Vec::new(), Vec::new());
        let mut moved = vec![None; self.parameters.len()];
        for (component, terms) in self.components.iter().zip(terms) {
            let mut add = |parameter| {
                parameters.push(parameter);
                parameters.len() - 1
            };
            let own = component.slots.iter();
            let slots = own.map(|&i| *moved[i].get_or_insert_with(|| add(self.parameters[i])));
            let slots = slots.collect();
            let free =
                terms.columns.iter().map(|&column| Effect { column, slot: Some(add(&EFFECT)) });
            let effects = free.chain(terms.offset.map(|column| Effect { column, slot: None }));
            components.push(Component {
                effects: effects.collect(),
                ..Component::new(component.family, slots)
            });
        }
        let mut model = Self::of_parts(components, parameters, self.shares_shape);
        model.masking = self.masking.clone();
        let typical = basis.conditions(typical).row(0);
        model.map = model.map.at(&typical);
        let origin = basis.conditions(&vec![0.0; basis.width()]).row(0);
        model.covariates = Some(Box::new(Covariates { basis, typical, origin, plain: self }));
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
        for &Effect { column, slot } in &self.components[component].effects {
            let change = to[column] - from[column];
            match slot {
                Some(slot) => form.weights.push((slot, change)),
                None => form.constant += change,
            }
        }
        form
    }

    /// The coordinate of the user's parameter in a slot.
    pub fn origin_form(&self, slot: usize) -> Form {
        let own = Form { weights: vec![(slot, 1.0)], constant: 0.0 };
        let Some(covariates) = &self.covariates else { return own };
        let owner = self.components.iter().position(|c| c.all_slots().any(|i| i == slot));
        let Some(owner) = owner else { return own };
        let (basis, effects) = (&covariates.basis, &self.components[owner].effects);
        let power = self.parameters[slot].time_power;
        if let Some(effect) = effects.iter().find(|effect| effect.slot == Some(slot)) {
            let weight = |other: &Effect| {
                Some((other.slot?, basis.transform[(effect.column, other.column)]))
            };
            let weights = effects.iter().filter_map(weight).filter(|&(_, weight)| weight != 0.0);
            let form = Form { weights: weights.collect(), constant: 0.0 };
            // An aliased effect moves nothing, and stays a coordinate of its own.
            return if form.weights.is_empty() { own } else { form };
        }
        let shift = self.shift_between(owner, &vec![0.0; basis.width()], &covariates.origin);
        let moved = shift.weights.into_iter().map(|(slot, weight)| (slot, power * weight));
        let weights = own.weights.into_iter().chain(moved.filter(|&(_, weight)| weight != 0.0));
        Form { weights: weights.collect(), constant: power * shift.constant }
    }

    /// The weights of all those forms, a row each.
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
