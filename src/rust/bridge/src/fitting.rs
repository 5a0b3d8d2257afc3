//! The prepared sample, and the likelihood, fits and profiles on it.

use crate::columns::{likelihood, with_frame};
use crate::convert::{self, fields, number, places, reals, with_na};
use crate::failure::{Failure, Outcome};
use crate::footprint;
use crate::guard::Input;
use crate::pointer::{content, pointer_to, release};
use crate::session::run;
use crate::value::{Value, list_of, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::family::WEIBULL;
use maskedcauses_core::fit::{self, Fit, Limits, Start};
use maskedcauses_core::likelihood::{Evaluation, Likelihood};
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::runner::Runner;

type Prepared = (Model, Likelihood);

fn prepare(model: &Robj, columns: &Robj, runner: &Runner) -> Outcome<Prepared> {
    let model = convert::model(model)?;
    let likelihood = likelihood(&model, columns, runner)?;
    Ok((model, likelihood))
}

pub fn with_prepared<T>(
    pointer: &Robj,
    work: impl FnOnce(&Model, &Likelihood) -> Outcome<T>,
) -> Outcome<T> {
    let (model, likelihood) = content::<Prepared>(pointer)?;
    reserve(footprint::search(model))?;
    work(model, likelihood)
}

/// `sample` is a pointer from `rust_prepare`, or for a single use the list of its two arguments.
fn with_sample<T>(
    sample: &Robj,
    runner: &Runner,
    work: impl FnOnce(&Model, &Likelihood) -> Outcome<T>,
) -> Outcome<T> {
    if !sample.is_list() {
        return with_prepared(sample, work);
    }
    fields!(sample, "df", [model, columns]);
    let (model, likelihood) = prepare(&model, &columns, runner)?;
    reserve(footprint::search(&model))?;
    work(&model, &likelihood)
}

#[extendr]
fn rust_prepare(model: Input, columns: Input) -> Robj {
    run(|runner| Ok(pointer_to(prepare(&model, &columns, runner)?)))
}

/// R's collector does not see native memory, so a finished sample is freed by hand.
#[extendr]
fn rust_release(pointer: Robj) {
    release(&pointer);
}

/// The value, the gradient or the Hessian, for `order` 0, 1 or 2.
#[extendr]
fn rust_evaluate(pointer: Input, par: Input, order: i32) -> Robj {
    run(|runner| {
        with_prepared(&pointer, |model, likelihood| {
            let size = model.parameters.len();
            let Evaluation { value, gradient, hessian } =
                likelihood.at_values(model, reals(&par, size)?, order > 0, runner)?;
            Ok(match order {
                0 => value.into(),
                _ if gradient.is_empty() => with_na(&vec![f64::NAN; size.pow(order as u32)]),
                1 => with_na(gradient.as_slice()),
                _ => with_na(hessian.as_slice()),
            })
        })
    })
}

/// `verdict` is `NULL`, or whether another optimiser converged to `start`, which then stays as it
/// is.
#[extendr]
fn rust_fit(
    sample: Input,
    start: Input,
    constraints: Input,
    limits: Input,
    verdict: Input,
) -> Robj {
    run(|runner| {
        with_sample(&sample, runner, |model, likelihood| {
            let start = match (convert::start(model, &start)?, verdict.as_bool()) {
                (Start::From(values), Some(converged)) => Start::Final { values, converged },
                (start, _) => start,
            };
            fields!(&limits, "control", [iterations, relative_gain]);
            let limits = Limits {
                iterations: number(&iterations)? as usize,
                relative_gain: number(&relative_gain)?,
                ..Limits::default()
            };
            let constraints = convert::constraints(model, &constraints)?;
            let fit = fit::fit(model, likelihood, &start, &constraints, limits, runner)?;
            Ok(fit_record(fit, model, likelihood))
        })
    })
}

/// The fit as an R list. With covariates, only `flat` and `centred` are in the core's parameters;
/// the rest is in the user's.
fn fit_record(fit: Fit, model: &Model, likelihood: &Likelihood) -> Value {
    let size = model.parameters.len();
    let numbers = |values: &[f64]| vector(values.iter().copied());
    let matrix = |values: &[f64]| {
        numbers(values).with(c"dim", vec![size as i32, (values.len() / size) as i32])
    };
    let (centred, fit) = if model.covariates.is_some() {
        let centred = record!(
            par = numbers(&fit.values),
            covariance = matrix(fit.diagnosis.covariance.as_slice()),
            outward = numbers(&fit.diagnosis.divergent_direction)
        );
        (centred, fit.at_origin(model))
    } else {
        (().into(), fit)
    };
    let (diagnosis, slopes) = (&fit.diagnosis, model.value_slopes(&fit.values));
    let in_values = diagnosis.covariance.map_with_location(|i, j, x| x * (slopes[i] * slopes[j]));
    let number = |group: &Vec<usize>| vector(group.iter().map(|&j| j as i32 + 1));
    record!(
        par = numbers(&fit.values),
        loglik = fit.evaluation.value,
        score = numbers(fit.evaluation.gradient.as_slice()),
        hessian = matrix(fit.evaluation.hessian.as_slice()),
        covariance = matrix(diagnosis.covariance.as_slice()),
        vcov = matrix(in_values.as_slice()),
        flat = matrix(diagnosis.null_directions.as_slice()),
        centred = centred,
        status = vector(diagnosis.status.iter().map(|status| status.name())),
        confounded = list_of(diagnosis.confounded.iter().map(number)),
        converged = diagnosis.converged,
        iterations = fit.iterations as f64,
        nobs = likelihood.sample.systems,
        failures = likelihood.sample.failures,
        path = likelihood.path.name()
    )
}

/// The height of the profile, and then the parameters that reach it.
#[extendr]
fn rust_profile(pointer: Input, start: Input, constraints: Input, effort: f64) -> Robj {
    run(|runner| {
        with_prepared(&pointer, |model, likelihood| {
            let (start, constraints) =
                (convert::values(model, &start)?, convert::constraints(model, &constraints)?);
            let top = fit::profile(model, likelihood, start, &constraints, effort, runner)?;
            Ok([vec![top.height], top.values].concat())
        })
    })
}

/// The maximised log-likelihood of the masking probabilities, if a set is equally likely whichever
/// of its members failed.
#[extendr]
fn rust_even_masking(members: Input, failures: Input, components: i32) -> Robj {
    run(|runner| {
        let size = components.max(1) as usize;
        reserve(members.len() * (200 + 40 * size) + 200 * size * size)?;
        let members = members.as_list().ok_or(Failure::Malformed("masking"))?;
        let members: Vec<_> =
            members.values().map(|set| places(&set, size)).collect::<Outcome<_>>()?;
        let failures = reals(&failures, members.len())?;
        Ok(fit::even_masking_log_likelihood(&members, failures, size, runner)?)
    })
}

/// How much better the rows fit if none was watched after the `last` age.
#[extendr]
fn rust_cover_gain(columns: Input, components: i32, last: f64) -> Robj {
    run(|runner| {
        let model = Model::new(&vec![&WEIBULL; components.max(1) as usize]).taking_any_set();
        with_frame(&columns, &model, |frame| {
            let sample = footprint::sample_of_frame(&model, frame)?;
            reserve(40 * frame.time.len() + 2 * sample + footprint::search(&model))?;
            Ok(Value::from(fit::cover_gain(frame, last, runner)?))
        })
    })
}

/// The share of the lists that miss the cause, with its limits. The counts are by set.
#[extendr]
fn rust_wrong_share(wrong: Input, right: Input, unseen: Input, cutoff: f64) -> Robj {
    run(|_| {
        let size = wrong.len();
        let (wrong, right, unseen) =
            (reals(&wrong, size)?, reals(&right, size)?, reals(&unseen, size)?);
        let set = |k: usize| fit::Teardowns { wrong: wrong[k], right: right[k], unseen: unseen[k] };
        Ok(vector(fit::wrong_share(&(0..size).map(set).collect::<Vec<_>>(), cutoff)))
    })
}

extendr_module! {
    mod fitting;
    fn rust_prepare;
    fn rust_release;
    fn rust_evaluate;
    fn rust_fit;
    fn rust_profile;
    fn rust_even_masking;
    fn rust_wrong_share;
    fn rust_cover_gain;
}
