//! The likelihood obeys the laws of chance, whatever the order and the unit of the data.

use crate::assertions::{assert_close, assert_same};
use crate::cases::{Record, each_case, plainly, records};
use maskedcauses_core::family::Draws;
use maskedcauses_core::likelihood::Evaluation;
use maskedcauses_core::model::Model;
use maskedcauses_core::sample::Kind;

#[test]
fn the_order_of_rows_does_not_matter() {
    each_case(|stream, model, at| {
        let mut records = records(stream, 40, 3);
        let expected = plainly(&model, &records, &at);
        records.sort_by(|a, b| a.upper.total_cmp(&b.upper));
        assert_same(&plainly(&model, &records, &at), &expected);
    });
}

#[test]
fn the_order_of_components_does_not_matter() {
    each_case(|stream, model, at| {
        let mut records = records(stream, 40, 3);
        let expected = plainly(&model, &records, &at);
        let backwards = || model.components.iter().rev();
        let slots: Vec<usize> = backwards().flat_map(|component| component.slots.clone()).collect();
        let families: Vec<_> = backwards().map(|component| component.family).collect();
        let masking = model.masking.as_ref().map(|masking| masking.iter().rev().copied().collect());
        records.iter_mut().for_each(|record| record.candidates.reverse());
        let at: Vec<f64> = slots.iter().map(|&i| at[i]).collect();
        let (gradient, hessian) = (
            expected.gradient.select_rows(&slots),
            expected.hessian.select_rows(&slots).select_columns(&slots),
        );
        let actual = plainly(&Model::new(&families).with_masking(masking), &records, &at);
        assert_same(&actual, &Evaluation { value: expected.value, gradient, hessian });
    });
}

#[test]
fn the_unit_of_time_changes_only_a_constant() {
    each_case(|stream, model, at| {
        let mut records = records(stream, 40, 3);
        let mut expected = plainly(&model, &records, &at);
        let log_factor = 40.0 * stream.uniform() - 20.0;
        for record in &mut records {
            [record.time, record.upper, record.entry] =
                [record.time, record.upper, record.entry].map(|t| t * log_factor.exp());
            expected.value -=
                if record.kind == Kind::Exact { record.count * log_factor } else { 0.0 };
        }
        let at: Vec<f64> = at
            .iter()
            .zip(&model.parameters)
            .map(|(at, p)| at + p.time_power * log_factor)
            .collect();
        let actual = plainly(&model, &records, &at);
        // Scaling rounds the ends of thin intervals.
        assert_close(&[actual.value], &[expected.value], 1e-9);
        assert_same(&Evaluation { value: expected.value, ..actual }, &expected);
    });
}

#[test]
fn the_chances_of_all_outcomes_of_inspections_sum_to_one() {
    each_case(|stream, model, at| {
        // Shapes from very flat to very steep.
        let is_shape =
            |i: usize| model.components.iter().any(|component| component.shape() == Some(i));
        let at: Vec<f64> =
            (0..at.len()).map(|i| at[i] * if is_shape(i) { 4.0 } else { 1.0 }).collect();
        let entry = if stream.uniform() < 0.5 { 0.0 } else { 0.05 };
        let ends = [entry, 0.1, 0.100_001, 0.9, 50.0];
        // With a masking matrix every set has its chance; without, the sole candidates cover all.
        let sets = (1..8).filter(|set: &i32| model.masking.is_some() || set.count_ones() == 1);
        let record = |kind, time, upper, set: i32| Record {
            kind,
            time,
            upper,
            entry,
            count: 1.0,
            candidates: vec![set & 1, set >> 1 & 1, set >> 2],
            conditions: [0.0; 3],
            confirmed: 0,
            event: None,
        };
        let failures = sets.flat_map(|set| {
            ends.windows(2).map(move |span| record(Kind::Interval, span[0], span[1], set))
        });
        let outcomes = failures.chain([record(Kind::Right, 50.0, 0.0, 0)]);
        let total: f64 = outcomes.map(|outcome| plainly(&model, &[outcome], &at).value.exp()).sum();
        assert_close(&[total], &[1.0], 1e-10);
    });
}
