//! Estimated masking: the chance of each candidate set, given the cause, is a parameter.

use super::{Form, Model};
use crate::family::Modifier;
use crate::map::Map;
use std::sync::Arc;

/// The candidate sets that can occur.
pub struct SetList {
    /// The members of each, in order.
    pub members: Vec<Vec<usize>>,
    /// The causes that can give each, in order: its members, and others if it can be wrong.
    pub causes: Vec<Vec<usize>>,
    /// For each component, the set whose chance is what its other sets leave.
    pub references: Vec<usize>,
    /// For each set, the share of its failures that are torn down. Only simulations use it.
    pub teardowns: Vec<f64>,
}

#[derive(Clone)]
pub struct EstimatedMasking {
    pub sets: Arc<SetList>,
    /// For each set, the chance of it given each of its causes.
    pub chances: Vec<Vec<Form>>,
    /// The model without these parameters, which come after its own.
    pub unweighted: Model,
}

impl EstimatedMasking {
    /// `None` if the component cannot give the set.
    pub fn chance(&self, set: usize, component: usize) -> Option<&Form> {
        let place = self.sets.causes[set].binary_search(&component).ok()?;
        Some(&self.chances[set][place])
    }

    /// The chances that are what other sets leave.
    pub fn remainders(&self) -> impl Iterator<Item = &Form> {
        self.sets.references.iter().enumerate().filter_map(|(j, &set)| self.chance(set, j))
    }
}

impl Model {
    /// The new parameters go component by component, and within each set by set.
    pub fn with_estimated_masking(self, sets: Arc<SetList>) -> Self {
        let mut model = self.clone();
        let mut chances: Vec<Vec<Form>> = vec![Vec::new(); sets.members.len()];
        for (j, &reference) in sets.references.iter().enumerate() {
            let mut remainder = Form { weights: Vec::new(), constant: 1.0 };
            for set in (0..chances.len()).filter(|&c| c != reference && sets.causes[c].contains(&j))
            {
                let slot = model.parameters.len();
                model.parameters.push(Modifier::Weight.parameter());
                chances[set].push(Form { weights: vec![(slot, 1.0)], constant: 0.0 });
                remainder.weights.push((slot, -1.0));
            }
            if sets.causes[reference].contains(&j) {
                chances[reference].push(remainder);
            }
        }
        model.map.size = model.parameters.len();
        model.estimated = Some(Box::new(EstimatedMasking { sets, chances, unweighted: self }));
        model.widened_anew()
    }

    /// A map of all the components, in which each hazard has its weight for one of the listed sets.
    pub fn with_set_weights(&self, map: &Map, set: Option<usize>) -> Map {
        let mut map = map.clone();
        if let (Some(masking), Some(set)) = (&self.estimated, set) {
            for j in 0..map.templates.len() {
                let Some(chance) = masking.chance(set, self.component_of(j)) else { continue };
                let parts = chance.weights.iter().map(|&(slot, weight)| (Some(slot), weight));
                map.add_modifier(j, Modifier::Weight, parts.chain([(None, chance.constant)]));
            }
        }
        map
    }
}
