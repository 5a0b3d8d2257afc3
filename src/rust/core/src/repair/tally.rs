//! What happens to simulated units in each period between horizons.

use super::Plan;
use super::workshop::Record;

/// Each is by period and then by component.
pub struct Tally {
    pub failures: Vec<f64>,
    pub parts: Vec<f64>,
    planned: Vec<f64>,
    /// Empty unless expected numbers are wanted.
    exposures: Vec<f64>,
    components: usize,
    /// The present one.
    pub period: usize,
    pub events: usize,
}

impl Tally {
    pub fn new(plan: &Plan, components: usize, with_exposures: bool) -> Self {
        let zeros = vec![0.0; plan.horizons.len() * components];
        let exposures = if with_exposures { zeros.clone() } else { Vec::new() };
        let [failures, parts, planned] = [zeros.clone(), zeros.clone(), zeros];
        Self { failures, parts, planned, exposures, components, period: 0, events: 0 }
    }

    pub fn has_exposures(&self) -> bool {
        !self.exposures.is_empty()
    }

    /// The expected failures and parts. Cumulative hazards stand for the failures, as they have the
    /// same mean and mostly less variance. `chances` is from [`super::Outcomes::chances`].
    pub fn expected(&self, chances: &[Vec<f64>]) -> [Vec<f64>; 2] {
        let mut parts = self.planned.clone();
        for (parts, failures) in
            parts.chunks_mut(self.components).zip(self.exposures.chunks(self.components))
        {
            for (failures, chances) in failures.iter().zip(chances) {
                parts.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += failures * chance);
            }
        }
        [self.exposures.clone(), parts]
    }
}

impl Record for Tally {
    fn failure(&mut self, _: f64, cause: usize, _: usize, replaced: &[usize]) {
        let first = self.period * self.components;
        self.failures[first + cause] += 1.0;
        replaced.iter().for_each(|&j| self.parts[first + j] += 1.0);
    }

    fn planned_change(&mut self, component: usize) {
        self.parts[self.period * self.components + component] += 1.0;
        self.planned[self.period * self.components + component] += 1.0;
    }

    fn exposures(&mut self) -> Option<&mut [f64]> {
        self.exposures.get_mut(self.period * self.components..(self.period + 1) * self.components)
    }
}
