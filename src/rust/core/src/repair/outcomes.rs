//! Which parts a failure replaces, drawn from the repairs that the log shows for the same cause.

use crate::family::Draws;
use std::sync::Arc;

#[derive(Clone)]
pub struct Outcomes<'a> {
    /// The parts that each outcome replaces. At the end is a fallback for each component, which is
    /// used if no failure is attributed to it.
    replaced: Arc<[&'a [usize]]>,
    /// By cause: its outcomes, each with the sum of their weights so far.
    by_cause: Vec<Vec<(usize, f64)>>,
}

impl<'a> Outcomes<'a> {
    /// `attributed` holds a cause, an outcome and a number of failures. `replaced` has the parts of
    /// each outcome, and then an entry for each of the `components`.
    pub fn new(
        mut attributed: Vec<(usize, usize, f64)>,
        replaced: Vec<&'a [usize]>,
        components: usize,
    ) -> Self {
        attributed.retain(|own| own.2 > 0.0);
        attributed.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
        let mut by_cause = vec![Vec::<(usize, f64)>::new(); components];
        for same in attributed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let before = by_cause[same[0].0].last().map_or(0.0, |last| last.1);
            by_cause[same[0].0]
                .push((same[0].1, before + same.iter().map(|own| own.2).sum::<f64>()));
        }
        for (j, own) in by_cause.iter_mut().enumerate().filter(|(_, own)| own.is_empty()) {
            own.push((replaced.len() - components + j, 1.0));
        }
        Self { replaced: replaced.into(), by_cause }
    }

    pub fn replaced(&self, outcome: usize) -> &'a [usize] {
        self.replaced[outcome]
    }

    pub fn draw(&self, cause: usize, draws: &mut impl Draws) -> usize {
        let own = &self.by_cause[cause];
        let drawn = draws.uniform() * own[own.len() - 1].1;
        own[own.partition_point(|&(_, sum)| sum < drawn).min(own.len() - 1)].0
    }

    fn weights(&self, cause: usize) -> impl Iterator<Item = (usize, f64)> {
        let sums = self.by_cause[cause].iter();
        sums.scan(0.0, |before, &(outcome, sum)| {
            Some((outcome, sum - std::mem::replace(before, sum)))
        })
    }

    /// For each cause, the chance that each part is replaced.
    pub fn chances(&self) -> Vec<Vec<f64>> {
        let of_cause = |(cause, own): (usize, &Vec<(usize, f64)>)| {
            let mut chances = vec![0.0; self.by_cause.len()];
            for (outcome, weight) in self.weights(cause) {
                self.replaced[outcome]
                    .iter()
                    .for_each(|&j| chances[j] += weight / own[own.len() - 1].1);
            }
            chances
        };
        self.by_cause.iter().enumerate().map(of_cause).collect()
    }

    /// As other data could have had them, by Rubin's Bayesian bootstrap.
    pub fn redrawn(&self, draws: &mut impl Draws) -> Self {
        let mut failures = vec![0.0; self.replaced.len()];
        let all = (0..self.by_cause.len()).flat_map(|cause| self.weights(cause));
        all.for_each(|(outcome, weight)| failures[outcome] += weight);
        let factor = |&count: &f64| if count > 0.0 { draws.gamma(count) / count } else { 0.0 };
        let factors: Vec<f64> = failures.iter().map(factor).collect();
        let of_cause = |cause: usize| {
            let add = |sum: &mut f64, (outcome, weight): (usize, f64)| {
                *sum += (weight * factors[outcome]).max(f64::MIN_POSITIVE);
                Some((outcome, *sum))
            };
            self.weights(cause).scan(0.0, add).collect()
        };
        Self { by_cause: (0..self.by_cause.len()).map(of_cause).collect(), ..self.clone() }
    }
}
