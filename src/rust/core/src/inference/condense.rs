//! A rough fleet of very few spells, for the many climbs of a prediction limit.

use super::{Fleet, Spell};

impl Fleet {
    /// About `most` spells, each the mean of a group of like ones. Its share of failures differs
    /// from the fleet's by a small factor that hardly depends on the parameters.
    pub fn condensed(&self, most: usize) -> Self {
        let (endless, finite): (Vec<Spell>, Vec<Spell>) =
            self.spells.iter().partition(|spell| spell.to == f64::INFINITY);
        let mut groups: Vec<Group> =
            [finite, endless].into_iter().filter(|some| !some.is_empty()).map(Group::new).collect();
        while groups.len() < most {
            let widest =
                (0..groups.len()).max_by(|&a, &b| groups[a].spread.total_cmp(&groups[b].spread));
            let Some(widest) = widest.filter(|&widest| groups[widest].spread > 0.0) else { break };
            let halves = groups.swap_remove(widest).halves();
            groups.extend(halves);
        }
        Self { spells: groups.into_iter().map(|group| group.mean).collect(), units: self.units }
    }
}

struct Group {
    spells: Vec<Spell>,
    mean: Spell,
    /// Whether the spells differ more in their ends than in their starts.
    by_end: bool,
    /// The sum of squares of those differences, relative to the age; 0 for one spell.
    spread: f64,
}

impl Group {
    fn new(spells: Vec<Spell>) -> Self {
        let total =
            |of: &dyn Fn(&Spell) -> f64| spells.iter().map(|s| s.count * of(s)).sum::<f64>();
        let count = total(&|_| 1.0);
        let (from, to) = (total(&|spell| spell.from) / count, total(&|spell| spell.to) / count);
        let age = if to.is_finite() { to } else { from };
        let starts = total(&|spell| ((spell.from - from) / age).powi(2));
        let ends = total(&|spell| ((spell.to - to) / age).powi(2));
        let spread = if spells.len() > 1 { starts.max(ends).max(f64::MIN_POSITIVE) } else { 0.0 };
        Self { mean: Spell { from, to, count }, by_end: ends > starts, spread, spells }
    }

    fn halves(mut self) -> [Self; 2] {
        let key = |spell: &Spell| if self.by_end { spell.to } else { spell.from };
        self.spells.sort_by(|a, b| key(a).total_cmp(&key(b)));
        let middle = self.spells.partition_point(|spell| key(spell) < key(&self.mean));
        let upper = self.spells.split_off(middle.clamp(1, self.spells.len() - 1));
        [Self::new(self.spells), Self::new(upper)]
    }
}
