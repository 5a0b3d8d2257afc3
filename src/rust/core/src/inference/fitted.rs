//! A fit, and the regions around it in which its limits are sought.

use super::branches::Branches;
use super::region::Region;
use crate::family::{Lifetime, Role};
use crate::fit::problem::Problem;
use crate::fit::search::best_mode;
use crate::fit::start::Nested;
use crate::fit::{Constraints, Limits};
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use std::sync::OnceLock;

/// In the second region, a weak shape is capped at this multiple of the system's Weibull shape.
const STEEPEST_TRUSTED: f64 = 3.0;
/// Limits stay in coordinates, so a level may go as far as the flattest shape needs it to.
const FARTHEST_LEVEL: f64 = 1e7;
/// A shape of 10,000 is as good as a step, and steeper ones are slow to integrate. The log of a
/// shape may still go `LOG_SHAPE_MARGIN` past its estimate.
const MAX_LOG_SHAPE: f64 = 9.2;
const LOG_SHAPE_MARGIN: f64 = 4.0;
/// The share of a fit's search that the check of one limit may take.
const EFFORT: f64 = 0.05;

/// A fit, as far as likelihood limits need it.
pub struct Fitted<'a> {
    pub model: &'a Model,
    pub likelihood: &'a Likelihood,
    pub values: &'a [f64],
    pub constraints: &'a Constraints,
    /// The slots of the shapes that rest on too few failures for the likelihood ratio to hold.
    pub weak_shapes: &'a [usize],
    pub findings: &'a Findings,
}

/// What searches have found out about one fit. It serves all the later limits of that fit.
#[derive(Default)]
pub struct Findings {
    /// The coordinates of the best fit with the weak shapes capped.
    capped_mode: OnceLock<Vec<f64>>,
    /// Of the region around the estimate, and of that around the capped mode.
    branches: [Branches; 2],
}

impl<'a> Fitted<'a> {
    /// One without weak shapes.
    pub fn new(
        model: &'a Model,
        likelihood: &'a Likelihood,
        values: &'a [f64],
        constraints: &'a Constraints,
        findings: &'a Findings,
    ) -> Self {
        Self { model, likelihood, values, constraints, weak_shapes: &[], findings }
    }

    fn problem(&self, runner: &'a Runner) -> Problem<'a> {
        let limits = Limits { effort: EFFORT, ..Limits::default() };
        let mut problem =
            Problem::new(self.model, self.likelihood, self.constraints, limits, runner).condensed();
        let mle = self.model.to_coordinates(self.values, problem.sample.log_unit);
        for (i, parameter) in self.model.parameters.iter().enumerate() {
            match parameter.role {
                Role::Rate | Role::Location => {
                    problem.space.set_outer(i, 0, -FARTHEST_LEVEL);
                    problem.space.set_outer(i, 1, FARTHEST_LEVEL);
                }
                Role::Shape(shape) => {
                    let sign = shape.steep_sign();
                    let end = sign * MAX_LOG_SHAPE.max(sign * mle[i] + LOG_SHAPE_MARGIN);
                    problem.space.set_outer(i, shape.steep_end(), problem.space.clamp(i, end));
                }
                _ => {}
            }
        }
        problem
    }

    /// For each component, the slope of its log cumulative hazard in log time at the oldest age,
    /// over the shape of one Weibull for the whole system.
    pub fn relative_steepness(&self, runner: &'a Runner) -> Interruptible<Vec<f64>> {
        let problem = self.problem(runner);
        let system = Nested::new(&problem)?.system_shape;
        let mle = self.model.to_coordinates(self.values, problem.sample.log_unit);
        let relative = |(j, lifetime): (usize, Lifetime)| {
            lifetime.steepness(problem.sample.oldest(j)) / system
        };
        Ok(self.model.map.lifetimes(&mle).into_iter().enumerate().map(relative).collect())
    }

    /// Around the estimate.
    pub(super) fn region(&self, runner: &'a Runner) -> Interruptible<Region<'a>> {
        let problem = self.problem(runner);
        let mle = self.model.to_coordinates(self.values, problem.sample.log_unit);
        Region::new(problem, mle, &self.findings.branches[0])
    }

    /// The region around the estimate. A chance cluster of failures can make a weak shape far too
    /// steep, so a second region may follow, around the best fit with such shapes capped.
    pub(super) fn regions(&self, runner: &'a Runner) -> Interruptible<Vec<Region<'a>>> {
        let problem = self.problem(runner);
        let mle = self.model.to_coordinates(self.values, problem.sample.log_unit);
        let Findings { capped_mode, branches } = self.findings;
        let mut shape_capped = problem.clone();
        let mut regions = vec![Region::new(problem, mle.clone(), &branches[0])?];
        let (sample, slope) =
            (shape_capped.sample, STEEPEST_TRUSTED * regions[0].nested.system_shape);
        for (j, component) in self.model.components.iter().enumerate() {
            let Some(i) = component.shape().filter(|i| self.weak_shapes.contains(i)) else {
                continue;
            };
            let parameter = self.model.parameters[i];
            if let Role::Shape(shape) = parameter.role {
                let cap = (component.family.shape_like)(slope, sample.units.recip())
                    + parameter.time_power * sample.oldest(j);
                shape_capped.space.bounds[i][shape.steep_end()] = shape_capped.space.clamp(i, cap);
            }
        }
        if shape_capped.space.project(mle.clone()) != regions[0].mle.coordinates {
            shape_capped.space = shape_capped.holding_thresholds(&mle);
            if capped_mode.get().is_none() {
                let climb = best_mode(&shape_capped, None)?.climb;
                if climb.evaluation.is_usable() {
                    capped_mode.get_or_init(|| climb.point);
                }
            }
            if let Some(mode) = capped_mode.get() {
                regions.push(Region::new(shape_capped, mode.clone(), &branches[1])?);
            }
        }
        Ok(regions)
    }
}
