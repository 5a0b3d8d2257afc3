//! Estimates of survival that assume no family: of the system, and of each component.
//!
//! Failures fall in *cells*, each of which ends at an age by which some failure had occurred. A
//! failure within an interval is spread over its cells by self-consistency, as Turnbull did. A
//! masked one is split among its candidates as the failures of about the same age are. With exact
//! ages and known causes nothing is left to spread, and the result is the Kaplan-Meier estimate.

use crate::runner::{Interruptible, Runner};
use crate::sample::{Member, Row, Sets};
use std::ops::Range;

/// The spreading has settled when no cell's failures change by more than this share of all.
const SETTLED: f64 = 1e-8;
/// The cap on rounds of spreading is `BUDGET` over the work of one round, kept within `ROUNDS`.
const ROUNDS: [usize; 2] = [20, 5000];
const BUDGET: usize = 50_000_000;
/// The width of the window of "about the same age", on the arcsine scale of the share of failures
/// so far, is this over the fifth root of their number. That scale narrows it at both ends.
const WINDOW: f64 = 0.3;

pub struct Curves {
    /// The ends of the cells.
    pub times: Vec<f64>,
    /// For each component, its survival just after each of those ages.
    pub survival: ByCell,
    /// For each component, its failures in each cell.
    pub failures: ByCell,
}

struct Failure<'a> {
    cells: Range<usize>,
    count: f64,
    candidates: &'a [Member],
}

struct Cells<'a> {
    failures: Vec<Failure<'a>>,
    /// The units that come into view at each cell, less the survivors that have left it.
    arrivals: Vec<f64>,
    components: usize,
}

impl Curves {
    /// Without `sets`, the system is the one component.
    pub fn new(mut rows: Vec<Row>, sets: Option<&Sets>, runner: &Runner) -> Interruptible<Self> {
        rows.retain(|row| row.count > 0.0);
        // The bits of an age sort as it does.
        rows.sort_unstable_by_key(|row| row.lower.to_bits());
        let failed = || rows.iter().filter(|row| row.upper < f64::INFINITY);
        let mut times: Vec<f64> = failed().map(|row| row.upper).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let cells = Cells::new(&rows, &times, sets);
        let mut is_span = vec![false; times.len()];
        for (row, failure) in failed().zip(&cells.failures) {
            is_span[failure.cells.end - 1] |= row.lower < row.upper;
        }
        let deaths = cells.spread(runner)?;
        let at_risk = cells.at_risk(&deaths);
        let survival = |own: &Vec<f64>| {
            let fall = |survival: &mut f64, k: usize| {
                let all = total(&deaths, k);
                // Within a span the components compete, and one's failures hide another's.
                *survival *= if is_span[k] && all > 0.0 {
                    (1.0 - all / at_risk[k]).max(0.0).powf(own[k] / all)
                } else {
                    (1.0 - own[k] / at_risk[k]).max(0.0)
                };
                Some(*survival)
            };
            (0..times.len()).scan(1.0, fall).collect()
        };
        Ok(Self { survival: deaths.iter().map(survival).collect(), times, failures: deaths })
    }
}

/// For each component, a number for each cell.
pub type ByCell = Vec<Vec<f64>>;

fn total(deaths: &ByCell, cell: usize) -> f64 {
    deaths.iter().map(|own| own[cell]).sum()
}

impl<'a> Cells<'a> {
    /// The rows are in the order of their lower ends, so one walk finds the cells of those.
    fn new(rows: &[Row], times: &[f64], sets: Option<&'a Sets>) -> Self {
        let after = |age: f64| times.partition_point(|&time| time <= age);
        let mut failures = Vec::with_capacity(times.len());
        let (mut arrivals, mut passed) = (vec![0.0; times.len() + 1], 0);
        for row in rows {
            passed += times[passed..].iter().take_while(|&&time| time <= row.lower).count();
            let first = passed - usize::from(row.lower == row.upper);
            arrivals[if row.entry > 0.0 { after(row.entry).min(first) } else { 0 }] += row.count;
            if row.upper == f64::INFINITY {
                arrivals[first] -= row.count;
                continue;
            }
            let whole = &[Member { component: 0, weight: 1.0 }][..];
            failures.push(Failure {
                cells: first..if row.lower == row.upper { first + 1 } else { after(row.upper) },
                count: row.count,
                candidates: sets.map_or(whole, |sets| sets.members(row.set)),
            });
        }
        arrivals.pop();
        Self { failures, arrivals, components: sets.map_or(1, |sets| sets.components) }
    }

    fn at_risk(&self, deaths: &ByCell) -> Vec<f64> {
        let mut working = 0.0;
        let enter = |(k, arrivals): (usize, &f64)| {
            let (at_risk, failing) = (working + arrivals, total(deaths, k));
            working = at_risk - failing;
            at_risk.max(failing).max(f64::MIN_POSITIVE)
        };
        self.arrivals.iter().enumerate().map(enter).collect()
    }

    /// The failures of each component in each cell.
    fn spread(&self, runner: &Runner) -> Interruptible<ByCell> {
        let size = self.arrivals.len();
        let even = vec![vec![1.0; size]; self.components];
        let mut deaths = self.share_out([&even, &even]);
        let is_open = |own: &Failure| own.cells.len() > 1 || own.candidates.len() > 1;
        if !self.failures.iter().any(is_open) {
            return Ok(deaths);
        }
        let count: f64 = self.failures.iter().map(|failure| failure.count).sum();
        let work = (size + self.failures.len()) * self.components;
        for _ in 0..(BUDGET / work).clamp(ROUNDS[0], ROUNDS[1]) {
            runner.check()?;
            let chances = self.chances(&deaths);
            let next = self.share_out([&chances, &by_neighbours(&chances, &deaths, count)]);
            let change = next.iter().flatten().zip(deaths.iter().flatten());
            let is_settled = change.into_iter().all(|(a, b)| (a - b).abs() <= SETTLED * count);
            deaths = next;
            if is_settled {
                break;
            }
        }
        Ok(deaths)
    }

    /// The chance of failing of each component in each cell.
    fn chances(&self, deaths: &ByCell) -> ByCell {
        let (mut chances, mut survival) = (deaths.clone(), 1.0);
        for (k, at_risk) in self.at_risk(deaths).into_iter().enumerate() {
            chances.iter_mut().for_each(|own| own[k] *= survival / at_risk);
            // Units that enter after all others have failed start afresh.
            let left = 1.0 - total(deaths, k) / at_risk;
            survival = if left > SETTLED { survival * left } else { 1.0 };
        }
        chances
    }

    /// Spreads each failure in proportion to `masses[0]`, or to `masses[1]` if it is masked.
    fn share_out(&self, masses: [&ByCell; 2]) -> ByCell {
        let size = self.arrivals.len();
        let mut deaths = vec![vec![0.0; size]; self.components];
        for (is_masked, masses) in [false, true].into_iter().zip(masses) {
            let mut spans = Vec::new();
            for own in self.failures.iter().filter(|own| (own.candidates.len() > 1) == is_masked) {
                let k = own.cells.start;
                if own.cells.len() > 1 {
                    spans.push(own);
                } else if is_masked {
                    let mass = |m: &Member| m.weight * masses[m.component][k] + f64::MIN_POSITIVE;
                    let all: f64 = own.candidates.iter().map(mass).sum();
                    own.candidates
                        .iter()
                        .for_each(|m| deaths[m.component][k] += own.count * (mass(m) / all));
                } else {
                    deaths[own.candidates[0].component][k] += own.count;
                }
            }
            if !spans.is_empty() {
                add_spans(&spans, masses, &mut deaths);
            }
        }
        deaths
    }
}

/// By running sums, so that a long span costs no more than a short one.
fn add_spans(spans: &[&Failure], masses: &ByCell, deaths: &mut ByCell) {
    let running = |own: &Vec<f64>| {
        let sums =
            own.iter().scan(0.0, |sum, mass| Some(std::mem::replace(sum, *sum + mass) + mass));
        std::iter::once(0.0).chain(sums).collect()
    };
    let before: ByCell = masses.iter().map(running).collect();
    let mut changes = vec![vec![0.0; before[0].len()]; masses.len()];
    for Failure { cells, count, candidates } in spans {
        let within = |m: &Member| {
            m.weight * (before[m.component][cells.end] - before[m.component][cells.start])
        };
        let all = candidates.iter().map(within).sum::<f64>().max(f64::EPSILON);
        for member in *candidates {
            changes[member.component][cells.start] += count * member.weight / all;
            changes[member.component][cells.end] -= count * member.weight / all;
        }
    }
    for ((deaths, masses), changes) in deaths.iter_mut().zip(masses).zip(changes) {
        let mut factor = 0.0;
        for ((deaths, mass), change) in deaths.iter_mut().zip(masses).zip(changes) {
            factor += change;
            *deaths += factor.max(0.0) * mass;
        }
    }
}

/// Each cell's chance of a failure, split as the failures in and near that cell are.
fn by_neighbours(chances: &ByCell, deaths: &ByCell, count: f64) -> ByCell {
    let (size, window) = (deaths[0].len(), WINDOW * count.powf(-0.2));
    let (mut so_far, mut last) = (0.0, 0.0);
    let fade_into = |k: usize| {
        let middle = so_far + 0.5 * total(deaths, k);
        so_far += total(deaths, k);
        let place = (middle / count).min(1.0).sqrt().asin();
        ((std::mem::replace(&mut last, place) - place) / window).exp()
    };
    let fades: Vec<f64> = (0..size).map(fade_into).collect();
    let mut near = deaths.clone();
    for (near, own) in near.iter_mut().zip(deaths) {
        let (mut earlier, mut later) = (0.0, 0.0);
        for (k, back) in (1..size).zip((1..size).rev()) {
            earlier = (earlier + own[k - 1]) * fades[k];
            later = (later + own[back]) * fades[back];
            near[k] += earlier;
            near[back - 1] += later;
        }
    }
    for k in 0..size {
        let factor = total(chances, k) / total(&near, k).max(f64::MIN_POSITIVE);
        near.iter_mut().for_each(|own| own[k] *= factor);
    }
    near
}
