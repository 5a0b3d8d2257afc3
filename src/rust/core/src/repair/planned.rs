//! A log's own planned work, carried on.
//!
//! Each distinct list of parts that a planned row replaced is a *job*, so an overhaul stays one
//! event. A job comes due by the time since all its parts were last new together.

use super::spells::{Timing, covers, timings};
use crate::family::Draws;
use crate::sample::Histories;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Job {
    pub parts: Vec<usize>,
    /// The `parts` that the job still replaces: those without a replacement age of their own.
    pub replaced: Vec<usize>,
    timing: Timing,
}

#[derive(Clone, Default)]
pub struct Planned {
    /// The largest come first.
    pub jobs: Arc<[Job]>,
    /// By job: the factors on its hazards in spells of known and of unknown age.
    factors: Vec<[f64; 2]>,
}

impl Planned {
    /// The lists of parts that planned rows replaced while their units were watched.
    pub fn lists(histories: &Histories) -> Vec<Vec<usize>> {
        let is_planned = |&&i: &&usize| {
            histories.span(i).upper == f64::INFINITY && histories.span(i).count > 0.0
        };
        let rows = histories.order.iter().filter(is_planned);
        let numbers: BTreeSet<usize> = rows.map(|&i| histories.list_number(i)).collect();
        let mut lists: Vec<_> =
            numbers.into_iter().map(|k| histories.part_lists[k].clone()).collect();
        lists.retain(|list| !list.is_empty());
        lists.iter_mut().for_each(|list| list.sort_unstable());
        lists.sort_by_key(|list| (Reverse(list.len()), list.clone()));
        lists.dedup();
        lists
    }

    /// The jobs of those `lists`. They leave alone each part that `has_own_age`.
    pub fn new(
        histories: &Histories,
        mut lists: Vec<Vec<usize>>,
        has_own_age: impl Fn(usize) -> bool,
    ) -> Self {
        lists.retain(|list| !list.iter().all(|&j| has_own_age(j)));
        let timings = timings(histories, &lists, |list, parts| list.len() == parts.len());
        let job = |(parts, timing): (Vec<usize>, Timing)| {
            let replaced = parts.iter().copied().filter(|&j| !has_own_age(j)).collect();
            Job { parts, replaced, timing }
        };
        Self {
            factors: vec![[1.0; 2]; lists.len()],
            jobs: lists.into_iter().zip(timings).map(job).collect(),
        }
    }

    /// A draw of the uncertainty in the jobs' hazards: each gets a gamma factor with a mean of 1.
    pub fn redrawn(&self, draws: &mut impl Draws) -> Self {
        let mut factor =
            |events: f64| if events > 0.0 { draws.gamma(events) / events } else { 1.0 };
        let factors = self.jobs.iter().map(|job| job.timing.events.map(&mut factor)).collect();
        Self { factors, jobs: Arc::clone(&self.jobs) }
    }

    /// The jobs whose spells begin anew when these parts are replaced.
    pub fn covered_by(&self, list: &[usize]) -> impl Iterator<Item = usize> {
        (0..self.jobs.len()).filter(|&k| covers(list, &self.jobs[k].parts))
    }

    /// When a job is next due after `now`, in a spell that began at `since`.
    pub fn draw_due(
        &self,
        job: usize,
        (since, is_unknown): (f64, bool),
        now: f64,
        draws: &mut impl Draws,
    ) -> f64 {
        let (timing, [known, unknown]) = (&self.jobs[job].timing, self.factors[job]);
        if is_unknown && timing.unknown_time > 0.0 {
            now + draws.exponential() * timing.unknown_time / (unknown * timing.events[1])
        } else {
            since + timing.age_after(now - since, draws.exponential() / known)
        }
    }
}

/// For each component, when planned work of any kind replaces it.
pub fn part_timings(histories: &Histories, components: usize) -> Vec<Timing> {
    timings(histories, &(0..components).map(|j| vec![j]).collect::<Vec<_>>(), |_, _| true)
}
