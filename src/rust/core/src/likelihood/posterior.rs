//! The derivatives of an interval's log-likelihood, from its quadrature.
//!
//! A node and a cause make a complete observation, so the gradient is the posterior mean of the
//! complete score, and the Hessian is the posterior mean of the complete Hessian plus the posterior
//! variance of that score. Cumulative hazards are counted from the start of the interval.

use super::{Order, Totals};
use crate::family::table::{first, second};
use crate::numeric::lobatto::RULE;
use crate::numeric::simd::{LANES, Lanes, Pack};
use crate::quadrature::{Panel, Quadrature, Scaled};
use crate::sample::Member;
use pulp::Simd;

/// Panels wait until there are this many, so that each entry of the Hessian is touched once for
/// all.
const BATCH: usize = 8;

pub struct Sums {
    pub totals: Totals,
    has_start: bool,
    /// By panel and component: the expected number of failures at each node.
    pub posterior: Vec<Lanes>,
    score_terms: Vec<Lanes>,
    score: Vec<f64>,
    /// By coordinate and waiting panel: two factors whose symmetrised product goes to the Hessian.
    waiting: Vec<[[Lanes; 2]; BATCH]>,
    waiting_count: usize,
}

impl Sums {
    pub fn new(totals: Totals) -> Self {
        let size = totals.gradient.len();
        let waiting = if totals.order() == Order::Hessian { size } else { 0 };
        Self {
            totals,
            has_start: false,
            posterior: Vec::new(),
            score_terms: vec![[0.0; LANES]; size],
            score: vec![0.0; size],
            waiting: vec![[[[0.0; LANES]; 2]; BATCH]; waiting],
            waiting_count: 0,
        }
    }

    #[inline(always)]
    pub fn begin(&mut self, quadrature: &Quadrature, has_start: bool) {
        self.has_start = has_start;
        self.posterior.clear();
        self.posterior.resize(quadrature.panels().len() * quadrature.lifetimes.len(), [0.0; LANES]);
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
        for (panel, posterior) in quadrature
            .panels()
            .iter()
            .zip(self.posterior.chunks_exact_mut(quadrature.lifetimes.len()))
        {
            let mut negated_total = Pack::splat(simd, 0.0);
            for &Member { component: j, weight } in candidates {
                let curves = &panel.curves[j];
                let factor =
                    Scaled { value: weight * inverse, ..curves.integral }.under(chance.shift);
                let mass = Pack::load(simd, &curves.mass) * factor;
                negated_total = negated_total - mass;
                mass.accumulate(Pack::splat(simd, count), &mut posterior[j]);
                let terms = &mut self.score_terms[quadrature.lifetimes[j].locals.clone()];
                for (i, terms) in terms.iter_mut().enumerate() {
                    mass.accumulate(curves.log_hazard(simd, first(i)), terms);
                }
                // A later onset takes away the mass at the panel's first node.
                if let Some(onset) = onset_at_start(quadrature, panel, j) {
                    let pace = onset_pace(quadrature, panel, j);
                    terms[onset][0] -= pace * mass.lanes[0] / (RULE.weights[0] * panel.width);
                }
            }
            for (j, own) in quadrature.lifetimes.iter().enumerate() {
                for (i, terms) in self.score_terms[own.locals.clone()].iter_mut().enumerate() {
                    let accrued_hazard =
                        accrued_hazard(simd, quadrature, self.has_start, panel, j, first(i));
                    negated_total.accumulate(accrued_hazard, terms);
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
        let size = quadrature.lifetimes.len();
        for (index, panel) in quadrature.panels().iter().enumerate() {
            let posterior = &self.posterior[index * size..(index + 1) * size];
            let mut total = Pack::splat(simd, 0.0);
            for mass in posterior {
                total = total + Pack::load(simd, mass);
            }
            for (j, curves) in panel.curves.iter().enumerate() {
                let (mass, own) =
                    (Pack::load(simd, &posterior[j]), &quadrature.lifetimes[j].locals);
                for i in 0..own.len() {
                    let slope = curves.log_hazard(simd, first(i));
                    for k in 0..i + 1 {
                        let (other, entry) = (curves.log_hazard(simd, first(k)), second(i, k));
                        let gain = mass * slope.mul_add(other, curves.log_hazard(simd, entry));
                        let loss = total
                            * accrued_hazard(simd, quadrature, self.has_start, panel, j, entry);
                        *self.totals.entry(own.start + k, own.start + i) += (gain - loss).sum();
                    }
                    let accrued_hazard =
                        accrued_hazard(simd, quadrature, self.has_start, panel, j, first(i));
                    self.waiting[own.start + i][self.waiting_count] =
                        [(total * accrued_hazard * 0.5 - mass * slope).lanes, accrued_hazard.lanes];
                }
            }
            if !quadrature.onsets.is_empty() {
                self.add_onset_terms(quadrature, index);
            }
            self.waiting_count += 1;
            if self.waiting_count == BATCH {
                self.settle(simd);
            }
        }
    }

    /// Leibniz's terms for a hazard that jumps at a point that is itself a coordinate.
    fn add_onset_terms(&mut self, quadrature: &Quadrature, index: usize) {
        let (panel, lifetimes) = (&quadrature.panels()[index], quadrature.lifetimes);
        let posterior = &self.posterior[index * lifetimes.len()..];
        for (j, own) in lifetimes.iter().enumerate() {
            let Some(onset) = onset_at_start(quadrature, panel, j) else { continue };
            let (onset, pace) = (own.locals.start + onset, onset_pace(quadrature, panel, j));
            let density = |l: usize| pace * posterior[l][0] / (RULE.weights[0] * panel.width);
            let hazard = |l: usize| {
                pace * panel.curves[l].at_start(0).log_hazard.exp() / lifetimes[l].weight()
            };
            for (l, other) in lifetimes.iter().enumerate() {
                let gain = if l == j { 0.0 } else { density(j) * hazard(l) };
                *self.totals.entry(onset, onset) += gain - hazard(j) * density(l);
                for (i, local) in other.locals.clone().enumerate() {
                    let at = panel.curves[l].at_start(first(i));
                    let start = quadrature.panels()[0].curves[l].at_start(first(i)).cumulative;
                    let accrued_hazard = at.cumulative - if self.has_start { start } else { 0.0 };
                    *self.totals.entry(local, onset) +=
                        density(j) * if l == j { -at.log_hazard } else { accrued_hazard };
                }
            }
        }
    }

    /// Moves all that waits into `totals`.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S) {
        for (i, row) in self.waiting.iter().enumerate().filter(|_| self.waiting_count > 0) {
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
}

/// An entry of a component's cumulative hazard over a panel, since the start of the interval.
#[inline(always)]
fn accrued_hazard<S: Simd>(
    simd: S,
    quadrature: &Quadrature,
    has_start: bool,
    panel: &Panel,
    component: usize,
    entry: usize,
) -> Pack<S> {
    let start = quadrature.panels()[0].curves[component].at_start(entry).cumulative;
    panel.curves[component].cumulative(simd, entry) - if has_start { start } else { 0.0 }
}

/// How far the log time of an onset at the start of a panel moves with its log age.
#[inline(always)]
fn onset_pace(quadrature: &Quadrature, panel: &Panel, component: usize) -> f64 {
    (quadrature.lifetimes[component].log_age(panel.lower) - panel.lower).exp()
}

/// The place of a component's onset among its coordinates, if its hazard begins with this panel,
/// strictly inside the interval.
#[inline(always)]
fn onset_at_start(quadrature: &Quadrature, panel: &Panel, component: usize) -> Option<usize> {
    let begins = quadrature.onsets.contains(&(component, panel.lower))
        && quadrature.panels().iter().any(|other| other.lower < panel.lower);
    begins.then(|| quadrature.lifetimes[component].onset())?
}
