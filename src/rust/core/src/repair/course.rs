//! Runs a unit through the horizons of a forecast, under any factors on its hazards.

use super::Stop;
use super::fleet::Machine;
use super::tally::Tally;
use super::workshop::Workshop;
use crate::simulate::Stream;
use crate::stray::Factors;

pub struct Course<'a> {
    workshop: Workshop<'a>,
    horizons: &'a [f64],
    factors: Option<&'a Factors<'a>>,
    /// The last group that was met, and its factors.
    group: Option<usize>,
    of_group: Vec<f64>,
}

impl<'a> Course<'a> {
    pub fn new(
        workshop: Workshop<'a>,
        horizons: &'a [f64],
        factors: Option<&'a Factors<'a>>,
        components: usize,
    ) -> Self {
        Self { workshop, horizons, factors, group: None, of_group: vec![1.0; components] }
    }

    pub fn run(
        &mut self,
        unit: &Machine,
        stream: &mut Stream,
        tally: &mut Tally,
    ) -> Result<(), Stop> {
        let last = self.horizons.last().map_or(unit.age, |&horizon| unit.age_at(horizon));
        let Self { workshop, group, of_group, .. } = self;
        // The clock reads this when the factors next change.
        let mut change = f64::INFINITY;
        if let Some(factors) = self.factors {
            // Expected numbers take a unit's mean frailty and not a drawn one, so they vary less.
            if factors.are_of_units() && !tally.has_exposures() {
                factors.draw_of_unit(unit.duty.group, stream, of_group);
            } else if group.replace(unit.duty.group) != Some(unit.duty.group) {
                factors.of_group(unit.duty.group, of_group);
            }
            let (of_period, end) = factors.of_period(unit.duty.clock);
            workshop.set_factors(products(of_period, of_group));
            change = end;
        }
        let known = unit.duty.recorded.min(unit.age);
        workshop.begin(&unit.steps, &unit.fittings, [known, last], stream);
        if known < unit.age {
            workshop.run_unseen(unit.age, stream)?;
        }
        for (period, horizon) in self.horizons.iter().enumerate() {
            tally.period = period;
            let end = unit.age_at(*horizon);
            while let Some(factors) = self.factors
                && unit.age + (change - unit.duty.clock) < end
            {
                workshop.run_to(unit.age + (change - unit.duty.clock), stream, tally)?;
                let (of_period, next) = factors.of_period(change);
                workshop.change_factors(products(of_period, of_group));
                change = next;
            }
            workshop.run_to(end, stream, tally)?;
        }
        tally.events += workshop.events;
        Ok(())
    }
}

fn products(first: &[f64], second: &[f64]) -> impl Iterator<Item = f64> {
    first.iter().zip(second).map(|(a, b)| a * b)
}
