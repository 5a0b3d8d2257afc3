//! How long some parts ran before planned work renewed them, as a log shows it without any family.
//!
//! A *spell* begins when one row replaces all those parts, and ends when another does. The planned
//! work competes with whatever else ends a spell, and its hazard is the product-limit estimate.

use crate::sample::{Histories, Unit};

/// Times that differ by less than this share are one moment.
pub const SAME_MOMENT: f64 = 1e-9;
/// The cumulative hazard of a step that no spell has outlasted.
const CERTAIN: f64 = 50.0;

/// The hazard of planned work in the age of a spell.
#[derive(Default)]
pub struct Timing {
    /// The ages at which it was done, and its cumulative hazard by each.
    ages: Vec<f64>,
    cumulative: Vec<f64>,
    /// How often it was done: in spells of known age, and in others.
    pub events: [f64; 2],
    /// How long spells of unknown age were watched.
    pub unknown_time: f64,
}

impl Timing {
    /// The age at which the hazard has grown by a `level`, from the present `age`.
    pub fn age_after(&self, age: f64, level: f64) -> f64 {
        let passed = self.ages.partition_point(|&own| own < age * (1.0 - SAME_MOMENT));
        let reached = passed.checked_sub(1).map_or(0.0, |last| self.cumulative[last]);
        if passed == self.ages.len() && reached >= CERTAIN {
            return age;
        }
        let next = self.cumulative.partition_point(|&sum| sum <= reached + level);
        self.ages.get(next).map_or(f64::INFINITY, |&own| own.max(age))
    }

    /// `count` evenly spaced quantiles of a spell's length, if only planned work could end it.
    pub fn quantiles(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |k| self.age_after(0.0, -(-(k as f64 + 0.5) / count as f64).ln_1p()))
    }
}

/// What ends a stretch of a spell. Of several at one moment, the first in this order does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Failure,
    /// The end of the watch, or greater work that takes the place of the spell's own.
    Other,
    Work,
}

/// The spells of one set of parts.
#[derive(Default)]
struct Spells {
    /// The ages at which the watched stretches begin and end; and those that end in each way.
    entries: Vec<f64>,
    exits: Vec<f64>,
    works: Vec<f64>,
    failures: Vec<f64>,
    timing: Timing,
    /// When the present one began, if that is known.
    since: Option<f64>,
}

impl Spells {
    /// The present spell was watched between these ages of its unit.
    fn add(&mut self, [from, to]: [f64; 2], end: End) {
        let from = self.since.map_or(from, |since| since.max(from));
        if from >= to {
            return;
        }
        self.timing.events[usize::from(self.since.is_none())] += f64::from(end == End::Work);
        let Some(since) = self.since else { return self.timing.unknown_time += to - from };
        let last = if end == End::Other { (to * (1.0 - 2.0 * SAME_MOMENT)).max(from) } else { to };
        let exit = last - since;
        self.entries.push(from - since);
        self.exits.push(exit);
        self.works.extend((end == End::Work).then_some(exit));
        self.failures.extend((end == End::Failure).then_some(exit));
    }

    fn into_timing(self) -> Timing {
        let Self { mut entries, mut exits, mut works, mut failures, mut timing, .. } = self;
        for own in [&mut entries, &mut exits, &mut works, &mut failures] {
            own.sort_unstable_by(f64::total_cmp);
        }
        let mut sum = 0.0;
        for same in works.chunk_by(|a, b| a == b) {
            let under = |ages: &[f64]| ages.partition_point(|&age| age < same[0]) as f64;
            let tied = failures.partition_point(|&age| age <= same[0]) as f64 - under(&failures);
            let (done, reached) = (same.len() as f64, under(&entries) - under(&exits));
            // Ages are rounded, so half of the failures at this one came first, as in a life table.
            let share = if reached > done + tied { done / (reached - 0.5 * tied) } else { 1.0 };
            sum += (-(-share).ln_1p()).min(CERTAIN);
            timing.ages.push(same[0]);
            timing.cumulative.push(sum);
        }
        timing
    }
}

pub fn covers(list: &[usize], parts: &[usize]) -> bool {
    parts.iter().all(|j| list.contains(j))
}

/// The timing of planned work for each of the `sets` of parts. A planned row that covers a set is
/// its work if `is_own` accepts the row's list, and no other row of that moment covers it.
pub fn timings(
    histories: &Histories,
    sets: &[Vec<usize>],
    is_own: impl Fn(&[usize], &[usize]) -> bool,
) -> Vec<Timing> {
    let covered_by = |list: &Vec<usize>| {
        let covered = sets.iter().enumerate().filter(|(_, parts)| covers(list, parts));
        covered.map(|(k, parts)| (k, is_own(list, parts))).collect()
    };
    let covered: Vec<Vec<(usize, bool)>> = histories.part_lists.iter().map(covered_by).collect();
    let mut spells: Vec<Spells> = sets.iter().map(|_| Spells::default()).collect();
    for unit in histories.units.iter().filter(|unit| unit.count > 0.0) {
        add_unit(histories, unit, &covered, &mut spells);
    }
    spells.into_iter().map(Spells::into_timing).collect()
}

/// `covered` has, for each list of replaced parts, the sets that it covers and whether it counts as
/// each one's own work.
fn add_unit(
    histories: &Histories,
    unit: &Unit,
    covered: &[Vec<(usize, bool)>],
    spells: &mut [Spells],
) {
    let is_unknown = histories.is_unknown_at(unit.rows.start).contains(&true);
    spells.iter_mut().for_each(|own| own.since = (!is_unknown).then_some(0.0));
    let (mut watched, mut ended) = ([0.0; 2], Vec::new());
    for moment in histories.events(unit).chunk_by(|&a, &b| histories.are_at_once(a, b)) {
        let span = histories.span(moment[0]);
        if span.entry > watched[1] {
            spells.iter_mut().for_each(|own| own.add(watched, End::Other));
            watched[0] = span.entry;
        }
        watched[1] = span.end();
        for &i in moment {
            let end = |is_own: bool| match histories.span(i).upper {
                f64::INFINITY if is_own => End::Work,
                f64::INFINITY => End::Other,
                _ => End::Failure,
            };
            ended.extend(
                covered[histories.list_number(i)].iter().map(|&(k, is_own)| (k, end(is_own))),
            );
        }
        ended.sort_unstable();
        ended.dedup_by_key(|own| own.0);
        for (k, end) in ended.drain(..) {
            spells[k].add(watched, end);
            spells[k].since = Some(watched[1]);
        }
    }
    spells.iter_mut().for_each(|own| own.add(watched, End::Other));
}
