//! Seeded properties of the functions that follow from a model, over every family.

use maskedcauses_core::covariates::Basis;
use maskedcauses_core::family::{Draws, FAMILIES, Family, Modifier, Role};
use maskedcauses_core::inference::{Cohort, Cohorts, Counted, Fleet, Kind, Quantity, RiskWindow};
use maskedcauses_core::likelihood::{Evaluation, Order};
use maskedcauses_core::map::Term;
use maskedcauses_core::model::{Model, Terms};
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::Member;
use maskedcauses_core::simulate::Stream;
use maskedcauses_core::system::System;
use std::sync::Arc;

fn link_value(quantity: &Quantity, at: &[f64], order: Order) -> Evaluation {
    quantity.link_value(at, order, Runner::default().instructions)
}

fn fleet(stream: &mut Stream, windows: usize) -> Fleet {
    let window = |i: usize| {
        let from = stream.uniform();
        RiskWindow {
            survived_to: from * [1.0, 0.9, 0.0][i % 3],
            from,
            to: from + 0.1 + 0.3 * stream.uniform(),
            count: 3.0,
            condition: 0,
        }
    };
    Fleet {
        windows: (0..windows).map(window).collect(),
        idle: windows as f64,
        units: 4.0 * windows as f64,
        conditions: Arc::default(),
    }
}

/// Each family first in a model of three, and the common shape, plain and defective; each kind of
/// quantity on it.
fn each_quantity(mut check: impl FnMut(&Model, Quantity, Vec<f64>)) {
    let smooth: Vec<&'static Family> =
        FAMILIES.iter().copied().filter(|family| family.name != "pareto").collect();
    let mixed = |(i, &family)| Model::new(&[family, smooth[i % smooth.len()], smooth[1]]);
    let plain = || (2..).zip(FAMILIES).map(mixed).chain([Model::common_shape(3)]);
    let defective = plain().map(|model| model.with_modifier(0, Modifier::Fraction));
    for (seed, model) in (0..).zip(plain().chain(defective)) {
        let stream = &mut Stream::new(seed);
        let at: Vec<f64> = (model.parameters.iter())
            .map(|p| if p.role == Role::Fraction { -0.7 } else { 0.4 * stream.normal() - 0.2 })
            .collect();
        let candidates: Arc<[Member]> =
            [(1, 0.4), (2, 1.0)].map(|(component, weight)| Member { component, weight }).into();
        // The larger one is integrated on one grid.
        let [fleet, larger] = [4, 9].map(|windows| Arc::new(fleet(stream, windows)));
        let kinds = [
            (Kind::Survival, 1.7),
            (Kind::CumulativeHazard, 1.7),
            (Kind::Hazard, 1.7),
            (Kind::Quantile, 0.8),
            (Kind::Mean, 0.0),
            (Kind::CostRate([0.2, 1.2]), 1.1),
            (Kind::Overdue(0.2), 1.1),
            (Kind::Improvement(1, 2.0), 0.8),
            (Kind::Improvement(1, f64::INFINITY), 0.8),
            (Kind::Incidence(1), 1.7),
            (Kind::Incidence(2), f64::INFINITY),
            (Kind::Cause(1, Arc::clone(&candidates)), 0.6),
            (Kind::Cause(2, candidates), 1.7),
            (Kind::Share(Counted::All, Arc::clone(&fleet)), 0.0),
            (Kind::Share(Counted::Weighted([0.3, 0.0, 1.0].into()), Arc::clone(&fleet)), 0.0),
            (Kind::Share(Counted::Of(1), fleet), 0.0),
            (Kind::Share(Counted::Of(1), larger), 0.0),
        ];
        for ((kind, point), age) in kinds.iter().flat_map(|kind| [(kind, 0.0), (kind, 0.6)]) {
            let map = Arc::new(model.map.clone());
            check(&model, Quantity { map, kind: kind.clone(), age, at: *point }, at.clone());
        }
    }
}

#[track_caller]
fn assert_derivatives(quantity: &Quantity, at: &[f64]) {
    let exact = link_value(quantity, at, Order::Hessian);
    assert!(exact.is_usable());
    assert_eq!(exact.gradient, link_value(quantity, at, Order::Gradient).gradient);
    for i in 0..at.len() {
        let [down, up] = [-1e-5, 1e-5].map(|step| {
            let mut moved = at.to_vec();
            moved[i] += step;
            link_value(quantity, &moved, Order::Gradient)
        });
        let slope = (up.value - down.value) / 2e-5;
        assert!((exact.gradient[i] - slope).abs() < 1e-6 * (1.0 + slope.abs()));
        let curvature = (up.gradient - down.gradient) / 2e-5;
        assert!((exact.hessian.column(i) - &curvature).amax() < 1e-6 * (1.0 + curvature.amax()));
    }
}

#[test]
fn derivatives_match_central_differences() {
    each_quantity(|_, quantity, at| assert_derivatives(&quantity, &at));
}

#[test]
fn a_term_of_the_map_can_stretch_every_lifetime() {
    each_quantity(|_, mut quantity, mut at| {
        let plain = link_value(&quantity, &at, Order::Value).value;
        let map = Arc::make_mut(&mut quantity.map);
        let stretch = |(local, power): (usize, f64)| Term {
            local,
            slot: Some(at.len()),
            column: None,
            weight: 2.0 * power,
        };
        let terms: Vec<Term> = map.time_powers().into_iter().enumerate().map(stretch).collect();
        map.terms.extend(terms);
        map.size += 1;
        at.push(-0.15);
        assert_derivatives(&quantity, &at);
        if matches!(quantity.kind, Kind::Quantile | Kind::Mean) && quantity.age == 0.0 {
            assert!((link_value(&quantity, &at, Order::Value).value - (plain - 0.3)).abs() < 1e-10);
        }
    });
}

#[test]
fn a_fleet_under_varied_conditions_has_exact_derivatives() {
    let stream = &mut Stream::new(1);
    let terms = [0, 1].map(|column| Terms { columns: vec![column], offset: Some(1 - column) });
    let basis = Basis::new(&[0.0; 2], &[1.0, 0.0, 0.0, 1.0]);
    let model = Model::new(&[FAMILIES[2], FAMILIES[6]]).with_effects(basis, &[0.0; 2], &terms);
    let mut fleet = fleet(stream, 4);
    fleet.windows.iter_mut().zip([0, 0, 1, 2]).for_each(|(window, row)| window.condition = row);
    fleet.conditions = Arc::new(model.conditions(&[0.3, -1.0, 0.8, 0.1, 0.5, -0.4]));
    let at: Vec<f64> = model.parameters.iter().map(|_| 0.4 * stream.normal()).collect();
    for cause in [Counted::All, Counted::Of(1)] {
        let (map, kind) =
            (Arc::new(model.map.clone()), Kind::Share(cause, Arc::new(fleet.clone())));
        assert_derivatives(&Quantity { map, kind, age: 0.0, at: 0.0 }, &at);
    }
}

#[test]
fn a_share_among_many_parts_is_the_sum_of_its_windows_however_steep_the_hazards() {
    let (runner, model) = (Runner::default(), Model::new(&[FAMILIES[1]; 9]));
    for seed in 0..40 {
        let stream = &mut Stream::new(seed);
        let mut values: Vec<f64> =
            (0..9).flat_map(|_| [0.5 + 3.0 * stream.uniform(), 2.0 + stream.uniform()]).collect();
        // One hazard, of the cause or of a rival, is steep or a step among the windows.
        let steep = 2 * (seed as usize % 2);
        (values[steep], values[steep + 1]) =
            ([8.0, 60.0, 500.0, 9000.0][seed as usize / 2 % 4], 0.7 + 0.6 * stream.uniform());
        let (at, mut whole) = (model.to_coordinates(&values, 0.0), fleet(stream, 24));
        whole.windows.iter_mut().for_each(|own| own.survived_to = own.from.min(0.65));
        let link = |fleet: Fleet| {
            let kind = Kind::Share(Counted::Of(0), Arc::new(fleet));
            Quantity { map: Arc::new(model.map.clone()), kind, age: 0.0, at: 0.0 }
        };
        let (mut share, mut gradient) = (0.0, nalgebra::DVector::zeros(at.len()));
        for &window in &whole.windows {
            let alone = link(Fleet { windows: vec![window], idle: 93.0, ..whole.clone() });
            let own = alone.value(&at, runner.instructions);
            if own > 0.0 {
                share += own;
                gradient += link_value(&alone, &at, Order::Gradient).gradient * own * (1.0 - own);
            }
        }
        let found = link_value(&link(whole), &at, Order::Gradient);
        assert!((found.value - (share / (1.0 - share)).ln()).abs() < 1e-8, "seed {seed}");
        gradient /= share * (1.0 - share);
        assert!((found.gradient - &gradient).amax() < 1e-6 * gradient.amax(), "seed {seed}");
    }
}

#[test]
fn survival_and_the_incidences_sum_to_one() {
    each_quantity(|_, quantity, at| {
        if quantity.kind == Kind::Survival {
            let kinds = (0..3).map(Kind::Incidence).chain([Kind::Survival]);
            let value = |kind| {
                Quantity { kind, ..quantity.clone() }.value(&at, Runner::default().instructions)
            };
            assert!((kinds.map(value).sum::<f64>() - 1.0).abs() < 1e-11);
        }
    });
}

#[test]
fn a_condensed_fleet_is_off_by_a_factor_that_hardly_depends_on_the_parameters() {
    let mut whole = fleet(&mut Stream::new(1), 300);
    // Units that were last seen before their windows take a third axis, with no more groups.
    assert_steady_offset(&whole, 0.015);
    whole.windows.iter_mut().for_each(|window| window.survived_to = window.from);
    assert_steady_offset(&whole, 0.005);
}

fn assert_steady_offset(whole: &Fleet, most_change: f64) {
    let condensed = whole.condensed(24, &[]);
    assert_eq!((condensed.windows.len(), condensed.units), (24, 1200.0));
    each_quantity(|model, quantity, at| {
        if matches!(quantity.kind, Kind::Mean) && model.components[0].threshold().is_none() {
            let offset = |at: &[f64]| {
                let [exact, near] = [whole, &condensed].map(|fleet| {
                    let kind = Kind::Share(Counted::Of(0), Arc::new(fleet.clone()));
                    link_value(&Quantity { kind, ..quantity.clone() }, at, Order::Value).value
                });
                exact - near
            };
            let moved: Vec<f64> = at.iter().map(|at| at + 0.2).collect();
            assert!(offset(&at).abs() < 0.03 && (offset(&at) - offset(&moved)).abs() < most_change);
        }
    });
}

#[test]
fn a_few_weighted_ages_give_the_failures_of_a_whole_fleet() {
    let runner = Runner::default();
    for (seed, &family) in (0..).zip(FAMILIES.iter().cycle().take(3 * FAMILIES.len())) {
        let stream = &mut Stream::new(seed);
        let model = Model::new(&[family, FAMILIES[1]]);
        // Some shapes are steep, and the ages span several orders of magnitude.
        let at: Vec<f64> = model.parameters.iter().map(|_| stream.normal()).collect();
        let system = System::new(&model.map, &at);
        let max_age = [f64::INFINITY, 0.7][seed as usize % 2];
        let cohort = |i: usize| Cohort {
            age: if i < 5 { -0.05 * i as f64 } else { stream.uniform().powi(3) },
            pace: [1.0, 0.3][i % 2],
            count: (50.0 * stream.uniform()).ceil(),
            condition: 0,
            limits: [0.5, max_age],
        };
        let all: Vec<Cohort> = (0..6000).map(cohort).collect();
        let mut cohorts = Cohorts::new(all.clone(), Default::default(), 0.0);
        let lasting = |survived_to: f64, from: f64| {
            (system.cumulative_hazard(survived_to) - system.cumulative_hazard(from)).exp()
        };
        for period in [[0.0, 0.001], [0.0, 0.4], [0.1, 0.2]] {
            let fleet = cohorts.fleet(period, &model.map, &at, &runner).unwrap();
            assert!(fleet.windows.len() < 1500);
            let each = all.iter().map(|one| {
                let [from, to] = period.map(|end| (one.age + one.pace * end).clamp(0.0, max_age));
                [from, to, one.count * lasting(one.age.clamp(0.0, 0.5), from)]
            });
            let few = fleet
                .windows
                .iter()
                .map(|s| [s.from, s.to, s.count * lasting(s.survived_to, s.from)]);
            let expected = system.expected_failures(each, &runner);
            for (found, expected) in
                system.expected_failures(few, &runner).into_iter().zip(expected)
            {
                assert!((found - expected).abs() <= 1e-9 * expected, "{found} is not {expected}");
            }
        }
    }
}
