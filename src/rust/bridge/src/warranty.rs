//! The terms of a warranty, and the survivors whose ages they leave open.

use crate::convert::{fields, indices, number, reals, with_na};
use crate::failure::{Failure, Outcome};
use crate::guard::Input;
use crate::rows::with_rows;
use crate::session::run;
use crate::value::{Value, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::warranty::{self, Atom, Node, Terms, UsageEffect};
use rustc_hash::FxHashMap;

fn atoms(values: &Robj, weights: &Robj) -> Outcome<Vec<Atom>> {
    let pairs = reals(values, values.len())?.iter().zip(reals(weights, values.len())?);
    Ok(pairs.map(|(&value, &weight)| [value, weight]).collect())
}

fn read_terms(spec: &Robj) -> Outcome<Terms> {
    fields!(spec, "warranty", [max_meter, usages, usage_chances, lags, lag_chances, effect]);
    Ok(Terms {
        max_meter: number(&max_meter)?,
        usages: atoms(&usages, &usage_chances)?,
        lags: atoms(&lags, &lag_chances)?,
        effect: match effect.as_str() {
            Some("none") => UsageEffect::None,
            Some("smooth") => UsageEffect::Smooth,
            _ => UsageEffect::Stepped,
        },
    })
}

/// The nodes of each group in turn, or `NULL` if they are more than `most`.
fn node_record(
    groups: usize,
    most: f64,
    mut nodes_of: impl FnMut(usize) -> Outcome<Vec<Node>>,
) -> Outcome<Value> {
    let (mut nodes, mut ends) = (Vec::new(), Vec::new());
    for group in 0..groups {
        let own = nodes_of(group)?;
        if (nodes.len() + own.len()) as f64 > most {
            return Ok(().into());
        } else if nodes.len() + own.len() > nodes.capacity() {
            reserve(4 * size_of::<Node>() * (nodes.len() + own.len()))?;
        }
        nodes.extend(own);
        ends.push(nodes.len() as i32);
    }
    let column = |part: fn(&Node) -> f64| with_na(&nodes.iter().map(part).collect::<Vec<_>>());
    Ok(record!(
        ends = ends,
        age = column(|node| node.age),
        usage = column(|node| node.usage),
        weight = column(|node| node.weight)
    ))
}

/// Condenses a sample to at most `most` values with probabilities, in logs if it `is_positive`.
#[extendr]
fn rust_thin_sample(sample: Input, most: f64, is_positive: bool) -> Robj {
    run(|_| {
        reserve(100 * sample.len())?;
        let size = sample.len() as f64;
        let all =
            warranty::merged(reals(&sample, sample.len())?.iter().map(|&x| [x, 1.0]).collect());
        let thinned = |atoms: &[Atom]| warranty::thinned(atoms, most as usize);
        let few = if is_positive { warranty::in_logs(&all, thinned) } else { thinned(&all) };
        Ok(record!(
            values = vector(few.iter().map(|atom| atom[0])),
            chances = vector(few.iter().map(|atom| atom[1] / size))
        ))
    })
}

/// For each lot, the ages up to which it may have been watched.
#[extendr]
fn rust_censoring_ages(terms: Input, lots: Input, most: f64) -> Robj {
    run(|runner| {
        fields!(&lots, "df", [age, max_age, usage]);
        let (terms, size) = (read_terms(&terms)?, age.len());
        let (age, max_age, usage) =
            (reals(&age, size)?, reals(&max_age, size)?, reals(&usage, size)?);
        reserve(8 * size + 2000 * (terms.usages.len() + terms.lags.len()))?;
        // Lots that differ only in their covariates have the same nodes.
        let mut known = FxHashMap::default();
        node_record(size, most, |i| {
            runner.check()?;
            let nodes = known.entry([age[i], max_age[i], usage[i]].map(f64::to_bits));
            Ok(nodes.or_insert_with(|| terms.censoring_ages(age[i], max_age[i], usage[i])).clone())
        })
    })
}

/// For each group of lots, about `ages` ages up to which failures are on record, with each usage;
/// or `draws` sampled nodes, if that is above 0. `ends` has where each group's lots end.
#[extendr]
fn rust_forecast_start_ages(
    terms: Input,
    groups: Input,
    lots: Input,
    ages: f64,
    draws: f64,
    most: f64,
) -> Robj {
    run(|runner| {
        fields!(&groups, "df", [max_age, usage, ends]);
        fields!(&lots, "df", [age, units]);
        let (terms, size, ages) = (read_terms(&terms)?, ends.len(), ages as usize);
        reserve(400 * age.len() + 100 * ages * (ages + terms.usages.len()))?;
        let (lots, ends) = (atoms(&age, &units)?, indices(&ends, age.len())?);
        let (max_age, usage) = (reals(&max_age, size)?, reals(&usage, size)?);
        node_record(size, most, |i| {
            runner.check()?;
            let start = i.checked_sub(1).map_or(0, |before| ends[before]);
            let own = lots.get(start..ends[i]).ok_or(Failure::Malformed("df"))?;
            Ok(match draws as usize {
                0 => terms.forecast_start_ages(own, max_age[i], usage[i], ages),
                count => terms.sampled_start_ages(own, max_age[i], usage[i], [i, count]),
            })
        })
    })
}

/// `chances` has each node's posterior probability, given no claim. `survivals` has each mixture's
/// probability of no claim.
#[extendr]
fn rust_posterior(model: Input, par: Input, columns: Input) -> Robj {
    run(|runner| {
        with_rows(&model, &par, &columns, |rows| {
            let mixtures = rows.table.mixtures.as_ref().ok_or(Failure::Malformed("df"))?;
            let found = rows.posterior(mixtures, runner)?;
            Ok(record!(chances = with_na(&found.chances), survivals = with_na(&found.survivals)))
        })
    })
}

extendr_module! {
    mod warranty;
    fn rust_thin_sample;
    fn rust_censoring_ages;
    fn rust_forecast_start_ages;
    fn rust_posterior;
}
