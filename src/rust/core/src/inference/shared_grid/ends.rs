//! The places of the windows' ends on the grid, and the sums between them.

use super::Panel;
use crate::numeric::lobatto::{RULE, legendre_in_lanes};
use crate::numeric::simd::{Aligned, LANES, Lanes, Pack};
use pulp::Simd;

pub struct Grid<'a> {
    /// The two of each window in turn: its panel, and the Legendre polynomials at its place there.
    ends: Vec<(usize, Lanes)>,
    factors: &'a [f64],
}

impl<'a> Grid<'a> {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        panels: &[Panel],
        log_ages: &[Aligned],
        factors: &'a [f64],
    ) -> Self {
        let mut ends = Vec::with_capacity(LANES * log_ages.len());
        for Aligned(log_ages) in log_ages {
            let places = log_ages.map(|x| panels[1..].partition_point(|panel| panel.lower <= x));
            let positions: Lanes = std::array::from_fn(|lane| {
                let Panel { lower, width, .. } = panels[places[lane]];
                (2.0 * (log_ages[lane] - lower) / width - 1.0).clamp(-1.0, 1.0)
            });
            let bases = legendre_in_lanes(Pack::load(simd, &positions), Pack::splat(simd, 1.0));
            ends.extend(places.into_iter().zip(bases));
        }
        Self { ends, factors }
    }

    /// Each window's factor, times its part of the integral that has these `terms`.
    #[inline(always)]
    pub fn by_window<S: Simd>(&self, simd: S, terms: &[Lanes]) -> Vec<f64> {
        let (mut all, mut before) = (Vec::with_capacity(terms.len()), 0.0);
        for terms in terms {
            let mut series = RULE.antiderivative_of(Pack::load(simd, terms));
            series.lanes[0] += before;
            before += Pack::load(simd, terms).sum();
            all.push(series);
        }
        let mut found = Vec::with_capacity(self.factors.len());
        for ([(lower, from), (upper, to)], factor) in
            self.ends.as_chunks().0.iter().zip(self.factors)
        {
            let rise = all[*upper] * Pack::load(simd, to) - all[*lower] * Pack::load(simd, from);
            found.push(factor * rise.sum());
        }
        found
    }

    /// What each of the `terms` adds to the sum of [`Self::by_window`].
    #[inline(always)]
    pub fn by_node<S: Simd>(&self, simd: S, terms: &[Lanes]) -> Vec<Lanes> {
        let mut leverages = vec![[0.0; LANES]; terms.len()];
        for (ends, factor) in self.ends.as_chunks::<2>().0.iter().zip(self.factors) {
            for ((panel, basis), sign) in ends.iter().zip([-1.0, 1.0]) {
                Pack::load(simd, basis)
                    .accumulate(Pack::splat(simd, sign * factor), &mut leverages[*panel]);
            }
        }
        let mut later = 0.0;
        for (leverage, terms) in leverages.iter_mut().zip(terms).rev() {
            let own = Pack::load(simd, leverage);
            *leverage = ((RULE.node_weights(own) + later) * Pack::load(simd, terms)).lanes;
            later += own.lanes[0];
        }
        leverages
    }
}
