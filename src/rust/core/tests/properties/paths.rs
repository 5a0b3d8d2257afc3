//! Every way of computing the likelihood gives the same result.

use crate::assertions::{assert_exact_derivatives, assert_same};
use crate::cases::{
    Record, coordinates, each_case, evaluate, likelihood, masking, plainly, records, with_effects,
};
use maskedcauses_core::family::{Draws, EXPONENTIAL, Family, WEIBULL};
use maskedcauses_core::likelihood::{Evaluation, Path};
use maskedcauses_core::model::Model;
use maskedcauses_core::numeric::simd::InstructionSet;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::Kind;
use maskedcauses_core::simulate::Stream;

#[test]
fn fast_paths_match_the_general_path_on_every_instruction_set() {
    for (seed, size) in (0..).zip([1, 2, 3, 3, 5, 11, 70]) {
        let stream = &mut Stream::new(seed);
        let mixed: Vec<&Family> =
            (0..size).map(|j| if j % 3 == 1 { &EXPONENTIAL } else { &WEIBULL }).collect();
        let formed: Vec<&Family> = ["lognormal", "weibull", "loglogistic", "exponential"]
            .into_iter()
            .cycle()
            .take(size)
            .filter_map(Family::named)
            .collect();
        let records = records(stream, if size < 10 { 4000 } else { 100 }, size);
        for masking in [None, Some(masking(stream, size))] {
            for model in [
                Model::new(&vec![&EXPONENTIAL; size]),
                Model::common_shape(size),
                Model::new(&mixed),
                Model::new(&formed),
            ] {
                let model = model.with_masking(masking.clone());
                let at = coordinates(stream, &model);
                let general = likelihood(&model, &records, Some(Path::General));
                let expected = evaluate(&model, &general, &at, &Runner::default());
                let fast = likelihood(&model, &records, None);
                assert_ne!(fast.path, Path::General);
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
fn the_location_and_scale_path_holds_in_the_far_tails() {
    for (seed, name) in (0..120).zip(["lognormal", "loglogistic"].into_iter().cycle()) {
        let stream = &mut Stream::new(seed);
        let model = Model::new(&[Family::named(name).unwrap(); 2]);
        let mut records = records(stream, 40, 2);
        records.retain(|record| matches!(record.kind, Kind::Exact | Kind::Right));
        // Standardised times reach the hundreds, and for some seeds pass the range of a double.
        let at: Vec<f64> =
            coordinates(stream, &model).iter().map(|at| at * (1 + seed % 6) as f64).collect();
        let general = likelihood(&model, &records, Some(Path::General));
        let (expected, fast) = (
            evaluate(&model, &general, &at, &Runner::default()),
            likelihood(&model, &records, None),
        );
        assert_eq!(fast.path, Path::LocationScale);
        for instructions in InstructionSet::available() {
            assert_same(
                &evaluate(&model, &fast, &at, &Runner { instructions, ..Runner::default() }),
                &expected,
            );
        }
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
fn threads_change_no_bit() {
    let stream = &mut Stream::new(1);
    let model = Model::new(&[&WEIBULL; 3]);
    let (likelihood, at) =
        (likelihood(&model, &records(stream, 60_000, 3), None), coordinates(stream, &model));
    let [one, three] = [1, 3].map(|threads| {
        evaluate(&model, &likelihood, &at, &Runner { threads, ..Runner::default() })
    });
    assert!(one.is_usable());
    assert_eq!(
        (one.value, one.gradient, one.hessian),
        (three.value, three.gradient, three.hessian)
    );
}

#[test]
fn rows_with_their_own_conditions_give_what_strata_do() {
    let check = |stream: &mut Stream, model: Model, _| {
        if model.components[0].threshold().is_some() {
            return;
        }
        let model = with_effects(model);
        let at = coordinates(stream, &model);
        let mut records = records(stream, 24, 3);
        for record in &mut records {
            record.conditions = [(); 3].map(|()| 0.5 * stream.normal());
        }
        assert_exact_derivatives(&model, &records, &at);
        // So many equal rows make a stratum, which takes the paths of the plain model.
        let repeated: Vec<Record> = records.iter().cycle().take(24 * 64).cloned().collect();
        records.iter_mut().for_each(|record| record.count *= 64.0);
        let (expected, scattered) =
            (plainly(&model, &repeated, &at), likelihood(&model, &records, None));
        for instructions in InstructionSet::available() {
            let runner = Runner { instructions, ..Runner::default() };
            assert_same(&evaluate(&model, &scattered, &at, &runner), &expected);
        }
    };
    check(&mut Stream::new(1), Model::common_shape(3), Vec::new());
    each_case(check);
}
