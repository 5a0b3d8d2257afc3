//! Estimated masking. Where the cause is known, the chance of the set is a factor of its own. In
//! the other failures of a set, each hazard has that chance as its weight.

use super::Evaluation;
use crate::model::{EstimatedMasking, SetList};
use crate::sample::Sample;

/// The place in the model's list, the sole member if there is one, and the count of each set.
fn listed(sample: &Sample) -> impl Iterator<Item = (usize, Option<usize>, f64)> {
    (0..).zip(&sample.set_counts).filter(|&(_, &count)| count > 0.0).filter_map(|(id, &count)| {
        let members = sample.sets.members(id);
        Some((sample.sets.listed(id)?, (members.len() == 1).then(|| members[0].component), count))
    })
}

/// A cause outside a set starts with this much of a member's share.
const OUTSIDER: f64 = 0.1;

/// Sets the chances as if each set's failures were split evenly among its members.
pub fn start_masking(sample: &Sample, masking: &EstimatedMasking, point: &mut [f64]) {
    let mut counts = vec![0.5; masking.chances.len()];
    listed(sample).for_each(|(set, _, count)| counts[set] += count);
    let SetList { members, causes, .. } = &*masking.sets;
    let weight = |set: usize, j: usize| if members[set].contains(&j) { 1.0 } else { OUTSIDER };
    let whole = |set: usize| causes[set].iter().map(|&j| weight(set, j)).sum::<f64>();
    for j in 0..sample.sets.components {
        let part = |set: usize| counts[set] * weight(set, j) / whole(set);
        let own = || (0..counts.len()).filter_map(|set| Some((set, masking.chance(set, j)?)));
        let total: f64 = own().map(|(set, _)| part(set)).sum();
        for (set, chance) in own().filter(|(_, chance)| chance.constant == 0.0) {
            point[chance.weights[0].0] = part(set) / total;
        }
    }
}

/// Adds the chances of the sets of the failures whose cause is known.
pub fn add_known(sample: &Sample, masking: &EstimatedMasking, at: &[f64], total: &mut Evaluation) {
    let chance = |set, part| masking.chance(set, masking.unweighted.component_of(part));
    if masking.remainders().any(|chance| chance.at(at) < 0.0) {
        total.value = f64::NEG_INFINITY;
    }
    for (set, cause, count) in listed(sample) {
        let Some(form) = cause.and_then(|cause| chance(set, cause)) else { continue };
        let chance = form.at(at);
        total.value += count * chance.ln();
        for &(i, weight) in form.weights.iter().take(total.gradient.len()) {
            total.gradient[i] += count * weight / chance;
            for &(k, other) in &form.weights {
                total.hessian[(i, k)] -= count * weight * other / (chance * chance);
            }
        }
    }
}
