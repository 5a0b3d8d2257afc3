//! Estimates, standard errors and limits of the quantities that follow from a fit.

use crate::convert::{self, fields, number, places, reals, with_na};
use crate::curves::Curves;
use crate::failure::{Failure, Outcome};
use crate::fitting::with_prepared;
use crate::footprint;
use crate::guard::Input;
use crate::pointer::{content, pointer_to};
use crate::session::run;
use crate::value::{Value, record};
use extendr_api::prelude::*;
use maskedcauses_core::inference::{
    self, Confidence, Findings, Fitted, Interval, Kind, Quantity, WaldEstimate, WaldFit,
};
use maskedcauses_core::memory::reserve;
use maskedcauses_core::runner::{Interruptible, Runner};

/// `work` on each item, in batches on the runner's threads.
fn each<T: Sync, U: Send>(
    items: &[T],
    runner: &Runner,
    work: impl Fn(&T) -> U + Sync,
) -> Interruptible<Vec<U>> {
    let batches: Vec<&[T]> = items.chunks((items.len() / 64).clamp(1, 256)).collect();
    let done = runner
        .map(batches.len(), |batch| Ok(batches[batch].iter().map(&work).collect::<Vec<U>>()))?;
    Ok(done.into_iter().flatten().collect())
}

/// The curves' values under each set of parameters in turn.
#[extendr]
fn rust_values(model: Input, parameters: Input, curves: Input) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let curves = Curves::read(&model, &curves, runner)?;
        let results = curves.rows.len() * parameters.len().div_ceil(model.parameters.len());
        reserve(8 * results)?;
        let mut all = Vec::with_capacity(results);
        for values in reals(&parameters, parameters.len())?.chunks(model.parameters.len()) {
            if !model.admits(values) {
                return Err(Failure::Malformed("parameters"));
            }
            let at = model.to_coordinates(values, 0.0);
            let found = each(&curves.quantities, runner, |q| q.value(&at, runner.instructions))?;
            all.extend(curves.by_row(&found, |&value| value));
        }
        Ok(with_na(&all))
    })
}

/// The delta method, with limits `z` standard errors away.
#[extendr]
fn rust_delta(model: Input, estimate: Input, curves: Input, z: f64) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        fields!(&estimate, "fit", [par, covariance, null_directions, divergent_direction]);
        let estimate = WaldFit {
            coordinates: model.to_coordinates(convert::values(&model, &par)?, 0.0),
            covariance: reals(&covariance, model.parameters.len().pow(2))?,
            null_directions: reals(&null_directions, null_directions.len())?,
            divergent_direction: reals(&divergent_direction, divergent_direction.len())?,
        };
        let curves = Curves::read(&model, &curves, runner)?;
        reserve(runner.threads * footprint::matrices(&model))?;
        let found =
            each(&curves.quantities, runner, |q| estimate.estimate(q, runner.instructions))?;
        let column = |part: &dyn Fn(&WaldEstimate) -> f64| with_na(&curves.by_row(&found, part));
        Ok(record!(
            estimate = column(&|own| own.value),
            std_error = column(&WaldEstimate::standard_error),
            lower = column(&|own| own.limits(z)[0]),
            upper = column(&|own| own.limits(z)[1]),
            link_error = column(&|own| own.link_se),
            is_unidentified = curves.by_row(&found, |own| own.is_unidentified)
        ))
    })
}

fn confidence(spec: &Robj) -> Outcome<Confidence> {
    fields!(spec, "level", [cutoff, cutoff_without_failures, lower, upper]);
    let (cutoff, cutoff_without_failures) = (number(&cutoff)?, number(&cutoff_without_failures)?);
    let sides = [lower, upper].map(|is_wanted| is_wanted.as_bool() == Some(true));
    let is_sound = cutoff > 0.0 && cutoff_without_failures > 0.0;
    is_sound
        .then_some(Confidence { cutoff, cutoff_without_failures, sides })
        .ok_or(Failure::Malformed("level"))
}

fn as_columns(intervals: &[Interval]) -> Value {
    let side = |side: usize| with_na(&intervals.iter().map(|ends| ends[side]).collect::<Vec<_>>());
    record!(lower = side(0), upper = side(1))
}

/// Room for what the limits of one fit find out about it.
#[extendr]
fn rust_findings() -> Robj {
    run(|_| Ok(pointer_to(Findings::default())))
}

/// Likelihood limits. Those of a fleet's shares are the prediction limits of their counts.
#[extendr]
fn rust_limits(pointer: Input, fit: Input, curves: Input, level: Input) -> Robj {
    run(|runner| {
        with_prepared(&pointer, |model, likelihood| {
            fields!(&fit, "fit", [par, constraints, weak, findings]);
            let fitted = Fitted {
                model,
                likelihood,
                values: convert::values(model, &par)?,
                constraints: &convert::constraints(model, &constraints)?,
                weak_shapes: &if weak.is_empty() { Vec::new() } else { places(&weak, par.len())? },
                findings: content(&findings)?,
            };
            let curves = Curves::read(model, &curves, runner)?;
            let are_shares = curves.quantities.iter().any(|q| matches!(q.kind, Kind::Share(..)));
            let limits = if are_shares {
                inference::likelihood_counts
            } else {
                inference::likelihood_limits
            };
            let searches = runner.threads.min(2 * curves.quantities.len());
            let horizons = curves.quantities.len() / model.components.len();
            let lengths = curves.quantities.chunk_by(Quantity::shares_curve_with).map(<[_]>::len);
            let points = if are_shares { 2 * horizons } else { lengths.max().unwrap_or(0) };
            // The first search is reserved with the sample.
            let others = searches.saturating_sub(1) * footprint::search(model);
            reserve(others + searches * footprint::curve(model, points))?;
            let found = limits(&fitted, &curves.quantities, confidence(&level)?, runner)?;
            Ok(as_columns(&curves.by_row(&found, |&ends| ends)))
        })
    })
}

/// Prediction limits of counts, from the expected `shares` of the `units` that fail, and the
/// standard `errors` of the log odds of those shares.
#[extendr]
fn rust_delta_counts(shares: Input, errors: Input, units: Input, level: Input) -> Robj {
    run(|runner| {
        let (rows, confidence) = (shares.len(), confidence(&level)?);
        let (shares, errors, units) =
            (reals(&shares, rows)?, reals(&errors, rows)?, reals(&units, rows)?);
        reserve(footprint::quantities(rows))?;
        let found = runner
            .map(rows, |i| inference::delta_counts(shares[i], errors[i], units[i], confidence))?;
        Ok(as_columns(&found))
    })
}

/// For each component, the failures in which it is a candidate, and the only candidate. `work` is
/// the cost of one Newton step.
#[extendr]
fn rust_tally(pointer: Input) -> Robj {
    run(|_| {
        with_prepared(&pointer, |model, likelihood| {
            let [candidate_failures, unmasked_failures] =
                likelihood.sample.mentions().map(|all| all[..model.components.len()].to_vec());
            let work =
                likelihood.step_cost(model, likelihood.condensed().unwrap_or(&likelihood.sample));
            Ok(record!(
                candidate_failures = candidate_failures,
                unmasked_failures = unmasked_failures,
                work = work
            ))
        })
    })
}

#[extendr]
fn rust_steepness(pointer: Input, par: Input) -> Robj {
    run(|runner| {
        with_prepared(&pointer, |model, likelihood| {
            let (values, constraints) = (convert::values(model, &par)?, &Default::default());
            let findings = &Findings::default();
            let fitted = Fitted::new(model, likelihood, values, constraints, findings);
            Ok(with_na(&fitted.relative_steepness(runner)?))
        })
    })
}

extendr_module! {
    mod inference;
    fn rust_values;
    fn rust_delta;
    fn rust_findings;
    fn rust_limits;
    fn rust_delta_counts;
    fn rust_tally;
    fn rust_steepness;
}
