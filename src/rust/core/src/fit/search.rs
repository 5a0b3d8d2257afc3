//! The search for the best regular mode, where masking or late entry can leave more than one.

use super::Limits;
use super::mode::Mode;
use super::moves::{Move, best_above, fine_slopes, has_many_components, other_peaks};
use super::problem::{Problem, SAME_HEIGHT};
use super::start::{Nested, give_failures, shares};
use crate::likelihood::Path;
use crate::runner::Interruptible;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const RANDOM_STARTS_A_COMPONENT: usize = 6;
const MOST_STARTS_AFTER_STALL: usize = 200;
/// The work that extra starts may take, in evaluations of one Weibull component at one row.
const BUDGET: f64 = 1e7;
/// A fit that has not converged gets this many extra starts, whatever they cost.
const LEAST_STARTS: usize = 6;
/// A move is promising if its log-likelihood is within this of the best known. A climb would gain
/// about this much by tuning the shape, the level and the other components.
const MARGIN: f64 = 1.0;
/// If a model of many components uses up its starts, this many promising moves are still tried.
const PROMISING_STARTS: usize = 12;
/// A shape is *anchored* if its component is the only candidate in at least this many failures, and
/// those are at least this share of the failures that it is estimated to cause.
const ANCHORING_FAILURES: f64 = 20.0;
const ANCHORING_SHARE: f64 = 0.2;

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
    // A point of a profile has a neighbour to start from, and need not try each fraction afresh.
    let is_whole_fit = problem.limits.effort >= 1.0;
    let least = Move::fraction_starts(problem).filter(|_| is_whole_fit).count()
        + if best.diagnosis.converged { 0 } else { LEAST_STARTS };
    let starts_left = affordable_starts(problem).max(least);
    let problem = &problem.above(best.climb.evaluation.value);
    let mut search = Search { problem, nested, shaped: shaped(problem), best, starts_left };
    search.run()?;
    if search.starts_left == 0 && has_many_components(problem) {
        search.try_promising()?;
    }
    Ok(search.best)
}

/// The components with a shape of their own.
fn shaped(problem: &Problem) -> Vec<usize> {
    (0..problem.candidate_failures.len())
        .filter(|&j| problem.candidate_failures[j] > 0.0 && problem.has_free_shape(j))
        .collect()
}

/// Whether every shape is anchored by failures that only its component can have caused.
pub fn has_one_mode(problem: &Problem) -> bool {
    let (shaped, late) = (shaped(problem), problem.sample.has_late_entry);
    if Move::fraction_starts(problem).next().is_some() {
        return false;
    }
    if shaped.is_empty() || (problem.candidate_failures == problem.unmasked_failures && !late) {
        return true;
    }
    if late || shaped.iter().any(|&j| problem.unmasked_failures[j] < ANCHORING_FAILURES) {
        return false;
    }
    let shares = shares(problem);
    shaped.iter().all(|&j| {
        problem.unmasked_failures[j] >= ANCHORING_SHARE * shares[j] * problem.sample.failures
    })
}

pub fn affordable_starts(problem: &Problem) -> usize {
    (problem.limits.effort * BUDGET / problem.likelihood.step_cost(problem.model, problem.sample))
        as usize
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
                let slope = self.nested.system_shape * rng.random_range(-1.5f64..2.5).exp();
                let failures =
                    self.nested.failures_of(self.problem, j) * rng.random_range(-1.0f64..0.7).exp();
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
            let changes = Move::fraction_starts(self.problem).chain(Move::reshapes(&shaped));
            for change in changes.chain(Move::swaps(self.problem, &shaped)) {
                if self.starts_left == 0 {
                    break;
                }
                improved |= self.try_from(change.apply(self.problem, &self.nested, self.base()))?;
            }
        }
        Ok(())
    }

    /// Judges each component's other shapes by the value alone, and climbs from the best.
    fn try_promising(&mut self) -> Interruptible<()> {
        let (problem, known) = (self.problem, (self.best.climb.evaluation.value, self.base()));
        let judge = |change: Move| {
            let at = problem.space.project(change.apply(problem, &self.nested, known.1.clone()));
            Ok((problem.evaluate(&at, false)?.value, at))
        };
        let peaks = self
            .shaped
            .iter()
            .map(|&j| other_peaks(problem, j, fine_slopes(), Some(&known), judge));
        let peaks = peaks.collect::<Interruptible<Vec<_>>>()?.concat();
        self.starts_left = PROMISING_STARTS;
        for (_, moved) in best_above(peaks, known.0 - MARGIN) {
            // An earlier start may have led to a better mode of another component.
            let mut start = self.base();
            for (i, _) in known.1.iter().enumerate().filter(|&(i, &before)| moved[i] != before) {
                start[i] = moved[i];
            }
            self.try_from(start)?;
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

    fn try_from(&mut self, start: Vec<f64>) -> Interruptible<bool> {
        if self.starts_left == 0 {
            return Ok(false);
        }
        self.starts_left -= 1;
        let maximum = self.problem.ascend(start)?;
        let stalled = maximum.climb.iterations == self.problem.limits.iterations;
        if stalled
            || (self.problem.likelihood.path == Path::Kernel
                && maximum.space.meets_outer(&maximum.climb.point))
        {
            // Such climbs are slow, and where there are many the surface has nothing more to show.
            self.starts_left = self.starts_left.min(MOST_STARTS_AFTER_STALL) * 3 / 4;
        }
        if self.best.diagnosis.converged
            && maximum.climb.evaluation.value <= self.best.climb.evaluation.value + SAME_HEIGHT
        {
            return Ok(false);
        }
        let mode = Mode::of(self.problem, maximum)?;
        let better = mode.beats(&self.best);
        if better {
            self.best = mode;
        }
        Ok(better)
    }
}
