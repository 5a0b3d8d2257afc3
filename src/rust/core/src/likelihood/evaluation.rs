//! A value with its derivatives in a model's coordinates.

use super::Order;
use crate::model::Model;
use nalgebra::{DMatrix, DVector};

/// A value, with derivatives unless they were not wanted or the value is not finite.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub value: f64,
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

impl Evaluation {
    pub(crate) fn of_value(value: f64) -> Self {
        let value = if value.is_finite() { value } else { f64::NEG_INFINITY };
        Self { value, gradient: DVector::zeros(0), hessian: DMatrix::zeros(0, 0) }
    }

    /// Whether the value and the derivatives are all there and finite.
    pub fn is_usable(&self) -> bool {
        // With no early exit, the loop runs on vectors.
        let are_finite = |all: &[f64]| all.iter().fold(true, |so_far, d| so_far & d.is_finite());
        self.value.is_finite()
            && !self.gradient.is_empty()
            && are_finite(self.gradient.as_slice())
            && are_finite(self.hessian.as_slice())
    }

    /// Turns derivatives in coordinates into derivatives in the parameters themselves.
    pub fn in_values(mut self, model: &Model, values: &[f64]) -> Self {
        let slopes = model.value_slopes(values);
        for i in 0..self.gradient.len() {
            if model.parameters[i].positive {
                self.hessian[(i, i)] -= self.gradient[i];
            }
            self.gradient[i] /= slopes[i];
            for k in 0..=i {
                self.hessian[(k, i)] = self.hessian[(k, i)] / slopes[i] / slopes[k];
                self.hessian[(i, k)] = self.hessian[(k, i)];
            }
        }
        self
    }

    /// Undoes [`Evaluation::in_values`].
    pub fn in_coordinates(mut self, model: &Model, values: &[f64]) -> Self {
        let slopes = model.value_slopes(values);
        for i in 0..self.gradient.len() {
            self.gradient[i] *= slopes[i];
            (0..slopes.len()).for_each(|k| self.hessian[(k, i)] *= slopes[i] * slopes[k]);
            if model.parameters[i].positive {
                self.hessian[(i, i)] += self.gradient[i];
            }
        }
        self
    }

    /// With derivatives in `size` coordinates.
    pub(crate) fn zero(size: usize, order: Order) -> Self {
        let gradient = DVector::zeros(if order == Order::Value { 0 } else { size });
        let size = if order == Order::Hessian { size } else { 0 };
        Self { value: 0.0, gradient, hessian: DMatrix::zeros(size, size) }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.value += other.value;
        self.gradient += &other.gradient;
        self.hessian += &other.hessian;
    }
}
