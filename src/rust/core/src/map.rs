//! The map from a model's coordinates to the *local* coordinates in which its families work.
//!
//! Each local coordinate is a linear predictor. Whatever ties components together or moves them, as
//! a common shape or a covariate does, is a set of terms here and no new likelihood.

use crate::family::{Lifetime, Modifier};

/// One term of the local coordinate `local`: `weight`, times the model's coordinate in `slot` and
/// the conditions' `column`. Either counts as 1 if it is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub local: usize,
    pub slot: Option<usize>,
    pub column: Option<usize>,
    pub weight: f64,
}

impl Term {
    /// What multiplies its column.
    pub fn coefficient(&self, coordinates: &[f64]) -> f64 {
        self.weight * self.slot.map_or(1.0, |slot| coordinates[slot])
    }
}

/// The derivative of something's coordinate `from` in the model's coordinate `slot`.
#[derive(Clone, Copy)]
pub struct Slope {
    pub from: usize,
    pub slot: usize,
    pub weight: f64,
}

#[derive(Clone)]
pub struct Map {
    /// The numbers in the model of the components that it serves.
    pub components: Vec<usize>,
    /// Their lifetimes at coordinates of 0.
    pub templates: Vec<Lifetime>,
    pub terms: Vec<Term>,
    /// The values of the covariates, unless a row brings its own.
    pub conditions: Vec<f64>,
    /// The number of the model's coordinates.
    pub size: usize,
    /// Whether the hazards keep the same proportions at every age, whatever the parameters.
    pub is_proportional: bool,
}

impl Map {
    /// The same components under other conditions.
    pub fn at(&self, conditions: &[f64]) -> Self {
        Self { conditions: conditions.to_vec(), ..self.clone() }
    }

    /// The number of local coordinates.
    pub fn locals(&self) -> usize {
        self.templates.last().map_or(0, |last| last.locals.end)
    }

    /// Gives the component at `place` a modifier, whose coordinate is the sum over `parts` of a
    /// weight times the coordinate in a slot. A part without a slot is a constant.
    pub fn add_modifier(
        &mut self,
        place: usize,
        kind: Modifier,
        parts: impl IntoIterator<Item = (Option<usize>, f64)>,
    ) {
        let own = &mut self.templates[place];
        let local = own.locals.start + own.place_of(kind);
        (own.modifiers[kind as usize], own.locals.end) = (true, own.locals.end + 1);
        for later in &mut self.templates[place + 1..] {
            later.locals = later.locals.start + 1..later.locals.end + 1;
        }
        self.terms.iter_mut().for_each(|term| term.local += usize::from(term.local >= local));
        let term = |(slot, weight)| Term { local, slot, column: None, weight };
        self.terms.extend(parts.into_iter().map(term));
        self.is_proportional &= kind == Modifier::Weight;
    }

    /// For one component, of whose failures only a `share` renew it.
    pub fn with_renewing_share(&self, share: f64) -> Self {
        let mut map = self.clone();
        if share < 1.0 {
            map.add_modifier(0, Modifier::Renewing, [(None, share.ln())]);
        }
        map
    }

    /// The same if the component in a `place` lived `factor` times as long, or for ever.
    pub fn with_longer_life(&self, place: usize, factor: f64) -> Self {
        let (mut map, own) = (self.clone(), self.templates[place].locals.clone());
        if factor < f64::INFINITY {
            let powers = self.time_powers();
            let shift = |local| Term {
                local,
                slot: None,
                column: None,
                weight: powers[local] * factor.ln(),
            };
            map.terms.extend(own.map(shift));
            return map;
        }
        map.components.remove(place);
        map.templates.remove(place);
        for later in &mut map.templates[place..] {
            later.locals = later.locals.start - own.len()..later.locals.end - own.len();
        }
        map.terms.retain(|term| !own.contains(&term.local));
        map.terms
            .iter_mut()
            .filter(|term| term.local >= own.end)
            .for_each(|t| t.local -= own.len());
        map
    }

    /// Whether every component has a defective fraction, so that some systems may never fail.
    pub fn is_defective(&self) -> bool {
        self.templates.iter().all(|own| own.modifiers[Modifier::Fraction as usize])
    }

    pub fn is_modified(&self) -> bool {
        self.templates.iter().any(Lifetime::is_modified)
    }

    fn condition(&self, term: &Term) -> f64 {
        term.column.map_or(1.0, |column| self.conditions[column])
    }

    pub fn lifetimes(&self, coordinates: &[f64]) -> Vec<Lifetime> {
        let mut locals = vec![0.0; self.locals()];
        for term in &self.terms {
            locals[term.local] += term.coefficient(coordinates) * self.condition(term);
        }
        let mut lifetimes = self.templates.clone();
        for own in &mut lifetimes {
            own.coordinates[..own.locals.len()].copy_from_slice(&locals[own.locals.clone()]);
        }
        lifetimes
    }

    /// Of the local coordinates.
    pub fn slopes(&self) -> Vec<Slope> {
        let slope = |term: &Term| {
            let weight = term.weight * self.condition(term);
            Some(Slope { from: term.local, slot: term.slot?, weight })
        };
        self.terms.iter().filter_map(slope).collect()
    }

    /// How each local coordinate moves with the log of a factor on all lifetimes.
    pub fn time_powers(&self) -> Vec<f64> {
        let mut powers = vec![0.0; self.locals()];
        for own in &self.templates {
            let parameters = own.locals.clone().zip(own.family.parameters);
            parameters.for_each(|(local, parameter)| powers[local] = parameter.time_power);
        }
        powers
    }
}
