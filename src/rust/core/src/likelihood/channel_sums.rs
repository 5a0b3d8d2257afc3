//! Sums the channels of scattered rows, times their columns, into a gradient and a Hessian.

use super::Evaluation;
use super::channels::{Block, Channels, Group};
use super::fused::{Aligned, PACKS};
use crate::model::{Component, Model};
use crate::numeric::simd::{LANES, Pack};
use crate::runner::{Interruptible, Runner};
use crate::sample::Sets;
use pulp::{Simd, WithSimd};
use std::ops::Range;

static ONES: [Aligned; PACKS] = [Aligned([1.0; LANES]); PACKS];

pub(super) struct Kernel<'a> {
    pub model: &'a Model,
    pub group: &'a Group,
    pub sets: &'a Sets,
    pub starts: &'a [usize],
    pub packs: Range<usize>,
    pub channels: Channels<'a>,
    /// Only the upper triangle of its Hessian is filled.
    pub sums: Evaluation,
    pub runner: &'a Runner<'a>,
}

/// The columns that multiply a channel, and the place of the first among the sums.
struct Factors<'a> {
    start: usize,
    columns: Vec<&'a [Aligned]>,
}

impl WithSimd for Kernel<'_> {
    type Output = Interruptible<Evaluation>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let derivatives = !self.sums.gradient.is_empty();
        let (mut product, mut scaled) = (ONES, ONES);
        for start in self.packs.clone().step_by(PACKS) {
            self.runner.check()?;
            let rows = start * LANES..self.packs.end.min(start + PACKS) * LANES;
            let block = Block { group: self.group, sets: self.sets, rows, derivatives };
            self.sums.value += self.channels.fill(simd, &block, self.runner.instructions);
            if !derivatives {
                continue;
            }
            let (factors, counts) = (self.factors(&block), block.packs(&self.group.counts));
            for (j, own) in factors.iter().enumerate() {
                let slopes = self.channels.slopes(j, counts.len());
                for (gradient, own) in slopes.gradient.into_iter().zip(own) {
                    for (i, column) in (own.start..).zip(&own.columns) {
                        self.sums.gradient[i] += dot_packs(simd, gradient, [column])[0];
                    }
                }
                for (weights, (a, b)) in slopes.hessian.into_iter().zip([(0, 0), (0, 1), (1, 1)]) {
                    add_products(simd, &mut self.sums, weights, [&own[a], &own[b]], &mut scaled);
                }
                // The log of a sum of hazards ties each two candidates together.
                for (l, other) in
                    factors.iter().enumerate().skip(j + 1).filter(|_| self.group.is_masked)
                {
                    let other_pull = self.channels.slopes(l, counts.len()).pull;
                    for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                        for (i, (product, count)) in product.iter_mut().zip(counts).enumerate() {
                            let pulls = Pack::load(simd, &slopes.pull[a][i].0)
                                * Pack::load(simd, &other_pull[b][i].0);
                            product.0 = (pulls * Pack::load(simd, count) * -1.0).lanes;
                        }
                        let weights = &product[..counts.len()];
                        add_products(
                            simd,
                            &mut self.sums,
                            weights,
                            [&own[a], &other[b]],
                            &mut scaled,
                        );
                    }
                }
            }
        }
        Ok(self.sums)
    }
}

impl<'a> Kernel<'a> {
    fn factors(&self, block: &Block<'a>) -> Vec<[Factors<'a>; 2]> {
        let of_component = |(component, &start): (&Component, &usize)| {
            let effects = component.effects.iter().filter(|effect| effect.slot.is_some());
            let columns = effects.map(|effect| block.conditions(effect.column));
            [
                Factors { start, columns: vec![&ONES] },
                Factors {
                    start: start + 1,
                    columns: [&ONES[..]].into_iter().chain(columns).collect(),
                },
            ]
        };
        self.model.components.iter().zip(self.starts).map(of_component).collect()
    }
}

/// Adds `Σ weight * a * b` to the Hessian, for each column `a` on the left and `b` on the right.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    sums: &mut Evaluation,
    weights: &[Aligned],
    [left, right]: [&Factors; 2],
    scaled: &mut [Aligned; PACKS],
) {
    for (i, column) in (left.start..).zip(&left.columns) {
        let mut weighted = weights;
        if i > left.start {
            for ((scaled, weight), factor) in scaled.iter_mut().zip(weights).zip(*column) {
                scaled.0 = (Pack::load(simd, &weight.0) * Pack::load(simd, &factor.0)).lanes;
            }
            weighted = &scaled[..weights.len()];
        }
        // Only the upper triangle is wanted. Two sums at a time share the loads of the weights.
        let first = right.start.max(i);
        let (pairs, rest) = right.columns[first - right.start..].as_chunks::<2>();
        for (k, &pair) in (first..).step_by(2).zip(pairs) {
            let [one, other] = dot_packs(simd, weighted, pair);
            sums.hessian[(i, k)] += one;
            sums.hessian[(i, k + 1)] += other;
        }
        if let [last] = rest {
            sums.hessian[(i, first + 2 * pairs.len())] += dot_packs(simd, weighted, [last])[0];
        }
    }
}

#[inline(always)]
fn dot_packs<S: Simd, const N: usize>(
    simd: S,
    left: &[Aligned],
    right: [&[Aligned]; N],
) -> [f64; N] {
    let mut sums = [Pack::splat(simd, 0.0); N];
    for (i, a) in left.iter().enumerate() {
        for (sum, column) in sums.iter_mut().zip(right) {
            *sum = Pack::load(simd, &a.0).mul_add(Pack::load(simd, &column[i].0), *sum);
        }
    }
    let mut totals = [0.0; N];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum.sum();
    }
    totals
}
