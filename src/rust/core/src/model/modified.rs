//! Models whose components have modifiers, such as a defective fraction.

use super::Model;
use crate::family::Modifier;
use std::sync::Arc;

impl Model {
    /// With one more parameter, after the component's others.
    pub fn with_modifier(mut self, component: usize, kind: Modifier) -> Self {
        if let Some(masking) = self.estimated {
            let sets = Arc::clone(&masking.sets);
            return masking.unweighted.with_modifier(component, kind).with_estimated_masking(sets);
        }
        let new = self.components[component].all_slots().max().map_or(0, |last| last + 1);
        for own in self.components.iter_mut().chain(&mut self.stand_ins) {
            let effects = own.effects.iter_mut().filter_map(|effect| effect.slot.as_mut());
            for slot in
                own.slots.iter_mut().chain(effects).chain(own.modifiers.iter_mut().flatten())
            {
                *slot += usize::from(*slot >= new);
            }
        }
        self.parameters.insert(new, kind.parameter());
        self.components[component].modifiers[kind as usize] = Some(new);
        self.map = self.map_of((0..self.components.len()).collect());
        self.widened_anew()
    }

    /// See [`crate::family::Lifetime::midlife`]. It holds for the modifiers that are added next.
    pub fn with_midlife(mut self, midlife: f64) -> Self {
        self.estimated.iter_mut().for_each(|masking| masking.unweighted.midlife = midlife);
        Self { midlife, ..self }
    }
}
