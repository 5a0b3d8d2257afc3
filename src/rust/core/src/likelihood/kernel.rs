//! The row kernel: `count * (ln Σ w_j h_j - Σ H_j)` for any families, modifiers and design.
//!
//! A right-censored row has no candidates and no first term. Left truncation is such a row at the
//! age of entry, with a negative count.

use super::block::{Block, Column, PACKS};
use super::worn::Worn;
use super::{Evaluation, Pass, Wear};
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

/// Adds the sum over some stretches of rows. With `wear`, the map is that of [`Wear::map`].
pub fn add(
    pass: &Pass,
    map: &Map,
    at: &[f64],
    wear: Option<&Wear>,
    stretches: &[Stretch],
    total: &mut Evaluation,
) -> Interruptible<()> {
    let packs = stretches.iter().fold(1, |most, (_, rows)| rows.len().div_ceil(LANES).max(most));
    let parts = pass.in_stretches(stretches, 16_384 / map.templates.len(), |stretches| {
        let instructions = pass.runner.instructions;
        let mut block = Block::new(map, at, packs.min(PACKS), pass.order(), instructions);
        let shares = vec![Column::default(); block.components()];
        let mut worn = wear.map(|wear| Worn::new(wear, map, pass.order()));
        instructions.run(Kernel {
            pass,
            stretches,
            block: &mut block,
            is_present: vec![true; shares.len()],
            shares,
            worn: worn.as_mut(),
        })?;
        Ok((block.totals, block.jacobian, worn.map(|worn| worn.curvature)))
    })?;
    for (part, jacobian, curvature) in parts {
        part.add_through(&jacobian, total);
        curvature.into_iter().for_each(|curvature| total.hessian += curvature);
    }
    Ok(())
}

struct Kernel<'a, 'b> {
    pass: &'a Pass<'a>,
    stretches: &'a [Stretch<'a>],
    block: &'a mut Block,
    /// By component: its weight in each row's set, and then its share of the candidates' hazard.
    shares: Vec<Column>,
    /// By component: whether any row of the block has that part.
    is_present: Vec<bool>,
    worn: Option<&'a mut Worn<'b>>,
}

/// The last pack is filled up with `filler`.
#[inline(always)]
pub(super) fn load(values: &[f64], filler: f64, column: &mut Column) {
    let (whole, rest) = values.as_chunks::<LANES>();
    column.iter_mut().zip(whole).for_each(|(pack, lanes)| pack.0 = *lanes);
    if !rest.is_empty() {
        column[whole.len()].0 = [filler; LANES];
        column[whole.len()].0[..rest.len()].copy_from_slice(rest);
    }
}

impl WithSimd for Kernel<'_, '_> {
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

impl Kernel<'_, '_> {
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
            if let Some(ages) = rows.own_log_ages.get(j) {
                let mut own = Column::default();
                load(&ages[range.clone()], f64::NEG_INFINITY, &mut own);
                self.worn.iter_mut().for_each(|worn| worn.split(j, rows, &range, &mut own, block));
                self.is_present[j] = ages[range.clone()].iter().any(|age| age.is_finite());
                if !self.is_present[j] {
                    (0..block.packs)
                        .for_each(|pack| block.table(j, pack).1.fill(Hazards::default()));
                    continue;
                }
                fill_at_own_ages(simd, block, j, &own, &log_times);
            } else {
                self.is_present[j] = true;
                block.fill(simd, j, &log_times);
            }
            for pack in 0..block.packs {
                let cumulative = sum.fetch(&block.table(j, pack).1[0].cumulative);
                sum = cumulative.mul_add(sum.fetch(&block.weights[pack]), sum);
            }
            if rows.sets.is_empty() {
                block.add_within_component(simd, j);
            }
        }
        block.totals.value += sum.sum();
        if !rows.sets.is_empty() {
            self.add_failures(simd, rows, range.clone());
        }
        self.worn.iter_mut().for_each(|worn| worn.add_curvature(self.block, range.len()));
    }

    #[inline(always)]
    fn add_failures<S: Simd>(&mut self, simd: S, rows: &Rows, range: Range<usize>) {
        let (Self { block, shares, pass, is_present, .. }, zero) = (self, Pack::splat(simd, 0.0));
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
            let mut max_log_hazard = zero.like(f64::NEG_INFINITY);
            for (j, shares) in shares.iter().enumerate() {
                let log = zero.fetch(&block.table(j, pack).1[0].log_hazard);
                max_log_hazard =
                    zero.fetch(&shares[pack]).if_positive(max_log_hazard.max(log), max_log_hazard);
            }
            let mut log_total = max_log_hazard;
            if is_masked {
                let mut total = zero;
                for (j, shares) in shares.iter_mut().enumerate() {
                    let log = zero.fetch(&block.table(j, pack).1[0].log_hazard);
                    let hazard = (log - max_log_hazard).min(zero).exp() * zero.fetch(&shares[pack]);
                    (shares[pack], total) = (hazard.stored(), total + hazard);
                }
                let inverse = zero.like(1.0) / total;
                for shares in shares.iter_mut() {
                    shares[pack] = (zero.fetch(&shares[pack]) * inverse).stored();
                }
                log_total = max_log_hazard + total.ln();
            }
            logs = log_total.mul_add(zero.fetch(&block.weights[pack]), logs);
        }
        block.totals.value -= logs.sum();
        for (j, shares) in
            shares.iter().enumerate().filter(|&(j, _)| pass.derivatives && is_present[j])
        {
            for (pack, share) in shares.iter().enumerate().take(block.packs) {
                let (locals, table) = block.table(j, pack);
                subtract_failure_term(zero.fetch(share), locals, table);
            }
            block.add_within_component(simd, j);
        }
        if is_masked {
            block.add_between_components(simd);
        }
    }
}

/// Subtracts the derivatives of `ln Σ w h` from those in `cumulative`, and stores its first
/// derivatives in `log_hazard`.
#[inline(always)]
fn subtract_failure_term<S: Simd>(share: Pack<S>, locals: usize, table: &mut [Hazards<Aligned>]) {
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

/// For a component that is not as old as the system. A part that is left out has hazards of 0.
#[inline(always)]
fn fill_at_own_ages<S: Simd>(
    simd: S,
    block: &mut Block,
    component: usize,
    log_ages: &Column,
    log_times: &Column,
) {
    let (mut own, zero) = (Column::default(), Pack::splat(simd, 0.0));
    for (own, log_age) in own.iter_mut().zip(log_ages).take(block.packs) {
        let log_age = zero.fetch(log_age);
        *own = (log_age + f64::MAX).if_positive(log_age, zero).stored();
    }
    block.fill(simd, component, &own);
    for pack in 0..block.packs {
        let (log_age, (_, table)) = (zero.fetch(&log_ages[pack]), block.table(component, pack));
        // The hazards of a row are all per unit of its log time.
        let change = zero.fetch(&log_times[pack]) - log_age;
        table[0].log_hazard = (zero.fetch(&table[0].log_hazard) + change).stored();
        if (-log_age - f64::MAX).is_any_positive() {
            keep_where_positive(log_age + f64::MAX, table);
        }
    }
}

/// Sets a table to 0 in each lane where `test` is not positive.
#[inline(always)]
pub(super) fn keep_where_positive<S: Simd>(test: Pack<S>, table: &mut [Hazards<Aligned>]) {
    for entry in table {
        for part in [&mut entry.log_hazard, &mut entry.cumulative] {
            *part = test.if_positive(test.fetch(part), test.like(0.0)).stored();
        }
    }
}
