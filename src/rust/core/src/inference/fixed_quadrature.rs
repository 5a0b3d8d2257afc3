//! A fleet's expected failures by one fixed quadrature rule in vector form, whatever each unit's
//! conditions.
//!
//! A pack holds the nodes of one panel of a window. The few windows for which the rule is too rough
//! are left to the adaptive integrals.

use super::{Fleet, RiskWindow};
use crate::family::table::{MOST_LOCALS, entries, first, second};
use crate::likelihood::{Block, Column, Evaluation, Order, PACKS, Totals};
use crate::map::Map;
use crate::numeric::lobatto::{RULE, error};
use crate::numeric::real::Real;
use crate::numeric::simd::{Aligned, InstructionSet, LANES, Pack};
use crate::sample::Span;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// The relative error that a window's chance may have.
const TOLERANCE: f64 = 1e-10;
/// How far before the end of a window its panels begin, in log time.
const DEPTHS: [f64; 6] = [0.0, 2.0, 6.0, 16.0, 40.0, 100.0];
/// Under this a window's chance would lose digits.
const LEAST_CHANCE: f64 = 1e-200;
/// If a greater share of the units fail, the number of the rest would lose digits: for failures
/// of any cause, which need no integral, and for those of one.
const MOST_SHARE: [f64; 2] = [1.0 - 1e-6, 0.99];
/// After a greater cumulative hazard, the hazard that accrues within a window would lose digits.
const MAX_CUMULATIVE_AT_START: f64 = 1e4;

/// The logs of the numbers of units that are expected to fail of a `cause`, or of any, and not to,
/// with derivatives in the model's coordinates; and the windows that those leave out.
pub fn by_fixed_quadrature(
    map: &Map,
    coordinates: &[f64],
    fleet: &Fleet,
    cause: Option<usize>,
    order: Order,
    instructions: InstructionSet,
) -> ([Totals; 2], Vec<RiskWindow>) {
    let mut block = Block::new(map, coordinates, PACKS, order, instructions);
    let (mut units, mut left) = instructions.run(WindowSums { block: &mut block, fleet, cause });
    let mut failed = Evaluation::zero(map.size, order);
    let all = fleet.idle + fleet.windows.iter().map(|window| window.count).sum::<f64>();
    if block.totals.value <= MOST_SHARE[usize::from(cause.is_some())] * all {
        block.totals.add_through(&block.jacobian, &mut failed);
    } else {
        (units, left) = (0.0, fleet.windows.clone());
    }
    let failed = Totals::from(failed);
    let not_failed = failed.constant_like(units + fleet.idle).plus(-1.0, &failed);
    let ln = |count: Totals| match count.value {
        0.0 => count.constant_like(f64::NEG_INFINITY),
        value => {
            count.constant_like(0.0).plus(value.recip(), &count).chain([value.ln(), 1.0, -1.0])
        }
    };
    ([failed, not_failed].map(ln), left)
}

fn has_lead(window: &RiskWindow) -> bool {
    0.0 < window.survived_to && window.survived_to < window.from
}

struct WindowSums<'a> {
    block: &'a mut Block,
    fleet: &'a Fleet,
    cause: Option<usize>,
}

impl WithSimd for WindowSums<'_> {
    type Output = (f64, Vec<RiskWindow>);

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let (mut units, mut left, mut laid) = (0.0, Vec::new(), Vec::new());
        let (mut windows, mut nodes) = (self.fleet.windows.iter().peekable(), Column::default());
        let has_derivatives = self.block.totals.order() != Order::Value;
        while windows.peek().is_some() {
            self.block.packs = 0;
            while let Some(&&window) = windows.peek() {
                let Some(packs) = self.lay(simd, &window, &mut nodes) else { break };
                laid.push((window, packs));
                windows.next();
            }
            for j in 0..self.block.components() {
                self.block.fill(simd, j, &nodes);
            }
            for (window, packs) in laid.drain(..) {
                let chance = self.failure_probability(simd, &window, packs.clone());
                self.block.totals.value += window.count * chance.unwrap_or(0.0);
                units += chance.map_or(0.0, |_| window.count);
                if chance.is_none() {
                    self.block.weights[packs.clone()].fill(Default::default());
                    left.push(window);
                }
                for j in (0..self.block.components()).filter(|_| has_derivatives) {
                    self.differentiate(simd, &window, packs.clone(), j);
                }
            }
            for j in 0..self.block.components() {
                self.block.add_within_component(simd, j);
            }
            self.block.add_between_components(simd);
        }
        (units, left)
    }
}

impl WindowSums<'_> {
    /// Gives a window its packs, the earliest first, unless the block has no room for them. The
    /// weights become those of the rule.
    #[inline(always)]
    fn lay<S: Simd>(
        &mut self,
        simd: S,
        window: &RiskWindow,
        nodes: &mut Column,
    ) -> Option<Range<usize>> {
        let Span { upper, width, .. } = Span::of_times(window.from, window.to);
        let (block, deepest) = (&mut *self.block, DEPTHS[DEPTHS.len() - 1]);
        // A failure of any cause needs only the two ends.
        let cuts = &DEPTHS[..if self.cause.is_some() { DEPTHS.len() - 1 } else { 1 }];
        let (panels, start) = (cuts.iter().filter(|&&cut| cut < width).count().max(1), block.packs);
        // An extra pack, of weight 0, gives the cumulative hazard at `survived_to`.
        let lead = usize::from(has_lead(window));
        if start + lead + panels > PACKS {
            return None;
        }
        nodes[start].0 = [window.survived_to.ln(); LANES];
        block.weights[start] = Default::default();
        let mut depth = if window.from > 0.0 { width } else { deepest };
        for (pack, &cut) in (start + lead..).zip(cuts[..panels].iter().rev()) {
            nodes[pack] = Pack::load(simd, &RULE.nodes).affine(depth - cut, upper - depth).stored();
            block.weights[pack] = (Pack::load(simd, &RULE.weights) * (depth - cut)).stored();
            depth = cut;
        }
        block.packs += lead + panels;
        for (column, values) in block.conditions.iter_mut().zip(&self.fleet.conditions.columns) {
            column[start..block.packs].fill(Aligned([values[window.condition]; LANES]));
        }
        Some(start..block.packs)
    }

    /// A window's chance of a failure, or `None` if the rule is not accurate enough for it. The
    /// weights become the expected failures at each node.
    #[inline(always)]
    fn failure_probability<S: Simd>(
        &mut self,
        simd: S,
        window: &RiskWindow,
        packs: Range<usize>,
    ) -> Option<f64> {
        let (block, zero) = (&mut *self.block, Pack::splat(simd, 0.0));
        let (mut chance, mut bound, mut before) = (0.0, 0.0, 0.0);
        for pack in packs.clone() {
            let mut total = zero;
            for j in 0..block.components() {
                total = total + zero.fetch(&block.table(j, pack).1[0].cumulative);
            }
            if pack == packs.start && window.survived_to > 0.0 {
                before = total.lanes[0];
            } else if pack == packs.start && window.from == 0.0 {
                // A window from new leaves out what comes before its first node.
                bound = total.lanes[0];
            }
            if pack == packs.start && has_lead(window) {
                continue;
            }
            let Some(cause) = self.cause else {
                let at_start = if window.from > 0.0 { total.lanes[0] } else { 0.0 };
                let (lasting, within) =
                    ((before - at_start).exp(), total.lanes[LANES - 1] - at_start);
                block.weights[pack] = zero.stored();
                block.weights[pack].0[0] =
                    window.count * lasting * f64::from(window.survived_to < window.from);
                block.weights[pack].0[LANES - 1] = -window.count * lasting * (-within).exp();
                (chance, bound) = (-lasting * (-within).exp_m1(), 0.0);
                continue;
            };
            let log_density =
                zero.fetch(&block.table(cause, pack).1[0].log_hazard) - total + before;
            let mass = Real::exp(log_density) * zero.fetch(&block.weights[pack]);
            let part = mass.sum();
            (chance, bound) = (chance + part, bound + error(RULE.roughness(simd, mass), part));
            block.weights[pack] = (mass * window.count).stored();
        }
        let is_sound =
            window.to < f64::INFINITY && before < MAX_CUMULATIVE_AT_START && chance >= LEAST_CHANCE;
        (is_sound && bound < TOLERANCE * chance).then_some(chance)
    }

    /// Leaves in the tables the derivatives of the density at each node, over that density.
    #[inline(always)]
    fn differentiate<S: Simd>(
        &mut self,
        simd: S,
        window: &RiskWindow,
        packs: Range<usize>,
        j: usize,
    ) {
        let (block, zero) = (&mut *self.block, Pack::splat(simd, 0.0));
        let (order, mut start) = (block.totals.order(), [0.0; entries(MOST_LOCALS)]);
        if window.survived_to > 0.0 {
            let table = block.table(j, packs.start).1.iter();
            start.iter_mut().zip(table).for_each(|(start, entry)| *start = entry.cumulative.0[0]);
        }
        for pack in packs {
            let counts = zero.fetch(&block.weights[pack]).abs();
            let (locals, table) = block.table(j, pack);
            for i in 0..locals {
                for place in
                    first(i)..=if order == Order::Hessian { second(i, i) } else { first(i) }
                {
                    let entry = &table[place];
                    let gain =
                        if self.cause == Some(j) { zero.fetch(&entry.log_hazard) } else { zero };
                    let mut slope = gain - (zero.fetch(&entry.cumulative) - start[place]);
                    if place > first(i) {
                        let (own, other) = (&table[first(i)], &table[first(place - second(i, 0))]);
                        slope = zero
                            .fetch(&own.cumulative)
                            .mul_add(zero.fetch(&other.cumulative), slope);
                    }
                    // Where nothing counts, a hazard may have overflowed.
                    table[place].cumulative = counts.if_positive(slope, zero).stored();
                }
                table[first(i)].log_hazard = table[first(i)].cumulative;
            }
        }
    }
}
