//! Maximum likelihood: starts, Newton's method, the search among modes, diagnosis and profiles.

mod cover;
pub(crate) mod diagnosis;
mod even_masking;
mod family_test;
mod infinite;
pub(crate) mod mode;
pub(crate) mod moves;
pub(crate) mod newton;
mod origin;
mod prior;
pub(crate) mod problem;
pub(crate) mod profile;
pub(crate) mod search;
pub(crate) mod space;
pub(crate) mod start;
mod status;
mod threshold;
mod wrong_lists;

pub use cover::cover_gain;
pub use even_masking::even_masking_log_likelihood;
pub use family_test::{FamilyTest, test_families};
pub use newton::Limits;
pub use prior::Prior;
pub use profile::{ProfilePoint, profile};
pub use status::{Diagnosis, Status};
pub use wrong_lists::{Teardowns, wrong_share};

use crate::family::{Draws, Parameter, Role};
use crate::likelihood::{Evaluation, Likelihood, Path};
use crate::model::Model;
use crate::runner::{Interrupted, Interruptible, Runner};
use mode::Mode;
use problem::Problem;

/// The relative error of a value that has been through a log and back.
const ROUNDING: f64 = 1e-13;

/// What is known of the parameters beforehand. An empty vector says nothing.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub fixed: Vec<Option<f64>>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// For the data's own unit of time.
    pub priors: Vec<Option<Prior>>,
}

#[derive(Clone, Debug, Default)]
pub enum Start {
    /// Search from the nested simpler models.
    #[default]
    None,
    /// Climb from here, and from the nested model's start if there may be several modes. A full
    /// search follows only if the first climb finds no regular maximum.
    From(Vec<f64>),
    /// Another optimiser's answer, to be diagnosed but not moved.
    Final { values: Vec<f64>, converged: bool },
}

#[derive(Debug, PartialEq, Eq)]
pub enum FitError {
    NoFailures,
    /// The constraints allow no parameters under which the data are possible.
    Impossible,
    Interrupted,
}

impl From<Interrupted> for FitError {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

#[derive(Clone)]
pub struct Fit {
    pub values: Vec<f64>,
    /// With derivatives in the parameters themselves.
    pub evaluation: Evaluation,
    pub iterations: usize,
    pub diagnosis: Diagnosis,
}

impl Fit {
    /// NaN in place of a value that others would serve as well. A rate of 0 is a real estimate.
    pub fn meaningful_values(&self, model: &Model) -> Vec<f64> {
        let meaningful = |i: usize| match self.diagnosis.status[i] {
            Status::Vanished => model.parameters[i].role == Role::Rate,
            status => !matches!(status, Status::Unidentified | Status::Runaway | Status::Infinite),
        };
        self.values
            .iter()
            .enumerate()
            .map(|(i, &value)| if meaningful(i) { value } else { f64::NAN })
            .collect()
    }

    /// NaN where it would mean nothing.
    pub fn standard_errors(&self, model: &Model) -> Vec<f64> {
        let slopes = model.value_slopes(&self.values);
        let error = |(i, status): (usize, &Status)| match status {
            Status::Free if self.diagnosis.converged => {
                slopes[i] * self.diagnosis.covariance[(i, i)].sqrt()
            }
            Status::Fixed => 0.0,
            _ => f64::NAN,
        };
        self.diagnosis.status.iter().enumerate().map(error).collect()
    }
}

pub fn fit(
    model: &Model,
    likelihood: &Likelihood,
    start: &Start,
    constraints: &Constraints,
    limits: Limits,
    runner: &Runner,
) -> Result<Fit, FitError> {
    let problem = Problem::new(model, likelihood, constraints, limits, runner);
    // Without failures the data can still bound the size of each hazard, but nothing else.
    let is_settled = |(i, parameter): (usize, &&Parameter)| {
        let is_known = problem.space.is_held(i) || problem.space.priors[i].is_some();
        is_known || matches!(parameter.role, Role::Rate | Role::Location)
    };
    if likelihood.sample.failures == 0.0
        && !(likelihood.sample.exposure > 0.0
            && model.parameters.iter().enumerate().all(is_settled))
    {
        return Err(FitError::NoFailures);
    }
    let log_unit = likelihood.sample.log_unit;
    let mode = match start {
        Start::None => best_mode(&problem, None)?,
        Start::From(values) => best_mode(&problem, Some(model.to_coordinates(values, log_unit)))?,
        Start::Final { values, converged } => {
            problem.accept(model.to_coordinates(values, log_unit), *converged)?
        }
    };
    if !mode.climb.evaluation.is_usable() {
        return Err(FitError::Impossible);
    }
    let values = constraints.restore(model.to_values(&mode.climb.point, log_unit));
    Ok(Fit {
        evaluation: mode.climb.evaluation.in_values(model, &values),
        iterations: problem.iterations(),
        values,
        diagnosis: mode.diagnosis,
    })
}

/// A search works on condensed samples, and the last climb on the full rows.
fn best_mode(problem: &Problem, start: Option<Vec<f64>>) -> Interruptible<Mode> {
    // A few passes of a fast path cost less than condensing. A user's cap on iterations is meant
    // for one climb, so it too rules out a first climb on condensed rows.
    let is_quick = problem.likelihood.path != Path::Kernel && search::has_one_mode(problem);
    let is_whole = is_quick || problem.limits.iterations < Limits::default().iterations;
    let rough = if is_whole { problem.clone() } else { problem.clone().condensed() };
    let mode = threshold::best_mode(&rough, start)?;
    if rough.is_condensed() { problem.mode_from(mode.climb.point) } else { Ok(mode) }
}

impl Constraints {
    /// For a bootstrap replicate: redraws each prior's mean, as if its measurement were repeated.
    pub fn redrawn(&self, draws: &mut impl Draws) -> Self {
        let mut redrawn = self.clone();
        for prior in redrawn.priors.iter_mut().flatten() {
            *prior = prior.shifted(prior.deviation * draws.normal());
        }
        redrawn
    }

    fn insert_free(&mut self, slot: usize) {
        fn insert<T>(values: &mut Vec<T>, slot: usize, free: T) {
            if !values.is_empty() {
                values.insert(slot, free);
            }
        }
        insert(&mut self.fixed, slot, None);
        insert(&mut self.lower, slot, f64::NEG_INFINITY);
        insert(&mut self.upper, slot, f64::INFINITY);
        insert(&mut self.priors, slot, None);
    }

    /// Undoes the rounding that a fixed or bounded value suffers on its way through a log.
    fn restore(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (i, value) in values.iter_mut().enumerate() {
            for &bound in [self.lower.get(i), self.upper.get(i)].into_iter().flatten() {
                if (*value - bound).abs() < ROUNDING * bound.abs() {
                    *value = bound;
                }
            }
            *value = self.fixed.get(i).copied().flatten().unwrap_or(*value);
        }
        values
    }
}
