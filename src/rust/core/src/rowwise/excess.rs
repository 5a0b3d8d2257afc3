//! Observed and expected failures, by period of a clock and by group of units.

use super::{Parts, Rowwise};
use crate::family::Lifetime;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Mixtures, Row};
use crate::system::mean_within;
use rustc_hash::FxHashMap;

/// How the rows of a table fall into periods and groups.
pub struct Cells<'a> {
    /// For each row, what the clock read when its unit was new.
    pub starts: &'a [f64],
    /// The ends of the periods, rising. The first period has no start, and the last takes any
    /// later time too.
    pub ends: &'a [f64],
    /// For each row, its group: one of `group_count`.
    pub groups: &'a [usize],
    pub group_count: usize,
    /// Whether parts of unknown age are left out, as their constant hazard is only roughly right.
    pub skips_unknown_ages: bool,
}

/// A masked failure counts by its shares, and an expected number is a sum of cumulative hazards.
pub struct Excess {
    pub components: usize,
    /// Those of the periods.
    pub ends: Vec<f64>,
    /// The failures of each component: by period, and by group.
    pub by_period: Vec<f64>,
    pub by_group: Vec<f64>,
    /// By group, then by period, then by component.
    pub expected: Vec<f64>,
}

/// Units of one group that were new at one time, and the ages between which they were at risk.
#[derive(Clone, Copy)]
struct Stretch {
    group: usize,
    start: f64,
    ages: [f64; 2],
    units: f64,
}

impl Cells<'_> {
    /// The periods that some ages touch, each with the age at which they leave it.
    fn crossed(&self, start: f64, [from, to]: [f64; 2]) -> impl Iterator<Item = (usize, f64)> {
        let inner = &self.ends[..self.ends.len() - 1];
        let [first, last] = [from, to].map(|age| inner.partition_point(|&end| end < start + age));
        (first..=last).map(move |k| (k, if k == last { to } else { (inner[k] - start).max(from) }))
    }

    fn stretch(&self, place: usize, row: &Row) -> Stretch {
        let (group, start) = (self.groups[place], self.starts[place]);
        Stretch { group, start, ages: [row.entry, row.lower], units: row.count }
    }
}

impl Excess {
    fn expose(
        &mut self,
        cells: &Cells,
        stretch: Stretch,
        cumulative: &mut impl FnMut(usize, f64) -> f64,
    ) {
        let first = stretch.group * self.ends.len();
        for j in 0..self.components {
            let mut accrued = cumulative(j, stretch.ages[0]);
            for (period, age) in cells.crossed(stretch.start, stretch.ages) {
                let before = std::mem::replace(&mut accrued, cumulative(j, age));
                self.expected[(first + period) * self.components + j] +=
                    stretch.units * (accrued - before);
            }
        }
    }

    /// A unit that failed within an interval was at risk for a part of it.
    fn expose_within(
        &mut self,
        cells: &Cells,
        (row, stretch): (&Row, Stretch),
        cumulative: &mut impl FnMut(usize, f64) -> f64,
    ) {
        let growths =
            (0..self.components).map(|j| cumulative(j, row.upper) - cumulative(j, row.lower));
        let growth: f64 = growths.sum();
        if growth > 0.0 && growth.is_finite() {
            let units = stretch.units * mean_within(growth) / growth;
            let within = Stretch { ages: [row.lower, row.upper], units, ..stretch };
            self.expose(cells, within, cumulative);
        }
    }

    /// A failure within an interval is spread evenly over it.
    fn observe(&mut self, cells: &Cells, (row, stretch): (&Row, Stretch), j: usize, chance: f64) {
        let (failures, mut from) = (row.count * chance, row.lower);
        self.by_group[stretch.group * self.components + j] += failures;
        for (period, age) in cells.crossed(stretch.start, [row.lower, row.upper]) {
            let span = age - std::mem::replace(&mut from, age);
            let share = if row.is_interval() { span / (row.upper - row.lower) } else { 1.0 };
            self.by_period[period * self.components + j] += failures * share;
        }
    }
}

fn cumulative_of(lifetimes: &[Lifetime]) -> impl FnMut(usize, f64) -> f64 {
    |j, age| if age > 0.0 { lifetimes[j].at(age.ln()).cumulative } else { 0.0 }
}

/// Dates are whole days, so many rows have the same stretch.
fn merged(stretches: impl Iterator<Item = Stretch>) -> impl Iterator<Item = Stretch> {
    let mut distinct = FxHashMap::<_, Stretch>::default();
    for own in stretches {
        let key = (own.group, [own.start, own.ages[0], own.ages[1]].map(f64::to_bits));
        distinct.entry(key).and_modify(|kept| kept.units += own.units).or_insert(own);
    }
    distinct.into_values()
}

impl Rowwise<'_> {
    pub fn excess(&self, cells: &Cells, runner: &Runner) -> Interruptible<Excess> {
        let (components, periods) = (self.model.components.len(), cells.ends.len());
        let mut excess = Excess {
            components,
            ends: cells.ends.to_vec(),
            by_period: vec![0.0; periods * components],
            by_group: vec![0.0; cells.group_count * components],
            expected: vec![0.0; cells.group_count * periods * components],
        };
        let row = |i: usize| (&self.table.rows[i], cells.stretch(i, &self.table.rows[i]));
        let counts = |i: usize, j: usize| !(cells.skips_unknown_ages && self.has_unknown_age(i, j));
        for (i, j, chance) in self.causes(runner)?.into_iter().filter(|own| counts(own.0, own.1)) {
            let (own, stretch) = row(i);
            let from = self.table.histories.as_ref().and_then(|all| all.counted_from(i));
            let own = Row { lower: from.unwrap_or(own.lower), ..*own };
            excess.observe(cells, (&own, stretch), j, chance);
        }
        if let Some(mut parts) = Parts::of(self) {
            for i in (0..self.table.rows.len()).filter(|&i| row(i).0.count > 0.0) {
                runner.check()?;
                let cumulative =
                    &mut |j, time| if counts(i, j) { parts.cumulative(i, j, time) } else { 0.0 };
                excess.expose(cells, row(i).1, cumulative);
                if row(i).0.is_interval() {
                    excess.expose_within(cells, row(i), cumulative);
                }
            }
            return Ok(excess);
        }
        let mixtures = self.table.mixtures.as_deref();
        for (system, mut rows) in self.systems() {
            rows.retain(|&i| {
                row(i).0.count > 0.0 && mixtures.and_then(|own| own.of_row(i)).is_none()
            });
            let cumulative = &mut cumulative_of(&system.lifetimes);
            for stretch in merged(rows.iter().map(|&i| row(i).1)) {
                runner.check()?;
                excess.expose(cells, stretch, cumulative);
            }
            for within in rows.into_iter().map(row).filter(|own| own.0.is_interval()) {
                excess.expose_within(cells, within, cumulative);
            }
        }
        if let Some(mixtures) = mixtures {
            self.expose_mixtures(mixtures, cells, &mut excess, runner)?;
        }
        Ok(excess)
    }

    /// Each survivor counts up to each age that it may have been watched to, by its chance.
    fn expose_mixtures(
        &self,
        mixtures: &Mixtures,
        cells: &Cells,
        excess: &mut Excess,
        runner: &Runner,
    ) -> Interruptible<()> {
        let (at, mut map) = (self.model.to_coordinates(self.values, 0.0), self.model.map.clone());
        let chances = self.posterior(mixtures, runner)?.chances;
        let mut stretches = vec![Vec::new(); mixtures.ends.len()];
        for (i, row) in self.table.rows.iter().enumerate() {
            mixtures.of_row(i).into_iter().for_each(|k| stretches[k].push(cells.stretch(i, row)));
        }
        for (mixture, own) in stretches.into_iter().enumerate() {
            let own: Vec<Stretch> = merged(own.into_iter()).collect();
            for node in mixtures.nodes(mixture) {
                runner.check()?;
                map.conditions = mixtures.conditions.row(node);
                let lifetimes = map.lifetimes(&at);
                for stretch in &own {
                    let (ages, units) = ([0.0, mixtures.ages[node]], stretch.units * chances[node]);
                    let stretch = Stretch { ages, units, ..*stretch };
                    excess.expose(cells, stretch, &mut cumulative_of(&lifetimes));
                }
            }
        }
        Ok(())
    }
}
