//! Runs one unit on through its failures, its repairs and its changes of conditions.

use super::part::{Fittings, Part};
use super::spells::SAME_MOMENT;
use super::wear::{WearCurve, pace};
use super::{Outcomes, Planned};
use crate::family::Draws;
use crate::model::{Model, Target};
use crate::runner::Interrupted;
use crate::sample::Timeline;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

/// A unit is not simulated through more failures and planned changes than this.
pub const MOST_EVENTS: usize = 10_000;

/// A factor on a hazard is divided by, so it must not be 0.
const LEAST_FACTOR: f64 = 1e-100;

/// Why a simulation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    TooManyEvents,
    Interrupted,
}

impl From<Interrupted> for Stop {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

/// Hears what happens to a unit.
pub trait Record {
    fn failure(&mut self, time: f64, cause: usize, outcome: usize, replaced: &[usize]);
    fn planned_change(&mut self, _component: usize) {}
    /// Where to add each component's cumulative hazard, if that is wanted.
    fn exposures(&mut self) -> Option<&mut [f64]> {
        None
    }
}

enum Next {
    Failure(usize),
    /// Of a part that has reached its age in `replace_at`.
    Change(usize),
    Job(usize),
}

pub struct Workshop<'a> {
    model: &'a Model,
    coordinates: &'a [f64],
    timeline: &'a Timeline,
    /// `None` if a unit ends at its first failure.
    outcomes: Option<&'a Outcomes<'a>>,
    /// By component, the age at which a part is changed, or NaN; or empty.
    pub replace_at: &'a [f64],
    pub planned: Planned,
    /// When each of its jobs is due.
    dues: Vec<f64>,
    pub most_events: usize,
    parts: Vec<Part>,
    /// The unit's steps from its present one on, and the conditions that the parts are set for.
    steps: Range<usize>,
    conditions: Option<&'a [f64]>,
    /// The next step that changes a shape, or the end of the steps. Others only change the wear.
    next_shape: usize,
    /// Each component's wear curve, cached by the first step of a unit's conditions.
    curves: FxHashMap<usize, Vec<Rc<WearCurve>>>,
    now: f64,
    last: f64,
    /// Of the present unit.
    pub events: usize,
}

impl<'a> Workshop<'a> {
    pub fn new(
        model: &'a Model,
        coordinates: &'a [f64],
        timeline: &'a Timeline,
        outcomes: Option<&'a Outcomes<'a>>,
    ) -> Self {
        Self {
            model,
            coordinates,
            timeline,
            outcomes,
            replace_at: &[],
            planned: Planned::default(),
            dues: Vec::new(),
            most_events: MOST_EVENTS,
            parts: model.map.templates.iter().cloned().map(Part::new).collect(),
            steps: 0..0,
            conditions: None,
            next_shape: 0,
            curves: FxHashMap::default(),
            now: 0.0,
            last: 0.0,
            events: 0,
        }
    }

    /// Takes a unit with these `steps`, to be run from the first of `times` until no later than the
    /// second.
    pub fn begin(
        &mut self,
        steps: &Range<usize>,
        fittings: &Fittings,
        times: [f64; 2],
        draws: &mut impl Draws,
    ) {
        let curves = (steps.len() > 1).then(|| {
            let curve = |own| WearCurve::new(own, self.coordinates, self.timeline, steps.clone());
            let all = || self.model.components.iter().map(curve).map(Rc::new).collect();
            &*self.curves.entry(steps.start).or_insert_with(all)
        });
        for (j, part) in self.parts.iter_mut().enumerate() {
            part.wear = curves.map(|curves| (Rc::clone(&curves[j]), 1.0));
            let stand_in = self.model.stand_ins.get(j).filter(|_| fittings.is_unknown[j]);
            part.log_rate = stand_in.map(|own| self.coordinates[own.level()]);
            part.fitted = fittings.fitted[j];
        }
        ([self.now, self.last], self.events) = (times, 0);
        self.steps = self.timeline.step_before(steps, self.now)..steps.end;
        self.enter_step(draws);
        self.dues.clear();
        for (job, place) in (self.parts.len()..fittings.fitted.len()).enumerate() {
            let spell = (fittings.fitted[place], fittings.is_unknown[place]);
            self.dues.push(self.planned.draw_due(job, spell, self.now, draws));
        }
    }

    /// Multiplies each part's hazard, for the next unit that is begun.
    pub fn set_factors(&mut self, factors: impl Iterator<Item = f64>) {
        for (part, factor) in self.parts.iter_mut().zip(factors) {
            part.factor = factor.max(LEAST_FACTOR);
        }
    }

    /// Changes the factors of the present unit, which must have been run to now. Each part keeps
    /// its exponential draw, so nearby factors give nearby histories.
    pub fn change_factors(&mut self, factors: impl Iterator<Item = f64>) {
        let (now, last, has_ended) = (self.now, self.last, self.has_ended());
        for (part, factor) in self.parts.iter_mut().zip(factors).filter(|_| !has_ended) {
            let before = std::mem::replace(&mut part.factor, factor.max(LEAST_FACTOR));
            let accrued = part.cumulative(now);
            part.level = accrued + (part.level - accrued).max(0.0) * before / part.factor;
            part.find_failure(now, last);
        }
    }

    /// Of the parts that are now in place.
    pub fn fittings(&self) -> Fittings {
        let each = self.parts.iter().map(|part| (part.fitted, part.log_rate.is_some()));
        let (fitted, is_unknown) = each.unzip();
        Fittings { fitted, is_unknown }
    }

    fn enter_step(&mut self, draws: &mut impl Draws) {
        let conditions = self.timeline.conditions(self.steps.start);
        if self.conditions.replace(conditions) != Some(conditions) {
            let lifetimes = self.model.map.at(conditions).lifetimes(self.coordinates);
            for (part, lifetime) in self.parts.iter_mut().zip(lifetimes) {
                part.line = lifetime.power_law().map(|law| [law.intercept.value, law.slope.value]);
                part.lifetime = lifetime;
            }
        }
        for (part, component) in self.parts.iter_mut().zip(&self.model.components) {
            part.wear
                .iter_mut()
                .for_each(|own| own.1 = pace(component, self.coordinates, conditions));
            part.start_clock();
            part.draw_failure(self.now, self.last, draws);
        }
        self.next_shape = self.next_change_of_shape(conditions);
    }

    fn next_change_of_shape(&self, now: &[f64]) -> usize {
        let effects = self.model.components.iter().flat_map(|own| own.effects_on(Target::Shape));
        let first_change = |column: usize| {
            self.steps.clone().find(|&step| self.timeline.conditions(step)[column] != now[column])
        };
        effects.filter_map(|effect| first_change(effect.column)).min().unwrap_or(self.steps.end)
    }

    /// As [`Self::run_to`], through a time in which nothing counts.
    pub fn run_unseen(&mut self, time: f64, draws: &mut impl Draws) -> Result<(), Stop> {
        struct Unseen;
        impl Record for Unseen {
            fn failure(&mut self, _: f64, _: usize, _: usize, _: &[usize]) {}
        }
        self.run_to(time, draws, &mut Unseen)?;
        self.parts.iter_mut().for_each(|part| part.accrued_hazard = part.cumulative(time));
        Ok(())
    }

    pub fn run_to(
        &mut self,
        time: f64,
        draws: &mut impl Draws,
        record: &mut impl Record,
    ) -> Result<(), Stop> {
        while self.next_shape < self.steps.end && self.timeline.start(self.next_shape) < time {
            self.run_with_shapes(self.timeline.start(self.next_shape), draws, record)?;
            if !self.has_ended() {
                self.steps.start = self.next_shape;
                self.enter_step(draws);
            }
        }
        self.run_with_shapes(time, draws, record)
    }

    fn has_ended(&self) -> bool {
        self.steps.is_empty()
    }

    fn run_with_shapes(
        &mut self,
        end: f64,
        draws: &mut impl Draws,
        record: &mut impl Record,
    ) -> Result<(), Stop> {
        while !self.has_ended() {
            let (time, event) = self.next_event();
            self.now = time.clamp(self.now, end.max(self.now));
            if time > end || time == f64::INFINITY {
                (0..self.parts.len()).for_each(|j| self.expose(j, record));
                break;
            }
            self.events += 1;
            if self.events > self.most_events {
                return Err(Stop::TooManyEvents);
            }
            match event {
                Next::Failure(cause) => self.repair(cause, draws, record),
                Next::Change(component) => self.change(component, draws, record),
                Next::Job(job) => {
                    let jobs = Arc::clone(&self.planned.jobs);
                    jobs[job].replaced.iter().for_each(|&j| self.change(j, draws, record));
                    self.begin_spells(&jobs[job].parts, draws);
                }
            }
        }
        Ok(())
    }

    fn next_event(&self) -> (f64, Next) {
        let mut next = (f64::INFINITY, Next::Failure(0));
        // Of the jobs that are due at one moment, the largest is done.
        for (job, &due) in self.dues.iter().enumerate() {
            if due * (1.0 + SAME_MOMENT) < next.0 {
                next = (due, Next::Job(job));
            }
        }
        for (j, part) in self.parts.iter().enumerate() {
            let due = self.replace_at.get(j).map_or(f64::INFINITY, |age| part.fitted + age);
            if part.fails.min(due) < next.0 {
                let event = if due < part.fails { Next::Change(j) } else { Next::Failure(j) };
                next = (part.fails.min(due), event);
            }
        }
        next
    }

    fn change(&mut self, component: usize, draws: &mut impl Draws, record: &mut impl Record) {
        record.planned_change(component);
        self.renew(component, draws, record);
    }

    /// Once these parts have been replaced together.
    fn begin_spells(&mut self, replaced: &[usize], draws: &mut impl Draws) {
        for job in self.planned.covered_by(replaced) {
            self.dues[job] = self.planned.draw_due(job, (self.now, false), self.now, draws);
        }
    }

    fn repair(&mut self, cause: usize, draws: &mut impl Draws, record: &mut impl Record) {
        let Some(outcomes) = self.outcomes else {
            record.failure(self.now, cause, 0, &[]);
            (0..self.parts.len()).for_each(|j| self.expose(j, record));
            return self.steps.end = self.steps.start;
        };
        let outcome = outcomes.draw(cause, draws);
        let replaced = outcomes.replaced(outcome);
        record.failure(self.now, cause, outcome, replaced);
        replaced.iter().for_each(|&j| self.renew(j, draws, record));
        self.begin_spells(replaced, draws);
        if !replaced.contains(&cause) {
            self.expose(cause, record);
            self.parts[cause].draw_failure(self.now, self.last, draws);
        }
    }

    fn renew(&mut self, component: usize, draws: &mut impl Draws, record: &mut impl Record) {
        self.expose(component, record);
        let part = &mut self.parts[component];
        (part.fitted, part.log_rate) = (self.now, None);
        part.start_clock();
        part.draw_failure(self.now, self.last, draws);
    }

    fn expose(&mut self, component: usize, record: &mut impl Record) {
        if let Some(exposures) = record.exposures() {
            let part = &mut self.parts[component];
            let accrued_hazard = part.cumulative(self.now);
            let before = std::mem::replace(&mut part.accrued_hazard, accrued_hazard);
            exposures[component] += part.factor * (accrued_hazard - before);
        }
    }
}
