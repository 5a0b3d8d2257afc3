//! The components' hazards at the grid's ages.

use crate::family::table::{MOST_LOCALS, entries};
use crate::family::{Hazards, Packs};
use crate::numeric::simd::{Aligned, InstructionSet, LANES, Lanes, Pack};
use crate::system::System;
use pulp::Simd;

/// Room for one component's tables at a time, so that they stay in the cache.
pub struct Tables<'a> {
    system: &'a System,
    instructions: InstructionSet,
    all: Vec<Hazards<Aligned>>,
}

impl<'a> Tables<'a> {
    pub fn new(system: &'a System, instructions: InstructionSet) -> Self {
        Self { system, instructions, all: Vec::new() }
    }

    /// A component's table at each pack of log ages.
    pub fn of(
        &mut self,
        j: usize,
        log_ages: &[Aligned],
    ) -> std::slice::Chunks<'_, Hazards<Aligned>> {
        let lifetime = &self.system.lifetimes[j];
        let (locals, mut at) = (lifetime.locals.len(), [Aligned::default(); MOST_LOCALS]);
        at.iter_mut().zip(&lifetime.coordinates[..locals]).for_each(|(at, own)| at.0.fill(*own));
        let size = log_ages.len() * entries(locals);
        self.all.resize(size.max(self.all.len()), Hazards::default());
        let (coordinates, tables) = (&at[..locals], &mut self.all[..size]);
        lifetime.fill(self.instructions, &mut Packs { log_ages, locals, coordinates, tables });
        self.all[..size].chunks(entries(locals))
    }

    #[inline(always)]
    pub fn system_cumulative<S: Simd>(&mut self, simd: S, log_ages: &[Aligned]) -> Vec<Lanes> {
        let mut sums = vec![[0.0; LANES]; log_ages.len()];
        for j in 0..self.system.size() {
            for (sum, table) in sums.iter_mut().zip(self.of(j, log_ages)) {
                *sum = (Pack::load(simd, sum) + Pack::load(simd, &table[0].cumulative.0)).lanes;
            }
        }
        sums
    }
}
