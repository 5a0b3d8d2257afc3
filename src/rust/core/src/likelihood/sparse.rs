//! The sums of the fused pass where components are many, and each failure names few of them.
//!
//! Its work goes by the candidates of the masked failures, and not by all rows times all parts.

use super::Pass;
use super::fused::{LEAST_HAZARD, Moments};
use crate::runner::Interruptible;
use crate::sample::Sample;
use std::ops::Range;

/// The fused pass is faster with fewer components than the first of these, or than the second times
/// the mean size of a candidate set.
const LEAST_COMPONENTS: usize = 8;
const LEAST_FOR_A_MEMBER: f64 = 4.0;
const LEAST_ROWS_A_TASK: usize = 4096;

/// Whether it is better than the fused pass for this sample.
pub fn serves(sample: &Sample) -> bool {
    let components = sample.sets.components;
    components >= LEAST_COMPONENTS
        && components as f64 >= LEAST_FOR_A_MEMBER * sample.sets.mean_size()
        && sample.timeline.is_none()
        && sample.last_seen.is_finite()
}

/// `None` if it does not serve, or if a slope is too steep for the power sums.
pub fn moments(pass: &Pass, laws: &[[f64; 2]]) -> Interruptible<Option<Moments>> {
    let (sample, last) = (pass.sample, pass.sample.last_seen);
    let cumulative = |&[intercept, slope]: &[f64; 2]| {
        let [plain, once, twice] = sample.power_sums(slope)?;
        let sums = [plain, once + last * plain, twice + last * (2.0 * once + last * plain)];
        Some(sums.map(|sum| sum * (intercept + slope * last).exp()))
    };
    let cumulative = serves(sample).then(|| laws.iter().map(cumulative).collect()).flatten();
    let Some(cumulative) = cumulative else { return Ok(None) };
    let parts = pass.in_chunks(sample.masked.len(), LEAST_ROWS_A_TASK, |rows| {
        Ok(of_masked(sample, laws, rows, pass.derivatives))
    })?;
    let masked = parts.into_iter().reduce(Moments::merge).unwrap_or_default();
    Ok(Some(Moments { cumulative, ..masked }))
}

fn of_masked(sample: &Sample, laws: &[[f64; 2]], rows: Range<usize>, derivatives: bool) -> Moments {
    let mut sums = Moments::default();
    if derivatives {
        sums.make_room_for_shares(laws.len());
    }
    let mut hazards = Vec::new();
    for row in rows {
        let (x, count) = (sample.masked.log_times[row], sample.masked.count(row));
        hazards.clear();
        hazards.extend(sample.sets.members(sample.masked.sets[row]).iter().map(|member| {
            let [intercept, slope] = laws[member.component];
            (member.component, slope * (intercept + slope * x).exp())
        }));
        let total: f64 = hazards.iter().map(|(_, hazard)| hazard).sum();
        sums.log_hazard += count * total.ln();
        sums.underflowed |= total < LEAST_HAZARD;
        for (place, &(j, hazard)) in hazards.iter().enumerate().filter(|_| derivatives) {
            let share = hazard / total;
            add(&mut sums.shares[j], count * share, [1.0, x]);
            add(&mut sums.variances[j], count * share * (1.0 - share), [1.0, x, x * x]);
            for &(l, other) in &hazards[..place] {
                let pair = &mut sums.pairs[Moments::first_pair(j.max(l)) + j.min(l)];
                add(pair, count * share * (other / total), [1.0, x, x, x * x]);
            }
        }
    }
    sums
}

fn add<const N: usize>(sums: &mut [f64; N], weight: f64, terms: [f64; N]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
}
