//! The 16-point Gauss-Lobatto rule on [0, 1]. It holds both ends, so no peak hides between panels.

use super::real::Real;
use super::simd::{Aligned, LANES, Lanes, Pack};
use pulp::Simd;
use std::array::from_fn;
use std::sync::LazyLock;

pub struct Rule {
    pub nodes: Lanes,
    pub weights: Lanes,
    /// The two highest Legendre polynomials at the nodes, times 15. Their integrals measure
    /// roughness.
    probes: [Lanes; 2],
    /// For each node, what its term of the integral adds to the Legendre series of the
    /// antiderivative.
    antiderivative: [Lanes; LANES],
}

impl Rule {
    /// The size of the highest terms of an integrand's series, from the terms of its integral.
    #[inline(always)]
    pub fn roughness<S: Simd>(&self, simd: S, terms: Pack<S>) -> f64 {
        let [below, top] = &self.probes;
        (terms * Pack::load(simd, below)).sum().abs() + (terms * Pack::load(simd, top)).sum().abs()
    }

    /// The Legendre series of an antiderivative, from the terms of its integral.
    #[inline(always)]
    pub fn antiderivative_of<S: Simd>(&self, terms: Pack<S>) -> Pack<S> {
        let mut series = terms.like(0.0);
        for (term, row) in terms.lanes.into_iter().zip(&self.antiderivative) {
            series = terms.fetch(&Aligned(*row)).mul_add(terms.like(term), series);
        }
        series
    }

    /// What each term of an integral adds to a sum of the coefficients of its antiderivative, in
    /// which each coefficient has its `leverage`.
    #[inline(always)]
    pub fn node_weights<S: Simd>(&self, leverage: Pack<S>) -> Pack<S> {
        let mut weights = leverage;
        for (weight, row) in weights.lanes.iter_mut().zip(&self.antiderivative) {
            *weight = (leverage * leverage.fetch(&Aligned(*row))).sum();
        }
        weights
    }
}

/// Estimates an integral's error from its [`Rule::roughness`]. The rule is exact to about twice the
/// degree of the terms that this measures, so a small relative roughness is about squared.
#[inline(always)]
pub fn error(roughness: f64, integral: f64) -> f64 {
    roughness * (10.0 * roughness / integral).min(1.0)
}

pub static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let (points, degree) = (LANES as f64, LANES as f64 - 1.0);
    let roots: Lanes = from_fn(|i| {
        let guess = -(std::f64::consts::PI * i as f64 / degree).cos();
        (0..20).fold(guess, |x, _| {
            let [.., below, top] = legendre(x);
            x - (x * top - below) / (points * top)
        })
    });
    let values = roots.map(legendre);
    Rule {
        nodes: roots.map(|x| 0.5 * (x + 1.0)),
        weights: values.map(|at| (points * degree * at[LANES - 1].powi(2)).recip()),
        probes: [LANES - 2, LANES - 1].map(|n| values.map(|at| degree * at[n])),
        // P(n) integrates to (P(n + 1) - P(n - 1)) / (2n + 1). The highest term is left out.
        antiderivative: values.map(|at| {
            from_fn(|n| {
                0.5 * (at[n.saturating_sub(1)] - if n < LANES - 2 { at[n + 1] } else { 0.0 })
            })
        }),
    }
});

/// For each lane of `x`, the Legendre polynomials there, times that lane of `factor`.
#[inline(always)]
pub fn legendre_in_lanes<S: Simd>(x: Pack<S>, factor: Pack<S>) -> [Lanes; LANES] {
    let (mut below, mut top, mut by_lane) = (x.like(0.0), factor, [[0.0; LANES]; LANES]);
    for degree in 0..LANES {
        for (own, value) in by_lane.iter_mut().zip(top.lanes) {
            own[degree] = value;
        }
        let n = (degree + 1) as f64;
        (below, top) = (top, (x * ((2.0 * n - 1.0) / n)).mul_add(top, below * ((1.0 - n) / n)));
    }
    by_lane
}

fn legendre(x: f64) -> Lanes {
    let mut values = [1.0; LANES];
    for n in 1..LANES {
        let degree = n as f64;
        values[n] = ((2.0 * degree - 1.0) * x * values[n - 1]
            - (degree - 1.0) * values[n.saturating_sub(2)])
            / degree;
    }
    values
}
