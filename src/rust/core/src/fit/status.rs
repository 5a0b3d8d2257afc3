//! What a diagnosis finds.

use nalgebra::DMatrix;

/// What became of one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Free,
    Fixed,
    /// Chosen among the observed times.
    Threshold,
    /// Its component's hazard went to 0.
    Vanished,
    /// Stopped by the user's bound.
    AtBound,
    /// A shape that went to 0, leaving the exponential.
    AtZero,
    /// Other values of it fit as well.
    Unidentified,
    /// The likelihood rises for as long as it grows or shrinks.
    Runaway,
    /// It is carried along by an infinite effect, which leaves the rest of the fit sound.
    Infinite,
}

impl Status {
    /// Saved fits hold these names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Free => "free",
            Self::Fixed => "fixed",
            Self::Threshold => "threshold",
            Self::Vanished => "vanished",
            Self::AtBound => "at_bound",
            Self::AtZero => "at_zero",
            Self::Unidentified => "unidentified",
            Self::Runaway => "runaway",
            Self::Infinite => "infinite",
        }
    }
}

#[derive(Clone)]
pub struct Diagnosis {
    pub converged: bool,
    pub status: Vec<Status>,
    /// Of the coordinates. It is 0 for those that are held, and along `null_directions`.
    pub covariance: DMatrix<f64>,
    /// Its columns are the directions, in coordinates, along which the likelihood is constant.
    pub null_directions: DMatrix<f64>,
    /// If effects are infinite, the direction in which the likelihood keeps rising; else zeros.
    pub divergent_direction: Vec<f64>,
    /// Groups of components that the data cannot tell apart, or single ones that they do not
    /// settle.
    pub confounded: Vec<Vec<usize>>,
}

impl Diagnosis {
    pub fn is_regular(&self) -> bool {
        self.converged
            && self.status.iter().all(|status| {
                matches!(status, Status::Free | Status::Fixed | Status::AtBound | Status::Infinite)
            })
    }

    pub fn has_runaway(&self) -> bool {
        self.status.contains(&Status::Runaway)
    }
}
