//! The log-likelihood with its gradient and Hessian, in one pass.

mod antiderivative;
mod common_shape;
mod fused;
mod general;
mod incidence;
mod intervals;
mod location_scale;
mod posterior;
mod totals;
mod weibull;

pub use common_shape::SystemWeibull;
pub(crate) use incidence::Incidence;
pub use totals::Order;
pub(crate) use totals::Totals;

use crate::family::WEIBULL;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Failures, Sample};
use fused::CandidateBits;
use nalgebra::{DMatrix, DVector};

/// A value, with derivatives unless they were not wanted or the value is not finite.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub value: f64,
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

impl Evaluation {
    pub(crate) fn of_value(value: f64) -> Self {
        let value = if value.is_finite() { value } else { f64::NEG_INFINITY };
        Self { value, gradient: DVector::zeros(0), hessian: DMatrix::zeros(0, 0) }
    }

    /// Whether the value and the derivatives are all there and finite.
    pub fn is_usable(&self) -> bool {
        self.value.is_finite()
            && !self.gradient.is_empty()
            && self.gradient.iter().chain(&self.hessian).all(|d| d.is_finite())
    }

    /// Turns derivatives in coordinates into derivatives in the parameters themselves.
    pub fn in_values(mut self, model: &Model, values: &[f64]) -> Self {
        let slopes = model.value_slopes(values);
        for i in 0..self.gradient.len() {
            if model.parameters[i].positive {
                self.hessian[(i, i)] -= self.gradient[i];
            }
            self.gradient[i] /= slopes[i];
            for k in 0..=i {
                self.hessian[(k, i)] = self.hessian[(k, i)] / slopes[i] / slopes[k];
                self.hessian[(i, k)] = self.hessian[(k, i)];
            }
        }
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    Exponential,
    CommonShape,
    /// Any mix of Weibull and exponential components.
    Weibull,
    /// Any mix of those with lognormal and log-logistic components.
    LocationScale,
    /// Any families: the plain reference for the other paths.
    General,
}

impl Path {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exponential => "sufficient statistics",
            Self::CommonShape => "vectorised common shape",
            Self::Weibull => "vectorised Weibull",
            Self::LocationScale => "vectorised location and scale",
            Self::General => "general",
        }
    }
}

/// A model joined to a sample that was built for it.
pub struct Likelihood {
    pub sample: Sample,
    pub path: Path,
    /// Of the masked and of the known failures, where the path reads them.
    candidate_bits: [CandidateBits; 2],
}

impl Likelihood {
    /// On the fastest path that serves the model.
    pub fn new(model: &Model, sample: Sample) -> Self {
        let lifetimes = model.map.lifetimes(&vec![0.0; model.parameters.len()]);
        let path = if model.is_exponential() {
            Path::Exponential
        } else if model.shares_shape
            || (lifetimes.len() == 1 && *model.components[0].family == WEIBULL)
        {
            Path::CommonShape
        } else if lifetimes.iter().all(|lifetime| lifetime.power_law().is_some()) {
            Path::Weibull
        } else if lifetimes.iter().all(|lifetime| lifetime.vector_form().is_some()) {
            Path::LocationScale
        } else {
            Path::General
        };
        Self::on_path(path, sample)
    }

    pub fn on_path(path: Path, sample: Sample) -> Self {
        let bits = |failures: &Failures| CandidateBits::new(&sample.sets, &failures.sets);
        let candidate_bits = match path {
            Path::Weibull => [bits(&sample.masked), CandidateBits::default()],
            Path::LocationScale => [bits(&sample.masked), bits(&sample.known)],
            _ => Default::default(),
        };
        Self { sample, path, candidate_bits }
    }

    /// The work of one Newton step, in evaluations of one Weibull component at one row.
    pub fn step_cost(&self) -> f64 {
        let (sample, size) = (&self.sample, self.sample.sets.components as f64);
        let rows = [&sample.known.times, &sample.masked.times, &sample.survivals]
            .map(|times| times.log_times.len());
        let rows = rows.iter().sum::<usize>() + 40 * sample.intervals.len();
        let per_row = match self.path {
            Path::General => 20.0,
            Path::LocationScale if sample.intervals.is_empty() => 4.0,
            Path::LocationScale => 20.0,
            _ => 1.0,
        };
        rows as f64 * size * (per_row + size / 8.0) + size.powi(3)
    }

    /// At coordinates in the sample's unit of time.
    pub fn evaluate(
        &self,
        model: &Model,
        coordinates: &[f64],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        let pass = Pass { sample: &self.sample, derivatives, runner };
        let mut evaluation = match self.path {
            Path::Exponential => common_shape::exponential(&pass, coordinates),
            Path::CommonShape => common_shape::weibull(&pass, coordinates)?,
            path => {
                let lifetimes = model.map.lifetimes(coordinates);
                let [masked, known] = &self.candidate_bits;
                let fused = match path {
                    Path::Weibull => weibull::exact_and_survivals(&pass, &lifetimes, masked)?,
                    Path::LocationScale => {
                        location_scale::exact_and_survivals(&pass, &lifetimes, [masked, known])?
                    }
                    _ => None,
                };
                let mut totals = match fused {
                    Some(totals) => totals,
                    None => general::exact_and_survivals(&pass, &lifetimes)?,
                };
                if totals.value.is_finite() {
                    intervals::add(&pass, &lifetimes, path != Path::General, &mut totals)?;
                }
                totals.pull_back(&model.map)
            }
        };
        evaluation.value += self.sample.constant;
        Ok(if evaluation.value.is_finite() {
            evaluation
        } else {
            Evaluation::of_value(evaluation.value)
        })
    }

    /// At the parameters themselves, with derivatives in them.
    pub fn at_values(
        &self,
        model: &Model,
        values: &[f64],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        if !model.admits(values) {
            return Ok(Evaluation::of_value(f64::NEG_INFINITY));
        }
        let coordinates = model.to_coordinates(values, self.sample.log_unit);
        Ok(self.evaluate(model, &coordinates, derivatives, runner)?.in_values(model, values))
    }
}

/// What every part of one evaluation needs.
struct Pass<'a> {
    sample: &'a Sample,
    derivatives: bool,
    runner: &'a Runner<'a>,
}

impl Pass<'_> {
    fn totals(&self) -> Totals {
        let order = if self.derivatives { Order::Hessian } else { Order::Value };
        Totals::new(self.sample.sets.components, order)
    }

    /// Runs `work` over consecutive ranges that cover `0..rows`, each of at least `least` rows.
    ///
    /// The ranges depend on the data alone, so the number of threads changes no bit of a sum.
    fn in_chunks<T: Send>(
        &self,
        rows: usize,
        least: usize,
        work: impl Fn(std::ops::Range<usize>) -> Interruptible<T> + Sync,
    ) -> Interruptible<Vec<T>> {
        // Each chunk returns a Hessian, so a large model gets few.
        let most = ((1 << 22) / self.sample.sets.components.pow(2)).clamp(2, 64);
        let chunks = (rows / least.max(1)).clamp(1, most).min(rows);
        self.runner.map(chunks, |chunk| work(chunk * rows / chunks..(chunk + 1) * rows / chunks))
    }
}
