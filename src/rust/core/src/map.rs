//! The map from a model's coordinates to the *local* coordinates in which its families work.
//!
//! A family gives jets in two local coordinates and knows nothing else. Whatever ties components
//! together or moves them, as a common shape or a covariate does, is a set of terms here and no new
//! likelihood.

use crate::family::{Family, Lifetime};

/// The local coordinate `local` holds `weight` times the model's coordinate `slot`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub local: usize,
    pub slot: usize,
    pub weight: f64,
}

/// A shift of log life by a column of the conditions, times the coordinate in `slot`. An offset
/// has no slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    pub column: usize,
    pub slot: Option<usize>,
}

impl Effect {
    pub fn size(&self, coordinates: &[f64]) -> f64 {
        self.slot.map_or(1.0, |slot| coordinates[slot])
    }

    /// Its part in a local coordinate that moves by `power` times the shift.
    pub fn term(&self, local: usize, power: f64, conditions: &[f64]) -> Option<Term> {
        Some(Term { local, slot: self.slot?, weight: power * conditions[self.column] })
    }
}

/// The `i`th of its components has the local coordinates `2 * i` and `2 * i + 1`.
#[derive(Clone)]
pub struct Map {
    /// The numbers in the model of the components that it serves.
    pub components: Vec<usize>,
    pub families: Vec<&'static Family>,
    pub terms: Vec<Term>,
    /// Each effect, with the place of its component. [`Map::at`] turns them into terms, and offsets
    /// into `constants`, each with its local coordinate.
    pub effects: Vec<(usize, Effect)>,
    pub constants: Vec<(usize, f64)>,
    /// The number of the model's coordinates.
    pub size: usize,
    /// Whether the hazards keep the same proportions at every age, whatever the parameters.
    pub is_proportional: bool,
}

impl Map {
    /// The same components under other conditions.
    pub fn at(&self, conditions: &[f64]) -> Self {
        let mut map = Self { constants: Vec::new(), ..self.clone() };
        map.terms.retain(|term| self.effects.iter().all(|(_, own)| own.slot != Some(term.slot)));
        for &(place, effect) in &self.effects {
            for (local, parameter) in (2 * place..).zip(self.families[place].parameters) {
                let power = parameter.time_power;
                match effect.term(local, power, conditions) {
                    _ if power == 0.0 => {}
                    Some(term) => map.terms.push(term),
                    None => map.constants.push((local, power * conditions[effect.column])),
                }
            }
        }
        map
    }

    pub fn lifetimes(&self, coordinates: &[f64]) -> Vec<Box<dyn Lifetime>> {
        let mut locals = vec![[0.0; 2]; self.families.len()];
        for term in &self.terms {
            locals.as_flattened_mut()[term.local] += term.weight * coordinates[term.slot];
        }
        for &(local, constant) in &self.constants {
            locals.as_flattened_mut()[local] += constant;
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
