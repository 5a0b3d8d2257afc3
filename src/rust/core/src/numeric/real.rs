//! Arithmetic that is written once, for one double or for a [`Pack`] of them.

use super::simd::{Aligned, LANES, Pack};
use pulp::Simd;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Whatever is generic over it must be `#[inline(always)]`: see [`super::simd`].
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// Its form in memory, which is the same under every instruction set.
    type Stored: Copy;

    fn stored(self) -> Self::Stored;
    /// `fetch` and `like` take `self` only for its instruction set, and ignore its value.
    fn fetch(self, stored: &Self::Stored) -> Self;
    fn like(self, value: f64) -> Self;
    fn abs(self) -> Self;
    fn exp(self) -> Self;
    fn exp_m1(self) -> Self;
    fn ln(self) -> Self;
    /// Of more than -1.
    fn ln_1p(self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `positive` where `self` is above 0, and `otherwise` elsewhere.
    fn if_positive(self, positive: Self, otherwise: Self) -> Self;
    fn is_any_positive(self) -> bool;
    /// A function that has no vector form. It is called once for a run of equal numbers.
    fn each<const N: usize>(self, function: fn(f64) -> [f64; N]) -> [Self; N];

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        (other - self).if_positive(other, self)
    }
}

/// The methods that a type has already.
macro_rules! inherited {
    ($($method:ident($($argument:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $argument: Self)*) -> Self {
            self.$method($($argument),*)
        }
    )*};
}

impl Real for f64 {
    type Stored = Self;

    inherited!(abs(), exp(), exp_m1(), ln(), ln_1p());

    fn stored(self) -> Self {
        self
    }

    fn fetch(self, stored: &Self) -> Self {
        *stored
    }

    fn like(self, value: f64) -> Self {
        value
    }

    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    fn if_positive(self, positive: Self, otherwise: Self) -> Self {
        if self > 0.0 { positive } else { otherwise }
    }

    fn is_any_positive(self) -> bool {
        self > 0.0
    }

    fn each<const N: usize>(self, function: fn(f64) -> [f64; N]) -> [Self; N] {
        function(self)
    }
}

impl<S: Simd> Real for Pack<S> {
    type Stored = Aligned;

    inherited!(abs(), exp_m1(), mul_add(factor, term), if_positive(positive, otherwise));

    #[inline(always)]
    fn stored(self) -> Aligned {
        Aligned(self.lanes)
    }

    #[inline(always)]
    fn fetch(self, stored: &Aligned) -> Self {
        Self::load(self.simd, &stored.0)
    }

    #[inline(always)]
    fn like(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        (self - 709.0).if_positive(self.like(f64::INFINITY), self.exp())
    }

    #[inline(always)]
    fn ln(self) -> Self {
        self.if_positive(self.ln(), self.like(f64::NEG_INFINITY))
    }

    #[inline(always)]
    fn ln_1p(self) -> Self {
        // The second term gives back what the sum rounded away. Where it matters, 1 / sum is 1.
        let sum = self + 1.0;
        sum.ln() + (self - (sum - 1.0)) * (self.like(2.0) - sum.min(self.like(2.0)))
    }

    #[inline(always)]
    fn is_any_positive(self) -> bool {
        self.if_positive(self.like(1.0), self.like(0.0)).sum() > 0.0
    }

    #[inline(always)]
    fn each<const N: usize>(self, function: fn(f64) -> [f64; N]) -> [Self; N] {
        let (mut results, mut last) = ([self; N], [0.0; N]);
        for lane in 0..LANES {
            if lane == 0 || self.lanes[lane] != self.lanes[lane - 1] {
                last = function(self.lanes[lane]);
            }
            results.iter_mut().zip(last).for_each(|(result, last)| result.lanes[lane] = last);
        }
        results
    }
}
