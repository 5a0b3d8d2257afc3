//! Simulated forecasts and histories of units that are repaired.

use crate::columns::table;
use crate::convert::{self, fields, number, places, reals, with_na};
use crate::failure::{Failure, Outcome};
use crate::fitting::with_prepared;
use crate::footprint;
use crate::guard::Input;
use crate::histories::histories_of;
use crate::log::part_lists;
use crate::session::{run, with_generator};
use crate::straying::{counts_record, read_straying};
use crate::value::{Value, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::inference::{Fitted, SignedRootSampler, Surface};
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::repair::{
    self, Duty, Event, Fleet, Forecast, Outcomes, Plan, Planned, Request,
};
use maskedcauses_core::rowwise::Rowwise;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::simulate::Stream;
use maskedcauses_core::stray::{Counts, Straying};

/// Calls `work` with the repair outcomes, if any. `failures` counts each pair of `causes` and
/// `outcomes`, and `replaced` gives each outcome's index in `lists`, the lists of replaced parts.
fn with_outcomes<T>(
    spec: &Robj,
    model: &Model,
    work: impl FnOnce(Option<&Outcomes>) -> Outcome<T>,
) -> Outcome<T> {
    if spec.is_null() {
        return work(None);
    }
    fields!(spec, "outcomes", [causes, outcomes, failures, replaced, lists]);
    reserve(200 * (causes.len() + replaced.len()))?;
    let (size, lists) = (model.components.len(), part_lists(&lists, model)?);
    let replaced: Vec<&[usize]> =
        places(&replaced, lists.len())?.into_iter().map(|k| &lists[k][..]).collect();
    let some = |own: &Robj, count| if own.is_empty() { Ok(Vec::new()) } else { places(own, count) };
    let pairs = some(&causes, size)?.into_iter().zip(some(&outcomes, replaced.len())?);
    let attributed =
        pairs.zip(reals(&failures, causes.len())?).map(|((j, k), &count)| (j, k, count));
    if replaced.len() < size {
        return Err(Failure::Malformed("outcomes"));
    }
    work(Some(&Outcomes::new(attributed.collect(), replaced, size)))
}

fn plan(spec: &Robj, components: usize) -> Outcome<Plan> {
    fields!(spec, "forecast", [horizons, cumulative, replace_at, prices, counts_parts, tail]);
    Ok(Plan {
        horizons: reals(&horizons, horizons.len())?.to_vec(),
        is_cumulative: cumulative.as_bool() == Some(true),
        replace_at: reals(&replace_at, components)?.to_vec(),
        prices: reals(&prices, components)?.to_vec(),
        counts_parts: counts_parts.as_bool() == Some(true),
        tail: number(&tail)?,
    })
}

fn fleet_duties(spec: &Robj, rows: usize) -> Outcome<Vec<Duty>> {
    fields!(spec, "fleet", [pace, wait, max_age, recorded, clock, group, units]);
    let all =
        [&pace, &wait, &max_age, &recorded, &clock, &group, &units].map(|own| reals(own, rows));
    let all = all.into_iter().collect::<Outcome<Vec<_>>>()?;
    let duty = |i: usize| {
        let [pace, wait, max_age, recorded, clock, group, units] =
            std::array::from_fn(|k| all[k][i]);
        Duty { pace, wait, max_age, recorded, clock, group: group as usize, units }
    };
    Ok((0..rows).map(duty).collect())
}

/// What a forecast takes from its record, beyond the fit.
#[derive(Default)]
struct Allowed {
    straying: Option<Straying>,
    past: Option<Counts>,
    planned: Planned,
}

fn allowed(
    spec: &Robj,
    (model, values): (&Model, &[f64]),
    plan: &Plan,
    runner: &Runner,
) -> Outcome<Allowed> {
    if spec.is_null() {
        return Ok(Allowed::default());
    }
    fields!(spec, "allowance", [columns, straying, planned]);
    let table = &table(model, &columns)?;
    let read = || read_straying(&straying, &Rowwise { model, values, table }, runner);
    let (straying, past) = (!straying.is_null()).then(read).transpose()?.unzip();
    let mut allowed = Allowed { straying, past, ..Allowed::default() };
    if planned.as_bool() == Some(true) {
        let histories = histories_of(table)?;
        let lists = Planned::lists(histories);
        reserve(footprint::spells(histories, lists.len()))?;
        allowed.planned = Planned::new(histories, lists, |j| !plan.replace_at[j].is_nan());
    }
    Ok(allowed)
}

/// Each simulated future takes its parameters from the bootstrap `replicates`, or else from the
/// likelihood. Without an `allowance` there are no period or group factors and no planned work.
#[extendr]
fn rust_forecast(pointer: Input, fit: Input, fleet: Input, outcomes: Input, wanted: Input) -> Robj {
    run(|runner| {
        with_prepared(&pointer, |model, likelihood| {
            fields!(
                &fit,
                "fit",
                [par, constraints, replicates, is_quadratic, divergent_direction, allowance]
            );
            fields!(&fleet, "fleet", [columns, duties]);
            let (table, plan) = (table(model, &columns)?, &plan(&wanted, model.components.len())?);
            let (rows, size) = (table.rows.len(), model.components.len());
            reserve(
                64 * rows
                    + histories_of(&table)?.units.len() * (420 + 32 * (size + model.width()))
                    + plan.horizons.len() * (size + 2) * 48_000
                    + 1000 * model.parameters.len().pow(2)
                    + runner.threads * (footprint::search(model) + 16 * size * size),
            )?;
            let duties = fleet_duties(&duties, rows)?;
            let (values, serial) = (convert::values(model, &par)?, runner.serial());
            let Allowed { straying, past, planned } =
                &allowed(&allowance, (model, values), plan, runner)?;
            reserve(32 * rows * planned.jobs.len())?;
            let fleet = &Fleet::new(&table.rows, histories_of(&table)?, planned, |i| duties[i]);
            let constraints = &convert::constraints(model, &constraints)?;
            let findings = &Default::default();
            let fitted = Fitted::new(model, likelihood, values, constraints, findings);
            let replicates: Vec<&[f64]> =
                reals(&replicates, replicates.len())?.chunks_exact(values.len()).collect();
            let surface = Surface {
                is_quadratic: is_quadratic.as_bool() == Some(true),
                divergent_direction: reals(&divergent_direction, divergent_direction.len())?,
            };
            let traces = replicates
                .is_empty()
                .then(|| SignedRootSampler::new(&fitted, surface, &serial, runner))
                .transpose()?;
            let plausible = &|future: usize, stream: &mut Stream| match &traces {
                Some(traces) => traces.draw(stream),
                None => Ok(model.to_coordinates(replicates[future % replicates.len()], 0.0)),
            };
            let coordinates = &model.to_coordinates(values, 0.0);
            let straying = straying.as_ref();
            with_outcomes(&outcomes, model, |outcomes| {
                let request = Request {
                    model,
                    coordinates,
                    plausible,
                    fleet,
                    outcomes,
                    planned,
                    straying,
                    plan,
                    runner,
                };
                Ok(forecast_record(&request.forecast()?, fleet.units(), past.as_ref()))
            })
        })
    })
}

fn forecast_record(found: &Forecast, units: f64, past: Option<&Counts>) -> Value {
    let limits = |side: usize, part: usize| {
        with_na(&found.limits.iter().map(|own| own[side][part]).collect::<Vec<_>>())
    };
    record!(
        units = units,
        past = past.map_or_else(|| ().into(), counts_record),
        failures = with_na(&found.expected[0]),
        parts = with_na(&found.expected[1]),
        failures_error = with_na(&found.errors[0]),
        parts_error = with_na(&found.errors[1]),
        std_error = with_na(&found.standard_errors),
        lower = limits(0, 0),
        upper = limits(1, 0),
        lower_error = limits(0, 1),
        upper_error = limits(1, 1)
    )
}

/// With `outcomes`, simulates whole histories like those in `columns`. Without, simulates the first
/// failures of new units under the conditions of the `rows`. A `cause` of 0 is no failure.
#[extendr]
fn rust_histories(model: Input, par: Input, columns: Input, outcomes: Input, rows: Input) -> Robj {
    run(|runner| {
        let model = &convert::model(&model)?;
        let (table, at) =
            (table(model, &columns)?, model.to_coordinates(convert::values(model, &par)?, 0.0));
        let histories = histories_of(&table)?;
        reserve(100 * rows.len() + 400 * table.rows.len())?;
        let events = with_outcomes(&outcomes, model, |outcomes| {
            let rows =
                if outcomes.is_none() { places(&rows, table.rows.len())? } else { Vec::new() };
            Ok(with_generator(|draws| match outcomes {
                Some(own) => {
                    repair::replay((model, &at), (&table.rows, histories), own, draws, runner)
                }
                None => repair::first_failures((model, &at), histories, &rows, draws, runner),
            })?)
        })?;
        let from_one = |part: fn((usize, usize)) -> usize| {
            vector(
                events.iter().map(|own: &Event| own.failure.map_or(0, |own| part(own) as i32 + 1)),
            )
        };
        Ok(record!(
            row = vector(events.iter().map(|own| own.row as i32 + 1)),
            time = vector(events.iter().map(|own| own.time)),
            cause = from_one(|own| own.0),
            outcome = from_one(|own| own.1)
        ))
    })
}

extendr_module! {
    mod repair;
    fn rust_forecast;
    fn rust_histories;
}
