//! The log-likelihood with its gradient and Hessian, in one pass.

mod antiderivative;
mod by_set;
mod channel_sums;
mod channels;
mod common_shape;
mod evaluation;
mod fused;
mod general;
mod incidence;
mod intervals;
mod location_scale;
mod posterior;
mod scattered;
mod strata;
mod totals;
mod weibull;

pub use common_shape::SystemWeibull;
pub use evaluation::Evaluation;
pub(crate) use incidence::Incidence;
pub use totals::Order;
pub(crate) use totals::Totals;

use crate::covariates::Conditions;
use crate::family::{Lifetime, WEIBULL};
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Builder, Failures, Fault, Frame, Row, Sample, Sets};
use by_set::BySet;
use fused::CandidateBits;
use std::sync::Arc;
use strata::Strata;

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
    /// Where there are `parts` it pools their rows, and serves only for starts and diagnoses.
    pub sample: Sample,
    pub path: Path,
    /// Of the masked and of the known failures, where the path reads them.
    candidate_bits: [CandidateBits; 2],
    parts: Parts,
}

enum Parts {
    None,
    ByConditions(Box<Strata>),
    BySet(Box<BySet>),
}

impl Likelihood {
    pub fn of_frame(model: &Model, frame: &Frame, runner: &Runner) -> Result<Self, Fault> {
        let sample = frame.to_sample(model, runner)?;
        if !model.needs_rows() {
            return Ok(Self::new(model, sample));
        }
        // A second reading is quicker than pooling the table's rows one by one.
        let table = frame.to_table(model)?;
        Ok(Self::with_parts(model, sample, (&table.rows, &table.conditions, &table.sets), runner))
    }

    pub fn of_rows(
        model: &Model,
        rows: &[Row],
        conditions: &Conditions,
        sets: &Arc<Sets>,
        runner: &Runner,
    ) -> Self {
        let mut builder = Builder::new(model, rows.len());
        rows.iter().for_each(|&row| builder.push(row, sets));
        let sample = builder.finish(Arc::clone(sets), runner);
        Self::with_parts(model, sample, (rows, conditions, sets), runner)
    }

    /// The `sample` pools the rows of the `table`.
    fn with_parts(
        model: &Model,
        sample: Sample,
        table: (&[Row], &Conditions, &Arc<Sets>),
        runner: &Runner,
    ) -> Self {
        let log_unit = sample.log_unit;
        let (path, parts) = if let Some(masking) = &model.estimated {
            let by_set = BySet::new(masking, table, log_unit, runner);
            (by_set.settled.path, Parts::BySet(Box::new(by_set)))
        } else if let Some(covariates) = &model.covariates {
            let strata = Strata::new(model, &covariates.plain, table, log_unit, runner);
            (Self::fastest_path(&covariates.plain), Parts::ByConditions(Box::new(strata)))
        } else {
            return Self::new(model, sample);
        };
        Self { sample, path, candidate_bits: Default::default(), parts }
    }

    /// For a model that does not need rows.
    pub fn new(model: &Model, sample: Sample) -> Self {
        Self::on_path(Self::fastest_path(model), sample)
    }

    /// Visits each set of conditions in the data, at least once.
    pub fn visit_conditions(&self, visit: &mut dyn FnMut(&[f64])) {
        match &self.parts {
            Parts::None => {}
            Parts::ByConditions(strata) => strata.visit_conditions(visit),
            Parts::BySet(by_set) => by_set.parts().for_each(|part| part.visit_conditions(visit)),
        }
    }

    /// Gives any chances of estimated masking a start.
    pub fn start_masking(&self, model: &Model, point: &mut [f64]) {
        if let (Parts::BySet(by_set), Some(masking)) = (&self.parts, &model.estimated) {
            by_set.start(masking, point);
        }
    }

    fn fastest_path(model: &Model) -> Path {
        let lifetimes = model.map.lifetimes(&vec![0.0; model.parameters.len()]);
        if !model.map.modifiers.is_empty() {
            Path::General
        } else if model.is_exponential() {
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
        }
    }

    pub fn on_path(path: Path, sample: Sample) -> Self {
        let bits = |failures: &Failures| CandidateBits::new(&sample.sets, &failures.sets);
        let candidate_bits = match path {
            Path::Weibull => [bits(&sample.masked), CandidateBits::default()],
            Path::LocationScale => [bits(&sample.masked), bits(&sample.known)],
            _ => Default::default(),
        };
        Self { sample, path, candidate_bits, parts: Parts::None }
    }

    /// The work of one Newton step, in evaluations of one Weibull component at one row.
    pub fn step_cost(&self) -> f64 {
        match &self.parts {
            Parts::None => {}
            Parts::ByConditions(strata) => return strata.step_cost,
            Parts::BySet(by_set) => return by_set.parts().map(Self::step_cost).sum(),
        }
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
        if let (Parts::BySet(by_set), Some(masking)) = (&self.parts, &model.estimated) {
            return Ok(by_set.evaluate(masking, coordinates, derivatives, runner)?.if_finite());
        }
        if let (Parts::ByConditions(strata), Some(covariates)) = (&self.parts, &model.covariates) {
            let found =
                strata.evaluate(model, &covariates.plain, coordinates, derivatives, runner)?;
            return Ok(found.if_finite());
        }
        let pass = Pass { sample: &self.sample, derivatives, runner };
        let mut evaluation = match self.path {
            Path::Exponential => common_shape::exponential(&pass, coordinates),
            Path::CommonShape => common_shape::weibull(&pass, coordinates)?,
            _ => {
                let in_view =
                    |view| Ok([self.sum_rows(&pass, &model.map.lifetimes_in(coordinates, view))?]);
                let [totals] = Totals::over_views(&model.map, pass.order(), in_view)?;
                totals.pull_back(&model.map)
            }
        };
        evaluation.value += self.sample.constant;
        Ok(evaluation.if_finite())
    }

    fn sum_rows(&self, pass: &Pass, lifetimes: &[Box<dyn Lifetime>]) -> Interruptible<Totals> {
        let [masked, known] = &self.candidate_bits;
        let fused = match self.path {
            Path::Weibull => weibull::exact_and_survivals(pass, lifetimes, masked)?,
            Path::LocationScale => {
                location_scale::exact_and_survivals(pass, lifetimes, [masked, known])?
            }
            _ => None,
        };
        let mut totals = match fused {
            Some(totals) => totals,
            None => general::exact_and_survivals(pass, lifetimes)?,
        };
        if totals.value.is_finite() {
            intervals::add(pass, lifetimes, self.path != Path::General, &mut totals)?;
        }
        Ok(totals)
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
    fn order(&self) -> Order {
        if self.derivatives { Order::Hessian } else { Order::Value }
    }

    fn totals(&self) -> Totals {
        Totals::new(self.sample.sets.components, self.order())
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
        let most = most_tasks(self.sample.sets.components);
        let chunks = (rows / least.max(1)).clamp(1, most).min(rows);
        self.runner.map(chunks, |chunk| work(chunk * rows / chunks..(chunk + 1) * rows / chunks))
    }
}

/// Each task returns a Hessian, so a model of a large `size` gets few.
fn most_tasks(size: usize) -> usize {
    ((1 << 22) / size.max(1).pow(2)).clamp(2, 64)
}
