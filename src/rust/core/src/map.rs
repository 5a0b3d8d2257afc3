//! The map from a model's coordinates to the *local* coordinates in which its families work.
//!
//! A family gives jets in two local coordinates and knows nothing else. Whatever ties components
//! together or moves them, as a common shape does, is a set of terms here and no new likelihood.

use crate::family::{Family, Lifetime};

/// The local coordinate `local` holds `weight` times the model's coordinate `slot`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub local: usize,
    pub slot: usize,
    pub weight: f64,
}

/// The `i`th of its components has the local coordinates `2 * i` and `2 * i + 1`.
#[derive(Clone)]
pub struct Map {
    /// The numbers in the model of the components that it serves.
    pub components: Vec<usize>,
    pub families: Vec<&'static Family>,
    pub terms: Vec<Term>,
    /// The number of the model's coordinates.
    pub size: usize,
    /// Whether the hazards keep the same proportions at every age, whatever the parameters.
    pub is_proportional: bool,
}

impl Map {
    pub fn lifetimes(&self, coordinates: &[f64]) -> Vec<Box<dyn Lifetime>> {
        let mut locals = vec![[0.0; 2]; self.families.len()];
        for term in &self.terms {
            locals.as_flattened_mut()[term.local] += term.weight * coordinates[term.slot];
        }
        self.families.iter().zip(locals).map(|(family, local)| (family.lifetime)(local)).collect()
    }

    /// How each local coordinate moves with the log of a factor on all lifetimes.
    pub fn time_powers(&self) -> Vec<f64> {
        let power =
            |family: &Family, i: usize| family.parameters.get(i).map_or(0.0, |p| p.time_power);
        self.families.iter().flat_map(|family| [power(family, 0), power(family, 1)]).collect()
    }
}
