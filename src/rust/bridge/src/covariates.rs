//! The basis of a design matrix, and the user's parameters beside the core's.

use crate::convert::{self, places, reals, with_na};
use crate::failure::{Failure, Outcome};
use crate::footprint;
use crate::guard::Input;
use crate::session::{answer, run};
use crate::value::record;
use extendr_api::prelude::*;
use maskedcauses_core::covariates::{Basis, Conditions, mean};
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::numeric::sum;

/// The conditions of a design matrix, which is `NULL` for a model without covariates.
pub fn conditions(model: &Model, design: &Robj, rows: usize) -> Outcome<Conditions> {
    reserve(16 * design.len())?;
    Ok(model.conditions(reals(design, rows * model.width())?))
}

/// As [`conditions`], with the number of rows taken from the size of `design`.
pub fn all_conditions(model: &Model, design: &Robj) -> Outcome<Conditions> {
    conditions(model, design, (design.len() / model.width().max(1)).max(1))
}

/// The `centre`, the `transform` and the `mean` of the `chosen` columns of a matrix of `rows` rows.
#[extendr]
fn rust_basis(
    design: Input,
    rows: f64,
    chosen: Input,
    constrained: Input,
    is_centred: bool,
) -> Robj {
    run(|_| {
        let all: Vec<&[f64]> =
            reals(&design, design.len())?.chunks_exact((rows as usize).max(1)).collect();
        let columns: Vec<&[f64]> =
            places(&chosen, all.len())?.into_iter().map(|k| all[k]).collect();
        let constrained: Vec<bool> =
            reals(&constrained, columns.len())?.iter().map(|&flag| flag != 0.0).collect();
        reserve(16 * columns.len() * (rows as usize + 4 * columns.len()))?;
        let basis = Basis::orthogonal(&columns, &constrained, is_centred);
        let means =
            if is_centred { basis.centre.clone() } else { columns.into_iter().map(mean).collect() };
        Ok(record!(
            centre = basis.centre,
            transform = basis.transform.as_slice().to_vec(),
            mean = means
        ))
    })
}

/// The user's parameters from the core's if `to_origin`, and otherwise the core's from the user's.
#[extendr]
fn rust_rebase(model: Input, par: Input, to_origin: bool) -> Robj {
    run(|_| {
        let model = convert::model(&model)?;
        let par = convert::values(&model, &par)?;
        reserve(footprint::matrices(&model))?;
        let moved = if to_origin { Some(model.to_origin(par)) } else { model.from_origin(par) };
        Ok(with_na(&moved.ok_or(Failure::Malformed("formula"))?))
    })
}

/// The log scale of each component in turn, under each row of a design, as a linear function of the
/// `coordinates`. Its `weights` have a last one for a constant.
#[extendr]
fn rust_log_scales(model: Input, par: Input, design: Input, rows: i32) -> Robj {
    run(|_| {
        let (model, rows) = (convert::model(&model)?, rows.max(0) as usize);
        let (conditions, size) = (conditions(&model, &design, rows)?, model.parameters.len());
        let count = model.components.len() * rows;
        reserve(8 * count * (size + 1))?;
        let mut weights = vec![0.0; count * (size + 1)];
        for k in 0..count {
            let form = model.log_scale(k / rows, &conditions.row(k % rows));
            form.weights.iter().for_each(|&(slot, weight)| weights[slot * count + k] = weight);
            weights[size * count + k] = form.constant;
        }
        let coordinates = model.to_coordinates(convert::values(&model, &par)?, 0.0);
        Ok(record!(weights = weights, coordinates = coordinates))
    })
}

/// Whether all values are finite. In R, this check takes as long as a pass of the likelihood.
#[extendr]
fn rust_are_finite(values: Input) -> Robj {
    answer(|| {
        let values = reals(&values, values.len()).unwrap_or(&[f64::NAN]);
        // The sum is the quicker test, but finite values can overflow it.
        Ok(sum(values).is_finite() || values.iter().all(|value| value.is_finite()))
    })
}

extendr_module! {
    mod covariates;
    fn rust_are_finite;
    fn rust_basis;
    fn rust_log_scales;
    fn rust_rebase;
}
