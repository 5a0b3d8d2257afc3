//! The units whose failures are forecast.

use rustc_hash::FxHashMap;

/// Units that work at the age `from`, and are at risk until the age `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spell {
    pub from: f64,
    pub to: f64,
    pub count: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fleet {
    /// Distinct, and none empty.
    pub spells: Vec<Spell>,
    pub units: f64,
}

impl Fleet {
    pub fn new(spells: impl Iterator<Item = Spell>) -> Self {
        let mut counts = FxHashMap::<_, f64>::default();
        for spell in spells.filter(|spell| spell.to > spell.from && spell.count > 0.0) {
            *counts
                .entry([spell.from, spell.to].map(|age| age.to_bits().swap_bytes()))
                .or_default() += spell.count;
        }
        let spell = |(ages, count): ([u64; 2], f64)| {
            let [from, to] = ages.map(|bits| f64::from_bits(bits.swap_bytes()));
            Spell { from, to, count }
        };
        let mut spells: Vec<Spell> = counts.into_iter().map(spell).collect();
        spells.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.to.total_cmp(&b.to)));
        Self { units: spells.iter().map(|spell| spell.count).sum(), spells }
    }

    /// The share that fails, if no parameter can change it.
    pub fn certain_share(&self, of_any_cause: bool) -> Option<f64> {
        let is_endless = self.spells.iter().all(|spell| spell.to == f64::INFINITY);
        (self.spells.is_empty() || (is_endless && of_any_cause)).then(|| self.units.min(1.0))
    }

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
