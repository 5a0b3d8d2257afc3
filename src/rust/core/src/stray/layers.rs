//! The factors of several components: one that they may share, and one of each alone.
//!
//! A change of duty or of the keeping of records moves all the components, and a bad batch moves
//! one. The sum of their counts tells of the first, and each one's own counts of the second.

use super::posterior::{Counts, Factor, Posterior, by_chance};
use crate::family::Draws;
use crate::numeric::normalise_logs;
use crate::runner::{Interruptible, Runner};

/// One hypothesis of how components stray: with a shared factor or without. If there are several
/// components, each one's own factors may all be 1.
struct Way<F> {
    shared: Option<Posterior<F>>,
    own: Vec<Posterior<F>>,
}

pub struct Layers<F> {
    /// Each with its chance. What chance is left is that nothing strays.
    ways: Vec<(Way<F>, f64)>,
    /// The products of the layers, by cell and then by component.
    pub estimates: Vec<f64>,
}

/// One spread for each layer.
pub struct Choice<'a, F> {
    pub shared: Option<&'a F>,
    pub own: Vec<&'a F>,
}

impl<F: Factor> Way<F> {
    fn new(counts: &[Counts], is_shared: bool, runner: &Runner) -> Interruptible<Self> {
        let shared = is_shared.then(|| Posterior::<F>::new(&Counts::sum(counts), false));
        let factors = shared.as_ref().map(Posterior::estimates).unwrap_or_default();
        let beside =
            |own: &Counts| own.times(factors.iter().copied().chain(std::iter::repeat(1.0)));
        let is_one = counts.len() == 1;
        let own = runner.map(counts.len(), |j| Ok(Posterior::new(&beside(&counts[j]), !is_one)))?;
        Ok(Self { shared, own })
    }

    fn log_evidence(&self) -> f64 {
        self.shared.iter().chain(&self.own).map(|own| own.log_evidence).sum()
    }

    fn estimates(&self) -> Vec<f64> {
        let shared = &self.shared.as_ref().map(Posterior::estimates);
        let own: &Vec<Vec<f64>> = &self.own.iter().map(Posterior::estimates).collect();
        let row = |k: usize| {
            own.iter().map(move |own| own[k] * shared.as_ref().map_or(1.0, |all| all[k]))
        };
        (0..own[0].len()).flat_map(row).collect()
    }
}

impl<F: Factor> Layers<F> {
    /// The prior gives half its weight to no straying, and splits the rest evenly among the ways.
    pub fn new(counts: &[Counts], runner: &Runner) -> Interruptible<Self> {
        let sharings = [false, true].into_iter().take(counts.len());
        let ways = sharings.map(|is_shared| Way::<F>::new(counts, is_shared, runner));
        let ways = ways.collect::<Interruptible<Vec<_>>>()?;
        let mut chances: Vec<f64> = ways.iter().map(Way::log_evidence).collect();
        chances.push((ways.len() as f64).ln());
        normalise_logs(&mut chances);
        let each: Vec<Vec<f64>> = ways.iter().map(Way::estimates).collect();
        let rise =
            |k: usize| each.iter().zip(&chances).map(|(own, chance)| chance * own[k]).sum::<f64>();
        let estimates = (0..each[0].len()).map(|k| rise(k) + chances[ways.len()]).collect();
        Ok(Self { ways: ways.into_iter().zip(chances).collect(), estimates })
    }

    /// They are 1 for a cell that the record lacks.
    pub fn fill_estimates(&self, cell: usize, factors: &mut [f64]) {
        match self.estimates.chunks(factors.len()).nth(cell) {
            Some(own) => factors.copy_from_slice(own),
            None => factors.fill(1.0),
        }
    }

    /// `None` if nothing strays.
    pub fn choose(&self, draws: &mut impl Draws) -> Option<Choice<'_, F>> {
        let way = by_chance(&self.ways, draws)?;
        Some(Choice {
            shared: way.shared.as_ref().map(|own| own.choose(draws)),
            own: way.own.iter().map(|own| own.choose(draws)).collect(),
        })
    }
}
