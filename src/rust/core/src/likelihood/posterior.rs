//! The derivatives of an interval's log-likelihood, from its quadrature.
//!
//! A node and a cause make a complete observation, so the gradient is the posterior mean of the
//! complete score, and the Hessian is the posterior mean of the complete Hessian plus the posterior
//! variance of that score. Cumulative hazards are counted from the start of the interval.

use super::Totals;
use crate::numeric::jet::{Jet, PAIRS};
use crate::numeric::lobatto::RULE;
use crate::numeric::simd::{LANES, Lanes, Pack};
use crate::quadrature::{Panel, Quadrature, Scaled};
use crate::sample::Member;
use pulp::Simd;

/// Panels wait until there are this many, so that each entry of the Hessian is touched once for
/// all.
const BATCH: usize = 16;

pub struct Sums {
    pub totals: Totals,
    /// Each component's cumulative hazard at the start of the interval, as `Jet::entries`.
    start: Vec<[f64; 6]>,
    /// By panel and component: the expected number of failures at each node.
    pub posterior: Vec<Lanes>,
    score_terms: Vec<Lanes>,
    score: Vec<f64>,
    /// The Hessian's blocks within one component.
    own: Vec<[Lanes; 3]>,
    /// By coordinate and waiting panel: two factors whose symmetrised product goes to the Hessian.
    waiting: Vec<[[Lanes; 2]; BATCH]>,
    waiting_count: usize,
}

impl Sums {
    pub fn new(totals: Totals) -> Self {
        let size = totals.gradient.len();
        Self {
            totals,
            start: vec![[0.0; 6]; size / 2],
            posterior: Vec::new(),
            score_terms: vec![[0.0; LANES]; size],
            score: vec![0.0; size],
            own: vec![[[0.0; LANES]; 3]; size / 2],
            waiting: vec![[[[0.0; LANES]; 2]; BATCH]; size],
            waiting_count: 0,
        }
    }

    #[inline(always)]
    pub fn begin(&mut self, panels: &[Panel], has_start: bool) {
        for (start, curves) in self.start.iter_mut().zip(&panels[0].curves) {
            for (start, entry) in start.iter_mut().zip(&curves.cumulative) {
                *start = if has_start { entry[0] } else { 0.0 };
            }
        }
        self.posterior.clear();
        self.posterior.resize(panels.len() * self.start.len(), [0.0; LANES]);
    }

    /// Adds the score of one candidate set, and minus its outer product.
    #[inline(always)]
    pub fn add_score<S: Simd>(
        &mut self,
        simd: S,
        quadrature: &Quadrature,
        candidates: &[Member],
        chance: Scaled,
        count: f64,
    ) {
        self.score_terms.fill([0.0; LANES]);
        let inverse = chance.value.recip();
        for (panel, posterior) in
            quadrature.panels().iter().zip(self.posterior.chunks_exact_mut(self.start.len()))
        {
            let mut negated_total = Pack::splat(simd, 0.0);
            for &Member { component: j, weight } in candidates {
                let curves = &panel.curves[j];
                let factor =
                    Scaled { value: weight * inverse, ..curves.integral }.under(chance.shift);
                let mass = Pack::load(simd, &curves.mass) * factor;
                negated_total = negated_total - mass;
                mass.accumulate(Pack::splat(simd, count), &mut posterior[j]);
                for i in 0..2 {
                    mass.accumulate(
                        Pack::load(simd, &curves.log_hazard[1 + i]),
                        &mut self.score_terms[2 * j + i],
                    );
                }
                // A later onset takes away the mass at the panel's first node.
                if starts_at_onset(quadrature, panel, j) {
                    self.score_terms[2 * j + 1][0] -=
                        mass.lanes[0] / (RULE.weights[0] * panel.width);
                }
            }
            for ((curves, start), terms) in
                panel.curves.iter().zip(&self.start).zip(self.score_terms.as_chunks_mut::<2>().0)
            {
                for (i, terms) in terms.iter_mut().enumerate() {
                    negated_total.accumulate(
                        Pack::load(simd, &curves.cumulative[1 + i]) - start[1 + i],
                        terms,
                    );
                }
            }
        }
        for ((score, terms), total) in
            self.score.iter_mut().zip(&self.score_terms).zip(&mut self.totals.gradient)
        {
            *score = Pack::load(simd, terms).sum();
            *total += count * *score;
        }
        self.totals.add_outer(-count, &self.score);
    }

    /// Adds a score of `gradient * factor`, and minus its outer product.
    #[inline(always)]
    pub fn add_known_score(&mut self, gradient: &[f64], factor: f64, count: f64) {
        for ((score, entry), total) in
            self.score.iter_mut().zip(gradient).zip(&mut self.totals.gradient)
        {
            *score = entry * factor;
            *total += count * *score;
        }
        self.totals.add_outer(-count, &self.score);
    }

    /// Adds the posterior mean of the complete Hessian and of the complete score's outer product.
    #[inline(always)]
    pub fn add_second_moments<S: Simd>(&mut self, simd: S, quadrature: &Quadrature) {
        let size = self.start.len();
        for (index, panel) in quadrature.panels().iter().enumerate() {
            let posterior = &self.posterior[index * size..(index + 1) * size];
            let mut total = Pack::splat(simd, 0.0);
            for mass in posterior {
                total = total + Pack::load(simd, mass);
            }
            for (j, curves) in panel.curves.iter().enumerate() {
                let (mass, start) = (Pack::load(simd, &posterior[j]), &self.start[j]);
                let first = [
                    Pack::load(simd, &curves.log_hazard[1]),
                    Pack::load(simd, &curves.log_hazard[2]),
                ];
                for (entry, (i, k)) in PAIRS.into_iter().enumerate() {
                    let sums = &mut self.own[j][entry];
                    mass.accumulate(
                        first[i].mul_add(first[k], Pack::load(simd, &curves.log_hazard[3 + entry])),
                        sums,
                    );
                    total.accumulate(
                        Pack::splat(simd, start[3 + entry])
                            - Pack::load(simd, &curves.cumulative[3 + entry]),
                        sums,
                    );
                }
                for (i, first) in first.into_iter().enumerate() {
                    let spent = Pack::load(simd, &curves.cumulative[1 + i]) - start[1 + i];
                    self.waiting[2 * j + i][self.waiting_count] =
                        [(total * spent * 0.5 - mass * first).lanes, spent.lanes];
                }
            }
            if !quadrature.onsets.is_empty() {
                self.add_onset_terms(quadrature, index);
            }
            self.waiting_count += 1;
            if self.waiting_count == BATCH {
                self.flush(simd);
            }
        }
    }

    /// Leibniz's terms for a hazard that jumps at a point that is itself a coordinate.
    fn add_onset_terms(&mut self, quadrature: &Quadrature, index: usize) {
        let (panel, size) = (&quadrature.panels()[index], self.start.len());
        let density =
            |j: usize| self.posterior[index * size + j][0] / (RULE.weights[0] * panel.width);
        let hazard =
            |j: usize| panel.curves[j].log_hazard[0][0].exp() / quadrature.lifetimes[j].weight();
        for j in (0..size).filter(|&j| starts_at_onset(quadrature, panel, j)) {
            let (onset, log_hazard) = (2 * j + 1, &panel.curves[j].log_hazard);
            *self.totals.entry(2 * j, onset) -= log_hazard[1][0] * density(j);
            *self.totals.entry(onset, onset) -= (hazard(j) + log_hazard[2][0]) * density(j);
            for l in (0..size).filter(|&l| l != j) {
                *self.totals.entry(onset, onset) += density(j) * hazard(l) - hazard(j) * density(l);
                for i in 0..2 {
                    let spent = panel.curves[l].cumulative[1 + i][0] - self.start[l][1 + i];
                    *self.totals.entry(2 * l + i, onset) += density(j) * spent;
                }
            }
        }
    }

    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S) {
        for (i, row) in self.waiting.iter().enumerate() {
            for (k, column) in self.waiting.iter().enumerate().skip(i) {
                let mut sums = [Pack::splat(simd, 0.0); 2];
                for (a, b) in row.iter().zip(column).take(self.waiting_count) {
                    sums[0] = Pack::load(simd, &a[0]).mul_add(Pack::load(simd, &b[1]), sums[0]);
                    sums[1] = Pack::load(simd, &a[1]).mul_add(Pack::load(simd, &b[0]), sums[1]);
                }
                *self.totals.entry(i, k) += (sums[0] + sums[1]).sum();
            }
        }
        self.waiting_count = 0;
    }

    /// Moves all that waits into `totals`.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S) {
        self.flush(simd);
        for (j, own) in self.own.iter_mut().enumerate() {
            let sums = std::mem::take(own).map(|lanes| lanes.iter().sum());
            self.totals.add_own(j, Jet::new(0.0, [0.0; 2], sums));
        }
    }
}

/// Whether a component's hazard begins with this panel, strictly inside the interval.
#[inline(always)]
fn starts_at_onset(quadrature: &Quadrature, panel: &Panel, component: usize) -> bool {
    !quadrature.onsets.is_empty()
        && quadrature.onsets.contains(&(component, panel.lower))
        && quadrature.lifetimes[component].is_onset_variable()
        && quadrature.panels().iter().any(|other| other.lower < panel.lower)
}
