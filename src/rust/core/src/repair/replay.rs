//! Histories that could have been the data: the same units, watched as long, with other failures.

use super::part::Fittings;
use super::workshop::{Record, Workshop};
use super::{Outcomes, Stop};
use crate::family::Draws;
use crate::model::Model;
use crate::runner::Runner;
use crate::sample::{Histories, Row};

pub struct Event {
    /// The row of the data in whose span it lies.
    pub row: usize,
    pub time: f64,
    /// For a failure, its cause and its outcome.
    pub failure: Option<(usize, usize)>,
}

struct Events {
    row: usize,
    all: Vec<Event>,
}

impl Record for Events {
    fn failure(&mut self, time: f64, cause: usize, outcome: usize, _: &[usize]) {
        self.all.push(Event { row: self.row, time, failure: Some((cause, outcome)) });
    }
}

/// Planned work stays as it was, and so does all that came before a unit's entry. A failure of the
/// data leaves a row only where the watch or the conditions change with it.
pub fn replay(
    (model, coordinates): (&Model, &[f64]),
    (rows, histories): (&[Row], &Histories),
    outcomes: &Outcomes,
    draws: &mut impl Draws,
    runner: &Runner,
) -> Result<Vec<Event>, Stop> {
    let timeline = &histories.timeline;
    let mut workshop = Workshop::new(model, coordinates, timeline, Some(outcomes));
    let mut events = Events { row: 0, all: Vec::new() };
    for unit in &histories.units {
        runner.check()?;
        let own = histories.events(unit);
        let mut fittings = Fittings::of_row(histories, own[0]);
        for (place, &i) in own.iter().enumerate() {
            let (row, end) = (rows[i], rows[i].end());
            let is_again = place > 0 && rows[own[place - 1]].end() == end;
            if row.entry < end && !is_again {
                events.row = i;
                workshop.begin(&unit.steps, &fittings, [row.entry, end], draws);
                workshop.run_to(end, draws, &mut events)?;
                fittings = workshop.fittings();
            }
            let step_of = |row: usize| timeline.step_before(&unit.steps, rows[row].end());
            let goes_on = own.get(place + 1).is_some_and(|&next| {
                rows[next].count > 0.0 && rows[next].entry <= end && step_of(next) == step_of(i)
            });
            if row.upper == f64::INFINITY {
                fittings.renew(histories.replaced(i).iter().copied(), end);
            }
            if row.upper == f64::INFINITY || !goes_on {
                events.all.push(Event { row: i, time: end, failure: None });
            }
        }
    }
    Ok(events.all)
}

/// The first failure of a new unit under the conditions of each of these rows. One that never fails
/// has an infinite time.
pub fn first_failures(
    (model, coordinates): (&Model, &[f64]),
    histories: &Histories,
    rows: &[usize],
    draws: &mut impl Draws,
    runner: &Runner,
) -> Result<Vec<Event>, Stop> {
    let mut workshop = Workshop::new(model, coordinates, &histories.timeline, None);
    let new = Fittings::of_new_unit(model.components.len());
    let mut events = Events { row: 0, all: Vec::new() };
    for (done, &row) in rows.iter().enumerate() {
        runner.check()?;
        events.row = row;
        workshop.begin(&histories.unit_of(row).steps, &new, [0.0, f64::INFINITY], draws);
        workshop.run_to(f64::INFINITY, draws, &mut events)?;
        if events.all.len() == done {
            events.all.push(Event { row, time: f64::INFINITY, failure: None });
        }
    }
    Ok(events.all)
}
