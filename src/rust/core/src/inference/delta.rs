//! The delta method, with exact gradients.

use super::{Link, Quantity};
use crate::likelihood::Order;
use crate::numeric::simd::InstructionSet;

/// A slope along a direction is real if it is over this share of the sum of its terms' sizes. A
/// smaller one is what rounding leaves of terms that cancel.
const RELATIVE_SLOPE: f64 = 1e-3;
/// A slope under this is rounding.
const ZERO_SLOPE: f64 = 1e-6;

/// A fit, as far as the delta method needs it. See [`crate::fit::Fit`].
pub struct WaldFit<'a> {
    /// In the data's own unit of time.
    pub coordinates: Vec<f64>,
    /// These two are matrices, by columns, with a row for each coordinate.
    pub covariance: &'a [f64],
    pub null_directions: &'a [f64],
    /// The direction in which effects are infinite. It may be empty.
    pub divergent_direction: &'a [f64],
}

/// A quantity's estimate and its standard error.
#[derive(Clone, Copy, Debug)]
pub struct WaldEstimate {
    pub value: f64,
    pub link: Link,
    pub link_value: f64,
    /// The standard error of the link value.
    pub link_se: f64,
    /// Other parameters that fit as well give another value.
    pub is_unidentified: bool,
}

impl WaldFit<'_> {
    pub fn estimate(&self, quantity: &Quantity, instructions: InstructionSet) -> WaldEstimate {
        let exactly = |value: f64| WaldEstimate {
            value,
            link: Link::Linear(1.0),
            link_value: value,
            link_se: 0.0,
            is_unidentified: false,
        };
        if let Some(value) = quantity.constant_value() {
            return exactly(value);
        }
        let link = quantity.link();
        let found = quantity.link_value(&self.coordinates, Order::Gradient, instructions);
        let value = quantity.value_at(&self.coordinates, found.value);
        if found.value.is_infinite() || value.is_infinite() {
            // At the very end of its range, a value has no slope.
            return WaldEstimate {
                link_se: if value.is_finite() { 0.0 } else { f64::NAN },
                ..exactly(value)
            };
        }
        let slopes: Vec<(usize, f64)> =
            found.gradient.iter().copied().enumerate().filter(|&(_, slope)| slope != 0.0).collect();
        let size = self.coordinates.len();
        let row =
            |i: usize| slopes.iter().map(|&(k, b)| b * self.covariance[k + size * i]).sum::<f64>();
        let variance: f64 = slopes.iter().map(|&(i, a)| a * row(i)).sum();
        let slope_along = |direction: &[f64]| {
            let terms = || slopes.iter().map(|&(i, slope)| slope * direction[i]);
            let slope = terms().sum::<f64>();
            (slope.abs() > RELATIVE_SLOPE * terms().map(f64::abs).sum::<f64>() + ZERO_SLOPE)
                .then_some(slope)
        };
        if let Some(slope) = self.divergent_direction.chunks_exact(size).find_map(slope_along) {
            return WaldEstimate {
                link_se: f64::NAN,
                ..exactly(link.value(f64::INFINITY.copysign(slope)))
            };
        }
        let is_unidentified =
            self.null_directions.chunks_exact(size).find_map(slope_along).is_some();
        WaldEstimate {
            value,
            link,
            link_value: found.value,
            link_se: variance.abs().sqrt(),
            is_unidentified,
        }
    }
}

impl WaldEstimate {
    pub fn standard_error(&self) -> f64 {
        self.link_se * self.link.slope(self.link_value)
    }

    /// `z` standard errors to each side, on the scale of the link.
    pub fn limits(&self, z: f64) -> [f64; 2] {
        [-z, z].map(|z| self.link.value(self.link_value + z * self.link_se))
    }
}
