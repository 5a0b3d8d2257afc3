//! Adds the spans of a unit's history to a sample.
//!
//! A span from `a` to `b` takes `H(b) - H(a)` of each part. Where a part runs on into the next
//! span, the two terms between them cancel, and neither is made. So most events need only one row.

use super::builder::Builder;
use super::{Histories, Past, Row, Sets, Stratum, Unit};
use rustc_hash::FxHashMap;

impl Builder<'_> {
    /// The unit stands for `count` units.
    pub fn push_unit(&mut self, sets: &Sets, histories: &Histories, unit: &Unit, count: f64) {
        if count == 0.0 {
            return;
        }
        self.count_history(count, histories.at(unit.rows.end - 1).1.iter().any(|&time| time > 0.0));
        let (mut before, mut watched_from): (&[f64], f64) = (&[], 0.0);
        let (mut ages, mut ranks) = (vec![0.0; 3 * sets.components], FxHashMap::default());
        for place in unit.rows.clone() {
            let (span, fitted) = histories.at(place);
            let (mut row, i) = (Row { count, ..span }, histories.order[place]);
            let counted = histories.counted_from(i).map(|lower| Row { lower, ..row });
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
            self.note_entry(is_late);
            let next = (place + 1 < unit.rows.end).then(|| histories.at(place + 1));
            let next = next.filter(|(own, _)| own.count > 0.0 && own.entry == row.end());
            let after = next.filter(|_| !row.is_interval()).map_or(&[][..], |own| own.1);
            // The age of each part at the span's start and at its end, or 0 where terms cancel.
            let (at_start, rest) = ages.split_at_mut(sets.components);
            let (at_end, staying) = rest.split_at_mut(sets.components);
            for (j, time) in fitted.iter().enumerate() {
                at_start[j] = (row.entry - time) * f64::from(before.get(j) != Some(time));
                at_end[j] = (row.lower - time) * f64::from(after.get(j) != Some(time));
                staying[j] = 0.0;
            }
            let parts = Parts { histories, unit, fitted };
            let entry_at = |time| Row { lower: time, upper: f64::INFINITY, count: -count, ..row };
            self.push_parts(entry_at(row.entry), at_start, &parts, sets);
            if row.is_interval() {
                self.push_pieces(row, histories, i, sets);
            } else {
                // A suspect that stays in place needs its hazard, and gets its survival back.
                let suspects = if row.upper < f64::INFINITY { sets.members(row.set) } else { &[] };
                for j in suspects.iter().map(|own| own.component) {
                    let age = row.lower - fitted[j];
                    (staying[j], at_end[j]) = (age - at_end[j], age);
                }
                self.push_parts(row, at_end, &parts, sets);
                self.push_parts(entry_at(row.lower), staying, &parts, sets);
            }
            before = if after.is_empty() { &[] } else { fitted };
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
        let (rows, timeline) = (self.group_of(row, sets), &histories.timeline);
        let room = rows.log_times.capacity();
        rows.own_log_ages.resize_with(fitted.len(), || Vec::with_capacity(room));
        rows.own_log_ages.iter_mut().zip(ages).for_each(|(column, &age)| column.push(age));
        rows.push_time(oldest, row.count);
        rows.sets.extend((row.upper < f64::INFINITY).then_some(row.set));
        let step = timeline.step_before(&unit.steps, row.lower);
        let conditions = timeline.conditions(step);
        rows.conditions.columns.resize_with(conditions.len(), Vec::new);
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
            let is_plain = is_whole && piece.pasts.iter().all(|past| past.fitted == past.time);
            let (listed, is_counted) =
                (sets.open_listing(row.set), histories.counted_from(i).is_some());
            let like = Stratum { conditions, listed, is_counted, ..Stratum::default() };
            let stratum = if is_plain {
                self.shared_stratum(like)
            } else {
                self.own_stratum(Stratum { pasts: piece.pasts, continues: number > 0, ..like })
            };
            self.push_cell(stratum, piece.ends, row);
        }
    }
}

/// Those of one span.
struct Parts<'a> {
    histories: &'a Histories,
    unit: &'a Unit,
    fitted: &'a [f64],
}
