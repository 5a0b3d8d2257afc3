//! Running sums of the log-likelihood and its derivatives, with two places for every component.

use super::Evaluation;
use crate::map::Map;
use crate::numeric::jet::{Jet, PAIRS};
use nalgebra::{DMatrix, DVector};

pub struct Totals {
    pub value: f64,
    /// Empty when only the value is wanted.
    pub gradient: Vec<f64>,
    /// By rows; only the upper triangle is kept.
    hessian: Vec<f64>,
}

impl Totals {
    pub fn new(components: usize) -> Self {
        Self {
            value: 0.0,
            gradient: vec![0.0; 2 * components],
            hessian: vec![0.0; 4 * components * components],
        }
    }

    #[inline(always)]
    pub fn entry(&mut self, i: usize, k: usize) -> &mut f64 {
        &mut self.hessian[i.min(k) * self.gradient.len() + i.max(k)]
    }

    /// Adds a term that depends on one component alone.
    #[inline(always)]
    pub fn add_own(&mut self, component: usize, term: Jet) {
        self.value += term.value;
        if self.gradient.is_empty() {
            return;
        }
        let first = 2 * component;
        self.gradient[first] += term.gradient[0];
        self.gradient[first + 1] += term.gradient[1];
        for ((i, k), second) in PAIRS.into_iter().zip(term.hessian) {
            *self.entry(first + i, first + k) += second;
        }
    }

    /// Adds `weight * vector * vector'` to the Hessian.
    #[inline(always)]
    pub fn add_outer(&mut self, weight: f64, vector: &[f64]) {
        for (i, row) in self.hessian.chunks_exact_mut(vector.len()).enumerate() {
            let factor = weight * vector[i];
            if factor != 0.0 {
                for (entry, other) in row[i..].iter_mut().zip(&vector[i..]) {
                    *entry += factor * other;
                }
            }
        }
    }

    pub fn merge(&mut self, parts: Vec<Self>) {
        for part in parts {
            self.value += part.value;
            self.gradient.iter_mut().zip(part.gradient).for_each(|(sum, term)| *sum += term);
            self.hessian.iter_mut().zip(part.hessian).for_each(|(sum, term)| *sum += term);
        }
    }

    /// The derivatives in the model's own coordinates.
    pub fn pull_back(mut self, map: &Map) -> Evaluation {
        if self.gradient.is_empty() {
            return Evaluation::of_value(self.value);
        }
        let mut gradient = DVector::zeros(map.size);
        let mut hessian = DMatrix::zeros(map.size, map.size);
        for column in &map.terms {
            gradient[column.slot] += column.weight * self.gradient[column.local];
            for row in &map.terms {
                hessian[(row.slot, column.slot)] +=
                    row.weight * column.weight * *self.entry(column.local, row.local);
            }
        }
        Evaluation { value: self.value, gradient, hessian }
    }
}
