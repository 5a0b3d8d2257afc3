//! Random rows and models, and their likelihoods.

use maskedcauses_core::covariates::Basis;
use maskedcauses_core::family::{Draws, FAMILIES, Family, Modifier, Role};
use maskedcauses_core::likelihood::{Evaluation, Likelihood, Path};
use maskedcauses_core::model::{Model, SetList, Terms};
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::{Frame, Kind, Log, Mixtures};
use maskedcauses_core::simulate::Stream;
use std::sync::Arc;

#[derive(Clone)]
pub struct Record {
    pub kind: Kind,
    pub time: f64,
    pub upper: f64,
    pub entry: f64,
    pub count: f64,
    pub candidates: Vec<i32>,
    pub conditions: [f64; 3],
    pub confirmed: i32,
    /// In a log: its unit, from 1, and the bits of the parts that it replaced.
    pub event: Option<[i32; 2]>,
}

pub fn below(stream: &mut Stream, count: usize) -> usize {
    (stream.uniform() * count as f64) as usize
}

/// The last component is a candidate whenever no other is, so it must be able to fail at any time.
pub fn records(stream: &mut Stream, rows: usize, components: usize) -> Vec<Record> {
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
            event: None,
        }
    };
    (0..rows).map(record).collect()
}

pub fn likelihood(model: &Model, records: &[Record], path: Option<Path>) -> Likelihood {
    likelihood_with_mixtures(model, records, path, None)
}

pub fn likelihood_with_mixtures(
    model: &Model,
    records: &[Record],
    path: Option<Path>,
    mixtures: Option<Arc<Mixtures>>,
) -> Likelihood {
    let column = |pick: fn(&Record) -> f64| records.iter().map(pick).collect::<Vec<_>>();
    let kinds: Vec<Kind> = records.iter().map(|record| record.kind).collect();
    let flags: Vec<Vec<i32>> = (0..model.components.len())
        .map(|j| records.iter().map(|record| record.candidates[j]).collect())
        .collect();
    let (units, replaced): (Vec<i32>, Vec<i32>) = records
        .iter()
        .filter_map(|record| record.event)
        .map(|[unit, bits]| (unit, bits + 1))
        .unzip();
    let part_lists = (0..8).map(|bits| (0..3).filter(|j| bits >> j & 1 == 1).collect()).collect();
    let log = Log { units: Some(&units), replaced: Some(&replaced), part_lists, ..Log::default() };
    let frame = Frame {
        mixtures,
        log: (!units.is_empty()).then_some(log),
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
    let mut likelihood = Likelihood::of_frame(&keeper, &frame, &Runner::default()).unwrap();
    likelihood.path = path;
    likelihood
}

/// At coordinates for a unit of time of 1.
pub fn evaluate(
    model: &Model,
    likelihood: &Likelihood,
    coordinates: &[f64],
    runner: &Runner,
) -> Evaluation {
    let own = model.to_coordinates(&model.to_values(coordinates, 0.0), likelihood.sample.log_unit);
    likelihood.evaluate(model, &own, true, runner).unwrap()
}

pub fn plainly(model: &Model, records: &[Record], coordinates: &[f64]) -> Evaluation {
    evaluate(model, &likelihood(model, records, None), coordinates, &Runner::default())
}

pub fn coordinates(stream: &mut Stream, model: &Model) -> Vec<f64> {
    model.parameters.iter().map(|_| 0.5 * stream.normal()).collect()
}

pub fn masking(stream: &mut Stream, size: usize) -> Vec<f64> {
    (0..size * size)
        .map(|i| if i % (size + 1) == 0 { 1.0 } else { 0.1 + 0.8 * stream.uniform() })
        .collect()
}

/// Each family, first in a model of three; the other two are of any family without a threshold.
pub fn each_case(mut check: impl FnMut(&mut Stream, Model, Vec<f64>)) {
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

/// The first component's life has two effects and an offset, the second's one effect, and the
/// third's none. The first and the third have effects on their shapes, if they have shapes.
pub fn with_effects(model: Model) -> Model {
    let on_shape = |j: usize, column| model.components[j].shape().map_or(vec![], |_| vec![column]);
    let lives = [(vec![0, 1], Some(2)), (vec![1], None), (vec![], None)];
    let shapes = [(on_shape(0, 1), None), (vec![], None), (on_shape(2, 0), Some(2))];
    let terms =
        [lives, shapes].concat().into_iter().map(|(columns, offset)| Terms { columns, offset });
    let terms: Vec<Terms> = terms.collect();
    let identity = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    model.with_effects(Basis::new(&[0.0; 3], &identity), &[0.0; 3], &terms)
}

/// Those cases with effects, modifiers and estimated masking in many combinations, each with rows.
pub fn each_modified_case(mut check: impl FnMut(&mut Stream, Model, Vec<Record>, Vec<f64>)) {
    let members = (1..8).map(|bits: usize| (0..3).filter(|j| bits >> j & 1 == 1).collect());
    let members: Vec<Vec<usize>> = members.collect();
    let sets =
        SetList { causes: members.clone(), members, references: vec![0, 1, 3], teardowns: vec![] };
    let (sets, mut case) = (Arc::new(sets), 0);
    each_case(|stream, model, _| {
        case += 1;
        let is_varied = case % 2 == 0 && model.components[0].threshold().is_none();
        let mut model = if is_varied { with_effects(model) } else { model };
        model = model.with_modifier(0, Modifier::Fraction).with_modifier(2, Modifier::Fraction);
        if case % 3 == 0 {
            model = model
                .with_midlife(0.3)
                .with_modifier(case % 2, Modifier::Ends)
                .with_modifier(case % 2, Modifier::Late);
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
        check(stream, model, records, at);
    });
}
