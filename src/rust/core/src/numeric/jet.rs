//! Exact first and second derivatives in a few variables, carried through arithmetic.

use super::real::Real;
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jet<R = f64, const N: usize = 2> {
    pub value: R,
    pub gradient: [R; N],
    /// Only `hessian[i][k]` with `k <= i` is kept.
    pub hessian: [[R; N]; N],
}

impl<R: Real> Jet<R> {
    #[inline(always)]
    pub fn new(value: R, gradient: [R; 2], [first, across, second]: [R; 3]) -> Self {
        Self { value, gradient, hessian: [[first, across], [across, second]] }
    }

    /// Changes variables: `self` is in `(u, v)`, and the result is in the variables of those jets.
    #[inline(always)]
    pub fn compose<const N: usize>(self, [u, v]: [Jet<R, N>; 2]) -> Jet<R, N> {
        let mut result = u.chain([self.value.like(0.0), self.gradient[0], self.hessian[0][0]])
            + v.chain([self.value, self.gradient[1], self.hessian[1][1]]);
        result.add_products(self.hessian[1][0], &u, &v);
        result
    }
}

impl<R: Real, const N: usize> Jet<R, N> {
    #[inline(always)]
    pub fn constant(value: R) -> Self {
        let zero = value.like(0.0);
        Self { value, gradient: [zero; N], hessian: [[zero; N]; N] }
    }

    /// The variables themselves, at the point `at`.
    #[inline(always)]
    pub fn variables(at: [R; N]) -> [Self; N] {
        let mut variables = [Self::constant(at[0]); N];
        for (i, variable) in variables.iter_mut().enumerate() {
            (variable.value, variable.gradient[i]) = (at[i], at[i].like(1.0));
        }
        variables
    }

    /// `f(self)`, given `f`, `f'` and `f''` at `self.value`.
    #[inline(always)]
    pub fn chain(self, [value, slope, curvature]: [R; 3]) -> Self {
        let mut result = Self { value, ..self * slope };
        for i in 0..N {
            let bend = curvature * self.gradient[i];
            for k in 0..i + 1 {
                result.hessian[i][k] = bend.mul_add(self.gradient[k], result.hessian[i][k]);
            }
        }
        result
    }

    /// Adds the product of the two gradients, both ways round, to the Hessian.
    #[inline(always)]
    fn add_products(&mut self, weight: R, u: &Self, v: &Self) {
        for i in 0..N {
            for k in 0..i + 1 {
                let both = u.gradient[i] * v.gradient[k] + u.gradient[k] * v.gradient[i];
                self.hessian[i][k] = weight.mul_add(both, self.hessian[i][k]);
            }
        }
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        self.chain([self.value.exp(); 3])
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        let one = self.value.like(1.0);
        // Dividing first keeps the square of the slope within the range of a double.
        (self * (one / self.value)).chain([self.value.ln(), one, -one])
    }

    /// `ln(1 - exp(-exp(self)))`: the log probability of failing, from the log cumulative hazard.
    #[inline(always)]
    pub fn ln_failure_probability(self) -> Self {
        let (at, zero, one) = (self.value, self.value.like(0.0), self.value.like(1.0));
        let (rare, unsure) = (-at + -40.0, -at + 6.55);
        let cumulative = at.max(at.like(-40.0)).exp();
        let against = one / cumulative.exp_m1();
        let slope = cumulative * against;
        self.chain([
            rare.if_positive(at, unsure.if_positive(-against.ln_1p(), zero)),
            rare.if_positive(one, unsure.if_positive(slope, zero)),
            rare.if_positive(zero, unsure.if_positive(slope * (one - cumulative - slope), zero)),
        ])
    }
}

impl<R: Real, const N: usize> Add for Jet<R, N> {
    type Output = Self;
    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        for i in 0..N {
            self.gradient[i] = self.gradient[i] + other.gradient[i];
            for k in 0..i + 1 {
                self.hessian[i][k] = self.hessian[i][k] + other.hessian[i][k];
            }
        }
        self + other.value
    }
}

impl<R: Real, const N: usize> Add<R> for Jet<R, N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: R) -> Self {
        Self { value: self.value + other, ..self }
    }
}

impl<R: Real, const N: usize> Mul<R> for Jet<R, N> {
    type Output = Self;
    #[inline(always)]
    fn mul(mut self, by: R) -> Self {
        for i in 0..N {
            self.gradient[i] = self.gradient[i] * by;
            for k in 0..i + 1 {
                self.hessian[i][k] = self.hessian[i][k] * by;
            }
        }
        Self { value: self.value * by, ..self }
    }
}

impl<R: Real, const N: usize> Neg for Jet<R, N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * self.value.like(-1.0)
    }
}

impl<R: Real, const N: usize> Sub for Jet<R, N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<R: Real, const N: usize> Mul for Jet<R, N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mut product =
            self * other.value + Self { value: self.value.like(0.0), ..other } * self.value;
        product.add_products(self.value.like(1.0), &self, &other);
        product
    }
}
