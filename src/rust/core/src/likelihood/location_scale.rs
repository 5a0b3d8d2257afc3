//! The vectorised pass over exact failures and survivals, for any mix of the families that have a
//! [`VectorForm`].

use super::fused::{
    Aligned, BLOCK, CandidateBits, PACKS, Powers, counts_of, packed, spread_weights,
};
use super::{Pass, Totals};
use crate::family::{Lifetime, Packed, VectorForm};
use crate::numeric::jet::Jet;
use crate::numeric::simd::{LANES, Lanes, Pack};
use crate::runner::Interruptible;
use crate::sample::{SetId, Sets, Times};
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// A sum of hazards outside this range has lost its digits.
pub const SOUND: Range<f64> = 1e-280..1e280;

/// Sums over rows, each row times its count, with derivatives in each line's intercept and slope.
#[derive(Clone)]
struct Sums {
    value: f64,
    /// By component: the gradient, and the three entries of the Hessian.
    own: Vec<([f64; 2], [f64; 3])>,
    /// For each `j` and then each `l < j`: the products of their two terms of a row's gradient.
    pairs: Vec<[f64; 4]>,
}

/// `None` where a hazard leaves the range of a double; the general path must then serve.
/// `bits` are those of the masked and of the known failures.
pub fn exact_and_survivals(
    pass: &Pass,
    lifetimes: &[Box<dyn Lifetime>],
    bits: [&CandidateBits; 2],
) -> Interruptible<Option<Totals>> {
    let forms: Vec<VectorForm> =
        lifetimes.iter().filter_map(|lifetime| lifetime.vector_form()).collect();
    let (sample, size) = (pass.sample, forms.len());
    let groups = [
        (&sample.masked.times, Some((&sample.masked.sets[..], bits[0])), true),
        (&sample.known.times, Some((&sample.known.sets[..], bits[1])), false),
        (&sample.survivals, None, false),
    ];
    let mut totals = pass.totals();
    for (times, candidates, is_masked) in groups {
        let parts = pass.in_chunks(times.log_times.len(), 16_384 / size, |rows| {
            let pairs = if is_masked && pass.derivatives { size * (size - 1) / 2 } else { 0 };
            let sums = Sums {
                value: 0.0,
                own: vec![Default::default(); size],
                pairs: vec![[0.0; 4]; pairs],
            };
            pass.runner.instructions.run(Kernel {
                pass,
                forms: &forms,
                times,
                candidates,
                rows,
                sums,
            })
        })?;
        for part in parts {
            if part.value.is_nan() || part.value.abs() >= SOUND.end {
                return Ok(None);
            }
            part.add_to(&mut totals, &forms);
        }
    }
    Ok(Some(totals))
}

impl Sums {
    fn add_to(&self, totals: &mut Totals, forms: &[VectorForm]) {
        totals.value += self.value;
        let line = |j: usize| [forms[j].line.intercept, forms[j].line.slope];
        for (j, &(gradient, hessian)) in self.own.iter().enumerate() {
            totals.add_own(j, Jet::new(0.0, gradient, hessian).compose(line(j)));
        }
        let indices = (0..forms.len()).flat_map(|j| (0..j).map(move |l| (j, l)));
        for ((j, l), pair) in indices.zip(&self.pairs) {
            for (i, k) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let ([a, b], [c, d]) =
                    (line(j).map(|jet| jet.gradient[i]), line(l).map(|jet| jet.gradient[k]));
                *totals.entry(2 * j + i, 2 * l + k) -=
                    a * (c * pair[0] + d * pair[1]) + b * (c * pair[2] + d * pair[3]);
            }
        }
    }
}

struct Kernel<'a> {
    pass: &'a Pass<'a>,
    forms: &'a [VectorForm],
    times: &'a Times,
    candidates: Option<(&'a [SetId], &'a CandidateBits)>,
    rows: Range<usize>,
    sums: Sums,
}

/// One block of rows. `hazards` and `shares` hold the packs of each component in turn.
struct Block<'a> {
    x: &'a [Lanes],
    counts: &'a [Lanes],
    hazards: &'a mut [Packed],
    shares: &'a mut [Aligned],
}

impl WithSimd for Kernel<'_> {
    type Output = Interruptible<Sums>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let size = self.forms.len();
        let room = size * self.rows.len().div_ceil(LANES).min(PACKS);
        let (mut hazards, mut shares) =
            (vec![Packed::default(); room], vec![Aligned::default(); room]);
        let (mut spare_times, mut spare_counts) = (Vec::new(), Vec::new());
        for start in self.rows.clone().step_by(BLOCK) {
            self.pass.runner.check()?;
            let rows = start..self.rows.end.min(start + BLOCK);
            // The filler repeats the first row with a count of 0.
            let times = &self.times.log_times[rows.clone()];
            let x = packed(times, times[0], &mut spare_times);
            let counts = packed(counts_of(self.times, rows.clone()), 0.0, &mut spare_counts);
            let used = size * x.len();
            let mut block =
                Block { x, counts, hazards: &mut hazards[..used], shares: &mut shares[..used] };
            for (form, hazards) in self.forms.iter().zip(block.hazards.chunks_exact_mut(x.len())) {
                let line = [form.line.intercept.value, form.line.slope.value];
                (form.fill)(self.pass.runner.instructions, line, x, hazards);
            }
            if let Some((ids, bits)) = self.candidates {
                let candidates = Candidates { sets: &self.pass.sample.sets, ids, bits, rows };
                let logs =
                    share_out(simd, self.forms, candidates, counts, block.hazards, block.shares);
                self.sums.value += logs.unwrap_or(f64::NAN);
            }
            self.add_own(simd, &mut block);
            if !self.sums.pairs.is_empty() {
                self.add_pairs(simd, &block);
            }
        }
        Ok(self.sums)
    }
}

/// The candidates of some `rows`, among the sets `ids` of a group of failures.
pub struct Candidates<'a> {
    pub sets: &'a Sets,
    pub ids: &'a [SetId],
    pub bits: &'a CandidateBits,
    pub rows: Range<usize>,
}

/// Fills in each candidate's share of their hazard. Returns the sum of the logs of that hazard,
/// unless it has lost its digits.
#[inline(always)]
pub fn share_out<S: Simd>(
    simd: S,
    forms: &[VectorForm],
    Candidates { sets, ids, bits, rows }: Candidates,
    counts: &[Lanes],
    all_hazards: &[Packed],
    all_shares: &mut [Aligned],
) -> Option<f64> {
    let packs = counts.len();
    let weighted = bits.0.is_empty();
    if weighted {
        spread_weights(sets, &ids[rows.clone()], packs, all_shares);
    }
    let (mut totals, mut spare) = ([Aligned::default(); PACKS], Vec::new());
    let mut bytes: &[[u8; LANES]] = &[];
    let columns = all_hazards.chunks_exact(packs).zip(all_shares.chunks_exact_mut(packs));
    for (j, (hazards, shares)) in columns.enumerate() {
        if !weighted && j % 8 == 0 {
            let column = &bits.0[j / 8][rows.clone()];
            bytes = packed(column, column[0], &mut spare);
        }
        for (i, ((hazards, share), total)) in
            hazards.iter().zip(shares).zip(&mut totals).enumerate()
        {
            let hazard = Pack::load(simd, &hazards.0[1]) * forms[j].line.slope.value;
            let hazard = if weighted {
                hazard * Pack::load(simd, &share.0)
            } else {
                hazard.keep(&bytes[i], 1 << (j % 8))
            };
            share.0 = hazard.lanes;
            total.0 = (Pack::load(simd, &total.0) + hazard).lanes;
        }
    }
    let (mut logs, mut least) = (Pack::splat(simd, 0.0), Pack::splat(simd, 1.0));
    for (i, (total, count)) in totals.iter().zip(counts).enumerate() {
        let total = Pack::load(simd, &total.0);
        logs = total.ln().mul_add(Pack::load(simd, count), logs);
        let inverse = Pack::splat(simd, 1.0) / total;
        least = least.min(total).min(inverse);
        for share in all_shares[i..].iter_mut().step_by(packs) {
            share.0 = (Pack::load(simd, &share.0) * inverse).lanes;
        }
    }
    least.lanes.iter().all(|&least| least > SOUND.start).then_some(logs.sum())
}

impl Kernel<'_> {
    /// Adds the terms in one component alone. Its two terms of each row's gradient of the log
    /// hazard take the place of its first two hazards.
    #[inline(always)]
    fn add_own<S: Simd>(&mut self, simd: S, block: &mut Block) {
        let packs = block.x.len();
        let columns = block.hazards.chunks_exact_mut(packs).zip(block.shares.chunks_exact(packs));
        for (((hazards, shares), form), own) in columns.zip(self.forms).zip(&mut self.sums.own) {
            let zero = Pack::splat(simd, 0.0);
            let mut spent = zero;
            for (hazards, count) in hazards.iter().zip(block.counts) {
                spent = Pack::load(simd, &hazards.0[0]).mul_add(Pack::load(simd, count), spent);
            }
            self.sums.value -= spent.sum();
            if !self.pass.derivatives {
                continue;
            }
            // The slope is also a factor of the hazard in log time, which adds these three sums.
            let inverse = form.line.slope.value.recip();
            let (mut first, mut second, mut across) =
                (Powers::new(simd), Powers::new(simd), Powers::new(simd));
            let (mut total_share, mut total_square) = (zero, zero);
            for (((hazards, share), x), count) in
                hazards.iter_mut().zip(shares).zip(block.x).zip(block.counts)
            {
                let [_, hazard, slope, curvature] = &hazards.0;
                let (hazard, slope) = (Pack::load(simd, hazard), Pack::load(simd, slope));
                let (x, count, share) =
                    (Pack::load(simd, x), Pack::load(simd, count), Pack::load(simd, &share.0));
                let (pull, counted) = (share * slope, share * count);
                let spread = pull - pull * share;
                first.add((pull - hazard) * count, x);
                second.add(
                    ((spread - hazard).mul_add(slope, share * Pack::load(simd, curvature))) * count,
                    x,
                );
                across.add(spread * count, x);
                (total_share, total_square) =
                    (total_share + counted, counted.mul_add(share, total_square));
                (hazards.0[0], hazards.0[1]) = (pull.lanes, pull.mul_add(x, share * inverse).lanes);
            }
            let mut crossed = [0.0; 2];
            first.add_to(&mut own.0);
            second.add_to(&mut own.1);
            across.add_to(&mut crossed);
            own.0[1] += total_share.sum() * inverse;
            own.1[1] += crossed[0] * inverse;
            own.1[2] += (2.0 * crossed[1] - total_square.sum() * inverse) * inverse;
        }
    }

    #[inline(always)]
    fn add_pairs<S: Simd>(&mut self, simd: S, block: &Block) {
        let packs = block.x.len();
        let mut pairs = self.sums.pairs.iter_mut();
        for (j, own) in block.hazards.chunks_exact(packs).enumerate() {
            for (other, sums) in block.hazards.chunks_exact(packs).take(j).zip(&mut pairs) {
                for (i, sums) in sums.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                    let mut products = [Pack::splat(simd, 0.0); 2];
                    for ((own, other), count) in own.iter().zip(other).zip(block.counts) {
                        let term = Pack::load(simd, &own.0[i]) * Pack::load(simd, count);
                        products[0] = term.mul_add(Pack::load(simd, &other.0[0]), products[0]);
                        products[1] = term.mul_add(Pack::load(simd, &other.0[1]), products[1]);
                    }
                    *sums = [sums[0] + products[0].sum(), sums[1] + products[1].sum()];
                }
            }
        }
    }
}
