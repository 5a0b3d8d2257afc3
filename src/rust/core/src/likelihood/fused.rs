//! The vectorised pass over log times `x`, for components with `ln H = intercept + slope * x`.
//!
//! It returns sums of powers of `x`, from which the callers build value, gradient and Hessian.

use super::Pass;
use crate::numeric::simd::{Aligned, LANES, Lanes, Pack};
use crate::runner::Interruptible;
use crate::sample::{Rows, SetId, Sets};
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// The packs of a block stay in the first-level cache while all pairs of components visit them.
const PACKS: usize = 32;
const BLOCK: usize = PACKS * LANES;

/// See [`Rows::candidate_bits`].
fn candidate_bits(sets: &Sets, failures: &[SetId]) -> Vec<Vec<u8>> {
    let mut by_set = vec![vec![0u8; sets.count()]; sets.components.div_ceil(8)];
    for set in 0..sets.count() as SetId {
        for member in sets.members(set) {
            by_set[member.component / 8][set as usize] |= 1 << (member.component % 8);
        }
    }
    by_set.iter().map(|bytes| failures.iter().map(|&set| bytes[set as usize]).collect()).collect()
}

/// Sums over rows, each row times its count. `s_j` is component j's share of the candidates'
/// hazard.
#[derive(Default)]
pub struct Moments {
    /// `H_j * (1, x, x²)`.
    pub cumulative: Vec<[f64; 3]>,
    /// The log of the candidates' hazard.
    pub log_hazard: f64,
    /// Whether the candidates' hazard was too small for a double in some row.
    pub underflowed: bool,
    /// `s_j * (1, x)`.
    pub shares: Vec<[f64; 2]>,
    /// `s_j * s_l * (1, x, x²)`, for each `j` and then each `l < j`.
    pub pairs: Vec<[f64; 3]>,
}

impl Moments {
    fn merge(mut self, other: Self) -> Self {
        fn add<const N: usize>(sums: &mut Vec<[f64; N]>, terms: Vec<[f64; N]>) {
            sums.resize(sums.len().max(terms.len()), [0.0; N]);
            sums.as_flattened_mut()
                .iter_mut()
                .zip(terms.as_flattened())
                .for_each(|(sum, term)| *sum += term);
        }
        add(&mut self.cumulative, other.cumulative);
        add(&mut self.shares, other.shares);
        add(&mut self.pairs, other.pairs);
        self.log_hazard += other.log_hazard;
        self.underflowed |= other.underflowed;
        self
    }
}

/// `laws` holds `[intercept, slope]`. Without `candidates`, only `cumulative` is summed.
/// Returns `None` if a cumulative hazard overflows.
pub fn moments(pass: &Pass, laws: &[[f64; 2]], candidates: bool) -> Interruptible<Option<Moments>> {
    let sample = pass.sample;
    let last = sample.last_seen;
    if !laws.iter().all(|[intercept, slope]| intercept + slope * last < 700.0) {
        return Ok(None);
    }
    let stretches = sample.groups().map(|rows| (rows, 0..rows.len()));
    let parts = pass.in_stretches(&stretches, 32_768 / laws.len(), |stretches| {
        let mut sums = Moments { cumulative: vec![[0.0; 3]; laws.len()], ..Moments::default() };
        for (times, rows) in stretches.iter().filter(|(_, rows)| !rows.is_empty()).cloned() {
            let bits = || candidate_bits(&sample.sets, &times.sets);
            let is_masked = candidates && std::ptr::eq(times, &sample.masked);
            let candidates = is_masked.then(|| &times.candidate_bits.get_or_init(bits)[..]);
            let kernel = Kernel { pass, laws, times, candidates, rows, sums: &mut sums };
            pass.runner.instructions.run(kernel)?;
        }
        Ok(sums)
    })?;
    let none = || Moments { cumulative: vec![[0.0; 3]; laws.len()], ..Moments::default() };
    Ok(Some(parts.into_iter().reduce(Moments::merge).unwrap_or_else(none)))
}

struct Kernel<'a> {
    pass: &'a Pass<'a>,
    laws: &'a [[f64; 2]],
    times: &'a Rows,
    candidates: Option<&'a [Vec<u8>]>,
    rows: Range<usize>,
    sums: &'a mut Moments,
}

/// Whole packs of a column. The last one is filled up with `filler`, in `spare`.
#[inline(always)]
fn packed<'a, T: Copy>(column: &'a [T], filler: T, spare: &'a mut Vec<T>) -> &'a [[T; LANES]] {
    if column.len().is_multiple_of(LANES) {
        return column.as_chunks().0;
    }
    spare.clear();
    spare.extend_from_slice(column);
    spare.resize(column.len().next_multiple_of(LANES), filler);
    spare.as_chunks().0
}

impl WithSimd for Kernel<'_> {
    type Output = Interruptible<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let size = self.laws.len();
        let (mut spare_times, mut spare_counts) = (Vec::new(), Vec::new());
        let mut hazards = Vec::new();
        if self.candidates.is_some() {
            hazards = vec![Aligned::default(); size * self.rows.len().div_ceil(LANES).min(PACKS)];
            if self.pass.derivatives {
                self.sums.shares = vec![[0.0; 2]; size];
                self.sums.pairs = vec![[0.0; 3]; size * (size - 1) / 2];
            }
        }
        for (index, start) in self.rows.clone().step_by(BLOCK).enumerate() {
            if index % 16 == 15 || size > 64 {
                self.pass.runner.check()?;
            }
            let rows = start..self.rows.end.min(start + BLOCK);
            // The filler repeats the first row with a count of 0.
            let times = &self.times.log_times[rows.clone()];
            let x = packed(times, times[0], &mut spare_times);
            let counts = packed(self.times.counts_of(rows.clone()), 0.0, &mut spare_counts);
            match self.candidates {
                None => self.add_cumulative(simd, x, counts),
                Some(bits) => {
                    self.add_masked(simd, x, counts, bits, rows, &mut hazards[..size * x.len()])
                }
            }
        }
        Ok(())
    }
}

/// Running sums of `term * (1, x, x²)`.
struct Powers<S: Simd>([Pack<S>; 3]);

impl<S: Simd> Powers<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self([Pack::splat(simd, 0.0); 3])
    }

    #[inline(always)]
    fn add(&mut self, term: Pack<S>, x: Pack<S>) {
        let once = term * x;
        self.0 = [self.0[0] + term, self.0[1] + once, once.mul_add(x, self.0[2])];
    }

    #[inline(always)]
    fn add_to<const N: usize>(self, sums: &mut [f64; N]) {
        for (sum, pack) in sums.iter_mut().zip(self.0) {
            *sum += pack.sum();
        }
    }
}

impl Kernel<'_> {
    #[inline(always)]
    fn add_cumulative<S: Simd>(&mut self, simd: S, x: &[Lanes], counts: &[Lanes]) {
        for (&[intercept, slope], sums) in self.laws.iter().zip(&mut self.sums.cumulative) {
            let mut powers = Powers::new(simd);
            for (x, count) in x.iter().zip(counts) {
                let x = Pack::load(simd, x);
                powers.add(x.affine(slope, intercept).exp() * Pack::load(simd, count), x);
            }
            powers.add_to(sums);
        }
    }

    /// `hazards` is scratch: the packs of each component in turn.
    #[inline(always)]
    fn add_masked<S: Simd>(
        &mut self,
        simd: S,
        x: &[Lanes],
        counts: &[Lanes],
        bits: &[Vec<u8>],
        rows: Range<usize>,
        hazards: &mut [Aligned],
    ) {
        let mut totals = [Aligned::default(); PACKS];
        let mut spare = Vec::new();
        let mut bytes: &[[u8; LANES]] = &[];
        for (j, hazards) in hazards.chunks_exact_mut(x.len()).enumerate() {
            if j % 8 == 0 {
                let column = &bits[j / 8][rows.clone()];
                bytes = packed(column, column[0], &mut spare);
            }
            let [intercept, slope] = self.laws[j];
            let mut powers = Powers::new(simd);
            for (i, (((x, count), stored), total)) in
                x.iter().zip(counts).zip(hazards).zip(&mut totals).enumerate()
            {
                let x = Pack::load(simd, x);
                let cumulative = x.affine(slope, intercept).exp();
                powers.add(cumulative * Pack::load(simd, count), x);
                let hazard = (cumulative * slope).keep(&bytes[i], 1 << (j % 8));
                stored.0 = hazard.lanes;
                total.0 = (Pack::load(simd, &total.0) + hazard).lanes;
            }
            powers.add_to(&mut self.sums.cumulative[j]);
        }
        let (mut logs, mut least) = (Pack::splat(simd, 0.0), Pack::splat(simd, 1.0));
        for (stored, count) in totals.iter_mut().zip(counts) {
            let total = Pack::load(simd, &stored.0);
            logs = total.ln().mul_add(Pack::load(simd, count), logs);
            least = least.min(total);
            stored.0 = (Pack::splat(simd, 1.0) / total).lanes;
        }
        self.sums.log_hazard += logs.sum();
        self.sums.underflowed |= least.lanes.iter().any(|&total| total < 1e-280);
        if self.pass.derivatives {
            self.add_shares(simd, x, counts, &totals, hazards);
        }
    }

    /// Turns `hazards` into shares, and sums them singly and in pairs.
    #[inline(always)]
    fn add_shares<S: Simd>(
        &mut self,
        simd: S,
        x: &[Lanes],
        counts: &[Lanes],
        inverses: &[Aligned],
        hazards: &mut [Aligned],
    ) {
        let mut counted = [Aligned::default(); PACKS];
        for (j, sums) in self.sums.shares.iter_mut().enumerate() {
            let (earlier, own) = hazards.split_at_mut(j * x.len());
            let mut powers = Powers::new(simd);
            for ((((x, count), inverse), stored), counted) in
                x.iter().zip(counts).zip(inverses).zip(own).zip(&mut counted)
            {
                let share = Pack::load(simd, &stored.0) * Pack::load(simd, &inverse.0);
                let term = share * Pack::load(simd, count);
                powers.add(term, Pack::load(simd, x));
                (stored.0, counted.0) = (share.lanes, term.lanes);
            }
            powers.add_to(sums);
            let pairs = &mut self.sums.pairs[j * j.saturating_sub(1) / 2..];
            for (other, sums) in earlier.chunks_exact(x.len()).zip(pairs) {
                let mut powers = Powers::new(simd);
                for ((x, own), other) in x.iter().zip(&counted).zip(other) {
                    powers.add(
                        Pack::load(simd, &own.0) * Pack::load(simd, &other.0),
                        Pack::load(simd, x),
                    );
                }
                powers.add_to(sums);
            }
        }
    }
}
