//! Functions of a system with known parameters.

use crate::convert::{self, places, reals, with_na};
use crate::failure::Failure;
use crate::footprint;
use crate::guard::Input;
use crate::session::run;
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::system::System;

/// `what` at each of `at`, for the `chosen` components. "cause" gives a value for each component at
/// each time.
#[extendr]
fn rust_system(model: Input, par: Input, chosen: Input, what: Input, at: Input) -> Robj {
    run(|runner| {
        let what = what.as_str().ok_or(Failure::Malformed("type"))?;
        let model = convert::model(&model)?;
        let (values, chosen) =
            (convert::values(&model, &par)?, places(&chosen, model.components.len())?);
        let constant =
            model.proportional_shares(values).filter(|shares| shares.len() == chosen.len());
        let system = System::new(&model.map_of(chosen), &model.to_coordinates(values, 0.0));
        if what == "shares" {
            reserve(footprint::matrices(&model))?;
            let whole_life = std::iter::once([0.0, f64::INFINITY, 1.0]);
            return Ok(with_na(
                &constant.unwrap_or_else(|| system.expected_failures(whole_life, runner)),
            ));
        }
        let count = at.len() * if what == "cause" { system.size() } else { 1 };
        reserve(8 * count)?;
        let mut results = Vec::with_capacity(count);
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

extendr_module! {
    mod system;
    fn rust_system;
}
