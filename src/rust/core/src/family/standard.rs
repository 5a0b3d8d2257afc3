//! Families in which `z = slope * (ln t - location)` has one standard distribution.

use super::Hazards;
use crate::numeric::{jet::Jet, real::Real};

/// The hazards of `z`.
pub struct Standard<R> {
    pub cumulative: R,
    pub hazard: R,
    pub log_hazard: R,
    /// The two derivatives of the log hazard.
    pub slope: R,
    pub curvature: R,
}

impl<R: Real> Standard<R> {
    /// The hazards of the lifetime itself, from the jets of `z` and of `ln slope`.
    #[inline(always)]
    pub fn hazards<const N: usize>(self, z: Jet<R, N>, log_slope: Jet<R, N>) -> Hazards<Jet<R, N>> {
        Hazards {
            log_hazard: log_slope + z.chain([self.log_hazard, self.slope, self.curvature]),
            cumulative: z.chain([self.cumulative, self.hazard, self.hazard * self.slope]),
        }
    }
}

/// `z`, in the coordinates `(ln shape, ln scale)`.
#[inline(always)]
pub fn standardised<R: Real>(x: R, [log_shape, log_scale]: [R; 2]) -> Jet<R> {
    let shape = log_shape.exp();
    let z = shape * (x - log_scale);
    Jet::new(z, [z, -shape], [z, -shape, x.like(0.0)])
}

/// `Family::hazard_near_zero` at `(ln shape, ln scale)`, if the hazard of `z` starts as `exp(z)`.
pub fn hazard_near_zero(at: &[f64]) -> (f64, f64) {
    let shape = at[0].exp();
    ((at[0] - shape * at[1]).exp(), shape - 1.0)
}
