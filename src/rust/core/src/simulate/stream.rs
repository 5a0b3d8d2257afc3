//! The random stream of one replicate.

use crate::family::Draws;
use rand::distr::Open01;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Exp1, Gamma, StandardNormal};

pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// How often each row is met in drawing as many systems as there are, with replacement.
    pub fn resample_rows(&mut self, counts: &[f64]) -> Vec<f64> {
        let total: f64 = counts.iter().sum();
        // One binomial a row, however many systems the rows stand for.
        let (mut draws_left, mut systems_left) = (total as u64, total);
        let draw = |&count: &f64| {
            let binomial = Binomial::new(draws_left, (count / systems_left).min(1.0));
            let drawn = binomial.map_or(0, |binomial| self.0.sample(binomial));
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
