//! The plain reference: one row at a time, in scalar arithmetic.

use maskedcauses_core::likelihood::{Evaluation, Order, Totals};
use maskedcauses_core::model::Model;
use maskedcauses_core::sample::Sample;

/// Of the exact failures and the survivals, at coordinates in the sample's unit of time.
pub fn by_rows(model: &Model, sample: &Sample, at: &[f64]) -> Evaluation {
    let mut sum = Totals::new(at.len(), Order::Hessian);
    sum.value = sample.constant;
    for (rows, row) in sample.groups().iter().flat_map(|&own| (0..own.len()).map(move |i| (own, i)))
    {
        let set = rows.sets.get(row).copied();
        let listed = set.and_then(|set| sample.sets.listed(set));
        let map = model.with_set_weights(&model.map.at(&rows.conditions.row(row)), listed);
        let (lifetimes, x) = (map.lifetimes(at), rows.log_times[row]);
        let age = |j: usize| rows.own_log_ages.get(j).map_or(x, |ages| ages[row]);
        let mut term = Totals::new(map.locals(), Order::Hessian);
        if let Some(set) = set {
            let hazards = sample.sets.members(set).iter().map(|member| {
                let (own, age) = (&lifetimes[member.component], age(member.component));
                (own, own.jets(age).log_hazard + (member.weight.ln() + x - age))
            });
            term = Totals::log_sum(&hazards.collect::<Vec<_>>(), map.locals(), Order::Hessian);
        }
        for (j, own) in lifetimes.iter().enumerate().filter(|&(j, _)| age(j).is_finite()) {
            term.add_within_component(own, &-own.jets(age(j)).cumulative);
        }
        sum = sum.plus(rows.count(row), &term.pull_back(&map).into());
    }
    sum.into_evaluation()
}
