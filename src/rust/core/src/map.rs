//! The map from a model's coordinates to the *local* coordinates in which its families work.
//!
//! A family gives jets in two local coordinates and knows nothing else. Whatever ties components
//! together or moves them, as a common shape or a covariate does, is a set of terms here and no new
//! likelihood.

use crate::family::{ByModifier, Family, Lifetime, Modifier, Modifiers, OWN_VIEW, View, views};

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

/// The `i`th of its components has the local coordinates `2 * i` and `2 * i + 1`. Those of any
/// modifiers come after all of these.
#[derive(Clone)]
pub struct Map {
    /// The numbers in the model of the components that it serves.
    pub components: Vec<usize>,
    pub families: Vec<&'static Family>,
    pub terms: Vec<Term>,
    /// For each component, the local coordinates of its modifiers; or empty if none has any.
    pub modifiers: Vec<ByModifier<usize>>,
    /// See [`Modifiers::midlife`].
    pub midlife: f64,
    /// The number of local coordinates.
    pub locals: usize,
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
        let mut map = self.clone();
        map.constants.retain(|&(local, _)| local >= 2 * self.families.len());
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

    /// Gives the component in a `place` a modifier, which is a linear form in the coordinates.
    pub fn add_modifier(
        &mut self,
        place: usize,
        kind: Modifier,
        weights: &[(usize, f64)],
        constant: f64,
    ) {
        let local = self.locals;
        self.locals += 1;
        self.modifiers.resize(self.families.len(), Default::default());
        self.modifiers[place][kind as usize] = Some(local);
        self.terms.extend(weights.iter().map(|&(slot, weight)| Term { local, slot, weight }));
        self.constants.push((local, constant));
        self.is_proportional &= kind == Modifier::Weight;
    }

    /// Whether every component has a defective fraction, so that some systems may never fail.
    pub fn is_defective(&self) -> bool {
        !self.modifiers.is_empty()
            && self.modifiers.iter().all(|own| own[Modifier::Fraction as usize].is_some())
    }

    pub fn views(&self) -> Vec<View> {
        views(|kind| self.modifiers.iter().any(|own| own[kind as usize].is_some()))
    }

    /// For each variable of each component's jets in a view, the local coordinate that it is.
    pub fn locals_in(&self, view: View) -> Vec<Option<usize>> {
        let local = |variable: usize| {
            let own =
                self.modifiers.get(variable / 2).filter(|own| own.iter().any(Option::is_some));
            own.zip(view[variable % 2]).map_or(Some(variable), |(own, kind)| own[kind as usize])
        };
        (0..2 * self.families.len()).map(local).collect()
    }

    pub fn lifetimes(&self, coordinates: &[f64]) -> Vec<Box<dyn Lifetime>> {
        self.lifetimes_in(coordinates, OWN_VIEW)
    }

    pub fn lifetimes_in(&self, coordinates: &[f64], view: View) -> Vec<Box<dyn Lifetime>> {
        let mut locals = vec![0.0; self.locals];
        for term in &self.terms {
            locals[term.local] += term.weight * coordinates[term.slot];
        }
        for &(local, constant) in &self.constants {
            locals[local] += constant;
        }
        let lifetime = |(i, family): (usize, &&Family)| {
            let lifetime = (family.lifetime)([locals[2 * i], locals[2 * i + 1]]);
            let Some(own) = self.modifiers.get(i) else { return lifetime };
            let coordinates = own.map(|local| Some(locals[local?]));
            Modifiers { coordinates, midlife: self.midlife, view }.wrap(lifetime)
        };
        self.families.iter().enumerate().map(lifetime).collect()
    }

    /// How each local coordinate moves with the log of a factor on all lifetimes.
    pub fn time_powers(&self) -> Vec<f64> {
        let power =
            |family: &Family, i: usize| family.parameters.get(i).map_or(0.0, |p| p.time_power);
        let own = self.families.iter().flat_map(|family| [power(family, 0), power(family, 1)]);
        own.chain(std::iter::repeat(0.0)).take(self.locals).collect()
    }
}
