//! The acceleration of a BCa interval, from fits that each leave some units out.

use super::{Replicates, Stream};
use crate::family::Draws;
use crate::likelihood::Likelihood;
use crate::runner::Interruptible;
use crate::sample::Table;

/// With more cases than this, the units are dealt into so many groups.
pub const MOST_GROUPS: usize = 300;

impl Replicates<'_> {
    /// For each parameter. Each fit leaves out one unit of a case, or in large data one group.
    pub fn accelerations(&self, cases: &Table) -> Interruptible<Vec<f64>> {
        let (counts, serial) = (cases.case_counts(), self.runner.serial());
        let (is_grouped, groups) = (counts.len() > MOST_GROUPS, MOST_GROUPS as f64);
        // A fixed seed, so that the interval is a function of the bootstrap alone.
        let mut stream = Stream::new(1);
        let offsets: Vec<f64> =
            counts.iter().map(|_| (groups * stream.uniform()).floor()).collect();
        let left_out = |group: usize, case: usize| match is_grouped {
            true => ((counts[case] + (offsets[case] + group as f64) % groups) / groups).floor(),
            false => f64::from(group == case).min(counts[case]),
        };
        let weights = if is_grouped { vec![1.0; MOST_GROUPS] } else { counts.clone() };
        let estimates = self.runner.map(weights.len(), |group| {
            let kept = (0..counts.len()).map(|case| (case, counts[case] - left_out(group, case)));
            let likelihood = Likelihood::of_cases(self.model, cases, kept, &serial);
            self.estimate_under(self.constraints, &likelihood, &serial)
        })?;
        let of_parameter = |i: usize| {
            let values = estimates.iter().map(|own| own.as_ref().map_or(f64::NAN, |e| e.values[i]));
            acceleration(&values.collect::<Vec<_>>(), &weights)
        };
        Ok((0..self.model.parameters.len()).map(of_parameter).collect())
    }
}

/// From the jackknife's estimates of one parameter. Those that are not finite are left out.
pub fn acceleration(estimates: &[f64], weights: &[f64]) -> f64 {
    let known = || estimates.iter().zip(weights).filter(|(estimate, _)| estimate.is_finite());
    let total: f64 = known().map(|(_, weight)| weight).sum();
    let mean = known().map(|(estimate, weight)| weight * estimate).sum::<f64>() / total;
    let moment = |power: i32| -> f64 {
        known().map(|(estimate, weight)| weight * (mean - estimate).powi(power)).sum()
    };
    if moment(2) > 0.0 { moment(3) / (6.0 * moment(2).powf(1.5)) } else { 0.0 }
}
