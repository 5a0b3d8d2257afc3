//! Rows that are the events of units: their order, and the age of each part at each of them.
//!
//! A row becomes the *span* from its unit's previous event to its own. Events of one moment all
//! meet the parts as they were before that moment.
//!
//! Failures within an interval are *counted* if the unit ran on through them: if there are several,
//! or the one replaced nothing. Their spans are those of exact failures at the interval's end.

use super::frame::record;
use super::log::{add_steps, in_order};
use super::{Fault, FaultKind, Kind, Log, Past, Row, Timeline, UnknownParts};
use crate::covariates::Conditions;
use crate::model::{Model, Target};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

/// The most changes of conditions that one unit's events may go through, summed over those events.
/// R's message repeats the number.
const MOST_CHANGES: usize = 20_000_000;

pub struct Unit {
    /// Its part of [`Histories::order`].
    pub rows: Range<usize>,
    /// Its part of the timeline.
    pub steps: Range<usize>,
    pub count: f64,
}

pub struct Histories {
    /// The rows, by unit and then by time.
    pub order: Vec<usize>,
    pub units: Vec<Unit>,
    pub timeline: Arc<Timeline>,
    pub part_lists: Vec<Vec<usize>>,
    /// Of each row: its unit, and its place in that order.
    unit_numbers: Vec<u32>,
    places: Vec<u32>,
    /// These three follow `order`, so a unit's entries lie together. `fitted` is then by component.
    spans: Vec<Row>,
    list_numbers: Vec<u32>,
    fitted: Vec<f64>,
    /// Whether each part's age is unknown, laid out as `fitted`; or empty. Such a part counts as
    /// fitted when its unit's record begins.
    is_unknown: Vec<bool>,
    /// Where the interval of each counted failure begins, by its place.
    counted_from: FxHashMap<usize, f64>,
    components: usize,
}

impl Histories {
    /// Makes spans of the `rows`. One that ends before its entry becomes a survivor of count 0.
    pub fn new(
        model: &Model,
        log: &Log,
        kinds: &[Kind],
        rows: &[Row],
        conditions: &Conditions,
    ) -> Result<Self, Fault> {
        let components = model.components.len();
        let from_zero = |numbers: &[i32]| numbers.iter().map(|&k| k as u32 - 1).collect();
        let unit_numbers: Vec<u32> =
            log.units.map_or_else(|| (0..rows.len() as u32).collect(), from_zero);
        let (order, ranges) = in_order(&unit_numbers, rows);
        let list_number = |&i: &usize| log.replaced.map_or(0, |own| own[i] as u32 - 1);
        let mut histories = Self {
            units: Vec::with_capacity(ranges.len()),
            timeline: Arc::default(),
            part_lists: log.replaced.map_or(vec![Vec::new()], |_| log.part_lists.clone()),
            unit_numbers,
            places: vec![0; rows.len()],
            spans: order.iter().map(|&i| rows[i]).collect(),
            list_numbers: order.iter().map(list_number).collect(),
            fitted: vec![0.0; rows.len() * components],
            is_unknown: match log.unknown_parts {
                UnknownParts::None => Vec::new(),
                _ => vec![false; rows.len() * components],
            },
            counted_from: FxHashMap::default(),
            components,
            order,
        };
        let (mut timeline, mut fault) = (Timeline::new(model.width()), None);
        let mut courses = log.schedules.as_ref().map(|_| FxHashMap::default());
        for own in ranges.into_iter().filter(|own| !own.is_empty()) {
            let (first, events) = (timeline.steps(), &histories.order[own.clone()]);
            add_steps(&mut timeline, log, events, rows, conditions, &mut fault);
            let Row { count, entry, .. } = histories.spans[own.start];
            if log.unknown_parts == UnknownParts::OfAllUnits
                || (log.unknown_parts == UnknownParts::OfLateUnits && entry > 0.0)
            {
                let parts = own.start * components..(own.start + 1) * components;
                histories.fitted[parts.clone()].fill(entry.min(histories.spans[own.start].end()));
                histories.is_unknown[parts].fill(true);
            }
            let steps = match &mut courses {
                Some(courses) => timeline.share(first, courses),
                None => first..timeline.steps(),
            };
            let unit = Unit { rows: own, steps, count };
            histories.add(unit, kinds, log.replaced.is_some(), &mut fault);
        }
        histories.timeline = Arc::new(timeline);
        histories.check_work(&mut fault);
        if fault.is_none() {
            histories.check_shapes(model, rows, &mut fault);
        }
        fault.iter_mut().for_each(|fault| fault.rows.sort_unstable());
        fault.iter_mut().for_each(|fault| fault.rows.dedup());
        fault.map_or(Ok(histories), Err)
    }

    fn add(&mut self, unit: Unit, kinds: &[Kind], is_repaired: bool, fault: &mut Option<Fault>) {
        // The place of the first of the present moment's events, and the moment before it.
        let (size, mut first, mut before) = (self.components, unit.rows.start, 0.0);
        for place in unit.rows.clone() {
            let (i, mut row) = (self.order[place], self.spans[place]);
            let moment = self.spans[first].end();
            for j in 0..size {
                self.fitted[place * size + j] = self.fitted[first * size + j];
                if let Some(&is_unknown) = self.is_unknown.get(first * size + j) {
                    self.is_unknown[place * size + j] = is_unknown;
                }
            }
            if row.end() > moment {
                let lists = self.list_numbers[first..place].iter();
                for &j in lists.flat_map(|&number| &self.part_lists[number as usize]) {
                    self.fitted[place * size + j] = moment;
                    self.is_unknown
                        .get_mut(place * size + j)
                        .into_iter()
                        .for_each(|own| *own = false);
                }
                (first, before) = (place, moment);
            }
            let is_left = row.is_interval() && kinds[i] == Kind::Left;
            let start = if is_left { row.entry.max(before) } else { row.lower };
            if row.count != unit.count {
                record(fault, FaultKind::CountVaries, i);
            } else if row.end() < row.entry || (row.is_interval() && row.end() == row.entry) {
                let end = row.end();
                row = Row { lower: end, upper: f64::INFINITY, entry: end, count: 0.0, set: 0 };
            } else if start < before {
                record(fault, FaultKind::Overlap, self.order[first - 1]);
                record(fault, FaultKind::Overlap, i);
            } else if start < row.entry {
                record(fault, FaultKind::EntryAfterTime, i);
            } else if is_repaired && row.is_interval() && self.is_counted(place, first, &unit) {
                self.counted_from.insert(place, start);
                let entry = if place > first { row.upper } else { row.entry.max(before) };
                (row.lower, row.entry) = (row.upper, entry);
            } else {
                (row.lower, row.entry) =
                    (start, row.entry.max(if place > first { start } else { before }));
            }
            self.spans[place] = row;
            (self.unit_numbers[i], self.places[i]) = (self.units.len() as u32, place as u32);
        }
        self.units.push(unit);
    }

    /// Whether the interval failure at `place` is counted, as the module defines that. The events
    /// of its moment stand together, from the place `first`.
    fn is_counted(&self, place: usize, first: usize, unit: &Unit) -> bool {
        let is_alike = |next: &Row| next.is_interval() && next.upper == self.spans[place].upper;
        self.part_lists[self.list_numbers[place] as usize].is_empty()
            || (place > first && self.counted_from.contains_key(&first))
            || self.spans[place + 1..unit.rows.end].first().is_some_and(is_alike)
    }

    /// Each event goes through all the changes of conditions that its oldest part has met.
    fn check_work(&self, fault: &mut Option<Fault>) {
        for unit in self.units.iter().filter(|_| self.timeline.is_varied) {
            let step_before = |time: f64| self.timeline.step_before(&unit.steps, time);
            let mut changes = 0;
            for place in unit.rows.clone() {
                let (span, fitted) = self.at(place);
                let oldest = fitted.iter().copied().fold(span.end(), f64::min);
                changes += step_before(span.end()) - step_before(oldest);
                if changes > MOST_CHANGES {
                    record(fault, FaultKind::TooManyChanges, self.order[place]);
                }
            }
        }
    }

    /// Wear under one shape says nothing of the age under another.
    fn check_shapes(&self, model: &Model, rows: &[Row], fault: &mut Option<Fault>) {
        for (j, component) in model.components.iter().enumerate() {
            let effects = || component.effects_on(Target::Shape);
            if effects().next().is_none() || !self.timeline.is_varied {
                continue;
            }
            for (i, row) in rows.iter().enumerate() {
                let past = self.past(i, j, row.end());
                let now = self.timeline.conditions(past.step);
                let differs =
                    |then: &[f64]| effects().any(|own| then[own.column] != now[own.column]);
                if self.timeline.stretches(past).any(|(_, then)| differs(then)) {
                    record(fault, FaultKind::ShapeChanges, i);
                }
            }
        }
    }

    pub fn unit_number(&self, row: usize) -> usize {
        self.unit_numbers[row] as usize
    }

    pub fn unit_of(&self, row: usize) -> &Unit {
        &self.units[self.unit_number(row)]
    }

    pub fn events(&self, unit: &Unit) -> &[usize] {
        &self.order[unit.rows.clone()]
    }

    /// For each component, the unit's age when the part that ran in this row's span was fitted.
    pub fn fitted(&self, row: usize) -> &[f64] {
        self.at(self.places[row] as usize).1
    }

    /// The same for each of a unit's spans in turn.
    pub fn fitted_of(&self, unit: &Unit) -> &[f64] {
        &self.fitted[unit.rows.start * self.components..unit.rows.end * self.components]
    }

    /// For each component, whether that part is of unknown age; or nothing if none ever is.
    pub fn is_unknown(&self, row: usize) -> &[bool] {
        self.is_unknown_at(self.places[row] as usize)
    }

    pub fn is_unknown_at(&self, place: usize) -> &[bool] {
        self.is_unknown.get(place * self.components..(place + 1) * self.components).unwrap_or(&[])
    }

    pub fn has_unknown_age(&self, row: usize, component: usize) -> bool {
        self.is_unknown(row).get(component) == Some(&true)
    }

    pub fn span(&self, row: usize) -> Row {
        self.spans[self.places[row] as usize]
    }

    /// The span at a place in the order, and when its parts were fitted.
    pub fn at(&self, place: usize) -> (Row, &[f64]) {
        (self.spans[place], &self.fitted[place * self.components..][..self.components])
    }

    /// A row's span by the age of its parts, if all have one age. It is then as a new system's.
    pub fn since_new(&self, row: usize, span: Row) -> Option<Row> {
        let (fitted, has_unknown) = (self.fitted(row), self.is_unknown(row).contains(&true));
        let [lower, upper, entry] = [span.lower, span.upper, span.entry].map(|end| end - fitted[0]);
        (fitted.iter().all(|&time| time == fitted[0]) && !has_unknown).then_some(Row {
            lower,
            upper,
            entry,
            ..span
        })
    }

    /// For a counted failure, where its interval begins.
    pub fn counted_from(&self, row: usize) -> Option<f64> {
        if self.counted_from.is_empty() {
            return None;
        }
        self.counted_from.get(&(self.places[row] as usize)).copied()
    }

    /// The components that were replaced at the end of a row's span.
    pub fn replaced(&self, row: usize) -> &[usize] {
        &self.part_lists[self.list_number(row)]
    }

    /// The index in `part_lists` of the components that a row replaced.
    pub fn list_number(&self, row: usize) -> usize {
        self.list_numbers[self.places[row] as usize] as usize
    }

    /// Of two rows of one unit.
    pub fn are_at_once(&self, row: usize, other: usize) -> bool {
        self.span(row).end() == self.span(other).end()
    }

    /// Of a component, at a time within a row's span.
    pub fn past(&self, row: usize, component: usize, time: f64) -> Past {
        let step = self.timeline.step_before(&self.unit_of(row).steps, time);
        Past { fitted: self.fitted(row)[component], time, step }
    }

    /// The parts of `(from, to]` within a row's span that have constant conditions.
    pub fn pieces(&self, row: usize, from: f64, to: f64) -> impl Iterator<Item = Piece> {
        let steps = self.timeline.within(&self.unit_of(row).steps, from, to);
        steps.map(move |(step, ends)| self.piece(row, step, ends))
    }

    /// Between these ages of the unit, within a step and a row's span.
    pub fn piece(&self, row: usize, step: usize, ends: [f64; 2]) -> Piece {
        let origin = self.fitted(row).iter().copied().fold(self.timeline.start(step), f64::max);
        let pasts = self.fitted(row).iter().map(|&fitted| Past { fitted, time: origin, step });
        Piece { pasts: pasts.collect(), step, ends: ends.map(|end| end - origin) }
    }
}

/// A stretch of time, on a clock that starts when a part or the conditions last changed.
pub struct Piece {
    /// Of each component, up to the start of that clock.
    pub pasts: Vec<Past>,
    pub step: usize,
    pub ends: [f64; 2],
}
