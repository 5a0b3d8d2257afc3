//! Finds second tickets: a failure that was written down twice is read as a life of minutes.

use super::Table;

/// A life under `SHORT_SHARE` of the median is suspect, if a Weibull of `LEAST_USUAL_SHAPE` would
/// leave so wide a gap to the next longer life with a chance of at most `CHANCE_OF_STEP`.
const SHORT_SHARE: f64 = 1e-3;
const LEAST_USUAL_SHAPE: f64 = 0.5;
const CHANCE_OF_STEP: f64 = 0.01;

#[derive(Default)]
pub struct SecondTickets {
    pub rows: Vec<usize>,
    /// The longest of their lives, and the median of all.
    pub longest: f64,
    pub usual: f64,
}

impl Table {
    pub fn second_tickets(&self) -> Option<SecondTickets> {
        let mut lives = self.exact_lives()?;
        let middle = (lives.len() >= 3).then_some(lives.len() / 2)?;
        let usual = lives.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0)).1.0;
        let bound = SHORT_SHARE * usual;
        let next =
            lives.iter().map(|own| own.0).filter(|&life| life >= bound).fold(usual, f64::min);
        // The first part of a unit can have had no earlier ticket.
        lives.retain(|&(life, row)| life < bound && life < self.rows[row].upper);
        lives.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // In a Weibull's lower tail, (k-th life / next life)^(k × shape) is uniform.
        let chance = |k: usize| {
            let longer = lives.get(k + 1).map_or(next, |own| own.0);
            (lives[k].0 / longer).powf(LEAST_USUAL_SHAPE * (k + 1) as f64)
        };
        let last = (0..lives.len()).min_by(|&a, &b| chance(a).total_cmp(&chance(b)))?;
        (chance(last) <= CHANCE_OF_STEP).then(|| SecondTickets {
            rows: lives[..=last].iter().map(|own| own.1).collect(),
            longest: lives[last].0,
            usual,
        })
    }

    /// The age of the oldest suspect of each exact failure, with its row.
    fn exact_lives(&self) -> Option<Vec<(f64, usize)>> {
        let histories = self.histories.as_ref()?;
        let life = |(place, &row): (usize, &usize)| {
            let (span, fitted) = histories.at(place);
            let is_unknown = histories.is_unknown_at(place);
            let suspects = (span.lower == span.upper).then(|| self.sets.members(span.set))?;
            let mut parts = suspects.iter().map(|member| member.component);
            let life = span.upper - parts.clone().map(|j| fitted[j]).fold(span.upper, f64::min);
            (life > 0.0 && !parts.any(|j| is_unknown.get(j) == Some(&true))).then_some((life, row))
        };
        Some(histories.order.iter().enumerate().filter_map(life).collect())
    }
}
