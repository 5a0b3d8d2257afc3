//! A component's hazards with their derivatives in all its local coordinates, laid out in a row.
//!
//! The value comes first. Each coordinate then adds its first derivative, and its second ones with
//! the coordinates so far. So a modifier extends a table, and moves nothing in it.

use super::Hazards;
use crate::numeric::{jet::Jet, real::Real};

/// A family's parameters and its modifiers are no more than this.
pub const MOST_LOCALS: usize = 8;

/// A cumulative hazard is cut off here, so that its square is still a double.
pub const HUGE: f64 = 1e100;

/// A jet in a component's own local coordinates.
pub type OwnJet = Jet<f64, MOST_LOCALS>;

pub type Table<R> = [Hazards<<R as Real>::Stored>];

/// The length of a table for so many coordinates.
#[inline(always)]
pub const fn entries(locals: usize) -> usize {
    (locals + 1) * (locals + 2) / 2
}

/// The place of the first derivative in a coordinate.
#[inline(always)]
pub const fn first(i: usize) -> usize {
    entries(i)
}

/// The place of the second derivative in two, with `k <= i`.
#[inline(always)]
pub const fn second(i: usize, k: usize) -> usize {
    entries(i) + 1 + k
}

/// A table as a jet in `locals` coordinates. `entry` reads the table at an index.
pub fn own_jet(locals: usize, entry: impl Fn(usize) -> f64) -> OwnJet {
    let mut jet = OwnJet::constant(entry(0));
    for i in 0..locals {
        jet.gradient[i] = entry(first(i));
        (0..=i).for_each(|k| jet.hessian[i][k] = entry(second(i, k)));
    }
    jet
}

#[inline(always)]
fn pair<R: Real>(log_hazard: R, cumulative: R) -> Hazards<R::Stored> {
    Hazards { log_hazard: log_hazard.stored(), cumulative: cumulative.stored() }
}

#[inline(always)]
pub fn write<R: Real, const N: usize>(jets: &Hazards<Jet<R, N>>, table: &mut Table<R>) {
    let (Hazards { log_hazard, cumulative }, table) = (jets, &mut table[..entries(N)]);
    table[0] = pair(log_hazard.value, cumulative.value);
    for i in 0..N {
        table[first(i)] = pair(log_hazard.gradient[i], cumulative.gradient[i]);
        for k in 0..i + 1 {
            table[second(i, k)] = pair(log_hazard.hessian[i][k], cumulative.hessian[i][k]);
        }
    }
}

/// Extends a table from `known` coordinates by `added` more. `change` has the term added to the log
/// hazard, and the new cumulative hazard, as jets in the old cumulative hazard and the added ones.
#[inline(always)]
pub fn extend<R: Real, const N: usize>(
    table: &mut Table<R>,
    known: usize,
    added: usize,
    change: &Hazards<Jet<R, N>>,
) {
    let Hazards { log_hazard: gain, cumulative: new } = change;
    let seed = gain.value;
    // Backwards, since the second derivatives need the old first ones.
    for i in (0..known).rev() {
        let slope = seed.fetch(&table[first(i)].cumulative);
        for a in 1..N.min(added + 1) {
            table[second(known + a - 1, i)] =
                pair(gain.hessian[a][0] * slope, new.hessian[a][0] * slope);
        }
        for k in 0..i + 1 {
            let product = slope * seed.fetch(&table[first(k)].cumulative);
            let entry = &mut table[second(i, k)];
            let (log, old) = (seed.fetch(&entry.log_hazard), seed.fetch(&entry.cumulative));
            *entry = pair(
                gain.hessian[0][0].mul_add(product, gain.gradient[0].mul_add(old, log)),
                new.hessian[0][0].mul_add(product, new.gradient[0] * old),
            );
        }
        let log = seed.fetch(&table[first(i)].log_hazard);
        table[first(i)] = pair(gain.gradient[0].mul_add(slope, log), new.gradient[0] * slope);
    }
    for a in 1..N.min(added + 1) {
        table[first(known + a - 1)] = pair(gain.gradient[a], new.gradient[a]);
        for b in 1..a + 1 {
            table[second(known + a - 1, known + b - 1)] =
                pair(gain.hessian[a][b], new.hessian[a][b]);
        }
    }
    table[0] = pair(seed.fetch(&table[0].log_hazard) + gain.value, new.value);
}

/// At an age that no unit survives, makes the hazards finite and constant.
#[inline(always)]
pub fn cap<R: Real>(seed: R, table: &mut Table<R>) {
    let (room, zero) = (seed.like(HUGE) - seed.fetch(&table[0].cumulative), seed.like(0.0));
    if room.if_positive(zero, seed.like(1.0)).is_any_positive() {
        for (place, entry) in table.iter_mut().enumerate() {
            let capped = seed.like(if place == 0 { HUGE } else { 0.0 });
            *entry = pair(
                room.if_positive(seed.fetch(&entry.log_hazard), zero),
                room.if_positive(seed.fetch(&entry.cumulative), capped),
            );
        }
    }
}
