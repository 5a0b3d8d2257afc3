//! What it means for two evaluations to agree.

use crate::cases::{Record, plainly};
use maskedcauses_core::likelihood::Evaluation;
use maskedcauses_core::model::Model;

/// An entry that is a sum of terms which cancel has the rounding of the largest, at about this
/// share.
const CANCELLATION: f64 = 1e-6;
const STEP: f64 = 2e-5;
/// The relative error of a sum over rows, which a difference magnifies.
const ROUNDING: f64 = 1e-13;

/// Each entry is held to the tolerance on its own scale.
#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let largest = expected.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    assert_eq!(actual.len(), expected.len());
    assert!(!expected.is_empty() && largest.is_finite());
    for (a, e) in actual.iter().zip(expected) {
        let scale = e.abs().max(CANCELLATION * largest);
        assert!((a - e).abs() <= tolerance * scale, "{a} is not {e}, beside {largest}");
    }
}

#[test]
#[should_panic(expected = "is not")]
fn a_small_entry_is_checked_beside_a_large_one() {
    assert_close(&[1e6, 1.001], &[1e6, 1.0], 1e-8);
}

#[track_caller]
pub fn assert_same(actual: &Evaluation, expected: &Evaluation) {
    assert_close(&[actual.value], &[expected.value], 1e-11);
    assert_close(actual.gradient.as_slice(), expected.gradient.as_slice(), 1e-9);
    assert_close(actual.hessian.as_slice(), expected.hessian.as_slice(), 1e-8);
}

/// Against central differences with Richardson's extrapolation, entry by entry.
pub fn assert_exact_derivatives(model: &Model, records: &[Record], at: &[f64]) {
    let exact = plainly(model, records, at);
    for i in 0..at.len() {
        let near = [-2.0, -1.0, 1.0, 2.0].map(|steps| {
            let mut moved = at.to_vec();
            moved[i] += steps * STEP;
            plainly(model, records, &moved)
        });
        let check = |derivative: f64, part: &dyn Fn(&Evaluation) -> f64, size: f64| {
            let [a, b, c, d] = near.each_ref().map(part);
            let numerical = (8.0 * (c - b) - (d - a)) / (12.0 * STEP);
            let allowed = 1e-6 * numerical.abs() + ROUNDING * size / STEP;
            assert!((derivative - numerical).abs() <= allowed, "{derivative} is not {numerical}");
        };
        check(exact.gradient[i], &|own| own.value, exact.value.abs());
        for k in 0..at.len() {
            let size = exact.gradient[k].abs() + exact.hessian[(k, k)].abs() + records.len() as f64;
            check(exact.hessian[(k, i)], &|own| own.gradient[k], size);
        }
    }
}
