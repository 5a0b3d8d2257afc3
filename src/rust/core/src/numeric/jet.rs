//! Exact first and second derivatives in two variables, carried through arithmetic.

use std::ops::{Add, Mul, Neg, Sub};

/// The two variables of each entry of [`Jet::hessian`].
pub const PAIRS: [(usize, usize); 3] = [(0, 0), (0, 1), (1, 1)];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet {
    pub value: f64,
    pub gradient: [f64; 2],
    pub hessian: [f64; 3],
}

impl Jet {
    #[inline]
    pub const fn new(value: f64, gradient: [f64; 2], hessian: [f64; 3]) -> Self {
        Self { value, gradient, hessian }
    }

    #[inline]
    pub const fn constant(value: f64) -> Self {
        Self::new(value, [0.0; 2], [0.0; 3])
    }

    /// The two variables themselves, at the point `at`.
    #[inline]
    pub const fn variables(at: [f64; 2]) -> [Self; 2] {
        [Self::new(at[0], [1.0, 0.0], [0.0; 3]), Self::new(at[1], [0.0, 1.0], [0.0; 3])]
    }

    /// `f(self)`, given `f`, `f'` and `f''` at `self.value`.
    #[inline]
    pub fn chain(self, [value, slope, curvature]: [f64; 3]) -> Self {
        let ([a, b], [aa, ab, bb]) = (self.gradient, self.hessian);
        Self::new(
            value,
            [slope * a, slope * b],
            [
                slope * aa + curvature * a * a,
                slope * ab + curvature * a * b,
                slope * bb + curvature * b * b,
            ],
        )
    }

    /// Changes variables: `self` is in `(u, v)`, and the result is in the variables of those jets.
    #[inline]
    pub fn compose(self, [u, v]: [Self; 2]) -> Self {
        let mut result = u.chain([0.0, self.gradient[0], self.hessian[0]])
            + v.chain([self.value, self.gradient[1], self.hessian[2]]);
        for (entry, (i, k)) in result.hessian.iter_mut().zip(PAIRS) {
            *entry +=
                self.hessian[1] * (u.gradient[i] * v.gradient[k] + u.gradient[k] * v.gradient[i]);
        }
        result
    }

    #[inline]
    pub fn exp(self) -> Self {
        self.chain([self.value.exp(); 3])
    }

    #[inline]
    pub fn ln(self) -> Self {
        // Dividing first keeps the square of the slope within the range of a double.
        (self * self.value.recip()).chain([self.value.ln(), 1.0, -1.0])
    }

    /// `ln(1 - exp(-exp(self)))`: the log probability of failing, from the log cumulative hazard.
    #[inline]
    pub fn ln_failure_probability(self) -> Self {
        if self.value < -40.0 {
            return self;
        }
        let cumulative = self.value.exp();
        if cumulative > 700.0 {
            return Self::constant(0.0);
        }
        let odds = cumulative.exp_m1();
        let slope = cumulative / odds;
        self.chain([-odds.recip().ln_1p(), slope, slope * (1.0 - cumulative - slope)])
    }

    /// The value, the gradient and the Hessian in a row.
    #[inline]
    pub fn entries(self) -> [f64; 6] {
        let ([a, b], [aa, ab, bb]) = (self.gradient, self.hessian);
        [self.value, a, b, aa, ab, bb]
    }
}

impl Add for Jet {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(
            self.value + other.value,
            std::array::from_fn(|i| self.gradient[i] + other.gradient[i]),
            std::array::from_fn(|i| self.hessian[i] + other.hessian[i]),
        )
    }
}

impl Add<f64> for Jet {
    type Output = Self;
    #[inline]
    fn add(self, other: f64) -> Self {
        Self { value: self.value + other, ..self }
    }
}

impl Mul<f64> for Jet {
    type Output = Self;
    #[inline]
    fn mul(self, by: f64) -> Self {
        Self::new(self.value * by, self.gradient.map(|d| d * by), self.hessian.map(|d| d * by))
    }
}

impl Neg for Jet {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sub for Jet {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Jet {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let ([a, b], [c, d]) = (self.gradient, other.gradient);
        let cross = Self::new(0.0, [0.0; 2], [2.0 * a * c, a * d + b * c, 2.0 * b * d]);
        self * other.value + Self { value: 0.0, ..other } * self.value + cross
    }
}
