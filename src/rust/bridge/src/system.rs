//! Functions of a system with known parameters.

use crate::columns::with_frame;
use crate::convert::{self, reals};
use crate::failure::{Failure, Outcome};
use crate::inference::with_na;
use crate::session::run;
use extendr_api::prelude::*;
use maskedcauses_core::system::System;

/// `chosen` numbers the components from 1.
fn system(model: &Robj, par: &Robj, chosen: &Robj) -> Outcome<System> {
    let model = convert::model(model)?;
    let exists = |&j: &i32| (1..=model.components.len() as i32).contains(&j);
    let chosen =
        chosen.as_integer_slice().filter(|chosen| !chosen.is_empty() && chosen.iter().all(exists));
    let chosen = chosen.ok_or(Failure::Malformed("components"))?.iter().map(|&j| j as usize - 1);
    let coordinates = model.to_coordinates(convert::values(&model, par)?, 0.0);
    Ok(System::new(&model.map_of(chosen.collect()), &coordinates))
}

/// `what` at each of `at`. "cause" gives a value for each component at each time.
#[extendr]
fn rust_system(model: Robj, par: Robj, chosen: Robj, what: &str, at: Robj) -> Robj {
    run(|runner| {
        let system = system(&model, &par, &chosen)?;
        if what == "mean" {
            return Ok(system.mean(runner).into());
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
                "cause" => results.extend(system.cause_at(at)),
                _ if at.is_nan() => results.push(at),
                "hazard" => results.push(system.hazard(at)),
                "cumhaz" => results.push(system.cumulative_hazard(at)),
                "quantile" => results.push(system.quantile(at)),
                _ => return Err(Failure::Malformed("type")),
            }
        }
        Ok(with_na(&results))
    })
}

#[extendr]
fn rust_incidence(model: Robj, par: Robj, chosen: Robj, lower: Robj, upper: Robj) -> Robj {
    run(|runner| {
        let (lower, upper) = (reals(&lower, upper.len())?, reals(&upper, upper.len())?);
        Ok(with_na(&system(&model, &par, &chosen)?.incidence(lower, upper, runner)?))
    })
}

/// For each candidate of each failed row, the chance that it was the cause.
#[extendr]
fn rust_causes(model: Robj, par: Robj, columns: Robj) -> Robj {
    run(|runner| {
        let model = convert::model(&model)?;
        let size = model.components.len();
        let table = with_frame(&columns, size, |frame| Ok(frame.to_table(&model)?))?;
        let coordinates = model.to_coordinates(convert::values(&model, &par)?, 0.0);
        let causes = System::new(&model.map, &coordinates).causes(&table, runner)?;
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

extendr_module! {
    mod system;
    fn rust_system;
    fn rust_incidence;
    fn rust_causes;
    fn rust_rows;
}
