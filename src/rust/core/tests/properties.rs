//! Seeded properties of the likelihood, over every family and row type.

use maskedcauses_core::covariates::Basis;
use maskedcauses_core::family::{Draws, EXPONENTIAL, FAMILIES, Family, Modifier, Role, WEIBULL};
use maskedcauses_core::likelihood::{Evaluation, Likelihood, Path};
use maskedcauses_core::model::{Model, SetList, Terms};
use maskedcauses_core::numeric::simd::InstructionSet;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::{Frame, Kind};
use maskedcauses_core::simulate::Stream;
use std::sync::Arc;

#[derive(Clone)]
struct Record {
    kind: Kind,
    time: f64,
    upper: f64,
    entry: f64,
    count: f64,
    candidates: Vec<i32>,
    conditions: [f64; 3],
    confirmed: i32,
}

fn below(stream: &mut Stream, count: usize) -> usize {
    (stream.uniform() * count as f64) as usize
}

/// The last component is a candidate whenever no other is, so it must be able to fail at any time.
fn records(stream: &mut Stream, rows: usize, components: usize) -> Vec<Record> {
    let record = |_| {
        let time = (stream.normal() - 0.5).exp();
        let mut candidates: Vec<i32> =
            (0..components).map(|_| i32::from(stream.uniform() < 0.4)).collect();
        candidates[components - 1] |= i32::from(!candidates[1..].contains(&1));
        Record {
            kind: [Kind::Exact, Kind::Exact, Kind::Right, Kind::Left, Kind::Interval]
                [below(stream, 5)],
            time,
            upper: time * (1.0 + (3.0 * stream.normal() - 2.0).exp()),
            entry: if stream.uniform() < 0.3 { time * stream.uniform() } else { 0.0 },
            count: [1.0, 1.0, 0.0, 4.0][below(stream, 4)],
            candidates,
            conditions: [0.0; 3],
            confirmed: 0,
        }
    };
    (0..rows).map(record).collect()
}

fn likelihood(model: &Model, records: &[Record], path: Option<Path>) -> Likelihood {
    let column = |pick: fn(&Record) -> f64| records.iter().map(pick).collect::<Vec<_>>();
    let kinds: Vec<Kind> = records.iter().map(|record| record.kind).collect();
    let flags: Vec<Vec<i32>> = (0..model.components.len())
        .map(|j| records.iter().map(|record| record.candidates[j]).collect())
        .collect();
    let frame = Frame {
        kinds: &kinds,
        time: &column(|record| record.time),
        upper: Some(&column(|record| record.upper)),
        entry: Some(&column(|record| record.entry)),
        counts: Some(&column(|record| record.count)),
        candidates: flags.iter().map(Vec::as_slice).collect(),
        confirmed: Some(&records.iter().map(|record| record.confirmed).collect::<Vec<_>>()),
        design: &(0..model.width())
            .flat_map(|k| records.iter().map(move |record| record.conditions[k]))
            .collect::<Vec<_>>(),
    };
    let Some(path) = path else {
        return Likelihood::of_frame(model, &frame, &Runner::default()).unwrap();
    };
    // An exponential model's own sample keeps no times, which the other paths need.
    let keeper = Model::common_shape(flags.len()).with_masking(model.masking.clone());
    Likelihood::on_path(path, frame.to_sample(&keeper, &Runner::default()).unwrap())
}

/// At coordinates for a unit of time of 1.
fn evaluate(
    model: &Model,
    likelihood: &Likelihood,
    coordinates: &[f64],
    runner: &Runner,
) -> Evaluation {
    let own = model.to_coordinates(&model.to_values(coordinates, 0.0), likelihood.sample.log_unit);
    likelihood.evaluate(model, &own, true, runner).unwrap()
}

fn plainly(model: &Model, records: &[Record], coordinates: &[f64]) -> Evaluation {
    evaluate(model, &likelihood(model, records, None), coordinates, &Runner::default())
}

fn coordinates(stream: &mut Stream, model: &Model) -> Vec<f64> {
    model.parameters.iter().map(|_| 0.5 * stream.normal()).collect()
}

fn masking(stream: &mut Stream, size: usize) -> Vec<f64> {
    (0..size * size)
        .map(|i| if i % (size + 1) == 0 { 1.0 } else { 0.1 + 0.8 * stream.uniform() })
        .collect()
}

/// Each family, first in a model of three; the other two are of any family without a threshold.
fn each_case(mut check: impl FnMut(&mut Stream, Model, Vec<f64>)) {
    let smooth: Vec<&'static Family> =
        FAMILIES.iter().copied().filter(|family| family.name != "pareto").collect();
    for (seed, &family) in (0..).zip(FAMILIES.iter().cycle().take(8 * FAMILIES.len())) {
        let stream = &mut Stream::new(seed);
        let families =
            [family, smooth[below(stream, smooth.len())], smooth[below(stream, smooth.len())]];
        let model = Model::new(&families).with_masking((seed % 2 == 0).then(|| masking(stream, 3)));
        let at = coordinates(stream, &model);
        check(stream, model, at);
    }
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let scale = expected.iter().fold(1.0, |largest: f64, value| largest.max(value.abs()));
    assert_eq!(actual.len(), expected.len());
    assert!(!expected.is_empty() && scale.is_finite());
    for (a, e) in actual.iter().zip(expected) {
        assert!((a - e).abs() <= tolerance * scale, "{a} is not {e}, on a scale of {scale}");
    }
}

#[track_caller]
fn assert_same(actual: &Evaluation, expected: &Evaluation) {
    assert_close(&[actual.value], &[expected.value], 1e-11);
    assert_close(actual.gradient.as_slice(), expected.gradient.as_slice(), 1e-9);
    assert_close(actual.hessian.as_slice(), expected.hessian.as_slice(), 1e-8);
}

fn assert_exact_derivatives(model: &Model, records: &[Record], at: &[f64]) {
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

#[test]
fn derivatives_match_central_differences() {
    each_case(|stream, model, at| {
        let records = records(stream, 30, 3);
        assert_exact_derivatives(&model, &records, &at);
    });
}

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
        };
        let failures = sets.flat_map(|set| {
            ends.windows(2).map(move |span| record(Kind::Interval, span[0], span[1], set))
        });
        let outcomes = failures.chain([record(Kind::Right, 50.0, 0.0, 0)]);
        let total: f64 = outcomes.map(|outcome| plainly(&model, &[outcome], &at).value.exp()).sum();
        assert_close(&[total], &[1.0], 1e-10);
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

/// The first component has two effects and an offset, the second one effect, and the third none.
fn with_effects(model: Model) -> Model {
    let terms = [(vec![0, 1], Some(2)), (vec![1], None), (Vec::new(), None)]
        .map(|(columns, offset)| Terms { columns, offset });
    let identity = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    model.with_effects(Basis::new(&[0.0; 3], &identity), &[0.0; 3], &terms)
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

#[test]
fn modifiers_have_exact_derivatives_in_any_combination() {
    let members = (1..8).map(|bits: usize| (0..3).filter(|j| bits >> j & 1 == 1).collect());
    let sets = SetList { members: members.collect(), references: vec![0, 1, 3], teardowns: vec![] };
    let (sets, mut case) = (Arc::new(sets), 0);
    each_case(|stream, model, _| {
        case += 1;
        let is_varied = case % 2 == 0 && model.components[0].threshold().is_none();
        let mut model = if is_varied { with_effects(model) } else { model };
        model = model.with_modifier(0, Modifier::Fraction).with_modifier(2, Modifier::Fraction);
        if case % 3 == 0 {
            model = model
                .with_modifier(case % 2, Modifier::Ends)
                .with_modifier(case % 2, Modifier::Late);
            model.set_midlife(0.3);
        }
        if model.masking.is_none() || case % 4 == 0 {
            model = model.with_masking(None).with_estimated_masking(Arc::clone(&sets));
        }
        let mut at = coordinates(stream, &model);
        for (at, parameter) in at.iter_mut().zip(&model.parameters) {
            match parameter.role {
                Role::Fraction => *at = -0.01 - at.abs(),
                Role::Chance => *at = 0.05 + 0.25 * stream.uniform(),
                _ => {}
            }
        }
        let mut records = records(stream, 20, 3);
        for record in &mut records {
            record.conditions = [(); 3].map(|()| 0.5 * stream.normal());
            let is_torn_down = record.kind != Kind::Right && stream.uniform() < 0.3;
            record.confirmed = 3 * record.candidates[2] * i32::from(is_torn_down);
        }
        assert_exact_derivatives(&model, &records, &at);
    });
}

/// Rows of 1 and of 3 systems, over several blocks of draws and a remainder.
#[test]
fn resampled_counts_are_multinomial() {
    let weights: Vec<u32> = (0..9000).map(|row| if row % 1000 == 0 { 3 } else { 1 }).collect();
    let running = |end: &mut u32, weight: &u32| {
        *end += weight;
        Some(*end)
    };
    let ends: Vec<u32> = weights.iter().scan(0, running).collect();
    let (total, replicates, first_rows) = (ends[ends.len() - 1], 400, 4096);
    let (mut sums, mut squares) = (vec![0.0; weights.len()], 0.0);
    for seed in 0..replicates {
        let counts = Stream::new(seed).resample_units(&ends);
        assert_eq!(counts.iter().sum::<u32>(), total);
        sums.iter_mut().zip(&counts).for_each(|(sum, &count)| *sum += f64::from(count));
        let in_first = f64::from(counts[..first_rows].iter().sum::<u32>());
        squares += (in_first - f64::from(ends[first_rows - 1])).powi(2);
    }
    let expected = weights.iter().map(|&weight| f64::from(weight) * replicates as f64);
    let pearson: f64 = sums.iter().zip(expected).map(|(seen, e)| (seen - e).powi(2) / e).sum();
    assert!((pearson / weights.len() as f64 - 1.0).abs() < 0.06, "{pearson}");
    let share = f64::from(ends[first_rows - 1]) / f64::from(total);
    let variance = f64::from(total) * share * (1.0 - share);
    assert!((squares / replicates as f64 / variance - 1.0).abs() < 0.25, "{squares}");
}
