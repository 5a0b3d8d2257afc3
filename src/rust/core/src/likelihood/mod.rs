//! The log-likelihood with its gradient and Hessian, in one pass.

mod antiderivative;
mod block;
mod common_shape;
mod counted;
mod evaluation;
mod fused;
mod incidence;
mod intervals;
mod kernel;
mod masking;
mod mixtures;
mod pass;
mod posterior;
mod sparse;
mod totals;
mod wear;
mod weibull;
mod worn;

pub(crate) use block::{Block, Column, PACKS};
pub use common_shape::SystemWeibull;
pub use evaluation::Evaluation;
pub(crate) use incidence::Incidence;
pub(crate) use masking::start_masking;
pub use totals::{Order, Totals};
pub use wear::Wear;

use crate::family::WEIBULL;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Fault, Frame, Sample, Table};
use pass::Pass;
use std::sync::OnceLock;

/// The number of levels of condensed samples, from coarse to fine. Level 0 only checks level 1.
const LEVELS: usize = 8;
/// A condensed sample may have at most `MOST_LEFT` of the rows, and none is made if that allows
/// fewer than `LEAST_ROOM`.
const MOST_LEFT: f64 = 0.4;
const LEAST_ROOM: usize = 100;
/// A level serves if its log-likelihood and that of the level before differ by less than this, plus
/// this share of it. Its own error is then some thousand times smaller.
const AGREEMENT: [f64; 2] = [1e-5, 1e-10];
/// Under the `floor` of [`Likelihood::approximate`], two levels may also differ by this share of
/// their distance from it.
const FAR_AGREEMENT: f64 = 1e-2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    Exponential,
    CommonShape,
    /// Any mix of Weibull and exponential components, under the usual masking.
    Weibull,
    /// Any model.
    Kernel,
}

impl Path {
    fn of(model: &Model, sample: &Sample) -> Self {
        let model = model.for_sets(sample.sets.components);
        let families = || model.components.iter().map(|component| component.family);
        if !model.is_plain() || families().any(|family| family.power_law.is_none()) {
            Self::Kernel
        } else if model.is_exponential() {
            Self::Exponential
        } else if sample.timeline.is_none() && (model.shares_shape || families().eq([&WEIBULL])) {
            Self::CommonShape
        } else if model.masking.is_some() {
            Self::Kernel
        } else {
            Self::Weibull
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Exponential => "sufficient statistics",
            Self::CommonShape => "vectorised common shape",
            Self::Weibull => "vectorised Weibull",
            Self::Kernel => "general",
        }
    }
}

/// A sample that was built for a model. It serves that model with more modifiers too, if its path
/// is the kernel.
pub struct Likelihood {
    pub sample: Sample,
    pub path: Path,
    /// Each is made when it is first needed. It is `None` if it would save too little.
    condensed: [OnceLock<Option<Box<Sample>>>; LEVELS],
}

impl Likelihood {
    pub fn of_frame(model: &Model, frame: &Frame, runner: &Runner) -> Result<Self, Fault> {
        Ok(Self::new(model, frame.to_sample(model, runner)?))
    }

    /// See [`Table::to_sample`].
    pub fn of_cases(
        model: &Model,
        table: &Table,
        cases: impl ExactSizeIterator<Item = (usize, f64)>,
        runner: &Runner,
    ) -> Self {
        Self::new(model, table.to_sample(model, cases, runner))
    }

    pub fn new(model: &Model, sample: Sample) -> Self {
        let likelihood =
            Self { path: Path::of(model, &sample), sample, condensed: Default::default() };
        // A hazard that jumps is no smooth function of age.
        let jumps = model.components.iter().any(|component| component.threshold().is_some());
        // In histories each part has its own age, so a row is no function of a single age.
        if jumps || likelihood.sample.timeline.is_some() {
            likelihood.never_condensed()
        } else {
            likelihood
        }
    }

    pub fn never_condensed(self) -> Self {
        Self { condensed: std::array::from_fn(|_| OnceLock::from(None)), ..self }
    }

    fn level(&self, level: usize) -> Option<&Sample> {
        // Mixtures are not condensed, and each level would repeat their work.
        let room = (MOST_LEFT * self.sample.rows() as f64) as usize;
        let make = || match (level, room.saturating_sub(self.sample.mixed.rows.len())) {
            (_, ..LEAST_ROOM) => None,
            // Condensing the finer sample gives the same nodes as condensing the rows.
            (0, _) => self.level(1)?.condensed(0, usize::MAX),
            (_, room) => self.sample.condensed(level, room),
        };
        self.condensed[level].get_or_init(|| make().map(Box::new)).as_deref()
    }

    /// The smallest sample that can stand for the rows.
    pub fn condensed(&self) -> Option<&Sample> {
        self.level(1)
    }

    /// The work of one Newton step on a sample, in evaluations of one Weibull component at one row.
    pub fn step_cost(&self, model: &Model, sample: &Sample) -> f64 {
        let (size, width) = (sample.sets.components as f64, sample.width() as f64);
        let passes =
            sample.strata.len() + model.estimated.as_ref().map_or(0, |own| own.chances.len());
        let rows =
            sample.rows() + sample.mixed.rows.len() + 40 * sample.intervals.len() + 300 * passes;
        let per_row = if self.path == Path::Kernel { 4.0 + width * width / 16.0 } else { 1.0 };
        rows as f64 * size * (per_row + size / 8.0) + (0.5 * model.map.size as f64).powi(3)
    }

    /// On the full rows, at coordinates in the sample's unit of time.
    pub fn evaluate(
        &self,
        model: &Model,
        coordinates: &[f64],
        derivatives: bool,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        Pass { sample: &self.sample, derivatives, runner }.evaluate(self.path, model, coordinates)
    }

    /// The log-likelihood on the coarsest condensed sample that agrees here with the level before
    /// it, or else on the full rows. Values far under the `floor` are wanted only roughly.
    pub fn approximate(
        &self,
        model: &Model,
        coordinates: &[f64],
        derivatives: bool,
        floor: f64,
        runner: &Runner,
    ) -> Interruptible<Evaluation> {
        let on = |sample, derivatives| {
            Pass { sample, derivatives, runner }.evaluate(self.path, model, coordinates)
        };
        // The sparse pass spends its time on the masked rows, so condensing must halve those to
        // pay.
        let is_sparse = self.path == Path::Weibull && sparse::serves(&self.sample);
        let saves = |own: &&Sample| !is_sparse || 2 * own.masked.len() < self.sample.masked.len();
        if let Some(coarsest) = self.level(0).filter(saves) {
            let mut coarser = on(coarsest, false)?.value;
            for sample in (1..LEVELS).map_while(|level| self.level(level)) {
                let found = on(sample, derivatives)?;
                let far = FAR_AGREEMENT * (floor - found.value.max(coarser)).max(0.0);
                let allowed = AGREEMENT[0] + AGREEMENT[1] * found.value.abs() + far;
                if (found.value - coarser).abs() <= allowed || !found.value.is_finite() {
                    return Ok(found);
                }
                coarser = found.value;
            }
        }
        on(&self.sample, derivatives)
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
