//! A value with its derivatives in local coordinates.

use super::Evaluation;
use crate::family::{Lifetime, table::OwnJet};
use crate::map::{Map, Slope};
use crate::numeric::{jet::Jet, normalise_logs};
use nalgebra::DMatrix;

/// The highest derivative that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Value,
    Gradient,
    Hessian,
}

/// Derivatives that are not wanted are empty.
#[derive(Clone)]
pub struct Totals {
    pub value: f64,
    pub gradient: Vec<f64>,
    /// By rows; only the upper triangle is kept.
    hessian: Vec<f64>,
}

impl From<Evaluation> for Totals {
    fn from(Evaluation { value, gradient, hessian }: Evaluation) -> Self {
        Self { value, gradient: gradient.data.into(), hessian: hessian.data.into() }
    }
}

impl Totals {
    pub fn new(locals: usize, order: Order) -> Self {
        let size = if order == Order::Value { 0 } else { locals };
        let entries = if order == Order::Hessian { size * size } else { 0 };
        Self { value: 0.0, gradient: vec![0.0; size], hessian: vec![0.0; entries] }
    }

    #[inline(always)]
    pub fn order(&self) -> Order {
        match (self.gradient.len(), self.hessian.len()) {
            (0, _) => Order::Value,
            (_, 0) => Order::Gradient,
            _ => Order::Hessian,
        }
    }

    /// A constant, with room for the same derivatives.
    pub fn constant_like(&self, value: f64) -> Self {
        let zeros = |like: &[f64]| vec![0.0; like.len()];
        Self { value, gradient: zeros(&self.gradient), hessian: zeros(&self.hessian) }
    }

    /// `ln Σ exp(term)`, where each term depends on the one lifetime beside it.
    pub fn log_sum(terms: &[(&Lifetime, OwnJet)], locals: usize, order: Order) -> Self {
        let mut shares: Vec<f64> = terms.iter().map(|(_, term)| term.value).collect();
        let mut sum = Self::new(locals, order);
        sum.value = normalise_logs(&mut shares);
        for ((own, term), share) in terms.iter().zip(shares).filter(|&(_, share)| share > 0.0) {
            sum.add_within_component(own, &term.chain([0.0, share, share]));
        }
        sum.add_outer(-1.0, &sum.gradient.clone());
        sum
    }

    #[inline(always)]
    pub fn entry(&mut self, i: usize, k: usize) -> &mut f64 {
        &mut self.hessian[i.min(k) * self.gradient.len() + i.max(k)]
    }

    /// Adds a term that depends on one lifetime alone.
    pub fn add_within_component<const N: usize>(&mut self, own: &Lifetime, term: &Jet<f64, N>) {
        self.value += term.value;
        for (i, local) in own.locals.clone().enumerate().take(self.gradient.len()) {
            self.gradient[local] += term.gradient[i];
            for k in (0..=i).take(self.hessian.len()) {
                *self.entry(own.locals.start + k, local) += term.hessian[i][k];
            }
        }
    }

    /// Adds `weight * vector * vector'` to the Hessian.
    #[inline(always)]
    pub fn add_outer(&mut self, weight: f64, vector: &[f64]) {
        self.add_product(weight, vector, vector);
    }

    /// Adds the upper triangle of `weight * left * right'` to the Hessian.
    #[inline(always)]
    pub fn add_product(&mut self, weight: f64, left: &[f64], right: &[f64]) {
        for (i, row) in self.hessian.chunks_exact_mut(left.len().max(1)).enumerate() {
            let factor = weight * left[i];
            if factor != 0.0 {
                for (entry, other) in row[i..].iter_mut().zip(&right[i..]) {
                    *entry += factor * other;
                }
            }
        }
    }

    pub fn hessian_times(&self, vector: &[f64]) -> Vec<f64> {
        let size = self.gradient.len();
        let entry = |i: usize, k: usize| self.hessian.get(i.min(k) * size + i.max(k));
        let row = |i| (0..size).filter_map(|k| Some(entry(i, k)? * vector[k])).sum();
        (0..size).map(row).collect()
    }

    pub fn plus(mut self, weight: f64, other: &Self) -> Self {
        self.add(weight, other);
        self
    }

    fn add(&mut self, weight: f64, other: &Self) {
        self.value += weight * other.value;
        self.gradient.iter_mut().zip(&other.gradient).for_each(|(sum, term)| *sum += weight * term);
        self.hessian.iter_mut().zip(&other.hessian).for_each(|(sum, term)| *sum += weight * term);
    }

    pub fn merge(&mut self, parts: Vec<Self>) {
        parts.iter().for_each(|part| self.add(1.0, part));
    }

    /// `f(self)`, given `f`, `f'` and `f''` at `self.value`.
    pub fn chain(&self, [value, slope, curvature]: [f64; 3]) -> Self {
        let mut result = self.constant_like(0.0).plus(slope, self);
        result.add_outer(curvature, &self.gradient);
        Self { value, ..result }
    }

    /// `ln(exp(self) + exp(other))`.
    pub fn log_add(self, other: Self) -> Self {
        let (larger, smaller) =
            if other.value > self.value { (other, self) } else { (self, other) };
        let ratio = (smaller.value - larger.value).exp();
        if ratio == 0.0 || larger.value.is_infinite() {
            return larger;
        }
        let share = ratio / (1.0 + ratio);
        let gain = smaller.plus(-1.0, &larger).chain([ratio.ln_1p(), share, share * (1.0 - share)]);
        larger.plus(1.0, &gain)
    }

    pub fn into_evaluation(self) -> Evaluation {
        let size = if self.hessian.is_empty() { 0 } else { self.gradient.len() };
        let mut hessian = DMatrix::from_vec(size, size, self.hessian);
        hessian.fill_upper_triangle_with_lower_triangle();
        Evaluation { value: self.value, gradient: self.gradient.into(), hessian }
    }

    /// The derivatives in the model's own coordinates.
    pub fn pull_back(self, map: &Map) -> Evaluation {
        let mut pulled = Evaluation::zero(map.size, self.order());
        self.add_through(&map.slopes(), &mut pulled);
        pulled
    }

    /// Adds it to a `sum`, of whose coordinates its own are linear functions.
    pub fn add_through(self, slopes: &[Slope], sum: &mut Evaluation) {
        sum.value += self.value;
        let size = self.gradient.len();
        for own in if size == 0 { &[] } else { slopes } {
            sum.gradient[own.slot] += own.weight * self.gradient[own.from];
            let Some(line) = self.hessian.get(own.from * size..(own.from + 1) * size) else {
                continue;
            };
            // Most pairs of many components have no term.
            for other in slopes.iter().filter(|s| s.from >= own.from && line[s.from] != 0.0) {
                let term = own.weight * other.weight * line[other.from];
                sum.hessian[(other.slot, own.slot)] += term;
                if other.from > own.from {
                    sum.hessian[(own.slot, other.slot)] += term;
                }
            }
        }
    }
}
