//! The units whose failures are forecast.
//!
//! The chance of failing within a horizon is a smooth function of age, so many units of one pace
//! and one set of conditions are replaced by the few weighted ages of Gaussian quadrature.

use crate::covariates::Conditions;
use crate::map::Map;
use crate::numeric::gauss::{POINTS, gauss_rule};
use crate::runner::{Interruptible, Runner};
use crate::system::System;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A rule serves if its failures of each cause differ from a finer rule's by less than this share.
const TOLERANCE: f64 = 1e-10;
/// A rule for more ages than this is made from the rules of their two halves.
const MOST_AT_ONCE: usize = 512;

/// Units that are known to work at the age `survived_to`, and whose failures count from the age
/// `from` to the age `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RiskWindow {
    pub survived_to: f64,
    pub from: f64,
    pub to: f64,
    pub count: f64,
    /// A row of the fleet's conditions, or 0 if it has none.
    pub condition: usize,
}

/// The units that are at risk within one period.
#[derive(Clone, Debug, PartialEq)]
pub struct Fleet {
    /// None is empty. Their counts need not be whole.
    pub windows: Vec<RiskWindow>,
    /// The units that have no window.
    pub idle: f64,
    /// The binomial's trials: all the units or, for a cost, the number that matches its variance.
    pub units: f64,
    pub conditions: Arc<Conditions>,
}

impl Fleet {
    /// The share that fails, if no parameter can change it.
    pub fn constant_share(&self, all_fail_and_count: bool) -> Option<f64> {
        if self.windows.is_empty() {
            return Some(0.0);
        }
        let is_endless =
            |window: &RiskWindow| window.to == f64::INFINITY && window.survived_to == window.from;
        (all_fail_and_count && self.idle == 0.0 && self.windows.iter().all(is_endless))
            .then_some(1.0)
    }
}

/// `count` units of one `age`, which gain `pace` of age in each unit of a horizon. The age is
/// negative for those that are yet to go into service.
#[derive(Clone, Copy, Debug)]
pub struct Cohort {
    pub age: f64,
    pub pace: f64,
    pub count: f64,
    pub condition: usize,
    /// No failure after the first of these ages was recorded, and none after the second will count.
    pub limits: [f64; 2],
}

impl Cohort {
    /// The window between the two horizons of `period`, for `count` such units of this `age`.
    fn window(&self, age: f64, count: f64, period: [f64; 2]) -> RiskWindow {
        let [from, to] = period.map(|end| (age + self.pace * end).clamp(0.0, self.limits[1]));
        let survived_to = age.clamp(0.0, self.limits[0]).min(from);
        RiskWindow { survived_to, from, to, count, condition: self.condition }
    }

    /// Whether the age now, and at each end of the period, is past its entry in `limits`. The
    /// chance of failing has a kink at each age where one of these changes.
    fn side_of_corners(&self, period: [f64; 2]) -> [bool; 3] {
        let [from, to] = period.map(|end| self.age + self.pace * end > self.limits[1]);
        [self.age > self.limits[0], from, to]
    }

    /// What cohorts must share if one age is to stand for theirs.
    fn kind(&self) -> (usize, u64, [u64; 2], bool) {
        (self.condition, self.pace.to_bits(), self.limits.map(f64::to_bits), self.age > 0.0)
    }
}

/// All the units, whatever the horizon.
pub struct Cohorts {
    /// Distinct, by kind and then by age.
    cohorts: Vec<Cohort>,
    conditions: Arc<Conditions>,
    idle: f64,
    /// The Gauss rule of each range of cohorts that has needed one: log ages, with their weights.
    rules: FxHashMap<[usize; 2], Vec<[f64; 2]>>,
}

impl Cohorts {
    /// The fleet also has `idle` units, which cannot fail.
    pub fn new(mut cohorts: Vec<Cohort>, conditions: Conditions, idle: f64) -> Self {
        let key = |cohort: &Cohort| (cohort.kind(), (cohort.age + 0.0).to_bits());
        cohorts.sort_unstable_by_key(key);
        cohorts.dedup_by(|cohort, kept| {
            let is_equal = key(cohort) == key(kept);
            kept.count += if is_equal { cohort.count } else { 0.0 };
            is_equal
        });
        Self { cohorts, conditions: Arc::new(conditions), idle, rules: FxHashMap::default() }
    }

    /// Few windows, whose expected failures at these coordinates are the cohorts' own.
    pub fn fleet(
        &mut self,
        period: [f64; 2],
        map: &Map,
        coordinates: &[f64],
        runner: &Runner,
    ) -> Interruptible<Fleet> {
        let (mut ranges, mut start) = (Vec::new(), 0);
        for group in self.cohorts.chunk_by(|a, b| a.kind() == b.kind()) {
            ranges.push([start, start + group.len()]);
            start += group.len();
        }
        let mut windows = Vec::new();
        while let Some(range @ [first, end]) = ranges.pop() {
            runner.check()?;
            let (own, side) = (self.cohorts[first], self.cohorts[first].side_of_corners(period));
            let is_alike = side == self.cohorts[end - 1].side_of_corners(period);
            if end - first <= 4 * POINTS || own.age <= 0.0 || side[1] {
                let window = |cohort: &Cohort| own.window(cohort.age, cohort.count, period);
                windows.extend(self.cohorts[first..end].iter().map(window));
                continue;
            }
            if is_alike {
                let window =
                    |[log_age, weight]: [f64; 2]| own.window(log_age.exp(), weight, period);
                let [coarse, fine] = [self.rule(range), self.rules_of_halves(range)]
                    .map(|rule| rule.into_iter().map(window).collect::<Vec<RiskWindow>>());
                let system = System::new(&map.at(&self.conditions.row(own.condition)), coordinates);
                let [rough, close] = [&coarse, &fine].map(|own| failures(&system, own, runner));
                if rough.iter().zip(close).all(|(a, b)| (a - b).abs() <= TOLERANCE * b) {
                    windows.extend(fine);
                    continue;
                }
            }
            ranges.extend(halves(range));
        }
        let empty = windows.extract_if(.., |window| window.to <= window.from);
        let idle = self.idle + empty.map(|window| window.count).sum::<f64>();
        let units = self.idle + self.cohorts.iter().map(|cohort| cohort.count).sum::<f64>();
        Ok(Fleet { windows, idle, units: units.round(), conditions: Arc::clone(&self.conditions) })
    }

    fn rule(&mut self, range: [usize; 2]) -> Vec<[f64; 2]> {
        if let Some(rule) = self.rules.get(&range) {
            return rule.clone();
        }
        let weighted = if range[1] - range[0] > MOST_AT_ONCE {
            self.rules_of_halves(range)
        } else {
            self.cohorts[range[0]..range[1]]
                .iter()
                .map(|cohort| [cohort.age.ln(), cohort.count])
                .collect()
        };
        self.rules.entry(range).or_insert(gauss_rule(&weighted)).clone()
    }

    fn rules_of_halves(&mut self, range: [usize; 2]) -> Vec<[f64; 2]> {
        halves(range).map(|half| self.rule(half)).concat()
    }
}

/// The expected failures of each cause within the windows.
fn failures(system: &System, windows: &[RiskWindow], runner: &Runner) -> Vec<f64> {
    let span = |&RiskWindow { survived_to, from, to, count, .. }: &RiskWindow| {
        let accrued_hazard =
            || system.cumulative_hazard(from) - system.cumulative_hazard(survived_to);
        [from, to, if survived_to < from { count * (-accrued_hazard()).exp() } else { count }]
    };
    system.expected_failures(windows.iter().map(span), runner)
}

fn halves([first, end]: [usize; 2]) -> [[usize; 2]; 2] {
    [[first, first.midpoint(end)], [first.midpoint(end), end]]
}
