//! Parts of unknown age. Until it is replaced, such a part has a constant hazard of its own.
//!
//! So each component has an exponential *stand-in*, and in any span of a history one of the two
//! runs. The likelihood and its searches see the *widened* model, which has the stand-ins as more
//! components. Everything else sees the components alone.

use super::{Component, Model};
use crate::family::EXPONENTIAL;
use std::borrow::Cow;

impl Model {
    /// With a rate for each component, after all their parameters. Estimated masking comes later.
    pub fn with_stand_ins(mut self) -> Self {
        let slots = (self.parameters.len()..).take(self.components.len());
        self.stand_ins = slots.map(|slot| Component::new(&EXPONENTIAL, vec![slot])).collect();
        self.parameters.extend(self.stand_ins.iter().map(|_| &EXPONENTIAL.parameters[0]));
        self.map.size = self.parameters.len();
        self.widened_anew()
    }

    pub(super) fn widened_anew(self) -> Self {
        let all = || self.of_components([&self.components[..], &self.stand_ins].concat());
        Self { widened: (!self.stand_ins.is_empty()).then(|| Box::new(all())), ..self }
    }

    pub fn widened(&self) -> &Self {
        self.widened.as_deref().unwrap_or(self)
    }

    /// The widened model if a sample's sets range over more `components` than this has; else this.
    pub fn for_sets(&self, components: usize) -> &Self {
        if components > self.components.len() { self.widened() } else { self }
    }

    /// The component that a part of the widened model is, or stands in for.
    pub fn component_of(&self, part: usize) -> usize {
        part.checked_rem(self.stand_ins.len()).unwrap_or(part)
    }

    /// The model of one span: a stand-in takes the place of each part that `is_unknown`.
    pub fn running(&self, is_unknown: &[bool]) -> Cow<'_, Self> {
        if self.stand_ins.is_empty() {
            return Cow::Borrowed(self);
        }
        let pairs = self.components.iter().zip(&self.stand_ins).enumerate();
        let running = pairs.map(|(j, (own, stand_in))| match is_unknown.get(j) {
            Some(true) => stand_in.clone(),
            _ => own.clone(),
        });
        Cow::Owned(self.of_components(running.collect()))
    }

    fn of_components(&self, components: Vec<Component>) -> Self {
        let mut model = Self {
            components,
            parameters: self.parameters.clone(),
            masking: self.masking.clone(),
            estimated: self.estimated.clone(),
            map: self.map.clone(),
            covariates: self.covariates.clone(),
            stand_ins: self.stand_ins.clone(),
            widened: None,
            ..*self
        };
        model.map = model.map_of((0..model.components.len()).collect());
        model
    }
}
