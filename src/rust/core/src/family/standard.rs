//! Families in which `z = slope * (ln t - location)` has one standard distribution.
//!
//! Such a family writes that distribution once, and gets from it both its jets and a vector path.

use super::{Hazards, PowerLaw};
use crate::numeric::jet::Jet;
use crate::numeric::real::Real;
use crate::numeric::simd::{InstructionSet, Lanes, Pack};
use pulp::{Simd, WithSimd};
use std::marker::PhantomData;

/// The hazards of `z`. Each use computes only those that it reads.
pub struct StandardHazards<R> {
    pub cumulative: R,
    pub hazard: R,
    pub log_hazard: R,
    /// The two derivatives of the log hazard.
    pub slope: R,
    pub curvature: R,
}

pub trait Standard {
    /// It must be `#[inline(always)]`: see [`crate::numeric::simd`].
    fn at<R: Real>(z: R) -> StandardHazards<R>;
}

/// The cumulative hazard, the hazard, and the slope and curvature of its log, for a pack of rows.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Packed(pub [Lanes; 4]);

/// A family at given coordinates, as the vector path sees it.
#[derive(Clone, Copy)]
pub struct VectorForm {
    /// `z` as a line in log time.
    pub line: PowerLaw,
    /// Fills its last argument from `[intercept, slope]` and packs of log times.
    pub fill: fn(InstructionSet, [f64; 2], &[Lanes], &mut [Packed]),
}

pub struct Standardised {
    log_shape: Jet,
    pub shape: Jet,
    log_scale: Jet,
}

impl Standardised {
    /// From the coordinates `(ln shape, ln scale)`.
    pub fn new(coordinates: [f64; 2]) -> Self {
        let [log_shape, log_scale] = Jet::variables(coordinates);
        Self::of(log_shape, log_scale)
    }

    pub fn of(log_slope: Jet, location: Jet) -> Self {
        Self { log_shape: log_slope, shape: log_slope.exp(), log_scale: location }
    }

    fn z(&self, x: f64) -> Jet {
        self.shape * (-self.log_scale + x)
    }

    pub fn line(&self) -> PowerLaw {
        PowerLaw { intercept: self.z(0.0), slope: self.shape }
    }

    #[inline]
    pub fn hazards<D: Standard>(&self, x: f64) -> Hazards {
        let z = self.z(x);
        let at = D::at(z.value);
        Hazards {
            log_hazard: self.log_shape + z.chain([at.log_hazard, at.slope, at.curvature]),
            cumulative: z.chain([at.cumulative, at.hazard, at.hazard * at.slope]),
        }
    }

    pub fn vector_form<D: Standard>(&self) -> Option<VectorForm> {
        Some(VectorForm {
            line: self.line(),
            fill: |instructions, line, x, packed| {
                instructions.run(Fill::<D> { line, x, packed, standard: PhantomData });
            },
        })
    }

    /// For a standard distribution whose hazard starts as `exp(z)`.
    pub fn hazard_near_zero(&self) -> (f64, f64) {
        ((self.log_shape + self.z(0.0)).value.exp(), self.shape.value - 1.0)
    }
}

struct Fill<'a, D> {
    line: [f64; 2],
    x: &'a [Lanes],
    packed: &'a mut [Packed],
    standard: PhantomData<D>,
}

impl<D: Standard> WithSimd for Fill<'_, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (x, packed) in self.x.iter().zip(self.packed) {
            let at = D::at(Pack::load(simd, x).affine(self.line[1], self.line[0]));
            packed.0 = [at.cumulative.lanes, at.hazard.lanes, at.slope.lanes, at.curvature.lanes];
        }
    }
}
