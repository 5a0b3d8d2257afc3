//! Adds the spans of a unit's history to a sample.
//!
//! A span from `a` to `b` takes `H(b) - H(a)` of each part. Where a part runs on into the next
//! span, the two terms between them cancel, and neither is made. So most events need only one row.

use super::builder::Builder;
use super::{Histories, Past, Row, Sets, Stratum, Unit};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// The time of fitting of a part that does not run: so late that it never has an age.
const ABSENT: f64 = f64::MAX;

impl Builder<'_> {
    /// Each unit stands for its count of units. It returns the sets, with any that stand-ins add.
    pub fn push_units<'s>(
        &mut self,
        mut sets: Cow<'s, Sets>,
        histories: &Histories,
        units: impl Iterator<Item = (usize, f64)>,
    ) -> Cow<'s, Sets> {
        let (size, mut widened) = (sets.components, Vec::new());
        let mut ages = vec![f64::NAN; 4 * size];
        for (k, count) in units.filter(|&(_, count)| count != 0.0) {
            let unit = &histories.units[k];
            let fitted = fitted_in(histories, unit, size, &mut widened);
            self.push_unit(&mut sets, Parts { histories, unit, fitted }, count, &mut ages);
        }
        sets
    }

    /// `ages` is scratch with four numbers for each part. Its first quarter is NaN, which equals no
    /// time of fitting.
    fn push_unit(&mut self, sets: &mut Cow<Sets>, all: Parts, count: f64, ages: &mut [f64]) {
        let Parts { histories, unit, fitted: all_fitted } = all;
        self.count_history(count, histories.at(unit.rows.end - 1).1.iter().any(|&time| time > 0.0));
        let size = sets.components;
        let fitted_at = |place: usize| &all_fitted[(place - unit.rows.start) * size..][..size];
        let (no_parts, ages) = ages.split_at_mut(size);
        let (mut before, mut watched_from): (&[f64], f64) = (no_parts, 0.0);
        let mut ranks = FxHashMap::default();
        for place in unit.rows.clone() {
            let (span, fitted) = (histories.at(place).0, fitted_at(place));
            let (mut row, i) = (Row { count, ..span }, histories.order[place]);
            let is_unknown = histories.is_unknown_at(place);
            if row.upper < f64::INFINITY && size == 2 * is_unknown.len() {
                row.set = sets.to_mut().with_stand_ins(row.set, is_unknown);
            }
            let sets = &**sets;
            let counted = histories.counted_from(i).map(|lower| Row { lower, count, ..span });
            if row.upper == watched_from && place > unit.rows.start && counted.is_none() {
                self.count_tie(span.count.min(count));
            }
            let is_late = row.entry > std::mem::replace(&mut watched_from, row.end());
            if span.count == 0.0 {
                continue;
            } else if let Some(Row { lower, upper, set, .. }) = counted {
                let rank = ranks.entry((lower.to_bits(), set)).or_insert(0.0);
                *rank += 1.0;
                self.tally_as_counted(count, upper - lower, *rank);
            }
            if !self.tally(row, sets) {
                row.is_interval().then(|| self.push_interval(row, 0, sets));
                continue;
            } else if let Some(counted) = counted {
                self.push_pieces(counted, histories, i, sets);
                row.upper = f64::INFINITY;
            }
            self.note_entry(is_late && fitted.iter().any(|&time| time < row.entry));
            let next = (place + 1 < unit.rows.end).then(|| histories.at(place + 1).0);
            let goes_on = next.is_some_and(|own| own.count > 0.0 && own.entry == row.end());
            let is_joined = goes_on && !row.is_interval();
            let after = if is_joined { fitted_at(place + 1) } else { &*no_parts };
            // The age of each part at the span's start and at its end, or 0 where terms cancel.
            let (at_start, rest) = ages.split_at_mut(size);
            let (at_end, staying) = rest.split_at_mut(size);
            fill_ages(at_start, row.entry, fitted, before);
            fill_ages(at_end, row.lower, fitted, after);
            let parts = Parts { histories, unit, fitted };
            let entry_at = |time| Row { lower: time, upper: f64::INFINITY, count: -count, ..row };
            self.push_parts(entry_at(row.entry), at_start, &parts, sets);
            if row.is_interval() {
                self.push_pieces(Row { count, ..span }, histories, i, sets);
            } else {
                // A candidate that stays in place needs its age here for its hazard. A row with a
                // negative count then cancels the cumulative hazard that this adds.
                let suspects = if row.upper < f64::INFINITY { sets.members(row.set) } else { &[] };
                let any_stays = suspects.iter().any(|own| at_end[own.component] == 0.0);
                if any_stays {
                    staying.fill(0.0);
                    for j in suspects.iter().map(|own| own.component) {
                        let age = row.lower - fitted[j];
                        (staying[j], at_end[j]) = (age - at_end[j], age);
                    }
                }
                self.push_parts(row, at_end, &parts, sets);
                if any_stays {
                    self.push_parts(entry_at(row.lower), staying, &parts, sets);
                }
            }
            before = if is_joined { fitted } else { no_parts };
        }
    }

    /// A survival or an exact failure of the parts whose `ages` are not 0. Its time is the oldest.
    #[inline(always)]
    fn push_parts(&mut self, row: Row, ages: &[f64], parts: &Parts, sets: &Sets) {
        let Parts { histories, unit, fitted } = parts;
        let oldest = ages.iter().fold(0.0, |a, &b| if b > a { b } else { a });
        if oldest == 0.0 {
            return;
        }
        let (rows, timeline) = (self.group_with_ages(row, sets, ages), &histories.timeline);
        rows.push_time(oldest, row.count);
        rows.sets.extend((row.upper < f64::INFINITY).then_some(row.set));
        let step = timeline.step_before(&unit.steps, row.lower);
        let conditions = timeline.conditions(step);
        if rows.conditions.columns.len() < conditions.len() {
            rows.conditions.columns.resize_with(conditions.len(), Vec::new);
        }
        rows.conditions.columns.iter_mut().zip(conditions).for_each(|(own, &x)| own.push(x));
        if timeline.is_varied {
            rows.pasts.extend(fitted.iter().map(|&fitted| Past { fitted, time: row.lower, step }));
        }
    }

    fn push_pieces(&mut self, row: Row, histories: &Histories, i: usize, sets: &Sets) {
        let pieces: Vec<_> = histories.pieces(i, row.lower, row.upper).collect();
        let is_whole = pieces.len() == 1;
        for (number, piece) in pieces.into_iter().enumerate() {
            let conditions = histories.timeline.conditions(piece.step).to_vec();
            let is_unknown = histories.is_unknown(i);
            let is_plain = is_whole
                && piece.pasts.iter().all(|past| past.fitted == past.time)
                && !is_unknown.contains(&true);
            let (listed, is_counted) =
                (sets.open_listing(row.set), histories.counted_from(i).is_some());
            let like = Stratum { conditions, listed, is_counted, ..Stratum::default() };
            let stratum = if is_plain {
                self.shared_stratum(like)
            } else {
                let (pasts, is_unknown) = (piece.pasts, is_unknown.to_vec());
                self.own_stratum(Stratum { pasts, continues: number > 0, is_unknown, ..like })
            };
            self.push_cell(stratum, piece.ends, row);
        }
    }
}

/// The age at a `time` of each part that is not also in place in the span beside this one.
#[inline(always)]
fn fill_ages(ages: &mut [f64], time: f64, fitted: &[f64], beside: &[f64]) {
    for ((age, &fitted), &beside) in ages.iter_mut().zip(fitted).zip(beside) {
        *age = if fitted != beside && fitted < time { time - fitted } else { 0.0 };
    }
}

/// For each span of a unit in turn, when each of a sample's `size` components was fitted.
fn fitted_in<'a>(
    histories: &'a Histories,
    unit: &Unit,
    size: usize,
    widened: &'a mut Vec<f64>,
) -> &'a [f64] {
    let own = histories.fitted_of(unit);
    if own.len() == unit.rows.len() * size {
        return own;
    }
    widened.clear();
    widened.resize(2 * own.len(), ABSENT);
    for (place, widened) in unit.rows.clone().zip(widened.chunks_mut(size)) {
        let (is_unknown, fitted) = (histories.is_unknown_at(place), histories.at(place).1);
        for (j, &time) in fitted.iter().enumerate() {
            widened[j + fitted.len() * usize::from(is_unknown.get(j).is_some_and(|&own| own))] =
                time;
        }
    }
    widened
}

/// Those of one span, or of all the spans of a unit in turn.
struct Parts<'a> {
    histories: &'a Histories,
    unit: &'a Unit,
    fitted: &'a [f64],
}
