//! The row kernel: `count * (ln Σ w_j h_j - Σ H_j)` for any families, modifiers and design.
//!
//! A survival has no candidates and no first term, and an entry is a survival with a negative count.

use super::block::{Block, Column, PACKS};
use super::{Evaluation, Pass};
use crate::family::Hazards;
use crate::family::table::{first, second};
use crate::map::Map;
use crate::numeric::real::Real;
use crate::numeric::simd::{Aligned, LANES, Pack};
use crate::runner::Interruptible;
use crate::sample::Rows;
use pulp::{Simd, WithSimd};
use std::ops::Range;

pub type Stretch<'a> = (&'a Rows, Range<usize>);

/// Adds the sum over some stretches of rows.
pub fn add(
    pass: &Pass,
    map: &Map,
    at: &[f64],
    stretches: &[Stretch],
    total: &mut Evaluation,
) -> Interruptible<()> {
    let packs = stretches.iter().fold(1, |most, (_, rows)| rows.len().div_ceil(LANES).max(most));
    let parts = pass.in_stretches(stretches, 16_384 / map.blanks.len(), |stretches| {
        let instructions = pass.runner.instructions;
        let mut block = Block::new(map, at, packs.min(PACKS), pass.order(), instructions);
        let shares = vec![Column::default(); block.components()];
        instructions.run(Kernel { pass, stretches, block: &mut block, shares })?;
        Ok((block.totals, block.slopes))
    })?;
    parts.into_iter().for_each(|(part, slopes)| part.add_through(&slopes, total));
    Ok(())
}

struct Kernel<'a> {
    pass: &'a Pass<'a>,
    stretches: &'a [Stretch<'a>],
    block: &'a mut Block,
    /// By component: its weight in each row's set, and then its share of the candidates' hazard.
    shares: Vec<Column>,
}

/// The last pack is filled up with `filler`.
#[inline(always)]
fn load(values: &[f64], filler: f64, column: &mut Column) {
    let (whole, rest) = values.as_chunks::<LANES>();
    column.iter_mut().zip(whole).for_each(|(pack, lanes)| pack.0 = *lanes);
    if !rest.is_empty() {
        column[whole.len()].0 = [filler; LANES];
        column[whole.len()].0[..rest.len()].copy_from_slice(rest);
    }
}

impl WithSimd for Kernel<'_> {
    type Output = Interruptible<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        for (rows, range) in self.stretches {
            for (index, start) in range.clone().step_by(PACKS * LANES).enumerate() {
                if index % 32 == 31 || self.shares.len() > 64 {
                    self.pass.runner.check()?;
                }
                self.add(simd, rows, start..range.end.min(start + PACKS * LANES));
            }
        }
        Ok(())
    }
}

impl Kernel<'_> {
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, rows: &Rows, range: Range<usize>) {
        // The filler repeats the first row with a count of 0. The weights are minus the counts.
        let (block, mut log_times) = (&mut *self.block, Column::default());
        block.packs = range.len().div_ceil(LANES);
        load(&rows.log_times[range.clone()], rows.log_times[range.start], &mut log_times);
        load(rows.counts_of(range.clone()), 0.0, &mut block.weights);
        for weight in &mut block.weights {
            *weight = (-Pack::load(simd, &weight.0)).stored();
        }
        for (column, values) in block.conditions.iter_mut().zip(&rows.conditions.columns) {
            load(&values[range.clone()], values[range.start], column);
        }
        let mut sum = Pack::splat(simd, 0.0);
        for j in 0..block.components() {
            match rows.own_log_ages.get(j) {
                None => block.fill(simd, j, &log_times),
                Some(ages) => fill_at_own_ages(simd, block, j, &ages[range.clone()], &log_times),
            }
            for pack in 0..block.packs {
                let cumulative = sum.fetch(&block.table(j, pack).1[0].cumulative);
                sum = cumulative.mul_add(sum.fetch(&block.weights[pack]), sum);
            }
            if rows.sets.is_empty() {
                block.add_own(simd, j);
            }
        }
        block.totals.value += sum.sum();
        if !rows.sets.is_empty() {
            self.add_failures(simd, rows, range);
        }
    }

    #[inline(always)]
    fn add_failures<S: Simd>(&mut self, simd: S, rows: &Rows, range: Range<usize>) {
        let (Self { block, shares, pass, .. }, zero) = (self, Pack::splat(simd, 0.0));
        let (sets, mut is_masked) = (&rows.sets[range], false);
        shares.fill(Column::default());
        for row in 0..block.packs * LANES {
            let members = pass.sample.sets.members(*sets.get(row).unwrap_or(&sets[0]));
            is_masked |= members.len() > 1;
            for member in members {
                shares[member.component][row / LANES].0[row % LANES] = member.weight;
            }
        }
        let mut logs = zero;
        for pack in 0..block.packs {
            // In logs, since the candidates' hazards can all be beyond the range of a double.
            let mut top = zero.like(f64::NEG_INFINITY);
            for (j, shares) in shares.iter().enumerate() {
                let log = zero.fetch(&block.table(j, pack).1[0].log_hazard);
                top = zero.fetch(&shares[pack]).if_positive(top.max(log), top);
            }
            if is_masked {
                let mut total = zero;
                for (j, shares) in shares.iter_mut().enumerate() {
                    let log = zero.fetch(&block.table(j, pack).1[0].log_hazard);
                    let hazard = (log - top).min(zero).exp() * zero.fetch(&shares[pack]);
                    (shares[pack], total) = (hazard.stored(), total + hazard);
                }
                let inverse = zero.like(1.0) / total;
                for shares in shares.iter_mut() {
                    shares[pack] = (zero.fetch(&shares[pack]) * inverse).stored();
                }
                top = top + total.ln();
            }
            logs = top.mul_add(zero.fetch(&block.weights[pack]), logs);
        }
        block.totals.value -= logs.sum();
        for (j, shares) in shares.iter().enumerate().filter(|_| pass.derivatives) {
            for (pack, share) in shares.iter().enumerate().take(block.packs) {
                let (locals, table) = block.table(j, pack);
                share_out(zero.fetch(share), locals, table);
            }
            block.add_own(simd, j);
        }
        if is_masked {
            block.add_across(simd);
        }
    }
}

/// Takes the derivatives of the log of the candidates' hazard off those of a cumulative hazard, and
/// leaves the first ones in place of the log hazard's.
#[inline(always)]
fn share_out<S: Simd>(share: Pack<S>, locals: usize, table: &mut [Hazards<Aligned>]) {
    let variance = share - share * share;
    for i in (0..locals).rev() {
        let slope = share.fetch(&table[first(i)].log_hazard);
        for k in 0..i + 1 {
            let product = slope * share.fetch(&table[first(k)].log_hazard);
            let entry = &mut table[second(i, k)];
            let gain = variance.mul_add(product, share * share.fetch(&entry.log_hazard));
            entry.cumulative = (share.fetch(&entry.cumulative) - gain).stored();
        }
        let entry = &mut table[first(i)];
        entry.log_hazard = (share * slope).stored();
        entry.cumulative = (share.fetch(&entry.cumulative) - share * slope).stored();
    }
}

/// For a component that is not as old as the system. One that is new has no cumulative hazard.
#[inline(always)]
fn fill_at_own_ages<S: Simd>(
    simd: S,
    block: &mut Block,
    component: usize,
    log_ages: &[f64],
    log_times: &Column,
) {
    let (mut own, zero) = (Column::default(), Pack::splat(simd, 0.0));
    load(log_ages, log_ages[0], &mut own);
    block.fill(simd, component, &own);
    for pack in 0..block.packs {
        let (log_age, (_, table)) = (zero.fetch(&own[pack]), block.table(component, pack));
        // The hazards of a row are all per unit of its log time.
        let change = zero.fetch(&log_times[pack]) - log_age;
        table[0].log_hazard = (zero.fetch(&table[0].log_hazard) + change).stored();
        for entry in table {
            let own = zero.fetch(&entry.cumulative);
            entry.cumulative = (log_age + f64::MAX).if_positive(own, zero).stored();
        }
    }
}
