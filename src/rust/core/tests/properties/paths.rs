//! Every way of computing the likelihood gives the same result.

use crate::assertions::{assert_close, assert_exact_derivatives, assert_same};
use crate::cases::{
    coordinates, each_case, each_modified_case, evaluate, likelihood, masking, plainly, records,
    with_effects,
};
use crate::reference::by_rows;
use maskedcauses_core::family::{Draws, EXPONENTIAL, Family, WEIBULL};
use maskedcauses_core::likelihood::{Evaluation, Likelihood, Path};
use maskedcauses_core::model::Model;
use maskedcauses_core::numeric::simd::InstructionSet;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::Kind;
use maskedcauses_core::simulate::Stream;

#[test]
fn fast_paths_match_the_kernel_on_every_instruction_set() {
    for (seed, size) in (0..).zip([1, 2, 3, 3, 5, 11, 70]) {
        let stream = &mut Stream::new(seed);
        let mixed: Vec<&Family> =
            (0..size).map(|j| if j % 3 == 1 { &EXPONENTIAL } else { &WEIBULL }).collect();
        let records = records(stream, if size < 10 { 4000 } else { 100 }, size);
        for masking in [None, Some(masking(stream, size))] {
            for model in [
                Model::new(&vec![&EXPONENTIAL; size]),
                Model::common_shape(size),
                Model::new(&mixed),
            ] {
                let model = model.with_masking(masking.clone());
                let at = coordinates(stream, &model);
                let general = likelihood(&model, &records, Some(Path::Kernel));
                let expected = evaluate(&model, &general, &at, &Runner::default());
                let fast = likelihood(&model, &records, None);
                assert!(fast.path != Path::Kernel || masking.is_some());
                for instructions in InstructionSet::available() {
                    assert_same(
                        &evaluate(
                            &model,
                            &fast,
                            &at,
                            &Runner { instructions, ..Runner::default() },
                        ),
                        &expected,
                    );
                }
            }
        }
    }
}

#[test]
fn short_lists_among_many_parts_match_the_kernel_at_any_shape() {
    for (seed, size) in (0..24).zip([12, 20, 40].into_iter().cycle()) {
        let stream = &mut Stream::new(seed);
        let mut records = records(stream, 200, size);
        for (row, record) in records.iter_mut().enumerate() {
            let named = [row % size, row * row % size];
            record.candidates = (0..size).map(|j| i32::from(named.contains(&j))).collect();
        }
        records.retain(|record| matches!(record.kind, Kind::Exact | Kind::Right));
        let model = Model::new(&vec![&WEIBULL; size]);
        // The shapes then lie in many panels of the power sums.
        let reach = 1.0 + (seed / 3) as f64 / 4.0;
        let at: Vec<f64> = coordinates(stream, &model).iter().map(|at| at * reach).collect();
        let [fast, general] = [None, Some(Path::Kernel)].map(|path| {
            evaluate(&model, &likelihood(&model, &records, path), &at, &Runner::default())
        });
        assert!(general.is_usable());
        assert_same(&fast, &general);
    }
}

#[track_caller]
fn assert_matches_reference(model: &Model, likelihood: &Likelihood, at: &[f64]) {
    let expected = by_rows(model, &likelihood.sample, at);
    for instructions in InstructionSet::available() {
        let runner = Runner { instructions, ..Runner::default() };
        assert_same(&likelihood.evaluate(model, at, true, &runner).unwrap(), &expected);
    }
}

#[test]
fn the_kernel_matches_the_reference_whatever_the_age_of_each_component() {
    each_modified_case(|stream, model, mut records, at| {
        records.retain(|record| matches!(record.kind, Kind::Exact | Kind::Right));
        let records: Vec<_> = records.iter().cycle().take(700).cloned().collect();
        let mut likelihood = likelihood(&model, &records, None);
        assert_matches_reference(&model, &likelihood, &at);
        let sample = &mut likelihood.sample;
        for rows in [&mut sample.known, &mut sample.masked, &mut sample.survivals] {
            // At the start of a span, a part can be new.
            let least = if rows.sets.is_empty() { -0.3 } else { 0.1 };
            let mut age = |x: &f64| x + (least + stream.uniform()).max(0.0).ln();
            rows.own_log_ages =
                (0..3).map(|_| rows.log_times.iter().map(&mut age).collect()).collect();
        }
        assert_matches_reference(&model, &likelihood, &at);
    });
}

#[test]
fn the_kernel_holds_in_the_far_tails() {
    let names = ["lognormal", "loglogistic", "gamma", "weibull"];
    for (seed, name) in (0..200).zip(names.into_iter().cycle()) {
        let stream = &mut Stream::new(seed);
        let model = Model::new(&[Family::named(name).unwrap(); 2]);
        let mut records = records(stream, 40, 2);
        records.retain(|record| matches!(record.kind, Kind::Exact | Kind::Right));
        // Standardised times reach the hundreds, and for some seeds pass the range of a double.
        let reach = (1 + seed / 4 % if name.starts_with("log") { 6 } else { 3 }) as f64;
        let at: Vec<f64> = coordinates(stream, &model).iter().map(|at| at * reach).collect();
        assert_matches_reference(&model, &likelihood(&model, &records, Some(Path::Kernel)), &at);
    }
}

#[test]
fn many_rows_give_the_sum_of_each_alone() {
    // Many rows take the table of intervals; one row is integrated on its own.
    each_case(|stream, model, at| {
        let at: Vec<f64> = at.iter().map(|at| 2.0 * at).collect();
        let records = records(stream, 300, 3);
        let each = records
            .iter()
            .filter(|record| record.count > 0.0)
            .map(|record| plainly(&model, std::slice::from_ref(record), &at));
        let add = |a: Evaluation, b: Evaluation| Evaluation {
            value: a.value + b.value,
            gradient: a.gradient + b.gradient,
            hessian: a.hessian + b.hessian,
        };
        assert_same(&plainly(&model, &records, &at), &each.reduce(add).unwrap());
    });
}

#[test]
fn effects_move_each_row_as_its_own_parameters_would() {
    let check = |stream: &mut Stream, plain: Model, _| {
        if plain.components[0].threshold().is_some() {
            return;
        }
        let model = with_effects(plain.clone());
        let (at, mut records) = (coordinates(stream, &model), records(stream, 24, 3));
        records.iter_mut().for_each(|record| record.conditions.fill_with(|| 0.5 * stream.normal()));
        assert_exact_derivatives(&model, &records, &at);
        let alone = records.iter().map(|record| {
            let mut own = vec![0.0; plain.parameters.len()];
            let lifetimes = model.map.at(&record.conditions).lifetimes(&at);
            for (component, lifetime) in plain.components.iter().zip(lifetimes) {
                component.slots.iter().zip(lifetime.coordinates).for_each(|(&i, at)| own[i] = at);
            }
            plainly(&plain, std::slice::from_ref(record), &own).value
        });
        assert_close(&[plainly(&model, &records, &at).value], &[alone.sum()], 1e-11);
    };
    check(&mut Stream::new(1), Model::common_shape(3), Vec::new());
    each_case(check);
}
