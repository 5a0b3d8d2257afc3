//! The 16-point Gauss-Lobatto rule on [0, 1]. It holds both ends, so no peak hides between panels.

use super::simd::{LANES, Lanes};
use std::sync::LazyLock;

pub struct Rule {
    pub nodes: Lanes,
    pub weights: Lanes,
    /// The two highest Legendre polynomials at the nodes. Their integrals measure roughness.
    pub probes: [Lanes; 2],
}

pub static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let (points, degree) = (LANES as f64, LANES as f64 - 1.0);
    let roots: Lanes = std::array::from_fn(|i| {
        let guess = -(std::f64::consts::PI * i as f64 / degree).cos();
        (0..20).fold(guess, |x, _| {
            let [below, top] = legendre(x);
            x - (x * top - below) / (points * top)
        })
    });
    Rule {
        nodes: roots.map(|x| 0.5 * (x + 1.0)),
        weights: roots.map(|x| (points * degree * legendre(x)[1].powi(2)).recip()),
        probes: [0, 1].map(|which| roots.map(|x| degree * legendre(x)[which])),
    }
});

/// The Legendre polynomials of degrees 14 and 15.
fn legendre(x: f64) -> [f64; 2] {
    (2..LANES).fold([1.0, x], |[below, top], n| {
        let n = n as f64;
        [top, ((2.0 * n - 1.0) * x * top - (n - 1.0) * below) / n]
    })
}
