//! A rough fleet of very few spells, for the many climbs of a prediction limit.

use super::{Fleet, Spell};
use crate::covariates::Conditions;
use std::sync::Arc;

impl Fleet {
    /// About `most` spells, each the mean of a group of like ones. Its share of failures differs
    /// from the fleet's by a small factor that hardly depends on the parameters.
    ///
    /// `shifts` holds, for each life or shape, the shift of its log under each of the conditions.
    pub fn condensed(&self, most: usize, shifts: &[Vec<f64>]) -> Self {
        let (endless, finite): (Vec<Spell>, Vec<Spell>) =
            self.spells.iter().partition(|spell| spell.to == f64::INFINITY);
        let parts = [finite, endless].into_iter().filter(|some| !some.is_empty());
        let mut groups: Vec<Group> = parts.map(|some| Group::new(some, shifts)).collect();
        while groups.len() < most {
            let widest =
                (0..groups.len()).max_by(|&a, &b| groups[a].spread.total_cmp(&groups[b].spread));
            let Some(widest) = widest.filter(|&widest| groups[widest].spread > 0.0) else { break };
            let halves = groups.swap_remove(widest).halves(shifts);
            groups.extend(halves);
        }
        let means = |column: &Vec<f64>| {
            groups.iter().map(|group| mean(&group.spells, |s| column[s.condition])).collect()
        };
        let columns: Vec<Vec<f64>> = self.conditions.columns.iter().map(means).collect();
        let spell = |(place, group): (usize, &Group)| Spell {
            since: mean(&group.spells, |spell| spell.since),
            from: mean(&group.spells, |spell| spell.from),
            to: mean(&group.spells, |spell| spell.to),
            count: group.spells.iter().map(|spell| spell.count).sum(),
            condition: if columns.is_empty() { 0 } else { place },
        };
        let spells = groups.iter().enumerate().map(spell).collect();
        Self { spells, conditions: Arc::new(Conditions { columns }), ..*self }
    }
}

fn mean(spells: &[Spell], of: impl Fn(&Spell) -> f64) -> f64 {
    spells.iter().map(|spell| spell.count * of(spell)).sum::<f64>()
        / spells.iter().map(|spell| spell.count).sum::<f64>()
}

/// A spell's place along an axis: its start, its end, and then each shift.
fn place(spell: &Spell, axis: usize, shifts: &[Vec<f64>]) -> f64 {
    match axis {
        0 => spell.from,
        1 => spell.to,
        _ => shifts[axis - 2][spell.condition],
    }
}

struct Group {
    spells: Vec<Spell>,
    /// The axis along which the spells differ most.
    axis: usize,
    /// The sum of squares of those differences, relative to the age; 0 for one spell.
    spread: f64,
}

impl Group {
    fn new(spells: Vec<Spell>, shifts: &[Vec<f64>]) -> Self {
        let (from, to) = (mean(&spells, |spell| spell.from), mean(&spells, |spell| spell.to));
        let age = if to.is_finite() { to } else { from };
        let (mut widest, mut spread) = (0, if spells.len() > 1 { f64::MIN_POSITIVE } else { 0.0 });
        for axis in (0..2 + shifts.len()).filter(|_| spells.len() > 1) {
            let (middle, unit) = (
                mean(&spells, |spell| place(spell, axis, shifts)),
                if axis < 2 { age } else { 1.0 },
            );
            let square = |s: &Spell| s.count * ((place(s, axis, shifts) - middle) / unit).powi(2);
            let own: f64 = spells.iter().map(square).sum();
            if own > spread {
                (widest, spread) = (axis, own);
            }
        }
        Self { spells, axis: widest, spread }
    }

    fn halves(mut self, shifts: &[Vec<f64>]) -> [Self; 2] {
        let key = |spell: &Spell| place(spell, self.axis, shifts);
        self.spells.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)));
        let middle = mean(&self.spells, key);
        let middle = self.spells.partition_point(|spell| key(spell) < middle);
        let upper = self.spells.split_off(middle.clamp(1, self.spells.len() - 1));
        [Self::new(self.spells, shifts), Self::new(upper, shifts)]
    }
}
