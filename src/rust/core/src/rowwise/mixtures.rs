//! What a model says of the survivors whose ages are known only as distributions.

use super::Rowwise;
use crate::runner::{Interruptible, Runner};
use crate::sample::Mixtures;

/// Of the mixtures of a table, given that their units have not failed.
pub struct Posterior {
    /// By node.
    pub chances: Vec<f64>,
    /// By mixture: the chance of not having failed, and then each component's mean cumulative
    /// hazard.
    pub survivals: Vec<f64>,
    pub exposures: Vec<Vec<f64>>,
}

impl Rowwise<'_> {
    pub fn posterior(&self, mixtures: &Mixtures, runner: &Runner) -> Interruptible<Posterior> {
        let at = self.model.to_coordinates(self.values, 0.0);
        let mut map = self.model.map.clone();
        let mut found =
            Posterior { chances: Vec::new(), survivals: Vec::new(), exposures: Vec::new() };
        for nodes in (0..mixtures.ends.len()).map(|mixture| mixtures.nodes(mixture)) {
            runner.check()?;
            let mut survival = (1.0 - mixtures.chances[nodes.clone()].iter().sum::<f64>()).max(0.0);
            let mut exposures = vec![0.0; self.model.components.len()];
            for node in nodes.clone() {
                map.conditions = mixtures.conditions.row(node);
                let (lifetimes, x) = (map.lifetimes(&at), mixtures.ages[node].ln());
                let cumulatives: Vec<f64> =
                    lifetimes.iter().map(|own| own.at(x).cumulative).collect();
                let chance = mixtures.chances[node] * (-cumulatives.iter().sum::<f64>()).exp();
                exposures.iter_mut().zip(cumulatives).for_each(|(sum, own)| *sum += chance * own);
                found.chances.push(chance);
                survival += chance;
            }
            found.chances[nodes].iter_mut().chain(&mut exposures).for_each(|own| *own /= survival);
            found.survivals.push(survival);
            found.exposures.push(exposures);
        }
        Ok(found)
    }
}
