//! A mode of the likelihood: the end of a climb, with its diagnosis.

use super::diagnosis::diagnose;
use super::newton::Climb;
use super::problem::{LocalMaximum, Problem, SAME_HEIGHT};
use super::status::Diagnosis;
use crate::runner::Interruptible;

pub struct Mode {
    pub climb: Climb,
    pub diagnosis: Diagnosis,
}

impl Mode {
    pub fn of(problem: &Problem, maximum: LocalMaximum) -> Interruptible<Self> {
        Ok(Self { diagnosis: diagnose(problem, &maximum)?, climb: maximum.climb })
    }

    /// A maximum beats a climb that never ended, however high that went.
    pub fn beats(&self, other: &Self) -> bool {
        let rank = |mode: &Self| (mode.diagnosis.converged, mode.diagnosis.has_runaway());
        let (own, others) = (self.climb.evaluation.value, other.climb.evaluation.value);
        rank(self) > rank(other) || (rank(self) == rank(other) && own > others + SAME_HEIGHT)
    }
}

impl Problem<'_> {
    pub fn mode_from(&self, start: Vec<f64>) -> Interruptible<Mode> {
        Mode::of(self, self.ascend(start)?)
    }

    /// Takes a point as it is, on another optimiser's word.
    pub fn accept(&self, point: Vec<f64>, converged: bool) -> Interruptible<Mode> {
        let climb =
            Climb { evaluation: self.evaluate(&point, true)?, point, iterations: 0, converged };
        let vanished: Vec<bool> = (0..self.candidate_failures.len())
            .map(|j| self.has_negligible_hazard(&climb.point, j))
            .collect();
        let mut space = self.holding_thresholds(&climb.point);
        (0..vanished.len())
            .filter(|&j| vanished[j])
            .for_each(|j| self.set_aside(&mut space, &climb.point, j));
        Mode::of(self, LocalMaximum { climb, vanished, space })
    }
}
