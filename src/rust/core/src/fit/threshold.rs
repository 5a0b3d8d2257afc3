//! Thresholds, where the likelihood jumps: they are searched among the observed times.
//!
//! Between two exact failures the likelihood rises with a threshold, so its best value is a failure
//! time. Intervals can put it between observed times, and it is then refined.

use super::Status;
use super::mode::Mode;
use super::problem::Problem;
use super::search;
use crate::runner::Interruptible;
use nalgebra::DVector;

/// This many candidates are tried at once; more are narrowed down from a grid of this size.
const GRID: usize = 64;
/// How much earlier, in log time, a threshold is tried to see whether it is a maximum.
const STEP_BACK: f64 = 0.01;
/// Under these, that step has changed neither the log-likelihood nor another coordinate.
const NO_GAIN: f64 = 1e-9;
const NO_CHANGE: f64 = 1e-6;
/// A threshold between observed times is refined to this width in log time.
const PRECISION: f64 = 1e-8;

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
    for (i, _) in &open {
        best.diagnosis.status[*i] = Status::Threshold;
        diagnose_earlier(&held, *i, problem.space.bounds[*i][0], &mut best)?;
    }
    Ok(best)
}

/// An earlier threshold must fit worse. Otherwise it is still running away, or is not identified.
fn diagnose_earlier(problem: &Problem, i: usize, least: f64, best: &mut Mode) -> Interruptible<()> {
    let components = &problem.model.components;
    let Some(j) = components.iter().position(|component| component.threshold() == Some(i)) else {
        return Ok(());
    };
    let (level, earlier) = (components[j].level(), best.climb.point[i] - STEP_BACK);
    if !best.diagnosis.converged
        || best.diagnosis.status[level] == Status::Vanished
        || earlier < least
    {
        return Ok(());
    }
    let moved = problem.holding(i, earlier).ascend(best.climb.point.clone())?.climb;
    let gain = moved.evaluation.value - best.climb.evaluation.value;
    if gain > NO_GAIN {
        (best.diagnosis.status[i], best.diagnosis.converged) = (Status::Runaway, false);
    } else if gain > -NO_GAIN {
        best.diagnosis.status[i] = Status::Unidentified;
        if (moved.point[level] - best.climb.point[level]).abs() > NO_CHANGE {
            best.diagnosis.status[level] = Status::Unidentified;
        }
        // The direction of that move is flat, which predictions need to know.
        let (flat, direction) = (
            &mut best.diagnosis.null_directions,
            DVector::from_vec(moved.point) - DVector::from_column_slice(&best.climb.point),
        );
        *flat = flat.clone().insert_column(0, 0.0);
        flat.set_column(
            0,
            &direction
                .map(|change| if change.abs() > NO_CHANGE { change / STEP_BACK } else { 0.0 }),
        );
        if !best.diagnosis.confounded.iter().flatten().any(|&other| other == j) {
            best.diagnosis.confounded.push(vec![j]);
        }
    }
    Ok(())
}

/// The sorted log times that are worth trying for component `j`, whose threshold is in slot `i`.
fn candidates(problem: &Problem, j: usize, i: usize) -> Vec<f64> {
    let sample = problem.sample;
    let mut times = Vec::new();
    // The first failure that only this component can have caused.
    let mut latest = sample.oldest(j);
    let mut note = |set, x: f64, end: f64| {
        let members = sample.sets.members(set);
        if members.iter().any(|member| member.component == j) {
            times.push(x);
            latest = if members.len() == 1 { latest.min(end) } else { latest };
        }
    };
    sample.exact_failures(j).for_each(|(set, x)| note(set, x, x));
    for (interval, span) in sample.intervals_of(j) {
        for cell in &sample.cells[interval.cells.clone()] {
            note(cell.set, span.middle(), span.upper);
        }
    }
    times.retain(|&x| x <= latest);
    if times.is_empty() {
        times.push(sample.range[0]);
    }
    times.iter_mut().for_each(|x| *x = problem.space.clamp(i, *x));
    times.sort_unstable_by(f64::total_cmp);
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
    while upper - lower > PRECISION {
        let (at, height) = (best.climb.point[i], best.climb.evaluation.value);
        let probe = at + 0.382 * if upper - at > at - lower { upper - at } else { lower - at };
        try_at(problem, i, probe, best)?;
        let dropped = if best.climb.evaluation.value > height { at } else { probe };
        if dropped < best.climb.point[i] { lower = dropped } else { upper = dropped }
    }
    Ok(())
}
