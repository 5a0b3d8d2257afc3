//! The random stream of one replicate.

use crate::family::Draws;
use rand::distr::Open01;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Exp1, Gamma, Poisson, StandardNormal};

pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// How often each row is met in drawing as many systems as there are, with replacement.
    pub fn resample_rows(&mut self, counts: &[f64]) -> Vec<f64> {
        let total: f64 = counts.iter().sum();
        // One binomial a row, however many systems the rows stand for.
        let (mut draws_left, mut systems_left) = (total, total);
        let draw = |&count: &f64| {
            let drawn = self.binomial(draws_left, count / systems_left);
            (draws_left, systems_left) = (draws_left - drawn, systems_left - count);
            drawn
        };
        counts.iter().map(draw).collect()
    }

    /// For another stream.
    pub fn seed(&mut self) -> u64 {
        self.0.random()
    }

    pub fn binomial(&mut self, trials: f64, chance: f64) -> f64 {
        Binomial::new(trials as u64, chance.min(1.0)).map_or(0, |own| self.0.sample(own)) as f64
    }

    /// A mean of 0, or one too large for whole numbers, is returned as it is.
    pub fn poisson(&mut self, mean: f64) -> f64 {
        Poisson::new(mean).map_or(mean, |own| self.0.sample(own))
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
