//! Functions of a system with known parameters.

use crate::columns::with_frame;
use crate::convert::{self, places, reals, with_na};
use crate::failure::{Failure, Outcome};
use crate::session::run;
use extendr_api::prelude::*;
use maskedcauses_core::nonparametric::KaplanMeier;
use maskedcauses_core::sample::{Row, Table};
use maskedcauses_core::system::System;

fn system_and_table(model: &Robj, par: &Robj, columns: &Robj) -> Outcome<(System, Table)> {
    let model = convert::model(model)?;
    let table = with_frame(columns, model.components.len(), |frame| Ok(frame.to_table(&model)?))?;
    let coordinates = model.to_coordinates(convert::values(&model, par)?, 0.0);
    Ok((System::new(&model.map, &coordinates), table))
}

/// `what` at each of `at`, for the `chosen` components. "cause" gives a value for each component at each time.
#[extendr]
fn rust_system(model: Robj, par: Robj, chosen: Robj, what: &str, at: Robj) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let (values, chosen) =
            (convert::values(&model, &par)?, places(&chosen, model.components.len())?);
        let constant =
            model.proportional_shares(values).filter(|shares| shares.len() == chosen.len());
        let system = System::new(&model.map_of(chosen), &model.to_coordinates(values, 0.0));
        if what == "shares" {
            let whole_life = std::iter::once([0.0, f64::INFINITY, 1.0]);
            return Ok(with_na(
                &constant.unwrap_or_else(|| system.expected_failures(whole_life, runner)),
            ));
        }
        let mut results = Vec::new();
        for (index, &at) in reals(&at, at.len())?.iter().enumerate() {
            if index % 64 == 63 {
                runner.check()?;
            }
            match what {
                "cause" if at.is_nan() || at < 0.0 => {
                    results.resize(results.len() + system.size(), f64::NAN)
                }
                "cause" => results.extend(constant.clone().unwrap_or_else(|| system.cause_at(at))),
                _ if at.is_nan() => results.push(at),
                "hazard" => results.push(system.hazard(at)),
                "cumhaz" => results.push(system.cumulative_hazard(at)),
                _ => return Err(Failure::Malformed("type")),
            }
        }
        Ok(with_na(&results))
    })
}

/// For each row, the cumulative hazard since its entry: at its time, or the mean in its interval.
#[extendr]
fn rust_residuals(model: Robj, par: Robj, columns: Robj) -> Robj {
    run(|_| {
        let (system, table) = system_and_table(&model, &par, &columns)?;
        let residual = |row: &Row| {
            let upper = if row.upper.is_finite() { row.upper } else { row.lower };
            system.mean_cumulative_hazard(row.lower, upper) - system.cumulative_hazard(row.entry)
        };
        Ok(with_na(&table.rows.iter().map(residual).collect::<Vec<_>>()))
    })
}

/// For each candidate of each failed row, the chance that it was the cause.
#[extendr]
fn rust_causes(model: Robj, par: Robj, columns: Robj) -> Robj {
    run(|runner| {
        let (system, table) = system_and_table(&model, &par, &columns)?;
        let causes = system.causes(&table, runner)?;
        Ok(list!(
            row = causes.iter().map(|cause| cause.0 as i32 + 1).collect_robj(),
            component = causes.iter().map(|cause| cause.1 as i32 + 1).collect_robj(),
            chance = with_na(&causes.iter().map(|cause| cause.2).collect::<Vec<_>>())
        ))
    })
}

/// The rows as the likelihood reads them: each failed within `(lower, upper]`.
#[extendr]
fn rust_rows(model: Robj, columns: Robj) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let rows =
            with_frame(&columns, model.components.len(), |frame| Ok(frame.to_table(&model)?))?.rows;
        Ok(list!(
            lower = rows.iter().map(|row| row.lower).collect_robj(),
            upper = rows.iter().map(|row| row.upper).collect_robj(),
            entry = rows.iter().map(|row| row.entry).collect_robj(),
            count = rows.iter().map(|row| row.count).collect_robj()
        ))
    })
}

/// What a plot of the data needs. If no row is an interval, that has the Kaplan-Meier estimate:
/// at most `most` of its `times`, denser at the start, with survival `before` and `after` each.
#[extendr]
fn rust_steps(model: Robj, columns: Robj, most: f64) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let rows =
            with_frame(&columns, model.components.len(), |frame| Ok(frame.to_table(&model)?))?.rows;
        let counted = || rows.iter().filter(|row| row.count > 0.0);
        let has_intervals = counted().any(|row| row.lower < row.upper && row.upper < f64::INFINITY);
        let KaplanMeier { times, survival } =
            KaplanMeier::new(if has_intervals { &[] } else { &rows });
        let steps = times.len().min(most as usize);
        let spread = |i: usize| {
            (i as f64 / (steps - 1).max(1) as f64).powi(2) * (times.len() - steps) as f64
        };
        let kept = || (0..steps).map(|i| i + spread(i) as usize);
        Ok(list!(
            has_intervals = has_intervals,
            first_entry = counted().map(|row| row.entry).fold(f64::INFINITY, f64::min),
            has_late_entry = counted().any(|row| row.entry > 0.0),
            first_failure = counted().map(|row| row.upper).fold(f64::INFINITY, f64::min),
            times = kept().map(|i| times[i]).collect::<Vec<_>>(),
            before =
                kept().map(|i| i.checked_sub(1).map_or(1.0, |i| survival[i])).collect::<Vec<_>>(),
            after = kept().map(|i| survival[i]).collect::<Vec<_>>()
        ))
    })
}

extendr_module! {
    mod system;
    fn rust_steps;
    fn rust_system;
    fn rust_residuals;
    fn rust_causes;
    fn rust_rows;
}
