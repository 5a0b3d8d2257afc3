//! The vectorised pass over log ages `x`, for components with `ln H = intercept + slope * x`.
//!
//! It returns sums of powers of `x`, from which the callers build value, gradient and Hessian.

use super::{Pass, sparse};
use crate::numeric::real::Real;
use crate::numeric::simd::{Aligned, LANES, Lanes, Pack};
use crate::runner::Interruptible;
use crate::sample::{Rows, SetId, Sets};
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// The packs of a block stay in the first-level cache while all pairs of components visit them.
const PACKS: usize = 32;
const BLOCK: usize = PACKS * LANES;
/// A smaller hazard of the candidates loses digits.
pub const LEAST_HAZARD: f64 = 1e-280;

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
    /// `s_j * (1 - s_j) * (1, x, x²)`.
    pub variances: Vec<[f64; 3]>,
    /// `s_j * s_l * (1, x_j, x_l, x_j * x_l)`, for each `j` and then each `l < j`.
    pub pairs: Vec<[f64; 4]>,
}

impl Moments {
    /// The place in `pairs` of component `j` with component 0.
    pub fn first_pair(j: usize) -> usize {
        j * j.saturating_sub(1) / 2
    }

    pub fn make_room_for_shares(&mut self, components: usize) {
        self.shares = vec![[0.0; 2]; components];
        self.variances = vec![[0.0; 3]; components];
        self.pairs = vec![[0.0; 4]; Self::first_pair(components)];
    }

    pub fn merge(mut self, other: Self) -> Self {
        fn add<const N: usize>(sums: &mut Vec<[f64; N]>, terms: Vec<[f64; N]>) {
            sums.resize(sums.len().max(terms.len()), [0.0; N]);
            sums.as_flattened_mut()
                .iter_mut()
                .zip(terms.as_flattened())
                .for_each(|(sum, term)| *sum += term);
        }
        add(&mut self.cumulative, other.cumulative);
        add(&mut self.shares, other.shares);
        add(&mut self.variances, other.variances);
        add(&mut self.pairs, other.pairs);
        self.log_hazard += other.log_hazard;
        self.underflowed |= other.underflowed;
        self
    }
}

/// `laws` holds `[intercept, slope]`. Without `candidates`, only `cumulative` is summed, at the
/// times of the rows.
/// Returns `None` if a cumulative hazard overflows.
pub fn moments(pass: &Pass, laws: &[[f64; 2]], candidates: bool) -> Interruptible<Option<Moments>> {
    let sample = pass.sample;
    let last = sample.last_seen;
    if !laws.iter().all(|[intercept, slope]| intercept + slope * last < 700.0) {
        return Ok(None);
    } else if candidates && let Some(sums) = sparse::moments(pass, laws)? {
        return Ok(Some(sums));
    }
    let stretches = sample.groups().map(|rows| (rows, 0..rows.len()));
    let parts = pass.in_stretches(&stretches, 32_768 / laws.len(), |stretches| {
        let mut sums = Moments { cumulative: vec![[0.0; 3]; laws.len()], ..Moments::default() };
        for (times, rows) in stretches.iter().filter(|(_, rows)| !rows.is_empty()).cloned() {
            let bits = || candidate_bits(&sample.sets, &times.sets);
            let is_masked = candidates && std::ptr::eq(times, &sample.masked);
            let own_ages = if candidates { &times.own_log_ages[..] } else { &[] };
            let candidates = is_masked.then(|| &times.candidate_bits.get_or_init(bits)[..]);
            let kernel =
                FusedPass { pass, laws, times, own_ages, candidates, rows, sums: &mut sums };
            pass.runner.instructions.run(kernel)?;
        }
        Ok(sums)
    })?;
    let none = || Moments { cumulative: vec![[0.0; 3]; laws.len()], ..Moments::default() };
    Ok(Some(parts.into_iter().reduce(Moments::merge).unwrap_or_else(none)))
}

struct FusedPass<'a> {
    pass: &'a Pass<'a>,
    laws: &'a [[f64; 2]],
    times: &'a Rows,
    /// See [`Rows::own_log_ages`].
    own_ages: &'a [Vec<f64>],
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

impl WithSimd for FusedPass<'_> {
    type Output = Interruptible<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let size = self.laws.len();
        let mut spare_ages = vec![Vec::new(); self.own_ages.len().max(1)];
        let (mut spare_counts, mut hazards) = (Vec::new(), Vec::new());
        if self.candidates.is_some() {
            hazards = vec![Aligned::default(); size * self.rows.len().div_ceil(LANES).min(PACKS)];
            if self.pass.derivatives {
                self.sums.make_room_for_shares(size);
            }
        }
        let columns = if self.own_ages.is_empty() {
            std::slice::from_ref(&self.times.log_times)
        } else {
            self.own_ages
        };
        for (index, start) in self.rows.clone().step_by(BLOCK).enumerate() {
            if index % 16 == 15 || size > 64 {
                self.pass.runner.check()?;
            }
            let rows = start..self.rows.end.min(start + BLOCK);
            // The filler repeats the first row with a count of 0.
            let ages = columns.iter().zip(&mut spare_ages);
            let ages: Vec<&[Lanes]> =
                ages.map(|(own, spare)| packed(&own[rows.clone()], own[start], spare)).collect();
            let counts = packed(self.times.counts_of(rows.clone()), 0.0, &mut spare_counts);
            let hazards = hazards.get_mut(..size * counts.len()).unwrap_or_default();
            match self.candidates {
                None => self.add_cumulative(simd, &ages, counts),
                Some(bits) => self.add_masked(simd, &ages, counts, bits, rows, hazards),
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn has_bit(bytes: &[u8], component: usize) -> bool {
    bytes[component / 8] >> (component % 8) & 1 == 1
}

/// The log ages of a component, from one column for each or one for all.
#[inline(always)]
fn of<'a>(ages: &[&'a [Lanes]], component: usize) -> &'a [Lanes] {
    ages[component.min(ages.len() - 1)]
}

/// Loads log ages. The minus infinity of an absent part becomes finite, so that 0 times it is 0.
#[inline(always)]
fn log_age<S: Simd>(simd: S, lanes: &Lanes) -> Pack<S> {
    Real::max(Pack::load(simd, lanes), Pack::splat(simd, f64::MIN))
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

impl FusedPass<'_> {
    #[inline(always)]
    fn add_cumulative<S: Simd>(&mut self, simd: S, ages: &[&[Lanes]], counts: &[Lanes]) {
        for j in 0..self.laws.len() {
            self.add_cumulative_of(simd, j, of(ages, j), counts);
        }
    }

    #[inline(always)]
    fn add_cumulative_of<S: Simd>(&mut self, simd: S, j: usize, ages: &[Lanes], counts: &[Lanes]) {
        let mut oldest = Pack::load(simd, &ages[0]);
        for x in if oldest.lanes[0].is_finite() { &[] } else { ages } {
            oldest = Real::max(oldest, Pack::load(simd, x));
        }
        // In a repair log, a part is often absent from every row of a block.
        if oldest.lanes.iter().any(|x| x.is_finite()) {
            let ([intercept, slope], mut powers) = (self.laws[j], Powers::new(simd));
            for (x, count) in ages.iter().zip(counts) {
                let x = log_age(simd, x);
                powers.add(x.affine(slope, intercept).exp() * Pack::load(simd, count), x);
            }
            powers.add_to(&mut self.sums.cumulative[j]);
        }
    }

    /// `hazards` is scratch: the packs of each component in turn.
    #[inline(always)]
    fn add_masked<S: Simd>(
        &mut self,
        simd: S,
        ages: &[&[Lanes]],
        counts: &[Lanes],
        bits: &[Vec<u8>],
        rows: Range<usize>,
        hazards: &mut [Aligned],
    ) {
        let mut totals = [Aligned::default(); PACKS];
        let mut spare = Vec::new();
        let mut bytes: &[[u8; LANES]] = &[];
        // The bits of the components that are candidates in any of these rows.
        let any_of = |column: &Vec<u8>| column[rows.clone()].iter().fold(0, |any, own| any | own);
        let named: Vec<u8> = bits.iter().map(any_of).collect();
        for (j, hazards) in hazards.chunks_exact_mut(counts.len()).enumerate() {
            if j % 8 == 0 {
                let column = &bits[j / 8][rows.clone()];
                bytes = packed(column, column[0], &mut spare);
            }
            if !has_bit(&named, j) {
                self.add_cumulative_of(simd, j, of(ages, j), counts);
                continue;
            }
            let [intercept, slope] = self.laws[j];
            let mut powers = Powers::new(simd);
            for (i, (((x, count), stored), total)) in
                of(ages, j).iter().zip(counts).zip(hazards).zip(&mut totals).enumerate()
            {
                let x = log_age(simd, x);
                let cumulative = x.affine(slope, intercept).exp();
                powers.add(cumulative * Pack::load(simd, count), x);
                // Parts of different ages are compared per unit of time, and not of log age.
                let rate = if self.own_ages.is_empty() {
                    cumulative
                } else {
                    x.affine(slope - 1.0, intercept).min(Pack::splat(simd, 700.0)).exp()
                };
                let hazard = (rate * slope).keep(&bytes[i], 1 << (j % 8));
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
        self.sums.underflowed |= least.lanes.iter().any(|&total| total < LEAST_HAZARD);
        if self.pass.derivatives {
            self.add_shares(simd, ages, counts, &totals, hazards, &named);
        }
    }

    /// Turns `hazards` into shares, and sums those of the `named` singly and in pairs.
    #[inline(always)]
    fn add_shares<S: Simd>(
        &mut self,
        simd: S,
        ages: &[&[Lanes]],
        counts: &[Lanes],
        inverses: &[Aligned],
        hazards: &mut [Aligned],
        named: &[u8],
    ) {
        let mut counted = [Aligned::default(); PACKS];
        for (j, sums) in self.sums.shares.iter_mut().enumerate() {
            if !has_bit(named, j) {
                continue;
            }
            let (earlier, own) = hazards.split_at_mut(j * counts.len());
            let [mut powers, mut variances] = [Powers::new(simd), Powers::new(simd)];
            for ((((x, count), inverse), stored), counted) in
                of(ages, j).iter().zip(counts).zip(inverses).zip(own).zip(&mut counted)
            {
                let share = Pack::load(simd, &stored.0) * Pack::load(simd, &inverse.0);
                let term = share * Pack::load(simd, count);
                powers.add(term, log_age(simd, x));
                variances.add(term - term * share, log_age(simd, x));
                (stored.0, counted.0) = (share.lanes, term.lanes);
            }
            powers.add_to(sums);
            variances.add_to(&mut self.sums.variances[j]);
            let pairs = &mut self.sums.pairs[Moments::first_pair(j)..];
            for (l, (other, sums)) in earlier.chunks_exact(counts.len()).zip(pairs).enumerate() {
                if !has_bit(named, l) {
                    continue;
                }
                let mut packs = [Pack::splat(simd, 0.0); 4];
                for (((x, y), own), other) in
                    of(ages, j).iter().zip(of(ages, l)).zip(&counted).zip(other)
                {
                    let (term, y) =
                        (Pack::load(simd, &own.0) * Pack::load(simd, &other.0), log_age(simd, y));
                    let once = term * log_age(simd, x);
                    packs = [
                        packs[0] + term,
                        packs[1] + once,
                        term.mul_add(y, packs[2]),
                        once.mul_add(y, packs[3]),
                    ];
                }
                for (sum, pack) in sums.iter_mut().zip(packs) {
                    *sum += pack.sum();
                }
            }
        }
    }
}
