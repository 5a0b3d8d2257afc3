//! The units that still run, with the ages of their parts.

use super::Planned;
use super::part::Fittings;
use crate::sample::{Histories, Row, Timeline};
use std::ops::Range;

/// How a unit will run.
#[derive(Clone, Copy)]
pub struct Duty {
    /// The age that it gains in one unit of a horizon.
    pub pace: f64,
    /// The age that it would gain before it goes into service.
    pub wait: f64,
    /// Nothing counts after this age.
    pub max_age: f64,
    /// It is known to have worked only until this age, if that is under its present one.
    pub recorded: f64,
    /// What the clock of any drift reads as it runs on from its present age, and its group.
    pub clock: f64,
    pub group: usize,
    /// The units that it stands for. They need not be whole.
    pub units: f64,
}

pub struct Machine {
    pub age: f64,
    pub duty: Duty,
    pub fittings: Fittings,
    pub steps: Range<usize>,
}

impl Machine {
    pub fn age_at(&self, horizon: f64) -> f64 {
        let Duty { pace, wait, max_age, .. } = self.duty;
        (self.age + (pace * horizon - wait).max(0.0)).min(max_age)
    }
}

pub struct Fleet<'a> {
    pub timeline: &'a Timeline,
    machines: Vec<Machine>,
    /// The cumulative number of units that the machines stand for.
    ends: Vec<f64>,
    /// The steps of the longest course of conditions.
    pub most_steps: usize,
}

impl<'a> Fleet<'a> {
    /// A unit has the `duty` of its last row.
    pub fn new(
        rows: &[Row],
        histories: &'a Histories,
        planned: &Planned,
        duty: impl Fn(usize) -> Duty,
    ) -> Self {
        let (timeline, mut machines) = (&*histories.timeline, Vec::new());
        for unit in &histories.units {
            let last = histories.order[unit.rows.end - 1];
            let (age, duty) = (rows[last].end(), duty(last));
            if rows[last].upper == f64::INFINITY
                && age < duty.max_age
                && duty.pace * duty.units > 0.0
            {
                let fittings = Fittings::at_end(histories, unit, planned);
                let steps = unit.steps.clone();
                machines.push((Machine { age, duty, fittings, steps }, duty.units));
            }
        }
        // Like units stand together, and the order of the rows changes no forecast.
        let key = |own: &Machine| {
            let Duty { pace, wait, max_age, group, .. } = own.duty;
            let ages = [group as f64, own.age, pace, wait, max_age]
                .into_iter()
                .chain(own.fittings.fitted.iter().copied())
                .chain(own.fittings.is_unknown.iter().map(|&is_unknown| f64::from(is_unknown)));
            let steps = own.steps.clone().flat_map(|k| {
                timeline
                    .conditions(k)
                    .iter()
                    .map(|&x| f64::from(x as f32))
                    .chain([timeline.start(k)])
            });
            ages.chain(steps).map(f64::to_bits).collect::<Vec<u64>>()
        };
        machines.sort_by_cached_key(|(own, _)| key(own));
        let add = |sum: &mut f64, (_, count): &(_, f64)| {
            Some(std::mem::replace(sum, *sum + count) + count)
        };
        let ends = machines.iter().scan(0.0, add).collect();
        let most_steps = machines.iter().map(|own| own.0.steps.len()).max().unwrap_or(1);
        Self {
            timeline,
            machines: machines.into_iter().map(|own| own.0).collect(),
            ends,
            most_steps,
        }
    }

    pub fn units(&self) -> f64 {
        self.ends.last().copied().unwrap_or(0.0)
    }

    /// A systematic sample of `size` units, with an `offset` from 0 to 1. If `size` is a multiple
    /// of the fleet's, each unit is taken equally often.
    pub fn sample(&self, size: usize, offset: f64) -> impl Iterator<Item = &Machine> {
        (0..size).filter_map(move |k| {
            let place = (k as f64 + offset) / size as f64 * self.units();
            self.machines
                .get(self.ends.partition_point(|&end| end < place))
                .or(self.machines.last())
        })
    }
}
