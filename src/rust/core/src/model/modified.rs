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
        let after_others =
            |model: &Self| model.components[component].all_slots().max().map_or(0, |last| last + 1);
        self.insert_modifier(component, kind, after_others);
        self
    }

    /// See [`crate::family::Modifiers::midlife`].
    pub fn set_midlife(&mut self, midlife: f64) {
        (self.midlife, self.map.midlife) = (midlife, midlife);
        self.covariates.iter_mut().for_each(|own| own.plain.set_midlife(midlife));
        if let Some(masking) = &mut self.estimated {
            masking.unweighted.set_midlife(midlife);
            masking.weighted.set_midlife(midlife);
        }
    }

    /// `place` gives the new slot, for this model and for its plain one.
    pub(super) fn insert_modifier(
        &mut self,
        component: usize,
        kind: Modifier,
        place: impl Fn(&Self) -> usize + Copy,
    ) {
        let new = place(self);
        for own in &mut self.components {
            let effects = own.effects.iter_mut().filter_map(|effect| effect.slot.as_mut());
            for slot in
                own.slots.iter_mut().chain(effects).chain(own.modifiers.iter_mut().flatten())
            {
                *slot += usize::from(*slot >= new);
            }
        }
        self.parameters.insert(new, kind.parameter());
        self.components[component].modifiers[kind as usize] = Some(new);
        if let Some(covariates) = &mut self.covariates {
            covariates.plain.insert_modifier(component, kind, place);
        }
        self.map = self.map_of((0..self.components.len()).collect());
    }
}
