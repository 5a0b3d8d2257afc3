//! The vector functions, the quadrature rule and the runner, against independent truths.

use maskedcauses_core::numeric::lobatto::RULE;
use maskedcauses_core::numeric::normal;
use maskedcauses_core::numeric::simd::{InstructionSet, LANES, Lanes, LnInPlace, Pack};
use maskedcauses_core::runner::{Interrupted, Runner};
use pulp::{Simd, WithSimd};
use std::sync::atomic::{AtomicUsize, Ordering};

struct Exp(Lanes);

impl WithSimd for Exp {
    type Output = Lanes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Lanes {
        Pack::load(simd, &self.0).exp().lanes
    }
}

#[test]
fn vector_exp_and_ln_match_the_standard_library() {
    for instructions in InstructionSet::available() {
        for step in -7070..7080 {
            let x: Lanes =
                std::array::from_fn(|lane| 0.1 * (f64::from(step) + lane as f64 / LANES as f64));
            let mut logs = x.map(f64::exp);
            instructions.run(LnInPlace(&mut logs));
            for ((x, exp), log) in x.into_iter().zip(instructions.run(Exp(x))).zip(logs) {
                assert!(
                    (exp / x.exp() - 1.0).abs() <= 3.0 * f64::EPSILON,
                    "exp({x}) on {}",
                    instructions.name
                );
                assert!(
                    (log - x.exp().ln()).abs() <= 3.0 * f64::EPSILON * x.abs(),
                    "ln at {x} on {}",
                    instructions.name
                );
            }
        }
        for x in [-709.0, -1e300, f64::NEG_INFINITY] {
            assert_eq!(instructions.run(Exp([x; LANES])), [0.0; LANES]);
        }
        let mut subnormal = [1e-310; LANES];
        instructions.run(LnInPlace(&mut subnormal));
        assert_eq!(subnormal[0], 1e-310f64.ln());
    }
}

#[test]
fn the_rule_is_exact_to_degree_29() {
    for degree in 0..30 {
        let integral: f64 =
            RULE.nodes.iter().zip(RULE.weights).map(|(x, weight)| weight * x.powi(degree)).sum();
        assert!((integral * f64::from(degree + 1) - 1.0).abs() < 1e-14);
    }
    assert_eq!((RULE.nodes[0], RULE.nodes[LANES - 1]), (0.0, 1.0));
}

#[test]
fn a_runner_keeps_order_and_stops_when_told() {
    for threads in [1, 2, 5] {
        assert_eq!(Runner { threads, ..Runner::default() }.map(1000, Ok), Ok((0..1000).collect()));
        let done = AtomicUsize::new(0);
        let runner = Runner {
            threads,
            should_stop: &|| done.load(Ordering::Relaxed) >= 10,
            ..Runner::default()
        };
        assert_eq!(
            runner.map(1000, |_| Ok(done.fetch_add(1, Ordering::Relaxed))),
            Err(Interrupted)
        );
        assert!(done.into_inner() < 10 + threads);
    }
}

#[test]
fn the_normal_tail_matches_erfc_and_laplaces_fraction() {
    for step in 0..4000 {
        let u = if step < 800 { f64::from(step) / 200.0 } else { 4.0 * 1.005f64.powi(step - 800) };
        let expected = if u < 4.0 {
            let tail = 0.5 * libm::erfc(u / 2f64.sqrt());
            (-0.5 * u * u).exp() / std::f64::consts::TAU.sqrt() / tail - u
        } else {
            (1..200).rev().fold(0.0, |rest, n| f64::from(n) / (u + rest))
        };
        assert!(
            (normal::excess(u) / expected - 1.0).abs() < if u < 4.0 { 1e-13 } else { 4e-15 },
            "at {u}"
        );
    }
}
