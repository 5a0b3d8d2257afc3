//! `units * ln Σ chance * survival`, for survivors whose age is known only as a distribution.

use super::block::{Block, Column, PACKS};
use super::kernel::{keep_where_positive, load};
use super::{Evaluation, Order, Pass, Totals};
use crate::family::table::{first, second};
use crate::map::Map;
use crate::numeric::UNDERFLOW;
use crate::numeric::real::Real;
use crate::numeric::simd::{LANES, Pack};
use crate::runner::Interruptible;
use pulp::{Simd, WithSimd};
use std::ops::Range;

pub fn add(pass: &Pass, map: &Map, at: &[f64], total: &mut Evaluation) -> Interruptible<()> {
    let mixed = &pass.sample.mixed;
    let least = (8192 * mixed.groups.len()).div_ceil(mixed.rows.len().max(1));
    let parts = pass.in_chunks(mixed.groups.len(), least, |own| {
        let instructions = pass.runner.instructions;
        let mut block = Block::new(map, at, PACKS, pass.order(), instructions);
        let sum = instructions.run(MixtureSums {
            pass,
            groups: &mixed.groups[own],
            block: &mut block,
        })?;
        Ok((sum, block.jacobian))
    })?;
    parts.into_iter().for_each(|(sum, jacobian)| sum.add_through(&jacobian, total));
    Ok(())
}

struct MixtureSums<'a> {
    pass: &'a Pass<'a>,
    groups: &'a [(Range<usize>, f64)],
    block: &'a mut Block,
}

impl WithSimd for MixtureSums<'_> {
    type Output = Interruptible<Totals>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let zero = self.block.totals.clone();
        let mut sum = zero.clone();
        for (nodes, units) in self.groups {
            self.pass.runner.check()?;
            let (mut failed, mut survivors) = (0.0, 0.0);
            for start in nodes.clone().step_by(PACKS * LANES) {
                let found = self.add(simd, start..nodes.end.min(start + PACKS * LANES));
                (failed, survivors) = (failed + found[0], survivors + found[1]);
            }
            let at_nodes: f64 = nodes.clone().map(|k| self.pass.sample.mixed.rows.count(k)).sum();
            let survivors = survivors + (units - at_nodes).max(0.0);
            // The smaller of the two counts has kept its digits.
            let log = if failed < survivors {
                (-failed / units).ln_1p()
            } else {
                (survivors / units).ln()
            };
            let slopes = std::mem::replace(&mut self.block.totals, zero.clone());
            // Dividing first keeps the square of a tiny count from overflowing.
            let relative = zero.clone().plus(survivors.recip(), &slopes);
            sum = sum.plus(*units, &relative.chain([log, 1.0, -1.0]));
        }
        Ok(sum)
    }
}

impl MixtureSums<'_> {
    /// The numbers that fail and that do not. The derivatives of the second go to the block.
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, range: Range<usize>) -> [f64; 2] {
        let (rows, block) = (&self.pass.sample.mixed.rows, &mut *self.block);
        let (zero, mut log_times) = (Pack::splat(simd, 0.0), Column::default());
        block.packs = range.len().div_ceil(LANES);
        load(&rows.log_times[range.clone()], rows.log_times[range.start], &mut log_times);
        load(rows.counts_of(range.clone()), 0.0, &mut block.weights);
        for (column, values) in block.conditions.iter_mut().zip(&rows.conditions.columns) {
            load(&values[range.clone()], values[range.start], column);
        }
        for j in 0..block.components() {
            block.fill(simd, j, &log_times);
        }
        let (mut failed, mut survivors) = (zero, zero);
        for pack in 0..block.packs {
            let (counts, mut log) = (zero.fetch(&block.weights[pack]), zero);
            for j in 0..block.components() {
                let (locals, table) = block.table(j, pack);
                log = log - zero.fetch(&table[0].cumulative);
                // The derivatives of survival, divided by survival, overwrite those of the hazards.
                for i in (0..locals).filter(|_| self.pass.derivatives) {
                    let slope = -zero.fetch(&table[first(i)].cumulative);
                    table[first(i)].cumulative = slope.stored();
                    table[first(i)].log_hazard = slope.stored();
                    for k in 0..i + 1 {
                        let product = slope * zero.fetch(&table[first(k)].cumulative);
                        let entry = &mut table[second(i, k)].cumulative;
                        *entry = (product - zero.fetch(entry)).stored();
                    }
                }
            }
            let lasting = counts * Real::exp(log);
            (failed, survivors) = (failed - counts * Real::exp_m1(log), survivors + lasting);
            block.weights[pack] = lasting.stored();
            // Where no unit lasts, a hazard may have overflowed.
            if (-log - UNDERFLOW).is_any_positive() {
                for j in 0..block.components() {
                    keep_where_positive(lasting, block.table(j, pack).1);
                }
            }
        }
        if block.totals.order() != Order::Value {
            for j in 0..block.components() {
                block.add_within_component(simd, j);
            }
            block.add_between_components(simd);
        }
        [failed.sum(), survivors.sum()]
    }
}
