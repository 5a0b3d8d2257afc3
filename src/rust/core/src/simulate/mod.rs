//! Lifetimes, observation schemes, masking, and replicates of whole fits.
//!
//! The three stages draw in the order that `rdata()` documents, so a seed keeps its data.

mod jackknife;
mod replicate;
mod scheme;
mod stream;

pub use jackknife::{MOST_GROUPS, acceleration};
pub use replicate::{Design, Estimate, Replicates};
pub use scheme::{Observation, Scheme};
pub use stream::Stream;

use crate::covariates::Conditions;
use crate::family::Draws;
use crate::model::{Model, Target};
use crate::runner::{Interruptible, Runner};

/// For each system, its lifetime and the component that ended it. The systems take the
/// `conditions` in turn.
pub fn lifetimes(
    model: &Model,
    values: &[f64],
    n: usize,
    conditions: &Conditions,
    draws: &mut dyn Draws,
    runner: &Runner,
) -> Interruptible<(Vec<f64>, Vec<u32>)> {
    let (mut times, mut causes) = (vec![f64::INFINITY; n], vec![0; n]);
    for (j, component) in (0..).zip(&model.components) {
        let own = |row: usize| {
            let conditions = conditions.row(row);
            let mut own: Vec<f64> = component.slots.iter().map(|&slot| values[slot]).collect();
            let factor = |target| component.shift(target, values, &conditions).exp();
            component.shape_place().into_iter().for_each(|i| own[i] *= factor(Target::Shape));
            (own, factor(Target::Life))
        };
        let rows = 0..conditions.columns.first().map_or(1, Vec::len);
        let by_row: Vec<(Vec<f64>, f64)> = rows.map(own).collect();
        let mut by_row = by_row.iter().cycle();
        for (times, causes) in times.chunks_mut(1 << 14).zip(causes.chunks_mut(1 << 14)) {
            runner.check()?;
            for ((time, cause), (own, factor)) in times.iter_mut().zip(causes).zip(&mut by_row) {
                let drawn = (component.family.draw)(own, draws) * factor;
                let is_spared = component.fraction().is_some_and(|i| draws.uniform() >= values[i]);
                let drawn = if is_spared { f64::INFINITY } else { drawn };
                (*time, *cause) = if drawn < *time { (drawn, j) } else { (*time, *cause) };
            }
        }
    }
    Ok((times, causes))
}

/// Calls `mark` for each component with whether it is a candidate for a failure of `cause`.
/// The model's masking, if it has one, takes the place of `p`. Returns whether the failure is then
/// torn down.
#[inline]
pub fn candidates(
    model: &Model,
    values: &[f64],
    p: f64,
    cause: usize,
    draws: &mut impl Draws,
    mut mark: impl FnMut(usize, bool),
) -> bool {
    let size = model.components.len();
    if let Some(masking) = &model.estimated {
        let mut left = draws.uniform();
        let is_drawn = |&set: &usize| {
            left -= masking.chance(set, cause).map_or(0.0, |chance| chance.at(values));
            left < 0.0
        };
        let set =
            (0..masking.chances.len()).find(is_drawn).unwrap_or(masking.sets.references[cause]);
        (0..size).for_each(|i| mark(i, masking.sets.members[set].contains(&i)));
        return draws.uniform() < masking.sets.teardowns[set];
    }
    for i in 0..size {
        let chosen = match &model.masking {
            Some(masking) if i != cause || masking[i + size * i] < 1.0 => {
                draws.uniform() < masking[i + size * cause]
            }
            _ if i == cause => true,
            _ => p > 0.0 && draws.uniform() < p,
        };
        mark(i, chosen);
    }
    false
}
