//! The likelihood ratio test of one component's family, against a hazard that can bend.

use super::problem::Problem;
use super::{Constraints, Limits};
use crate::family::Modifier;
use crate::likelihood::Likelihood;
use crate::rowwise::Rowwise;
use crate::runner::{Interruptible, Runner};
use crate::sample::Row;

/// Further digits of the statistic do not matter.
const GAIN: f64 = 1e-9;

/// With `f` failures, the likelihood ratio's mean exceeds its degrees by about this over `f`. That
/// is from simulations: see docs/checks.md.
const BARTLETT: f64 = 5.0;

pub struct FamilyTest {
    /// With Bartlett's correction.
    pub statistic: f64,
    /// The number of factors, less what the data cannot show, as when there are few inspections.
    pub degrees: usize,
}

/// `fitted` holds the estimate, which has `flat` directions along which the likelihood is constant.
pub fn test_family(
    fitted: &Rowwise,
    constraints: &Constraints,
    flat: usize,
    component: usize,
    runner: &Runner,
) -> Interruptible<FamilyTest> {
    let (mut model, mut values) = (fitted.model.clone(), fitted.values.to_vec());
    let (failures, midlife) = failures_and_midlife(fitted, component, runner)?;
    model.set_midlife(midlife);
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
    let table = fitted.table;
    let likelihood =
        Likelihood::of_rows(&model, &table.rows, &table.conditions, &table.sets, runner);
    let limits = Limits { gain: GAIN, ..Limits::default() };
    let mut problem = Problem::new(&model, &likelihood, &constraints, limits, runner);
    let start = model.to_coordinates(&values, likelihood.sample.log_unit);
    problem.space = problem.holding_thresholds(&start);
    let null = problem.evaluate(&start, false)?.value;
    let top = problem.mode_from(start)?;
    let ratio = (2.0 * (top.climb.evaluation.value - null)).max(0.0);
    let statistic = ratio / (1.0 + BARTLETT / (failures * bends.len() as f64));
    let unseen = top.diagnosis.flat.ncols().saturating_sub(flat);
    Ok(FamilyTest { statistic, degrees: bends.len().saturating_sub(unseen) })
}

/// The failures that a component caused, and the mean of its cumulative hazard at them.
fn failures_and_midlife(
    fitted: &Rowwise,
    component: usize,
    runner: &Runner,
) -> Interruptible<(f64, f64)> {
    let mut table = fitted.table.clone();
    table.rows.iter_mut().for_each(|row| *row = Row { entry: 0.0, ..*row });
    let spent = Rowwise { table: &table, ..*fitted }.exposures(runner)?;
    let (mut sum, mut failures) = (0.0, 0.0);
    for (row, _, chance) in fitted.causes(runner)?.into_iter().filter(|own| own.1 == component) {
        let weight = chance * table.rows[row].count;
        if weight > 0.0 {
            sum += weight * spent[row * fitted.model.components.len() + component];
            failures += weight;
        }
    }
    Ok((failures, (sum / failures).max(f64::MIN_POSITIVE)))
}
