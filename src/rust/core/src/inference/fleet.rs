//! The units whose failures are forecast.
//!
//! The chance of failing within a horizon is a smooth function of age, so many units of one usage
//! and one set of conditions are replaced by the few weighted ages of Gauss's rule.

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

/// Units that work at the age `from`, and are at risk until the age `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spell {
    pub from: f64,
    pub to: f64,
    pub count: f64,
    /// A row of the fleet's conditions, or 0 if it has none.
    pub condition: usize,
}

/// The units that are at risk within one horizon.
#[derive(Clone, Debug, PartialEq)]
pub struct Fleet {
    /// None is empty. Their counts need not be whole.
    pub spells: Vec<Spell>,
    pub units: f64,
    pub conditions: Arc<Conditions>,
}

impl Fleet {
    /// The share that fails, if no parameter can change it.
    pub fn certain_share(&self, of_any_cause: bool) -> Option<f64> {
        let is_endless = self.spells.iter().all(|spell| spell.to == f64::INFINITY);
        (self.spells.is_empty() || (is_endless && of_any_cause)).then(|| self.units.min(1.0))
    }
}

/// `count` units of one `age`, which gain `usage` of age in each unit of a horizon.
#[derive(Clone, Copy, Debug)]
pub struct Cohort {
    pub age: f64,
    pub usage: f64,
    pub count: f64,
    pub condition: usize,
}

/// All the units, whatever the horizon.
pub struct Cohorts {
    /// Distinct, by conditions, by usage and then by age.
    cohorts: Vec<Cohort>,
    conditions: Arc<Conditions>,
    max_age: f64,
    units: f64,
    /// By range of the cohorts: the logs of some ages, with their weights.
    rules: FxHashMap<[usize; 2], Vec<[f64; 2]>>,
}

impl Cohorts {
    /// Units are at risk until `max_age`.
    pub fn new(mut cohorts: Vec<Cohort>, conditions: Conditions, max_age: f64) -> Self {
        cohorts.retain(|cohort| cohort.age < max_age && cohort.usage > 0.0 && cohort.count > 0.0);
        let key = |c: &Cohort| (c.condition, c.usage.to_bits(), (c.age + 0.0).to_bits());
        cohorts.sort_unstable_by_key(key);
        cohorts.dedup_by(|cohort, kept| {
            let is_equal = key(cohort) == key(kept);
            kept.count += if is_equal { cohort.count } else { 0.0 };
            is_equal
        });
        let units = cohorts.iter().map(|cohort| cohort.count).sum();
        Self {
            cohorts,
            conditions: Arc::new(conditions),
            max_age,
            units,
            rules: FxHashMap::default(),
        }
    }

    /// Few spells, whose expected failures at these coordinates are the cohorts' own.
    pub fn fleet(
        &mut self,
        horizon: f64,
        map: &Map,
        coordinates: &[f64],
        runner: &Runner,
    ) -> Interruptible<Fleet> {
        let key = |cohort: &Cohort| (cohort.condition, cohort.usage, cohort.age == 0.0);
        let (mut ranges, mut start) = (Vec::new(), 0);
        for group in self.cohorts.chunk_by(|a, b| key(a) == key(b)) {
            ranges.push([start, start + group.len()]);
            start += group.len();
        }
        let mut spells = Vec::new();
        while let Some(range @ [first, end]) = ranges.pop() {
            runner.check()?;
            let (gain, max_age) = (self.cohorts[first].usage * horizon, self.max_age);
            let condition = self.cohorts[first].condition;
            let spell = |from: f64, count: f64| Spell {
                from,
                to: (from + gain).min(max_age),
                count,
                condition,
            };
            if end - first <= 4 * POINTS {
                spells.extend(
                    self.cohorts[first..end].iter().map(|cohort| spell(cohort.age, cohort.count)),
                );
                continue;
            }
            // The chance of failing has a corner at the age from which the warranty ends first.
            let is_cut_short = |place: usize| self.cohorts[place].age + gain > max_age;
            if is_cut_short(first) == is_cut_short(end - 1) {
                let as_spells = |rule: Vec<[f64; 2]>| -> Vec<Spell> {
                    rule.into_iter().map(|[log_age, weight]| spell(log_age.exp(), weight)).collect()
                };
                let (coarse, fine) =
                    (as_spells(self.rule(range)), as_spells(self.rules_of_halves(range)));
                let system = System::new(&map.at(&self.conditions.row(condition)), coordinates);
                let [coarse_failures, fine_failures] = [&coarse, &fine].map(|spells| {
                    system.expected_failures(
                        spells.iter().map(|spell| [spell.from, spell.to, spell.count]),
                        runner,
                    )
                });
                if coarse_failures
                    .iter()
                    .zip(fine_failures)
                    .all(|(a, b)| (a - b).abs() <= TOLERANCE * b)
                {
                    spells.extend(fine);
                    continue;
                }
            }
            ranges.extend(halves(range));
        }
        spells.retain(|spell| spell.to > spell.from);
        Ok(Fleet { spells, units: self.units, conditions: Arc::clone(&self.conditions) })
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

fn halves([first, end]: [usize; 2]) -> [[usize; 2]; 2] {
    [[first, first.midpoint(end)], [first.midpoint(end), end]]
}
