//! The random stream of one replicate.

use crate::family::Draws;
use rand::distr::Open01;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Exp1, Gamma, StandardNormal};

/// Most runs of this many rows have one system in each, and need no sums.
const ROWS_AT_ONCE: usize = 64;

/// This many random bits choose a unit within a block.
const BLOCK_BITS: u64 = 12;
const DRAWS_A_WORD: u64 = 64 / BLOCK_BITS;

pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// How often each row is met in drawing as many systems as there are, with replacement. `ends`
    /// are the running sums of the rows' counts. A system is drawn 256 times with a chance of
    /// 1e-500.
    pub fn resample_units(&mut self, ends: &[u32]) -> Vec<u32> {
        let total = ends.last().map_or(0, |&end| end as usize);
        let drawn = self.draw_units(total);
        let (mut counts, mut start) = (Vec::with_capacity(ends.len()), 0);
        let widen = |&times: &u8| u32::from(times);
        for ends in ends.chunks(ROWS_AT_ONCE) {
            let stop = ends[ends.len() - 1] as usize;
            let are_single =
                ends.iter().zip(start as u32 + 1..).fold(true, |all, (&a, b)| all & (a == b));
            if are_single {
                counts.extend(drawn[start..stop].iter().map(widen));
            } else {
                counts.extend(ends.iter().map(|&end| {
                    let units = std::mem::replace(&mut start, end as usize)..end as usize;
                    drawn[units].iter().map(widen).sum::<u32>()
                }));
            }
            start = stop;
        }
        counts
    }

    /// How often each of so many units is met in as many draws. The draws are first shared among
    /// blocks, each of which then stays in the cache.
    fn draw_units(&mut self, total: usize) -> Vec<u8> {
        let mut drawn = vec![0u8; total];
        let (blocks, rest) = drawn.as_chunks_mut::<{ 1 << BLOCK_BITS }>();
        let (mut draws_left, mut units_left) = (total as u64, total as f64);
        for block in blocks {
            let draws = self.binomial(draws_left, block.len() as f64 / units_left);
            (draws_left, units_left) = (draws_left - draws, units_left - block.len() as f64);
            let mut spend = |word: u64, draws: u64| {
                for k in 0..draws {
                    let unit = (word >> (k * BLOCK_BITS)) as usize % (1 << BLOCK_BITS);
                    block[unit] = block[unit].wrapping_add(1);
                }
            };
            (0..draws / DRAWS_A_WORD).for_each(|_| spend(self.0.random(), DRAWS_A_WORD));
            spend(self.0.random(), draws % DRAWS_A_WORD);
        }
        for _ in 0..draws_left {
            let unit = ((u128::from(self.0.random::<u64>()) * rest.len() as u128) >> 64) as usize;
            rest[unit] = rest[unit].wrapping_add(1);
        }
        drawn
    }

    fn binomial(&mut self, trials: u64, chance: f64) -> u64 {
        Binomial::new(trials, chance.min(1.0)).map_or(0, |binomial| self.0.sample(binomial))
    }

    /// As `resample_units`, from the `counts` themselves, for rows that stand for many systems each.
    pub fn resample_rows(&mut self, counts: &[f64]) -> Vec<f64> {
        let total: f64 = counts.iter().sum();
        // One binomial a row, however many systems the rows stand for.
        let (mut draws_left, mut systems_left) = (total as u64, total);
        let draw = |&count: &f64| {
            let drawn = self.binomial(draws_left, count / systems_left);
            (draws_left, systems_left) = (draws_left - drawn, systems_left - count);
            drawn as f64
        };
        counts.iter().map(draw).collect()
    }
}

impl Draws for Stream {
    #[inline]
    fn uniform(&mut self) -> f64 {
        self.0.sample(Open01)
    }

    fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(f64::NAN, |gamma| self.0.sample(gamma))
    }
}
