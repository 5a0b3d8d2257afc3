//! Arithmetic that is written once, for one double or for a [`Pack`] of them.

use super::simd::Pack;
use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// A constant of the same kind.
    fn like(self, value: f64) -> Self;
    fn abs(self) -> Self;
    /// A pack's is at most 1e304.
    fn exp(self) -> Self;
    /// Of more than -1.
    fn ln_1p(self) -> Self;
    /// `positive` where `self` is above 0, and `otherwise` elsewhere.
    fn if_positive(self, positive: Self, otherwise: Self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
}

impl Real for f64 {
    fn like(self, value: f64) -> Self {
        value
    }

    fn abs(self) -> Self {
        self.abs()
    }

    fn exp(self) -> Self {
        self.exp()
    }

    fn ln_1p(self) -> Self {
        self.ln_1p()
    }

    fn if_positive(self, positive: Self, otherwise: Self) -> Self {
        if self > 0.0 { positive } else { otherwise }
    }

    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

impl<S: Simd> Real for Pack<S> {
    #[inline(always)]
    fn like(self, value: f64) -> Self {
        self.constant(value)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn exp(self) -> Self {
        self.min(self.like(700.0)).exp()
    }

    #[inline(always)]
    fn ln_1p(self) -> Self {
        // The second term gives back what the sum rounded away. Where it matters, 1 / sum is 1.
        let sum = self + 1.0;
        sum.ln() + (self - (sum - 1.0)) * (self.like(2.0) - sum.min(self.like(2.0)))
    }

    #[inline(always)]
    fn if_positive(self, positive: Self, otherwise: Self) -> Self {
        self.if_positive(positive, otherwise)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }
}
