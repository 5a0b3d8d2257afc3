//! What it means for two evaluations to agree.

use crate::cases::{Record, plainly};
use maskedcauses_core::likelihood::Evaluation;
use maskedcauses_core::model::Model;

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let scale = expected.iter().fold(1.0, |largest: f64, value| largest.max(value.abs()));
    assert_eq!(actual.len(), expected.len());
    assert!(!expected.is_empty() && scale.is_finite());
    for (a, e) in actual.iter().zip(expected) {
        assert!((a - e).abs() <= tolerance * scale, "{a} is not {e}, on a scale of {scale}");
    }
}

#[track_caller]
pub fn assert_same(actual: &Evaluation, expected: &Evaluation) {
    assert_close(&[actual.value], &[expected.value], 1e-11);
    assert_close(actual.gradient.as_slice(), expected.gradient.as_slice(), 1e-9);
    assert_close(actual.hessian.as_slice(), expected.hessian.as_slice(), 1e-8);
}

pub fn assert_exact_derivatives(model: &Model, records: &[Record], at: &[f64]) {
    let exact = plainly(model, records, at);
    for i in 0..at.len() {
        let [down, up] = [-1e-5, 1e-5].map(|step| {
            let mut moved = at.to_vec();
            moved[i] += step;
            plainly(model, records, &moved)
        });
        let mut numerical = exact.gradient.clone();
        numerical[i] = (up.value - down.value) / 2e-5;
        assert_close(exact.gradient.as_slice(), numerical.as_slice(), 1e-6);
        let mut numerical = exact.hessian.clone();
        numerical.set_column(i, &((up.gradient - down.gradient) / 2e-5));
        assert_close(exact.hessian.as_slice(), numerical.as_slice(), 1e-6);
    }
}
