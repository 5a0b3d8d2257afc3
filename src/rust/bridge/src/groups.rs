//! Summaries by group of the long columns of a log, which R could get only by sorting them.

use crate::convert::{flags, reals};
use crate::failure::{Failure, Outcome};
use crate::guard::Input;
use crate::session::answer;
use crate::value::{record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::sample::groups::{greatest_by, in_turn, shared_moments};

/// Groups that R numbers from 1 to `size`, counted from 0. Each row and group may take `bytes`.
fn from_zero(
    groups: &Robj,
    size: i32,
    bytes: usize,
) -> Outcome<impl Iterator<Item = usize> + Clone> {
    let are_valid = |own: &&[i32]| size >= 0 && own.iter().all(|group| (1..=size).contains(group));
    let groups = flags(groups).filter(are_valid).ok_or(Failure::Malformed("groups"))?;
    reserve(bytes * (groups.len() + size as usize))?;
    Ok(groups.iter().map(|&group| group as usize - 1))
}

#[extendr]
fn rust_greatest_by(values: Input, groups: Input, size: i32) -> Robj {
    answer(|| {
        let values = reals(&values, groups.len())?;
        Ok(greatest_by(values, from_zero(&groups, size, 8)?, size as usize))
    })
}

#[extendr]
fn rust_in_turn(groups: Input, size: i32) -> Robj {
    answer(|| Ok(in_turn(from_zero(&groups, size, 8)?, size as usize)))
}

/// The `rows` that share a moment of their unit with another, and the `firsts` of those moments.
#[extendr]
fn rust_shared_moments(ages: Input, units: Input, size: i32, rounding: f64) -> Robj {
    answer(|| {
        let ages = reals(&ages, units.len())?;
        let shared = shared_moments(ages, from_zero(&units, size, 40)?, size as usize, rounding);
        let column = |k: usize| vector(shared.iter().map(|pair| pair[k] as i32 + 1));
        Ok(record!(rows = column(0), firsts = column(1)))
    })
}

extendr_module! {
    mod groups;
    fn rust_greatest_by;
    fn rust_in_turn;
    fn rust_shared_moments;
}
