//! The derivatives of the log of a fleet's expected failures, from the grid that gave its value.

use super::ends::Grid;
use super::tables::Tables;
use super::{LogFailures, Panel, nodes};
use crate::family::table::{first, second};
use crate::likelihood::{Order, Totals};
use crate::numeric::simd::{Aligned, LANES, Lanes, Pack};
use pulp::Simd;

/// The Hessian holds the covariances of the cause and of this many rivals, those with the most
/// hazard. Those of the rest are too small to slow Newton's method.
const MOST_RIVALS: usize = 5;

/// The points whose derivatives make those of the log of the failures: the nodes of each panel,
/// and then the `survived_to` of each window.
pub struct Shares {
    log_ages: Vec<Aligned>,
    /// Each point's share of the failures.
    weights: Vec<Lanes>,
    /// Each panel's `mass`, over the failures.
    masses: Vec<Lanes>,
}

impl Shares {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        grid: &Grid,
        panels: &[Panel],
        starts: Vec<Aligned>,
        failures: &[f64],
    ) -> Self {
        let inverse = failures.iter().sum::<f64>().recip();
        let masses: Vec<Lanes> =
            panels.iter().map(|panel| panel.mass.map(|own| own * inverse)).collect();
        let mut weights = grid.by_node(simd, &masses);
        weights.resize(panels.len() + starts.len(), [0.0; LANES]);
        let of_starts = weights[panels.len()..].as_flattened_mut().iter_mut();
        of_starts.zip(failures).for_each(|(weight, own)| *weight = own * inverse);
        let nodes = panels.iter().map(|panel| nodes([panel.lower, panel.width]));
        Self { log_ages: nodes.chain(starts).collect(), weights, masses }
    }
}

impl LogFailures<'_> {
    /// The gradient is the mean score of a failure. The Hessian is the mean derivative of that
    /// score, plus its covariance.
    #[inline(always)]
    pub(super) fn differentiate<S: Simd>(
        &self,
        simd: S,
        tables: &mut Tables,
        grid: &Grid,
        shares: &Shares,
        log: &mut Totals,
    ) {
        let (tied, mut scores) = (self.tied(&shares.log_ages[shares.masses.len() - 1]), Vec::new());
        for (j, lifetime) in self.system.lifetimes.iter().enumerate() {
            let own = tables.of(j, &shares.log_ages);
            for (i, local) in lifetime.locals.clone().enumerate() {
                let last = if self.order == Order::Hessian { second(i, i) } else { first(i) };
                for place in first(i)..=last {
                    let (mut mean, mut kept) = (Pack::splat(simd, 0.0), Vec::new());
                    for (pack, table) in own.clone().enumerate() {
                        let mut term = Pack::load(simd, &table[place].cumulative.0);
                        if pack < shares.masses.len() && j == self.cause {
                            term = Pack::load(simd, &table[place].log_hazard.0) - term;
                        } else if pack < shares.masses.len() {
                            term = -term;
                        }
                        mean = term.mul_add(Pack::load(simd, &shares.weights[pack]), mean);
                        if place == first(i) && tied.contains(&j) {
                            kept.push(term.lanes);
                        }
                    }
                    if place == first(i) {
                        log.gradient[local] = mean.sum();
                    } else {
                        *log.entry(lifetime.locals.start + place - second(i, 0), local) =
                            mean.sum();
                    }
                    scores.extend((!kept.is_empty()).then_some((local, kept)));
                }
            }
        }
        add_covariances(simd, grid, shares, &scores, log);
    }

    /// The components whose covariances the Hessian holds, given the oldest panel's nodes.
    fn tied(&self, oldest: &Aligned) -> Vec<usize> {
        if self.order != Order::Hessian {
            return Vec::new();
        }
        let lifetimes = self.system.lifetimes.iter().enumerate().filter(|&(j, _)| j != self.cause);
        let mut rivals: Vec<(f64, usize)> =
            lifetimes.map(|(j, own)| (own.at(oldest.0[LANES - 1]).cumulative, j)).collect();
        rivals.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        rivals.iter().take(MOST_RIVALS).map(|&(_, j)| j).chain([self.cause]).collect()
    }
}

/// `scores` has some local coordinates, each with its term of the score at each of the points. A
/// failure's score is the sum of the terms at its node and at the start of its window.
#[inline(always)]
fn add_covariances<S: Simd>(
    simd: S,
    grid: &Grid,
    shares: &Shares,
    scores: &[(usize, Vec<Lanes>)],
    log: &mut Totals,
) {
    let nodes = shares.masses.len();
    for (local, own) in scores {
        let weighted = products(simd, own, &shares.weights);
        let within = grid.by_window(simd, &products(simd, own, &shares.masses));
        for (other_local, other) in scores {
            let at_starts = other[nodes..].as_flattened().iter();
            let across: f64 = at_starts.zip(&within).map(|(start, own)| start * own).sum();
            *log.entry(*local, *other_local) +=
                across * if local == other_local { 2.0 } else { 1.0 };
            if other_local <= local {
                let mut sum = Pack::splat(simd, 0.0);
                for (left, right) in weighted.iter().zip(other) {
                    sum = Pack::load(simd, left).mul_add(Pack::load(simd, right), sum);
                }
                *log.entry(*local, *other_local) +=
                    sum.sum() - log.gradient[*local] * log.gradient[*other_local];
            }
        }
    }
}

#[inline(always)]
fn products<S: Simd>(simd: S, left: &[Lanes], right: &[Lanes]) -> Vec<Lanes> {
    let mut products = Vec::with_capacity(right.len());
    for (left, right) in left.iter().zip(right) {
        products.push((Pack::load(simd, left) * Pack::load(simd, right)).lanes);
    }
    products
}
