//! Condensed samples give the limits that the full rows give, however steep a shape is.

use maskedcauses_core::family::{Family, Modifier};
use maskedcauses_core::fit::{Start, fit};
use maskedcauses_core::inference::{Confidence, Fitted, Kind, Quantity, likelihood_limits};
use maskedcauses_core::likelihood::Likelihood;
use maskedcauses_core::model::Model;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::simulate::{Design, Scheme, Stream};
use std::sync::Arc;

#[test]
fn limits_agree_with_those_on_the_full_rows() {
    // The first component is defective, so its steep stretch lies far from the oldest age.
    let cases = [
        (["weibull", "gamma", "weibull"], vec![2.0, 0.1, 0.05, 1.5, 3.0, 25.0, 1.0]),
        (["weibull", "lognormal", "weibull"], vec![25.0, 0.2, 0.1, 0.0, 0.1, 0.5, 40.0]),
        (["loglogistic", "gompertz", "weibull"], vec![60.0, 0.5, 0.2, 12.0, 1e-4, 100.0, 0.95]),
    ];
    let (runner, constraints) = (&Runner::default(), &Default::default());
    for (seed, (names, values)) in (0..).zip(cases) {
        let families = names.map(|name| Family::named(name).unwrap());
        let model = &Model::new(&families).with_modifier(0, Modifier::Fraction);
        let ages = (1..=1000).map(|i| (1e-3, Scheme::Continuous { tau: 1.2e-3 * f64::from(i) }));
        let (scheme, start) = (Scheme::Mixture(ages.collect()), Start::From(values.clone()));
        let design = Design { values, n: 12_000, conditions: Default::default(), p: 0.3, scheme };
        let draw = || design.likelihood(model, &mut Stream::new(seed), runner).unwrap().unwrap();
        let (condensed, full) = (draw(), draw().never_condensed());
        assert!(3 * condensed.condensed().unwrap().rows() < full.sample.rows());
        let life = |j| Quantity {
            map: Arc::new(model.map_of(vec![j])),
            kind: Kind::Quantile,
            age: 0.0,
            at: 0.02,
        };
        let parameters = (0..7).map(|slot| Quantity::parameter(model, slot));
        let quantities: Vec<Quantity> = parameters.chain((0..3).map(life)).collect();
        let results = |likelihood: &Likelihood| {
            let fit =
                fit(model, likelihood, &start, constraints, Default::default(), runner).unwrap();
            let findings = &Default::default();
            let fitted = Fitted::new(model, likelihood, &fit.values, constraints, findings);
            let confidence =
                Confidence { cutoff: 1.92, cutoff_without_failures: 3.0, sides: [true; 2] };
            let limits = likelihood_limits(&fitted, &quantities, confidence, runner).unwrap();
            (fit.evaluation.value, limits)
        };
        let ((height, limits), (full_height, full_limits)) = (results(&condensed), results(&full));
        assert!((height - full_height).abs() < 1e-9);
        for (ends, full) in limits.into_iter().zip(full_limits) {
            let unit = full[0].abs().min(full[1] - full[0]);
            assert!((0..2).all(|i| (ends[i] - full[i]).abs() < 1e-5 * unit), "{ends:?} {full:?}");
        }
    }
}
