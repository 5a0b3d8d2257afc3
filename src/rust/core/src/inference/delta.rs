//! The delta method, with exact gradients.

use super::{Link, Quantity};
use crate::likelihood::Order;
use crate::numeric::simd::InstructionSet;

/// A quantity drifts if the terms of its slope along a flat direction cancel to less than this.
const CANCELLED: f64 = 1e-3;
/// A slope under this is rounding.
const LEVEL: f64 = 1e-6;

/// A fit, as far as the delta method needs it. See [`crate::fit::Fit`].
pub struct Estimate<'a> {
    /// In the data's own unit of time.
    pub coordinates: Vec<f64>,
    /// These two are matrices, by columns, with a row for each coordinate.
    pub covariance: &'a [f64],
    pub flat: &'a [f64],
    /// It may be empty.
    pub outward: &'a [f64],
}

/// A quantity's estimate and its standard error.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub value: f64,
    pub link: Link,
    pub position: f64,
    /// Of the position.
    pub error: f64,
    /// Other parameters that fit as well give another value.
    pub drifts: bool,
}

impl Estimate<'_> {
    pub fn spread(&self, quantity: &Quantity, instructions: InstructionSet) -> Spread {
        let exactly = |value: f64| Spread {
            value,
            link: Link::Linear(1.0),
            position: value,
            error: 0.0,
            drifts: false,
        };
        if let Some(value) = quantity.certain() {
            return exactly(value);
        }
        let link = quantity.link();
        let found = quantity.position(&self.coordinates, Order::Gradient, instructions);
        let value = quantity.value_at(&self.coordinates, found.value);
        if found.value.is_infinite() || value.is_infinite() {
            // At the very end of its range, a value has no slope.
            return Spread {
                error: if value.is_finite() { 0.0 } else { f64::NAN },
                ..exactly(value)
            };
        }
        let slopes: Vec<(usize, f64)> =
            found.gradient.iter().copied().enumerate().filter(|&(_, slope)| slope != 0.0).collect();
        let size = self.coordinates.len();
        let row =
            |i: usize| slopes.iter().map(|&(k, b)| b * self.covariance[k + size * i]).sum::<f64>();
        let variance: f64 = slopes.iter().map(|&(i, a)| a * row(i)).sum();
        let drift = |direction: &[f64]| {
            let terms = || slopes.iter().map(|&(i, slope)| slope * direction[i]);
            let drift = terms().sum::<f64>();
            (drift.abs() > CANCELLED * terms().map(f64::abs).sum::<f64>() + LEVEL).then_some(drift)
        };
        if let Some(drift) = self.outward.chunks_exact(size).find_map(drift) {
            return Spread {
                error: f64::NAN,
                ..exactly(link.value(f64::INFINITY.copysign(drift)))
            };
        }
        let drifts = self.flat.chunks_exact(size).find_map(drift).is_some();
        Spread { value, link, position: found.value, error: variance.abs().sqrt(), drifts }
    }
}

impl Spread {
    pub fn standard_error(&self) -> f64 {
        self.error * self.link.slope(self.position)
    }

    /// `z` standard errors to each side, on the scale of the link.
    pub fn limits(&self, z: f64) -> [f64; 2] {
        [-z, z].map(|z| self.link.value(self.position + z * self.error))
    }
}
