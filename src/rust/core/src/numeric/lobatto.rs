//! The 16-point Gauss-Lobatto rule on [0, 1]. It holds both ends, so no peak hides between panels.

use super::simd::{LANES, Lanes, Pack};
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
    pub antiderivative: [Lanes; LANES],
}

impl Rule {
    /// The size of the highest terms of an integrand's series, from the terms of its integral.
    #[inline(always)]
    pub fn roughness<S: Simd>(&self, simd: S, terms: Pack<S>) -> f64 {
        let [below, top] = &self.probes;
        (terms * Pack::load(simd, below)).sum().abs() + (terms * Pack::load(simd, top)).sum().abs()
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

/// `P(n) = up * x * P(n - 1) + down * P(n - 2)`, as `[up, down]`.
#[inline(always)]
pub fn legendre_step(n: usize) -> [f64; 2] {
    let n = n as f64;
    [(2.0 * n - 1.0) / n, (1.0 - n) / n]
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
