//! The search for the best regular mode, where masking or late entry can leave more than one.

use super::Limits;
use super::diagnosis::diagnose;
use super::problem::{Mode, Problem};
use super::start::{Nested, give_failures, shares};
use crate::likelihood::Path;
use crate::runner::Interruptible;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Shapes that each component is tried at, as multiples of the system's.
const SLOPES: [f64; 7] = [0.05, 0.3, 1.0, 3.0, 8.0, 25.0, 100.0];
const RANDOM_STARTS_A_COMPONENT: usize = 6;
const MOST_STARTS_AFTER_STALL: usize = 200;
/// The work that extra starts may take, in evaluations of one Weibull component at one row.
const BUDGET: f64 = 1e7;

pub fn best_mode(problem: &Problem, start: Option<Vec<f64>>) -> Interruptible<Mode> {
    let Some(start) = start else { return search(problem, None) };
    let mode = problem.mode_from(start)?;
    // A limit on iterations that the user set, and met, is not worked around.
    let cut_short = !mode.climb.converged && mode.climb.iterations == problem.limits.iterations;
    if cut_short && problem.limits.iterations < Limits::default().iterations {
        return Ok(mode);
    }
    if !mode.diagnosis.is_regular() {
        return search(problem, Some(mode));
    }
    if has_one_mode(problem) {
        return Ok(mode);
    }
    // A start with the components' roles swapped leads to a regular mode, but a poor one.
    let other = problem.mode_from(Nested::new(problem)?.point(problem))?;
    Ok(if other.beats(&mode) { other } else { mode })
}

/// The best of a mode that is already `known` and of those that can be found with no start.
pub fn search(problem: &Problem, known: Option<Mode>) -> Interruptible<Mode> {
    let nested = Nested::new(problem)?;
    let from_nested = problem.mode_from(nested.point(problem))?;
    let best = known.filter(|known| !from_nested.beats(known)).unwrap_or(from_nested);
    if best.diagnosis.is_regular() && has_one_mode(problem) {
        return Ok(best);
    }
    let starts_left = affordable_starts(problem).max(if best.diagnosis.converged { 0 } else { 6 });
    let mut search = Search { problem, nested, shaped: shaped(problem), best, starts_left };
    search.run()?;
    Ok(search.best)
}

/// The components with a shape of their own.
fn shaped(problem: &Problem) -> Vec<usize> {
    let has_free_shape =
        |j: usize| problem.model.own_shape(j).is_some_and(|i| !problem.space.is_held(i));
    (0..problem.named.len()).filter(|&j| problem.named[j] > 0.0 && has_free_shape(j)).collect()
}

/// Whether every shape is anchored by failures that only its component can have caused.
fn has_one_mode(problem: &Problem) -> bool {
    let (shaped, late) = (shaped(problem), problem.sample.has_late_entry());
    if shaped.is_empty() || (problem.named == problem.sole && !late) {
        return true;
    }
    if late || shaped.iter().any(|&j| problem.sole[j] < 20.0) {
        return false;
    }
    let shares = shares(problem);
    shaped.iter().all(|&j| problem.sole[j] >= 0.2 * shares[j] * problem.sample.failures)
}

fn affordable_starts(problem: &Problem) -> usize {
    let (sample, size) = (problem.sample, problem.named.len() as f64);
    let rows = [&sample.known.times, &sample.masked.times, &sample.survivals]
        .map(|times| times.log_times.len());
    let rows = rows.iter().sum::<usize>() + 40 * sample.intervals.len();
    let per_row = if problem.likelihood.path == Path::General { 20.0 } else { 1.0 };
    (problem.limits.effort * BUDGET / (rows as f64 * size * (per_row + size / 8.0) + size.powi(3)))
        as usize
}

impl Mode {
    /// A maximum beats a climb that never ended, however high that went.
    pub fn beats(&self, other: &Self) -> bool {
        let rank = |mode: &Self| (mode.diagnosis.converged, mode.diagnosis.has_runaway());
        let (own, others) = (self.climb.evaluation.value, other.climb.evaluation.value);
        rank(self) > rank(other) || (rank(self) == rank(other) && own > others + 1e-7)
    }
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    nested: Nested,
    /// The components with a shape of their own to find.
    shaped: Vec<usize>,
    best: Mode,
    starts_left: usize,
}

impl Search<'_> {
    fn run(&mut self) -> Interruptible<()> {
        self.improve()?;
        // A fixed seed: a fit is a function of its data, and leaves the user's generator alone.
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut improved = false;
        for _ in 0..(RANDOM_STARTS_A_COMPONENT * self.shaped.len()).min(self.starts_left) {
            let mut point = self.nested.point(self.problem);
            for &j in &self.shaped {
                let slope = self.nested.slope * rng.random_range(-1.5f64..2.5).exp();
                let failures = self.failures_of(j) * rng.random_range(-1.0f64..0.7).exp();
                give_failures(self.problem, &mut point, j, slope, failures);
            }
            improved |= self.try_from(point)?;
        }
        if improved { self.improve() } else { Ok(()) }
    }

    /// Changes the best mode one or two components at a time, for as long as that helps.
    fn improve(&mut self) -> Interruptible<()> {
        let shaped = self.shaped.clone();
        let mut improved = true;
        while improved {
            improved = false;
            for slope in SLOPES {
                for &j in shaped.iter().take(self.starts_left) {
                    let mut point = self.base();
                    let failures =
                        self.failures_of(j).min(self.problem.sample.failures / slope).max(1.0);
                    give_failures(self.problem, &mut point, j, slope * self.nested.slope, failures);
                    improved |= self.try_from(point)?;
                }
            }
            let components = &self.problem.model.components;
            let pairs = shaped
                .iter()
                .flat_map(|&j| shaped.iter().take_while(move |&&l| l < j).map(move |&l| (j, l)));
            for (j, l) in pairs
                .filter(|&(j, l)| components[j].family == components[l].family)
                .take(self.starts_left)
            {
                let mut point = self.base();
                components[j]
                    .slots
                    .iter()
                    .zip(&components[l].slots)
                    .for_each(|(&a, &b)| point.swap(a, b));
                improved |= self.try_from(point)?;
            }
        }
        Ok(())
    }

    fn base(&self) -> Vec<f64> {
        if self.best.diagnosis.converged {
            self.best.climb.point.clone()
        } else {
            self.nested.point(self.problem)
        }
    }

    fn failures_of(&self, j: usize) -> f64 {
        (self.nested.shares[j] * self.problem.sample.failures).max(1.0)
    }

    fn try_from(&mut self, start: Vec<f64>) -> Interruptible<bool> {
        if self.starts_left == 0 {
            return Ok(false);
        }
        self.starts_left -= 1;
        let summit = self.problem.ascend(start)?;
        let stalled = summit.climb.iterations == self.problem.limits.iterations;
        if stalled
            || (self.problem.likelihood.path == Path::General
                && summit.space.meets_outer(&summit.climb.point))
        {
            // Such climbs are slow, and where there are many the surface has nothing more to show.
            self.starts_left = self.starts_left.min(MOST_STARTS_AFTER_STALL) * 3 / 4;
        }
        if self.best.diagnosis.converged
            && summit.climb.evaluation.value <= self.best.climb.evaluation.value + 1e-9
        {
            return Ok(false);
        }
        let mode = diagnose(self.problem, summit)?;
        let better = mode.beats(&self.best);
        if better {
            self.best = mode;
        }
        Ok(better)
    }
}
