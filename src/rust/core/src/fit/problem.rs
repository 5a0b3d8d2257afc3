//! One maximisation, and the climb to one of its modes, where a component may vanish on the way.

use super::Constraints;
use super::newton::{Climb, Limits, Newton};
use super::space::Space;
use crate::family::Role;
use crate::likelihood::{Evaluation, Likelihood};
use crate::model::{Model, Target};
use crate::numeric::bisect;
use crate::runner::{Interruptible, Runner};
use crate::sample::Sample;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A vanished component is expected to cause at most this many failures in the whole sample.
const VANISHED: f64 = 1e-13;
/// Bounds may keep a component from vanishing so far. Up to this many failures still count as none.
const NEARLY_VANISHED: f64 = 1e-9;
/// A component that is expected to cause fewer failures than this may be on its way to 0.
const NEGLIGIBLE: f64 = 1e-3;
/// Log-likelihoods that differ by less than this are equal, to the precision of a climb.
pub const SAME_HEIGHT: f64 = 1e-7;
/// An effect that moves the log of a shape so far, under some conditions in the data, has run away.
const LARGEST_SHAPE_SHIFT: f64 = 12.0;
/// No confidence limit has a log-likelihood this far below the maximum.
const FAR_BELOW: f64 = 30.0;
/// A start needs its level no more closely than this.
const LEVEL_PRECISION: f64 = 1e-9;
/// Typical conditions whose squares sum to less than this are the centre.
const CENTRED: f64 = 1e-6;

#[derive(Clone)]
pub struct Problem<'a> {
    pub model: &'a Model,
    pub likelihood: &'a Likelihood,
    /// The likelihood's own, or one that is condensed from it.
    pub sample: &'a Sample,
    /// See [`Likelihood::approximate`].
    pub floor: f64,
    pub space: Space,
    pub limits: Limits,
    pub runner: &'a Runner<'a>,
    /// For each component, the failures in which it is a candidate, and the only candidate.
    pub candidate_failures: Vec<f64>,
    pub unmasked_failures: Vec<f64>,
    /// Shared with the problems made from this one.
    iterations: Arc<AtomicUsize>,
}

/// The end of a climb.
pub struct LocalMaximum {
    pub climb: Climb,
    pub vanished: Vec<bool>,
    /// The problem's space, with the vanished components held.
    pub space: Space,
}

impl<'a> Problem<'a> {
    pub fn new(
        model: &'a Model,
        likelihood: &'a Likelihood,
        constraints: &Constraints,
        limits: Limits,
        runner: &'a Runner,
    ) -> Self {
        let sample = &likelihood.sample;
        let model = model.for_sets(sample.sets.components);
        let [candidate_failures, unmasked_failures] = sample.mentions();
        let mut space = Space::new(model, constraints, sample.log_unit);
        for effect in model.components.iter().flat_map(|own| own.effects_on(Target::Shape)) {
            let farthest =
                sample.conditions().map(|at| at[effect.column].abs()).fold(1.0, f64::max);
            for (i, (end, sign)) in effect.slot.into_iter().cycle().zip([(0, -1.0), (1, 1.0)]) {
                space.set_outer(i, end, sign * LARGEST_SHAPE_SHIFT / farthest);
            }
        }
        Self {
            model,
            likelihood,
            sample,
            floor: f64::NEG_INFINITY,
            space,
            limits,
            runner,
            candidate_failures,
            unmasked_failures,
            iterations: Arc::default(),
        }
    }

    /// The same on condensed samples, if those save work.
    pub fn condensed(self) -> Self {
        Self { sample: self.likelihood.condensed().unwrap_or(self.sample), ..self }
    }

    /// The same problem once a log-likelihood of `height` is known: values far below may be rough.
    pub fn above(&self, height: f64) -> Self {
        Self { floor: height - FAR_BELOW, ..self.clone() }
    }

    pub fn is_condensed(&self) -> bool {
        !std::ptr::eq(self.sample, &self.likelihood.sample)
    }

    pub fn holding(&self, i: usize, at: f64) -> Self {
        let mut problem = self.clone();
        problem.space.hold(i, at);
        problem
    }

    /// Thresholds move only by a search of their own.
    pub fn holding_thresholds(&self, point: &[f64]) -> Space {
        let mut space = self.space.clone();
        for i in self.model.components.iter().filter_map(|component| component.threshold()) {
            space.hold(i, point[i]);
        }
        space
    }

    pub fn has_free_shape(&self, j: usize) -> bool {
        self.model.own_shape(j).is_some_and(|i| !self.space.is_held(i))
    }

    /// Of all the climbs so far.
    pub fn iterations(&self) -> usize {
        self.iterations.load(Relaxed)
    }

    /// The log-likelihood plus the log of any priors.
    pub fn evaluate(&self, point: &[f64], derivatives: bool) -> Interruptible<Evaluation> {
        let mut sum = if self.is_condensed() {
            self.likelihood.approximate(self.model, point, derivatives, self.floor, self.runner)?
        } else {
            self.likelihood.evaluate(self.model, point, derivatives, self.runner)?
        };
        for (i, prior) in self.space.priors.iter().enumerate() {
            prior.iter().for_each(|prior| prior.add(i, point[i], &mut sum));
        }
        Ok(sum)
    }

    pub fn climb(&self, space: &Space, start: Vec<f64>) -> Interruptible<Climb> {
        let objective = |point: &[f64]| self.evaluate(point, true);
        let climb =
            Newton { objective: &objective, space, limits: self.limits, runner: self.runner }
                .climb(start)?;
        self.iterations.fetch_add(climb.iterations, Relaxed);
        Ok(climb)
    }

    /// Climbs, and sets aside each component whose hazard goes to 0.
    pub fn ascend(&self, start: Vec<f64>) -> Interruptible<LocalMaximum> {
        let mut space = self.space.clone();
        let mut point = space.project(start);
        let mut vanished = vec![false; self.candidate_failures.len()];
        for j in (0..vanished.len()).filter(|&j| self.candidate_failures[j] == 0.0) {
            if let Some(without) = self.without(&point, j) {
                point = without;
                vanished[j] = true;
                self.set_aside(&mut space, &point, j);
            }
        }
        loop {
            let climb = self.climb(&space, point)?;
            let mut changed = false;
            point = climb.point.clone();
            for (j, vanished) in vanished.iter_mut().enumerate() {
                if !*vanished
                    && self.has_negligible_hazard(&point, j)
                    && let Some(without) = self.without(&point, j)
                    && self.evaluate(&without, false)?.value > climb.evaluation.value - SAME_HEIGHT
                {
                    (point, *vanished, changed) = (without, true, true);
                    self.set_aside(&mut space, &point, j);
                }
            }
            if !changed {
                return Ok(LocalMaximum { climb, vanished, space });
            }
        }
    }

    /// An upper bound on the failures that a component is expected to cause in the sample.
    fn most_failures(&self, point: &[f64], j: usize) -> f64 {
        let cumulative = self.model.lifetime(j, point).at(self.sample.oldest(j)).cumulative;
        self.sample.units * cumulative * self.fraction(point, j)
    }

    /// The share of the units that can fail of a component.
    fn fraction(&self, point: &[f64], j: usize) -> f64 {
        self.model.components[j].fraction().map_or(1.0, |i| point[i].exp())
    }

    pub fn has_free_fraction(&self, j: usize) -> bool {
        self.model.components[j].fraction().is_some_and(|i| !self.space.is_held(i))
    }

    pub fn has_negligible_hazard(&self, point: &[f64], j: usize) -> bool {
        let component = &self.model.components[j];
        // A threshold at the last failure leaves a hazard but no cumulative hazard.
        let hazard = || self.model.lifetime(j, point).at(self.sample.oldest(j)).log_hazard.exp();
        self.unmasked_failures[j] == 0.0
            && self.most_failures(point, j) < NEGLIGIBLE
            && (component.threshold().is_none() || hazard() < NEGLIGIBLE)
    }

    /// The point with a component's hazard as good as 0, if the constraints allow that.
    pub fn without(&self, point: &[f64], j: usize) -> Option<Vec<f64>> {
        let component = &self.model.components[j];
        let level = component.level();
        let mut point = point.to_vec();
        if self.space.is_held(level) || self.space.priors[level].is_some() {
            return None;
        }
        // The data then say nothing of its other parameters, so those with priors go by them alone.
        let mut held = self.clone();
        for i in self.model.own_slots(j) {
            let mean = self.space.priors[i].map(|prior| self.space.clamp(i, prior.coordinate(0.0)));
            mean.into_iter().for_each(|mean| held.space.hold(i, mean));
        }
        if component.threshold().is_some() {
            point[level] =
                self.space.clamp(level, (NEGLIGIBLE * VANISHED / self.sample.units).ln());
        } else {
            held.reshape(&mut point, j, 1.0, self.sample.oldest(j), VANISHED / self.sample.units);
        }
        (self.most_failures(&point, j) < NEARLY_VANISHED).then_some(point)
    }

    pub fn set_aside(&self, space: &mut Space, point: &[f64], j: usize) {
        let threshold = self.model.components[j].threshold();
        for i in self.model.own_slots(j).filter(|&i| Some(i) != threshold) {
            space.hold(i, point[i]);
        }
    }

    /// Makes a component like a Weibull of shape `slope` whose cumulative hazard at log time `x` is
    /// `cumulative`, within the constraints. Effects start near 0 unless a bound stops the level.
    pub fn reshape(&self, point: &mut [f64], j: usize, slope: f64, x: f64, cumulative: f64) {
        self.reshape_part(point, j, 1.0, slope, x, cumulative);
    }

    /// As [`Self::reshape`], but a defective component starts at this `fraction`, and its
    /// susceptible units carry all of `cumulative`.
    pub fn reshape_part(
        &self,
        point: &mut [f64],
        j: usize,
        fraction: f64,
        slope: f64,
        mut x: f64,
        cumulative: f64,
    ) {
        let component = &self.model.components[j];
        component
            .fraction()
            .into_iter()
            .for_each(|i| point[i] = self.space.start_near(i, fraction.ln()));
        let cumulative = cumulative / self.fraction(point, j);
        if let Some(i) = self.model.own_shape(j) {
            let shape = (component.family.shape_like)(slope, cumulative)
                + self.model.parameters[i].time_power * x;
            point[i] = self.space.start_near(i, shape);
        }
        let effects =
            self.model.own_slots(j).filter(|&i| self.model.parameters[i].role == Role::Effect);
        effects.for_each(|i| point[i] = self.space.start_near(i, 0.0));
        if let Some(i) = component.threshold() {
            x = x.max(point[i] + 0.5);
        }
        let level = component.level();
        let sign = if self.model.parameters[level].role == Role::Rate { 1.0 } else { -1.0 };
        point[level] = 0.0;
        let found = if let Some(law) = self.model.lifetime(j, point).power_law() {
            sign * (cumulative.ln() - law.intercept.value - law.slope.value * x) / law.slope.value
        } else {
            let excess = |at: f64| {
                point[level] = at;
                sign * (self.model.lifetime(j, point).at(x).cumulative - cumulative)
            };
            bisect(excess, self.space.outer[level][0], self.space.outer[level][1], LEVEL_PRECISION)
        };
        point[level] = self.space.clamp(level, found);
        self.shift_by_effects(point, j, -sign * (found - point[level]));
    }

    /// Shifts a component's log life under the typical conditions, by its free effects alone.
    fn shift_by_effects(&self, point: &mut [f64], j: usize, shift: f64) {
        let effects = self.model.components[j].effects_on(Target::Life);
        let free = effects.filter_map(|effect| {
            Some((
                effect.slot.filter(|&i| !self.space.is_held(i))?,
                self.model.typical()[effect.column],
            ))
        });
        let square: f64 = free.clone().map(|(_, typical)| typical * typical).sum();
        // In a centred basis, no effect changes the typical life.
        for (i, typical) in free.filter(|_| square > CENTRED) {
            point[i] = self.space.clamp(i, point[i] + shift * typical / square);
        }
    }
}
