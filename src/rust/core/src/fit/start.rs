//! Starting points, from the nested model in which all components share one Weibull shape.

use super::newton::{Limits, Newton};
use super::problem::Problem;
use super::space::Space;
use crate::family::WEIBULL;
use crate::likelihood::{SystemWeibull, start_masking};
use crate::model::Model;
use crate::runner::Interruptible;

/// A start needs the system's shape only roughly, and never outside this range.
const SLOPES: [f64; 2] = [0.02, 1e4];
const ROUGH_GAIN: f64 = 1e-4;

/// The system has `ln H = intercept + system_shape * x`, and each component its share of that.
pub struct Nested {
    pub system_shape: f64,
    intercept: f64,
    pub shares: Vec<f64>,
}

impl Nested {
    pub fn new(problem: &Problem) -> Interruptible<Self> {
        let sample = problem.sample;
        let mut nested = Self { system_shape: 1.0, intercept: 0.0, shares: shares(problem) };
        if problem.model.is_exponential() || sample.failures == 0.0 {
            return Ok(nested);
        }
        let within: f64 = sample
            .intervals
            .iter()
            .map(|interval| interval.count * interval.span.middle().exp())
            .sum();
        nested.intercept = (sample.failures / (sample.exposure + within)).ln().clamp(-600.0, 20.0);
        if sample.strata.iter().any(|stratum| !stratum.pasts.is_empty() || stratum.is_counted) {
            // Such intervals hold no first failure of a whole system.
            return Ok(nested);
        }
        let mut space = Space::new(&Model::new(&[&WEIBULL]), &Default::default(), sample.log_unit);
        space.bounds[0] = SLOPES.map(f64::ln);
        // Times that span many orders of magnitude need a shape under 1 to start from.
        let slope = (20.0 / sample.range[1].max(1.0)).min(1.0);
        let start = vec![slope.ln(), if slope < 1.0 { 0.0 } else { -nested.intercept }];
        let objective = |point: &[f64]| SystemWeibull(sample).evaluate(point, problem.runner);
        let limits = Limits { iterations: 30, relative_gain: ROUGH_GAIN, ..Limits::default() };
        let climb = Newton { objective: &objective, space: &space, limits, runner: problem.runner }
            .climb(start)?;
        if climb.evaluation.is_usable() && climb.point[0] < space.bounds[0][1] {
            nested.system_shape = climb.point[0].exp();
            nested.intercept = (-nested.system_shape * climb.point[1]).clamp(-600.0, 20.0);
        }
        Ok(nested)
    }

    /// The failures that a component would cause at its share, and at least one.
    pub fn failures_of(&self, problem: &Problem, j: usize) -> f64 {
        (self.shares[j] * problem.sample.failures).max(1.0)
    }

    /// Sets a component's defective fraction to 1.5 times the share of units that it made fail,
    /// with a cumulative hazard of 0.5 among those units at log time `x`.
    pub fn confine(&self, problem: &Problem, point: &mut [f64], j: usize, slope: f64, x: f64) {
        let fraction = (1.5 * self.failures_of(problem, j) / problem.sample.units).min(0.9);
        problem.reshape_part(point, j, fraction, slope, x, 0.5 * fraction);
    }

    pub fn point(&self, problem: &Problem) -> Vec<f64> {
        let model = problem.model;
        let mut point = vec![0.0; model.parameters.len()];
        if model.shares_shape {
            point[0] = problem.space.start_near(0, self.system_shape.ln());
        }
        model.estimated.iter().for_each(|own| start_masking(problem.sample, own, &mut point));
        point = problem.space.project(point);
        for (j, component) in model.components.iter().enumerate() {
            // One that cannot take the common shape, or has ages of its own, is matched by its
            // number of failures.
            let is_open = |i: usize| {
                problem.space.bounds[i] == problem.space.outer[i]
                    && problem.space.priors[i].is_none()
            };
            let takes_slope =
                component.shape().is_some_and(is_open) && problem.sample.timeline.is_none();
            if problem.has_free_fraction(j) {
                self.confine(problem, &mut point, j, self.system_shape.max(1.0), 0.0);
            } else if takes_slope || model.is_exponential() {
                problem.reshape(
                    &mut point,
                    j,
                    self.system_shape,
                    0.0,
                    self.shares[j] * self.intercept.exp(),
                );
            } else {
                give_failures(
                    problem,
                    &mut point,
                    j,
                    self.system_shape,
                    self.shares[j] * problem.sample.failures,
                );
            }
        }
        point
    }
}

/// Each component's share of the failures, by a few EM steps. A pseudo-count keeps each above 0.
pub fn shares(problem: &Problem) -> Vec<f64> {
    let size = problem.candidate_failures.len();
    let mut shares = vec![1.0; size];
    for _ in 0..8 {
        let mut counts = vec![0.3 / size as f64; size];
        for (members, count) in problem.sample.observed_sets() {
            let total: f64 =
                members.iter().map(|member| member.weight * shares[member.component]).sum();
            for member in members {
                counts[member.component] +=
                    count / total * member.weight * shares[member.component];
            }
        }
        shares = counts.iter().map(|count| count / (problem.sample.failures + 0.3)).collect();
    }
    shares
}

/// Gives a component about the shape `slope`, and the level at which it would cause `failures`.
pub fn give_failures(problem: &Problem, point: &mut [f64], j: usize, slope: f64, failures: f64) {
    let sample = problem.sample;
    let last = sample.oldest(j);
    problem.reshape(point, j, slope, last, failures / sample.units);
    // The constraints or the family may have overruled the slope.
    let hazards = problem.model.lifetime(j, point).at(last);
    let actual = hazards.log_hazard.exp() / hazards.cumulative;
    let actual = if actual.is_finite() { actual } else { slope };
    let mut exposure: f64 = sample
        .intervals_of(j)
        .map(|(i, span)| i.count * (actual * (span.middle() - last)).exp())
        .sum();
    for times in sample.all_rows() {
        let terms = times
            .log_ages(j)
            .iter()
            .enumerate()
            .map(|(row, x)| times.count(row) * (actual * (x - last)).exp());
        exposure += terms.sum::<f64>();
    }
    // Anchor it where the cumulative hazard is at most 1, since the families part ways after that.
    let cumulative = failures / exposure.max(0.5);
    problem.reshape(point, j, slope, last - cumulative.ln().max(0.0) / actual, cumulative.min(1.0));
}
