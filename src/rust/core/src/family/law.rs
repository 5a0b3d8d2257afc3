//! A family writes its hazards once, and gets from that its routines for doubles and for packs.

use super::Hazards;
use super::table::{MOST_LOCALS, Table, entries, write};
use crate::numeric::simd::{Aligned, InstructionSet, Pack};
use crate::numeric::{jet::Jet, real::Real};
use pulp::{Simd, WithSimd};
use std::marker::PhantomData;

/// The hazards of a family with `N` parameters.
pub trait Law<const N: usize> {
    /// At the log time `x`. It must be `#[inline(always)]`: see [`crate::numeric::simd`].
    fn at<R: Real>(x: R, coordinates: [R; N]) -> Hazards<Jet<R, N>>;
}

/// One component's inputs and tables for packs of 16 rows. It has `locals` local coordinates.
pub struct Packs<'a> {
    pub log_ages: &'a [Aligned],
    pub locals: usize,
    /// The local coordinates of each pack in turn, or once for all.
    pub coordinates: &'a [Aligned],
    /// The table of each pack in turn.
    pub tables: &'a mut [Hazards<Aligned>],
}

impl Packs<'_> {
    /// The log ages, the coordinates and the table of a pack.
    #[inline(always)]
    pub fn pack(&mut self, pack: usize) -> (&Aligned, &[Aligned], &mut [Hazards<Aligned>]) {
        let start = if self.coordinates.len() > self.locals { pack * self.locals } else { 0 };
        let table = &mut self.tables[pack * entries(self.locals)..][..entries(self.locals)];
        (&self.log_ages[pack], &self.coordinates[start..], table)
    }
}

#[derive(Clone, Copy)]
pub struct Routines {
    pub values: fn(f64, &[f64]) -> Hazards<f64>,
    pub table: fn(f64, &[f64], &mut Table<f64>),
    pub tables: fn(InstructionSet, &mut Packs),
}

impl Routines {
    pub const fn of<L: Law<N>, const N: usize>() -> Self {
        assert!(N + super::Modifier::ALL.len() <= MOST_LOCALS);
        Self {
            values: |x, at| {
                let Hazards { log_hazard, cumulative } = L::at(x, fetched(x, at));
                Hazards { log_hazard: log_hazard.value, cumulative: cumulative.value }
            },
            table: |x, at, table| write(&L::at(x, fetched(x, at)), table),
            tables: |instructions, packs| instructions.run(Fill::<L, N>(packs, PhantomData)),
        }
    }
}

#[inline(always)]
fn fetched<R: Real, const N: usize>(seed: R, stored: &[R::Stored]) -> [R; N] {
    let mut values = [seed; N];
    for (value, stored) in values.iter_mut().zip(&stored[..N]) {
        *value = seed.fetch(stored);
    }
    values
}

struct Fill<'a, 'b, L, const N: usize>(&'a mut Packs<'b>, PhantomData<L>);

impl<L: Law<N>, const N: usize> WithSimd for Fill<'_, '_, L, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for pack in 0..self.0.log_ages.len() {
            let (x, at, table) = self.0.pack(pack);
            let x = Pack::load(simd, &x.0);
            write(&L::at(x, fetched(x, at)), table);
        }
    }
}
