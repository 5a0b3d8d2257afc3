//! Thresholds, where the likelihood jumps: they are searched among the observed times.
//!
//! Between two exact failures the likelihood rises with a threshold, so its best value is a failure
//! time. Intervals can put it between observed times, and it is then refined.

use super::Status;
use super::problem::{Mode, Problem};
use super::search;
use crate::runner::Interruptible;

/// This many candidates are tried at once; more are narrowed down from a grid of this size.
const GRID: usize = 64;

pub fn best_mode(problem: &Problem, start: Option<Vec<f64>>) -> Interruptible<Mode> {
    let thresholds =
        problem.model.components.iter().enumerate().filter_map(|(j, c)| Some((j, c.threshold()?)));
    let open: Vec<(usize, Vec<f64>)> = thresholds
        .filter(|&(_, i)| !problem.space.is_held(i))
        .map(|(j, i)| (i, candidates(problem, j, i)))
        .collect();
    if open.is_empty() {
        return search::best_mode(problem, start);
    }
    // The earliest candidates leave every failure possible.
    let mut held = problem.clone();
    open.iter().for_each(|(i, times)| held.space.hold(*i, times[0]));
    let mut best = search::best_mode(&held, start)?;
    for _ in 0..if open.len() > 1 { 3 } else { 1 } {
        for (i, times) in &open {
            scan(&held, *i, times, &mut best)?;
            if !problem.sample.intervals.is_empty() {
                refine(&held, *i, times, problem.space.bounds[*i], &mut best)?;
            }
            held.space.hold(*i, best.climb.point[*i]);
        }
    }
    let searched = search::best_mode(&held, None)?;
    if searched.beats(&best) {
        best = searched;
    }
    open.iter().for_each(|(i, _)| best.diagnosis.status[*i] = Status::Threshold);
    Ok(best)
}

/// The sorted log times that are worth trying for component `j`, whose threshold is in slot `i`.
fn candidates(problem: &Problem, j: usize, i: usize) -> Vec<f64> {
    let sample = problem.sample;
    let mut times = Vec::new();
    // The first failure that only this component can have caused.
    let mut latest = sample.range[1];
    let mut note = |set, x: f64, end: f64| {
        let members = sample.sets.members(set);
        if members.iter().any(|member| member.component == j) {
            times.push(x);
            latest = if members.len() == 1 { latest.min(end) } else { latest };
        }
    };
    for failures in [&sample.known, &sample.masked] {
        failures.sets.iter().zip(&failures.times.log_times).for_each(|(&set, &x)| note(set, x, x));
    }
    for interval in &sample.intervals {
        for cell in &sample.cells[interval.cells.clone()] {
            note(cell.set, interval.span.middle(), interval.span.upper);
        }
    }
    times.retain(|&x| x <= latest);
    times.push(sample.range[0].min(times.iter().copied().fold(latest, f64::min)));
    times.iter_mut().for_each(|x| *x = problem.space.clamp(i, *x));
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// The log-likelihood with the threshold at `x`; `best` takes the mode if it is better.
fn try_at(problem: &Problem, i: usize, x: f64, best: &mut Mode) -> Interruptible<f64> {
    let held = problem.holding(i, x);
    let mut mode = held.mode_from(best.climb.point.clone())?;
    if !mode.diagnosis.is_regular() {
        mode = held.mode_from(super::start::Nested::new(&held)?.point(&held))?;
    }
    let value = mode.climb.evaluation.value;
    if mode.diagnosis.converged
        && (!best.diagnosis.converged || value > best.climb.evaluation.value)
    {
        *best = mode;
    }
    Ok(value)
}

fn scan(problem: &Problem, i: usize, mut times: &[f64], best: &mut Mode) -> Interruptible<()> {
    loop {
        let stride = times.len().div_ceil(GRID);
        for &x in times.iter().step_by(stride).chain(times.last()) {
            try_at(problem, i, x, best)?;
        }
        if stride == 1 {
            return Ok(());
        }
        let place = times.partition_point(|&x| x < best.climb.point[i]).min(times.len() - 1);
        times = &times[place.saturating_sub(2 * stride)..times.len().min(place + 2 * stride)];
    }
}

/// A golden-section search between the neighbours of the best candidate.
fn refine(
    problem: &Problem,
    i: usize,
    times: &[f64],
    bounds: [f64; 2],
    best: &mut Mode,
) -> Interruptible<()> {
    let place = times.partition_point(|&x| x < best.climb.point[i]);
    let mut lower =
        place.checked_sub(1).map_or(times[0] - 10.0, |before| times[before]).max(bounds[0]);
    let mut upper = times.get(place + 1).copied().unwrap_or(problem.sample.range[1]).min(bounds[1]);
    while upper - lower > 1e-8 {
        let (at, height) = (best.climb.point[i], best.climb.evaluation.value);
        let probe = at + 0.382 * if upper - at > at - lower { upper - at } else { lower - at };
        try_at(problem, i, probe, best)?;
        let dropped = if best.climb.evaluation.value > height { at } else { probe };
        if dropped < best.climb.point[i] { lower = dropped } else { upper = dropped }
    }
    Ok(())
}
