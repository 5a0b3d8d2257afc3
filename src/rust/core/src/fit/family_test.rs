//! The likelihood ratio test of one component's family, against a hazard that can bend.

use super::problem::Problem;
use super::{Constraints, Limits};
use crate::family::Modifier;
use crate::likelihood::Likelihood;
use crate::rowwise::Rowwise;
use crate::runner::{Interruptible, Runner};

/// Further digits of the statistic do not matter.
const GAIN: f64 = 1e-9;

/// With `f` failures, the likelihood ratio's mean exceeds its degrees by about this over `f`. That
/// is from simulations: see docs/checks.md.
const BARTLETT: f64 = 5.0;

pub struct FamilyTest {
    /// With Bartlett's correction.
    pub statistic: f64,
    /// Degrees of freedom: the added parameters, less any that the data cannot identify.
    pub degrees: usize,
}

/// Tests the family of each `chosen` component. `fitted` holds the estimate, and `flat` is the
/// number of directions along which its likelihood is constant.
pub fn test_families(
    fitted: &Rowwise,
    constraints: &Constraints,
    flat: usize,
    chosen: &[usize],
    runner: &Runner,
) -> Interruptible<Vec<FamilyTest>> {
    let any_bent = fitted.model.clone().with_modifier(0, Modifier::Ends);
    let cases = fitted.table.case_counts().into_iter().enumerate();
    let likelihood = Likelihood::of_cases(&any_bent, fitted.table, cases, runner);
    let (midlives, serial) = (failures_and_midlives(fitted, runner)?, runner.serial());
    runner.map(chosen.len(), |task| {
        let own = (chosen[task], midlives[chosen[task]]);
        test_family(fitted, &likelihood, constraints, flat, own, &serial)
    })
}

fn test_family(
    fitted: &Rowwise,
    likelihood: &Likelihood,
    constraints: &Constraints,
    flat: usize,
    (component, [failures, midlife]): (usize, [f64; 2]),
    runner: &Runner,
) -> Interruptible<FamilyTest> {
    let (mut model, mut values) =
        (fitted.model.clone().with_midlife(midlife), fitted.values.to_vec());
    let is_free = |slot: usize| constraints.fixed.get(slot).is_none_or(Option::is_none);
    // A free shape of its own tilts the hazard already, much as a factor on late life would.
    let can_tilt = model.own_shape(component).is_some_and(is_free);
    let bends = if can_tilt { &[Modifier::Ends][..] } else { &[Modifier::Ends, Modifier::Late] };
    let mut constraints = constraints.clone();
    for &kind in bends {
        model = model.with_modifier(component, kind);
        if let Some(slot) = model.components[component].modifiers[kind as usize] {
            values.insert(slot, 1.0);
            constraints.insert_free(slot);
        }
    }
    let limits = Limits { gain: GAIN, ..Limits::default() };
    let mut problem = Problem::new(&model, likelihood, &constraints, limits, runner).condensed();
    let start = model.to_coordinates(&values, likelihood.sample.log_unit);
    problem.space = problem.holding_thresholds(&start);
    let null = problem.evaluate(&start, false)?.value;
    let top = problem.above(null).mode_from(start)?;
    let ratio = (2.0 * (top.climb.evaluation.value - null)).max(0.0);
    let statistic = ratio / (1.0 + BARTLETT / (failures * bends.len() as f64));
    let unseen = top.diagnosis.null_directions.ncols().saturating_sub(flat);
    Ok(FamilyTest { statistic, degrees: bends.len().saturating_sub(unseen) })
}

/// The failures that each component caused, and the mean of its cumulative hazard at them.
fn failures_and_midlives(fitted: &Rowwise, runner: &Runner) -> Interruptible<Vec<[f64; 2]>> {
    let (rows, size) = (&fitted.table.rows, fitted.table.sets.components);
    let (cumulatives, mut sums) = (fitted.cumulatives_at_failures(runner)?, vec![[0.0; 2]; size]);
    let (mut last_row, mut failure) = (None, 0);
    for (row, j, chance) in fitted.causes(runner)? {
        failure += usize::from(last_row.replace(row).is_some_and(|last| last != row));
        let weight = chance * rows[row].count;
        if weight > 0.0 && !fitted.has_unknown_age(row, j) {
            sums[j] = [sums[j][0] + weight, sums[j][1] + weight * cumulatives[failure * size + j]];
        }
    }
    Ok(sums.into_iter().map(|[count, sum]| [count, (sum / count).max(f64::MIN_POSITIVE)]).collect())
}
