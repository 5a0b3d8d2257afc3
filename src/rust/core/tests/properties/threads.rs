//! The number of threads changes no bit of a likelihood, whatever the model and the rows.

use crate::cases::{
    Record, below, coordinates, each_modified_case, evaluate, likelihood, likelihood_with_mixtures,
    records,
};
use maskedcauses_core::family::{Draws, EXPONENTIAL, FAMILIES, WEIBULL};
use maskedcauses_core::likelihood::Likelihood;
use maskedcauses_core::model::Model;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::{Kind, Mixtures};
use maskedcauses_core::simulate::Stream;
use std::sync::Arc;

#[track_caller]
fn assert_same_bits(model: &Model, likelihood: &Likelihood, at: &[f64]) {
    let [one, three] = [1, 3]
        .map(|threads| evaluate(model, likelihood, at, &Runner { threads, ..Runner::default() }));
    assert!(one.is_usable());
    assert_eq!(
        (one.value, one.gradient, one.hessian),
        (three.value, three.gradient, three.hessian)
    );
}

/// Enough rows like these for several tasks, each at its own time. Few are intervals, for speed.
fn many_like(stream: &mut Stream, few: &[Record]) -> Vec<Record> {
    let is_kept =
        |(i, own): &(usize, &Record)| *i < 500 || matches!(own.kind, Kind::Exact | Kind::Right);
    let stretched = |(_, own): (usize, &Record)| {
        let factor = 1.0 + 0.01 * stream.uniform();
        Record { time: own.time * factor, upper: own.upper * factor, ..own.clone() }
    };
    few.iter().cycle().enumerate().filter(is_kept).take(30_000).map(stretched).collect()
}

/// One in five of the cases with effects, modifiers and estimated masking. Every family has a turn.
fn each_large_case(mut check: impl FnMut(&mut Stream, Model, Vec<Record>, Vec<f64>)) {
    let mut case = 0;
    each_modified_case(|stream, model, few, at| {
        case += 1;
        if case % 5 == 0 {
            let many = many_like(stream, &few);
            check(stream, model, many, at);
        }
    });
}

#[test]
fn threads_change_no_bit_of_plain_models() {
    let stream = &mut Stream::new(1);
    let alike = FAMILIES.iter().map(|&family| Model::new(&[family, &WEIBULL, &WEIBULL]));
    for model in alike.chain([Model::common_shape(3), Model::new(&[&EXPONENTIAL; 3])]) {
        let likelihood = likelihood(&model, &records(stream, 60_000, 3), None);
        assert_same_bits(&model, &likelihood, &coordinates(stream, &model));
    }
}

#[test]
fn threads_change_no_bit_with_effects_and_modifiers() {
    each_large_case(|_, model, rows, at| {
        assert_same_bits(&model, &likelihood(&model, &rows, None), &at);
    });
}

#[test]
fn threads_change_no_bit_of_histories() {
    each_large_case(|stream, model, mut rows, at| {
        for (unit, events) in (1..).zip(rows.chunks_mut(2)) {
            let (end, conditions) = (events[0].time.max(events[0].upper), events[0].conditions);
            for (own, start) in events.iter_mut().zip([0.0, end]) {
                (own.time, own.upper) = (own.time + start, own.upper + start);
                (own.entry, own.count) = (0.0, 1.0);
                (own.event, own.conditions) = (Some([unit, below(stream, 8) as i32]), conditions);
            }
        }
        assert_same_bits(&model, &likelihood(&model, &rows, None), &at);
    });
}

#[test]
fn threads_change_no_bit_under_a_warranty() {
    const LOTS: usize = 300;
    const NODES: usize = 100;
    each_large_case(|stream, model, mut rows, at| {
        rows.iter_mut().for_each(|row| row.entry = 0.0);
        rows.iter_mut()
            .step_by(7)
            .for_each(|row| (row.kind, row.count, row.confirmed) = (Kind::Right, 2.0, 0));
        let lot =
            |(i, row): (usize, &Record)| u32::from(row.kind == Kind::Right) * (1 + i % LOTS) as u32;
        let design: Vec<f64> =
            (0..LOTS * NODES * model.width()).map(|_| stream.uniform()).collect();
        let mixtures = Mixtures {
            of_rows: rows.iter().enumerate().map(lot).collect(),
            ends: (1..=LOTS).map(|lot| lot * NODES).collect(),
            ages: (0..LOTS * NODES).map(|_| stream.uniform()).collect(),
            chances: vec![0.9 / NODES as f64; LOTS * NODES],
            conditions: model.conditions(&design),
        };
        let likelihood = likelihood_with_mixtures(&model, &rows, None, Some(Arc::new(mixtures)));
        assert!(!likelihood.sample.mixed.groups.is_empty());
        assert_same_bits(&model, &likelihood, &at);
    });
}
