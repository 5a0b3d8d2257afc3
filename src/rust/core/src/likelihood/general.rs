//! Exact failures and survivals for any families, row by row.

use super::{Pass, Totals};
use crate::family::Lifetime;
use crate::numeric::jet::Jet;
use crate::numeric::normalise_logs;
use crate::runner::Interruptible;
use crate::sample::{Member, SetId, Times};

pub fn exact_and_survivals(pass: &Pass, lifetimes: &[Box<dyn Lifetime>]) -> Interruptible<Totals> {
    let sample = pass.sample;
    let groups: [(&Times, &[SetId]); 3] = [
        (&sample.known.times, &sample.known.sets),
        (&sample.masked.times, &sample.masked.sets),
        (&sample.survivals, &[]),
    ];
    let mut totals = pass.totals();
    for (times, sets) in groups {
        totals.merge(pass.in_chunks(times.log_times.len(), 2048 / lifetimes.len(), |rows| {
            let mut sums = Sums::new(pass, lifetimes);
            for row in rows {
                if row % 64 == 63 {
                    pass.runner.check()?;
                }
                let candidates = sets.get(row).map_or(&[][..], |&set| sample.sets.members(set));
                sums.add(times.log_times[row], times.count(row), candidates);
            }
            Ok(sums.totals)
        })?);
    }
    Ok(totals)
}

struct Sums<'a> {
    lifetimes: &'a [Box<dyn Lifetime>],
    totals: Totals,
    log_hazards: Vec<Jet>,
    shares: Vec<f64>,
    row_gradient: Vec<f64>,
}

impl<'a> Sums<'a> {
    fn new(pass: &Pass, lifetimes: &'a [Box<dyn Lifetime>]) -> Self {
        let size = lifetimes.len();
        Self {
            lifetimes,
            totals: pass.totals(),
            log_hazards: vec![Jet::default(); size],
            shares: Vec::new(),
            row_gradient: vec![0.0; 2 * size],
        }
    }

    /// Adds `count * (ln Σ w_j h_j - Σ H_j)`; a survival has no candidates and no first term.
    fn add(&mut self, x: f64, count: f64, candidates: &[Member]) {
        for (j, lifetime) in self.lifetimes.iter().enumerate() {
            let hazards = lifetime.at(x);
            self.totals.add_own(j, hazards.cumulative * -count);
            self.log_hazards[j] = hazards.log_hazard;
        }
        match candidates {
            [] => {}
            [only] => self.totals.add_own(only.component, self.log_hazards[only.component] * count),
            _ => self.add_masked(count, candidates),
        }
    }

    fn add_masked(&mut self, count: f64, candidates: &[Member]) {
        self.shares.clear();
        self.shares.extend(
            candidates
                .iter()
                .map(|member| self.log_hazards[member.component].value + member.weight.ln()),
        );
        self.totals.value += count * normalise_logs(&mut self.shares);
        if self.totals.gradient.is_empty() {
            return;
        }
        self.row_gradient.fill(0.0);
        for (&Member { component, .. }, &share) in
            candidates.iter().zip(&self.shares).filter(|&(_, &share)| share > 0.0)
        {
            let term = self.log_hazards[component].chain([0.0, share, share]);
            self.totals.add_own(component, term * count);
            self.row_gradient[2 * component..2 * component + 2].copy_from_slice(&term.gradient);
        }
        self.totals.add_outer(-count, &self.row_gradient);
    }
}
