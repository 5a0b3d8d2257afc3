//! The limits of a threshold. Its profile jumps at every failure time, so it has no slope to
//! follow.

use super::region::Region;
use crate::fit::profile::highest;
use crate::runner::Interruptible;

/// The profile has a peak at each failure. This many beyond a crossing are tried.
const PEAKS: usize = 50;
const FIRST_STEP: f64 = 0.01;
const PRECISION: f64 = 1e-10;

/// The farthest link value within the cutoff, times `sign`.
pub fn farthest(region: &Region, slot: usize, sign: f64, cutoff: f64) -> Interruptible<f64> {
    let mut problem = region.problem.clone();
    problem.limits.effort = 0.0;
    let (sample, side) = (problem.sample, usize::from(sign > 0.0));
    let end = sign * region.bounds[slot][side];
    let mut inside = region.mle.coordinates.clone();
    // Moves `inside` to a link value, if that is within the cutoff.
    let visit = |link_value: f64, inside: &mut Vec<f64>| {
        let climb = highest(problem.holding(slot, sign * link_value), inside.clone())?;
        let is_inside = region.half_deviance(climb.evaluation.value) <= cutoff;
        if is_inside {
            *inside = climb.point;
        }
        Ok(is_inside)
    };
    let owner = problem.model.components.iter().position(|own| own.threshold() == Some(slot));
    let mut peaks: Vec<f64> =
        sample.exact_failures(owner.unwrap_or(0)).map(|(_, x)| sign * x).collect();
    peaks.sort_unstable_by(f64::total_cmp);
    peaks.dedup();
    let mut step = FIRST_STEP;
    while sign * inside[slot] < end {
        let mut outside = (sign * inside[slot] + step).min(end);
        step *= 2.0;
        if visit(outside, &mut inside)? {
            continue;
        }
        while outside - sign * inside[slot] > PRECISION {
            let middle = 0.5 * (outside + sign * inside[slot]);
            if !visit(middle, &mut inside)? {
                outside = middle;
            }
        }
        for &peak in peaks.iter().filter(|&&peak| outside < peak && peak <= end).take(PEAKS) {
            visit(peak, &mut inside)?;
        }
        if sign * inside[slot] < outside {
            break;
        }
        step = FIRST_STEP;
    }
    let is_endless = inside[slot] == problem.space.outer[slot][side];
    Ok(if is_endless { f64::INFINITY } else { sign * region.in_data_units(&inside)[slot] })
}
