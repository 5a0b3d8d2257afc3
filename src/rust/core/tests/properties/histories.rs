//! Rows that are the events of units.

use crate::assertions::{assert_exact_derivatives, assert_same};
use crate::cases::{Record, below, each_case, each_modified_case, plainly, records};
use maskedcauses_core::covariates::Basis;
use maskedcauses_core::family::{Draws, Modifier};
use maskedcauses_core::model::Terms;
use maskedcauses_core::sample::Kind;

/// Three units, each of whose spans begins where its last one ended.
fn chained(spans: &[Record], mut replaced: impl FnMut() -> i32) -> Vec<Record> {
    let mut ages = [0.0; 3];
    let event = |(i, span): (usize, &Record)| {
        let from = ages[i % 3];
        let (time, upper) = (from + span.time, from + span.upper);
        ages[i % 3] = if span.kind == Kind::Interval { upper } else { time };
        let event = Some([i as i32 % 3 + 1, replaced()]);
        Record { time, upper, entry: from + span.entry, count: 1.0, event, ..span.clone() }
    };
    spans.iter().enumerate().map(event).collect()
}

#[test]
fn an_overhauled_unit_is_a_new_one() {
    each_modified_case(|_, model, mut spans, at| {
        spans.iter_mut().for_each(|span| span.count = 1.0);
        // A chain of sums rounds away the last digits of a thin interval.
        spans.iter_mut().for_each(|span| span.upper += 0.01);
        let mut log = chained(&spans, || 7);
        log.reverse();
        assert_same(&plainly(&model, &log, &at), &plainly(&model, &spans, &at));
    });
}

#[test]
fn wear_under_changing_conditions_has_exact_derivatives() {
    each_case(|stream, mut model, _| {
        if model.components[0].threshold().is_none() {
            let lives = [(vec![0, 1], Some(2)), (vec![1], None)].into_iter();
            let all = lives.chain(std::iter::repeat_n((vec![], None), 4));
            let terms: Vec<Terms> =
                all.map(|(columns, offset)| Terms { columns, offset }).collect();
            let identity = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
            model = model.with_effects(Basis::new(&[0.0; 3], &identity), &[0.0; 3], &terms);
        }
        let model = model.with_modifier(1, Modifier::Fraction);
        let at: Vec<f64> =
            model.parameters.iter().map(|_| -0.01 - 0.4 * stream.uniform()).collect();
        let mut spans = records(stream, 12, 3);
        spans.iter_mut().for_each(|span| span.conditions = [(); 3].map(|()| 0.5 * stream.normal()));
        assert_exact_derivatives(&model, &chained(&spans, || below(stream, 8) as i32), &at);
    });
}
