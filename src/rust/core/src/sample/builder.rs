//! Groups rows into a [`Sample`] in one pass.

use super::{Cell, Interval, MixedSurvivals, Row, Rows, Sample, SetId, Sets};
use super::{Span, Stratum, Timeline};
use crate::covariates::Conditions;
use crate::model::Model;
use crate::numeric::{dot, simd::LnInPlace, sum};
use crate::runner::Runner;
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Ties are merged among this many distinct survival times. More would leave the cache.
const MOST_TRACKED_TIMES: usize = 4096;

/// The bits of a time, which sort as times do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TimeKey(u64);

impl Hash for TimeKey {
    /// Round times differ only in their high bits, which the hasher would lose.
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0 ^ (self.0 >> 40));
    }
}

/// The stratum, the two ends and the set.
type CellKey = (usize, TimeKey, TimeKey, SetId);

pub struct Builder<'a> {
    /// Until `finish`, its log times hold plain times.
    sample: Sample,
    keeps_times: bool,
    survival_counts: Vec<f64>,
    survival_places: FxHashMap<TimeKey, usize>,
    last_survival: usize,
    mixed: MixedSurvivals,
    cells: FxHashMap<CellKey, f64>,
    conditions: &'a Conditions,
    /// With covariates, the places among the conditions of the rows of each group.
    places: [Vec<usize>; 3],
    /// In histories, the ages of the parts in each row of each group, row by row.
    own_ages: [Vec<f64>; 3],
    /// By the bits of its conditions, its listed set, and whether it is counted.
    strata: FxHashMap<(Vec<u64>, Option<usize>, bool), usize>,
}

impl<'a> Builder<'a> {
    pub fn new(model: &Model, rows: usize, conditions: &'a Conditions) -> Self {
        let keeps_times = !model.is_exponential();
        let mut sample = Sample::default();
        if keeps_times {
            // Room that is never written costs no memory, and nothing is ever copied.
            for failures in [&mut sample.known, &mut sample.masked] {
                failures.log_times.reserve(rows);
                failures.sets.reserve(rows);
            }
        }
        Self {
            sample,
            keeps_times,
            survival_counts: Vec::new(),
            survival_places: FxHashMap::default(),
            last_survival: 0,
            mixed: MixedSurvivals::default(),
            cells: FxHashMap::default(),
            conditions,
            places: Default::default(),
            own_ages: Default::default(),
            strata: FxHashMap::default(),
        }
    }

    /// For histories, whose conditions are on this timeline. Stand-ins count among the `parts`.
    pub fn with_timeline(
        mut self,
        timeline: &Arc<Timeline>,
        is_widened: bool,
        parts: usize,
    ) -> Self {
        (self.sample.timeline, self.sample.is_widened) = (Some(Arc::clone(timeline)), is_widened);
        let rows = self.sample.known.log_times.capacity();
        self.sample.survivals.log_times.reserve(rows);
        self.own_ages.iter_mut().for_each(|ages| ages.reserve(rows * parts));
        self
    }

    pub(super) fn set_mixed(&mut self, mixed: MixedSurvivals) {
        self.sample.units += mixed.groups.iter().map(|(_, units)| units).sum::<f64>();
        self.sample.exposure += mixed.exposure;
        self.mixed = mixed;
    }

    /// The row has that `place` among the conditions.
    #[inline(always)]
    pub fn push(&mut self, row: Row, place: usize, sets: &Sets) {
        if row.count == 0.0 {
            return;
        }
        self.push_survival(row.entry, -row.count, place);
        let keeps_times = self.tally(row, sets);
        if row.upper == f64::INFINITY {
            self.push_survival(row.lower, row.count, place);
        } else if row.lower < row.upper {
            self.push_interval(row, place, sets);
        } else if keeps_times {
            let failures = self.group_of(row, sets);
            failures.push_time(row.lower, row.count);
            failures.sets.push(row.set);
            if !self.conditions.columns.is_empty() {
                self.places[usize::from(sets.size(row.set) > 1)].push(place);
            }
        }
    }

    /// Adds a row to the totals, and says whether the model needs its times too.
    #[inline(always)]
    pub(super) fn tally(&mut self, row: Row, sets: &Sets) -> bool {
        let sample = &mut self.sample;
        sample.units += row.count;
        sample.exposure += row.count * (row.lower - row.entry);
        if row.upper < f64::INFINITY {
            if sample.set_counts.len() <= row.set as usize {
                sample.set_counts.resize(sets.count(), 0.0);
            }
            sample.set_counts[row.set as usize] += row.count;
        }
        if row.lower == row.upper {
            sample.exact_totals[0] += row.count;
        }
        self.keeps_times
    }

    /// Corrects the totals for a failure that was tallied as exact, but is the `rank`-th of a
    /// Poisson count over a span of this `width`. Under constant hazards only the constant changes.
    pub(super) fn tally_as_counted(&mut self, count: f64, width: f64, rank: f64) {
        self.sample.constant -= count * rank.ln();
        if self.keeps_times {
            self.sample.exact_totals[0] -= count;
        } else {
            self.sample.constant += count * width.ln();
        }
    }

    pub(super) fn count_history(&mut self, count: f64, has_renewals: bool) {
        self.sample.systems += count;
        self.sample.has_renewals |= has_renewals;
    }

    pub(super) fn count_tie(&mut self, count: f64) {
        self.sample.tied_failures += count;
    }

    pub(super) fn note_entry(&mut self, is_late: bool) {
        self.sample.has_late_entry |= is_late;
    }

    /// The group of rows that a survival or an exact failure belongs to.
    #[inline(always)]
    pub(super) fn group_of(&mut self, row: Row, sets: &Sets) -> &mut Rows {
        match row.upper {
            f64::INFINITY => &mut self.sample.survivals,
            _ if sets.size(row.set) > 1 => &mut self.sample.masked,
            _ => &mut self.sample.known,
        }
    }

    /// As [`Self::group_of`], after storing the `ages` of the row's parts for that group.
    #[inline(always)]
    pub(super) fn group_with_ages(&mut self, row: Row, sets: &Sets, ages: &[f64]) -> &mut Rows {
        let group = if row.upper < f64::INFINITY { usize::from(sets.size(row.set) > 1) } else { 2 };
        self.own_ages[group].extend(ages.iter().copied());
        self.group_of(row, sets)
    }

    /// Of a unit whose parts are all as old as it is, or of any under an exponential model.
    pub(super) fn push_interval(&mut self, row: Row, place: usize, sets: &Sets) {
        let (listed, first) = (sets.open_listing(row.set), self.sample.strata.first());
        let is_first =
            self.conditions.columns.is_empty() && first.is_some_and(|s| s.listed == listed);
        let like =
            || Stratum { conditions: self.conditions.row(place), listed, ..Stratum::default() };
        let stratum = if is_first { 0 } else { self.shared_stratum(like()) };
        let ends =
            if self.keeps_times { [row.lower, row.upper] } else { [0.0, row.upper - row.lower] };
        self.push_cell(stratum, ends, row);
    }

    pub(super) fn push_cell(&mut self, stratum: usize, ends: [f64; 2], row: Row) {
        let [lower, upper] = ends.map(|end| TimeKey(end.to_bits()));
        *self.cells.entry((stratum, lower, upper, row.set)).or_default() += row.count;
    }

    /// The index of the stratum that is `like` this one, which is added if new. It must have no
    /// pasts.
    pub(super) fn shared_stratum(&mut self, like: Stratum) -> usize {
        let bits = like.conditions.iter().map(|x| (x + 0.0).to_bits()).collect();
        let key = (bits, like.listed, like.is_counted);
        if let Some(&stratum) = self.strata.get(&key) {
            return stratum;
        }
        let stratum = self.own_stratum(like);
        *self.strata.entry(key).or_insert(stratum)
    }

    pub(super) fn own_stratum(&mut self, stratum: Stratum) -> usize {
        self.sample.strata.push(stratum);
        self.sample.strata.len() - 1
    }

    #[inline(always)]
    fn push_survival(&mut self, time: f64, count: f64, place: usize) {
        if time == 0.0 || !self.keeps_times {
            return;
        }
        let times = &mut self.sample.survivals.log_times;
        if !self.conditions.columns.is_empty() {
            times.push(time);
            self.survival_counts.push(count);
            return self.places[2].push(place);
        }
        if times.get(self.last_survival) != Some(&time) {
            self.last_survival =
                self.survival_places.get(&TimeKey(time.to_bits())).copied().unwrap_or_else(|| {
                    if times.len() < MOST_TRACKED_TIMES {
                        self.survival_places.insert(TimeKey(time.to_bits()), times.len());
                    }
                    times.push(time);
                    self.survival_counts.push(0.0);
                    times.len() - 1
                });
        }
        self.survival_counts[self.last_survival] += count;
    }

    pub fn finish(self, sets: Arc<Sets>, runner: &Runner) -> Sample {
        let mut sample = self.sample;
        sample.failures = sample.set_counts.iter().sum();
        if sample.timeline.is_none() {
            sample.systems = sample.units;
            sample.has_late_entry = self.survival_counts.iter().any(|&count| count < 0.0);
            sample.survivals.counts = Some(self.survival_counts);
            let groups = [&mut sample.known, &mut sample.masked, &mut sample.survivals];
            for (rows, places) in groups.into_iter().zip(&self.places) {
                rows.conditions = self.conditions.select(places);
            }
        }
        if sample.timeline.is_some() {
            // Rows of one candidate set tend to lack the same parts, which the kernel can then
            // skip.
            let groups = [&mut sample.known, &mut sample.masked, &mut sample.survivals];
            for (rows, ages) in groups.into_iter().zip(self.own_ages) {
                *rows = rows.by_set(&ages);
            }
        } else if sample.masked.sets.first().is_some_and(|&set| sets.listed(set).is_some()) {
            sample.masked = sample.masked.by_set(&[]);
        }
        sample.sets = sets;
        group_intervals(&mut sample, self.cells);
        if self.keeps_times {
            centre_log_times(&mut sample, runner);
        } else {
            keep_widths(&mut sample);
        }
        sample.exposure /= sample.log_unit.exp();
        sample.mixed = Arc::new(self.mixed.centre(sample.log_unit));
        sample.range[1] =
            sample.mixed.rows.log_times.iter().copied().fold(sample.range[1], f64::max);
        let weights: f64 = (0..)
            .zip(&sample.set_counts)
            .filter(|&(_, &n)| n > 0.0)
            .map(|(set, n)| n * sample.sets.log_factor(set))
            .sum();
        // The likelihood is computed per unit of log time; this makes it per unit of time.
        sample.constant +=
            weights - sample.exact_totals[1] - sample.exact_totals[0] * sample.log_unit;
        sample
    }
}

fn group_intervals(sample: &mut Sample, cells: FxHashMap<CellKey, f64>) {
    let mut cells: Vec<_> = cells.into_iter().collect();
    cells.sort_unstable_by_key(|&(key, _)| key);
    for shared in cells.chunk_by(|(a, _), (b, _)| (a.0, a.1, a.2) == (b.0, b.1, b.2)) {
        let ((stratum, lower, upper, _), _) = shared[0];
        let (own, next) = (&mut sample.strata[stratum].intervals, sample.intervals.len());
        *own = if own.end == 0 { next } else { own.start }..next + 1;
        let first = sample.cells.len();
        sample.cells.extend(shared.iter().map(|&((.., set), count)| Cell { set, count }));
        sample.intervals.push(Interval {
            span: Span::of_times(f64::from_bits(lower.0), f64::from_bits(upper.0)),
            count: shared.iter().map(|&(_, count)| count).sum(),
            cells: first..sample.cells.len(),
        });
    }
}

/// Takes the mean time to a failure as the unit, and reduces the intervals to their lengths.
fn keep_widths(sample: &mut Sample) {
    let intervals = std::mem::take(&mut sample.intervals);
    (sample.cells, sample.strata) = (Vec::new(), Vec::new());
    let within: f64 =
        intervals.iter().map(|interval| interval.count * interval.span.middle().exp()).sum();
    let log_unit = ((sample.exposure + within) / sample.failures.max(1.0)).ln();
    sample.log_unit = if log_unit.is_finite() { log_unit } else { 0.0 };
    sample.widths = intervals
        .iter()
        .map(|interval| (interval.span.upper - sample.log_unit, interval.count))
        .collect();
}

/// Takes logs, with the geometric mean of the failure times as the unit.
fn centre_log_times(sample: &mut Sample, runner: &Runner) {
    let mut columns = [&mut sample.known, &mut sample.masked, &mut sample.survivals];
    for times in &mut columns {
        runner.instructions.run(LnInPlace(&mut times.log_times));
    }
    let exact = weighted_sum(columns[0]) + weighted_sum(columns[1]);
    let within: f64 =
        sample.intervals.iter().map(|interval| interval.count * interval.span.middle()).sum();
    let log_unit = (exact + within) / sample.failures.max(1.0);
    let mut range = [f64::INFINITY, f64::NEG_INFINITY];
    for times in &mut columns {
        for x in &mut times.log_times {
            *x -= log_unit;
            range = [
                if *x < range[0] { *x } else { range[0] },
                if *x > range[1] { *x } else { range[1] },
            ];
        }
    }
    sample.last_seen = range[1];
    for Interval { span, .. } in &mut sample.intervals {
        (span.lower, span.upper) = (span.lower - log_unit, span.upper - log_unit);
        range = [range[0].min(span.upper), range[1].max(span.upper)];
    }
    sample.exact_totals[1] = weighted_sum(columns[0]) + weighted_sum(columns[1]);
    (sample.log_unit, sample.range) = (log_unit, range);
    if sample.timeline.is_some() {
        centre_own_ages(sample, runner);
    }
    sample.known_totals = known_totals(sample);
}

fn centre_own_ages(sample: &mut Sample, runner: &Runner) {
    let mut oldest = vec![sample.range[0]; sample.sets.components];
    for rows in [&mut sample.known, &mut sample.masked, &mut sample.survivals] {
        for (ages, oldest) in rows.own_log_ages.iter_mut().zip(&mut oldest) {
            let is_present: Vec<bool> = ages.iter().map(|&age| age > 0.0).collect();
            // The log of 0 would take a slow path.
            ages.iter_mut().for_each(|age| *age += f64::from(*age == 0.0));
            runner.instructions.run(LnInPlace(ages));
            // Whether a part is present cannot be foreseen, so this loop has no branch.
            let shifts = [f64::NEG_INFINITY, -sample.log_unit];
            *oldest = ages.iter_mut().zip(is_present).fold(*oldest, |most, (x, is_present)| {
                *x += shifts[usize::from(is_present)];
                if *x > most { *x } else { most }
            });
        }
    }
    for (j, oldest) in oldest.iter_mut().enumerate() {
        *oldest = sample.intervals_of(j).map(|(_, span)| span.upper).fold(*oldest, f64::max);
    }
    sample.range[1] = oldest.iter().copied().fold(sample.range[1], f64::max);
    sample.own_oldest = oldest;
}

fn known_totals(sample: &Sample) -> Vec<[f64; 2]> {
    if sample.sets.components == 1 {
        return vec![sample.exact_totals];
    }
    let mut totals = vec![[0.0; 2]; sample.sets.components];
    for (row, &set) in sample.known.sets.iter().enumerate() {
        let (j, count) = (sample.sets.members(set)[0].component, sample.known.count(row));
        totals[j] = [totals[j][0] + count, totals[j][1] + count * sample.known.log_ages(j)[row]];
    }
    totals
}

fn weighted_sum(times: &Rows) -> f64 {
    match &times.counts {
        Some(counts) => dot(&times.log_times, counts),
        None => sum(&times.log_times),
    }
}
