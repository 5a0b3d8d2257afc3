//! Models, constraints and schemes, from the plain lists that R makes of them.

use crate::failure::{Failure, Outcome};
use crate::session::{answer, sampling_order};
use crate::value::{Value, list_of, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::covariates::Basis;
use maskedcauses_core::family::{FAMILIES, Family, Modifier, Parameter, Role};
use maskedcauses_core::fit::{Constraints, Prior, Start};
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::{Model, SetList, Terms};
use maskedcauses_core::simulate::Scheme;
use std::sync::Arc;

/// The elements of a list that have these names. One that is absent is `NULL`. Any other name is a
/// fault, so that a misspelt field cannot pass for an absent one.
pub fn named<const N: usize>(
    list: &Robj,
    names: [&str; N],
    what: &'static str,
) -> Outcome<[Robj; N]> {
    let mut found = names.map(|_| Robj::from(()));
    for (name, value) in list.as_list().ok_or(Failure::Malformed(what))?.iter() {
        found[names.iter().position(|&own| own == name).ok_or(Failure::Malformed(what))?] = value;
    }
    Ok(found)
}

/// `fields!(list, "what", [a, b])` makes variables of the list's elements `a` and `b`.
macro_rules! fields {
    ($list:expr, $what:expr, [$($name:ident),+ $(,)?]) => {
        let [$($name),+] = $crate::convert::named($list, [$(stringify!($name)),+], $what)?;
    };
}
pub(crate) use fields;

/// A double vector of the given length.
pub fn reals(vector: &Robj, length: usize) -> Outcome<&[f64]> {
    let values =
        if length == 0 && vector.is_empty() { Some(&[][..]) } else { vector.as_real_slice() };
    values.filter(|values| values.len() == length).ok_or(Failure::Malformed("numbers"))
}

pub fn number(vector: &Robj) -> Outcome<f64> {
    Ok(reals(vector, 1)?[0])
}

/// The values of a logical or integer vector.
pub fn flags(column: &Robj) -> Option<&[i32]> {
    if column.is_empty() {
        return Some(&[]);
    }
    column.as_integer_slice().or_else(|| {
        let logicals = column.as_logical_slice()?;
        // SAFETY: R stores a logical as an int.
        Some(unsafe { std::slice::from_raw_parts(logicals.as_ptr().cast(), logicals.len()) })
    })
}

/// Whole numbers from 0 to `most`.
pub fn indices(column: &Robj, most: usize) -> Outcome<Vec<usize>> {
    let index = |&number: &i32| Some(number as usize).filter(|&index| index <= most);
    flags(column).and_then(|own| own.iter().map(index).collect()).ok_or(Failure::Malformed("df"))
}

/// Turns R's indices, from 1 to `count`, into indices from 0. It fails on an empty vector.
pub fn places(numbers: &Robj, count: usize) -> Outcome<Vec<usize>> {
    let place = |&number: &i32| (number as usize).checked_sub(1).filter(|&place| place < count);
    let numbers = numbers.as_integer_slice().filter(|numbers| !numbers.is_empty());
    numbers
        .and_then(|numbers| numbers.iter().map(place).collect())
        .ok_or(Failure::Malformed("components"))
}

/// R's NA in place of NaN.
pub fn with_na(values: &[f64]) -> Value {
    vector(values.iter().map(|&value| if value.is_nan() { f64::na() } else { value }))
}

/// The masking is `NULL`, a matrix, the list of sets of estimated masking, or `TRUE` for any set.
pub fn model(spec: &Robj) -> Outcome<Model> {
    fields!(spec, "model", [families, shares_shape, masking, effects, defective, has_stand_ins]);
    let families: Option<Vec<_>> =
        families.as_str_iter().and_then(|names| names.map(Family::named).collect());
    let families =
        families.filter(|families| !families.is_empty()).ok_or(Failure::Malformed("model"))?;
    let (size, is_estimated) = (families.len(), masking.rtype() == Rtype::List);
    reserve(6000 * size + 64 * masking.len())?;
    let mut model = if shares_shape.as_bool() == Some(true) {
        Model::common_shape(size)
    } else {
        Model::new(&families)
    };
    if masking.rtype() == Rtype::Logicals {
        model = model.taking_any_set();
    } else if !masking.is_null() && !is_estimated {
        model = model.with_masking(Some(reals(&masking, size * size)?.to_vec()));
    }
    if !effects.is_null() {
        model = with_effects(model, &effects)?;
    }
    for j in if defective.is_empty() { Vec::new() } else { places(&defective, size)? } {
        model = model.with_modifier(j, Modifier::Fraction);
    }
    if has_stand_ins.as_bool() == Some(true) {
        model = model.with_stand_ins();
    }
    Ok(if is_estimated { model.with_estimated_masking(set_list(&masking, size)?) } else { model })
}

/// `columns` and `offsets` have an entry for each component's life, and may then have one for each
/// shape. An entry may be empty.
fn with_effects(model: Model, spec: &Robj) -> Outcome<Model> {
    fields!(spec, "formula", [columns, offsets, centre, transform, typical]);
    let (width, malformed) = (centre.len(), || Failure::Malformed("formula"));
    let some =
        |numbers: Robj| if numbers.is_empty() { Ok(Vec::new()) } else { places(&numbers, width) };
    let entries = |list: Robj| {
        list.as_list().ok_or_else(malformed)?.values().map(some).collect::<Outcome<Vec<_>>>()
    };
    let pairs = entries(columns)?.into_iter().zip(entries(offsets)?);
    let terms: Vec<Terms> =
        pairs.map(|(columns, offset)| Terms { columns, offset: offset.first().copied() }).collect();
    let size = model.components.len();
    let has_threshold = model.components.iter().any(|component| component.threshold().is_some());
    if width == 0 || ![size, 2 * size].contains(&terms.len()) || has_threshold {
        return Err(malformed());
    }
    reserve(64 * width * width + 400 * width * terms.len())?;
    let basis = Basis::new(reals(&centre, width)?, reals(&transform, width * width)?);
    Ok(model.with_effects(basis, reals(&typical, width)?, &terms))
}

fn set_list(spec: &Robj, components: usize) -> Outcome<Arc<SetList>> {
    fields!(spec, "masking", [members, causes, references, teardowns]);
    let read = |sets: &Robj| -> Outcome<Vec<Vec<usize>>> {
        let sets = sets.as_list().ok_or(Failure::Malformed("masking"))?;
        let read =
            |set: Robj| if set.is_empty() { Ok(Vec::new()) } else { places(&set, components) };
        sets.values().map(read).collect()
    };
    let (causes, members) =
        (read(if causes.is_null() { &members } else { &causes })?, read(&members)?);
    let references = places(&references, causes.len())?;
    let has_reference = |&j: &usize| references.get(j).is_some_and(|&c| causes[c].contains(&j));
    let is_sound =
        |set: &Vec<usize>| set.is_sorted_by(|a, b| a < b) && set.iter().all(has_reference);
    if references.len() != components
        || causes.len() != members.len()
        || !causes.iter().all(is_sound)
    {
        return Err(Failure::Malformed("masking"));
    }
    let teardowns = reals(&teardowns, members.len())?.to_vec();
    Ok(Arc::new(SetList { members, causes, references, teardowns }))
}

/// Parameters that are inside the model's space.
pub fn values<'a>(model: &Model, values: &'a Robj) -> Outcome<&'a [f64]> {
    Some(reals(values, model.parameters.len())?)
        .filter(|values| model.admits(values))
        .ok_or(Failure::Malformed("parameters"))
}

pub fn start(model: &Model, start: &Robj) -> Outcome<Start> {
    Ok(if start.is_null() { Start::None } else { Start::From(values(model, start)?.to_vec()) })
}

/// Each field is `NULL`, or has a value for each of the user's parameters, with NA for none.
pub fn constraints(model: &Model, spec: &Robj) -> Outcome<Constraints> {
    fields!(spec, "constraints", [fixed, lower, upper, prior_lower, prior_upper]);
    let read = |vector: &Robj| -> Outcome<Vec<f64>> {
        let bounds = reals(vector, if vector.is_null() { 0 } else { model.parameters.len() })?;
        Ok(bounds.iter().enumerate().map(|(i, &bound)| model.bound_from_origin(i, bound)).collect())
    };
    let fixed = read(&fixed)?.into_iter().map(|value| (!value.is_nan()).then_some(value)).collect();
    let ranges = read(&prior_lower)?.into_iter().zip(read(&prior_upper)?).zip(&model.parameters);
    let priors =
        ranges.map(|((from, to), own)| (from < to).then(|| Prior::of_range(own, [from, to])));
    Ok(Constraints { fixed, lower: read(&lower)?, upper: read(&upper)?, priors: priors.collect() })
}

/// From `list(name, first, second)`. It has no names, because users have saved such lists.
pub fn scheme(spec: &Robj) -> Outcome<Scheme> {
    let elements: Vec<Robj> = spec.as_list().map_or(Vec::new(), |own| own.values().collect());
    let [name, first, second] = elements.try_into().map_err(|_| Failure::Malformed("observe"))?;
    Ok(match name.as_str() {
        Some("continuous") => Scheme::Continuous { tau: number(&first)? },
        Some("single") => Scheme::Single { tau: number(&first)? },
        Some("periodic") => Scheme::Periodic { tau: number(&first)?, delta: number(&second)? },
        _ => {
            let parts = first
                .as_list()
                .filter(|parts| !parts.is_empty())
                .ok_or(Failure::Malformed("observe"))?;
            let parts: Vec<Robj> = parts.values().collect();
            let chances = reals(&second, parts.len())?;
            let mixed =
                sampling_order(chances).into_iter().map(|i| Ok((chances[i], scheme(&parts[i])?)));
            Scheme::Mixture(mixed.collect::<Outcome<_>>()?)
        }
    })
}

/// The way (-1 or 1) in which a shape makes failures cluster; 0 for other parameters.
fn steep_side(parameter: &Parameter) -> i32 {
    if let Role::Shape(shape) = parameter.role { [-1, 1][shape.steep_end()] } else { 0 }
}

/// Every family's parameters, so that R keeps no second list of them.
#[extendr]
fn rust_families() -> Robj {
    let describe = |family: &Family| {
        let each = || family.parameters.iter();
        record!(
            parameters = vector(each().map(|p| p.name)),
            positive = vector(each().map(|p| p.positive)),
            steep = vector(each().map(steep_side)),
            time_power = vector(each().map(|p| p.time_power)),
            threshold = vector(each().map(|p| p.role == Role::Threshold))
        )
    };
    let names = || vector(FAMILIES.iter().map(|family| family.name));
    answer(|| Ok(list_of(FAMILIES.iter().map(|family| describe(family))).with(c"names", names())))
}

extendr_module! {
    mod convert;
    fn rust_families;
}
