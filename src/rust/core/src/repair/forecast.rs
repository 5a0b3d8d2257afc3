//! Forecasts by simulation, at a cost that hardly grows with the fleet.
//!
//! The expected numbers come from the estimate. For the limits, each of many *futures* has its own
//! plausible parameters. A small fleet is run whole in each. Of a large one a sample is run, with
//! the random numbers that it had at the estimate; that gives the future's expected numbers, and
//! counts are drawn around them.

use super::counts::{draw_count, limits, moments};
use super::course::Course;
use super::tally::Tally;
use super::workshop::Workshop;
use super::{Fleet, MOST_EVENTS, Outcomes, Planned, Stop};
use crate::family::Draws;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::simulate::Stream;
use crate::stray::{Factors, Straying};

/// The usual and the greatest number of units in a batch for the expected numbers. Precision is
/// checked after each `ROUND` of batches.
const BATCH: [f64; 2] = [2000.0, 20_000.0];
const ROUND: usize = 8;
/// The least and the most futures.
const FUTURES: [usize; 2] = [1000, 4000];

/// How closely a forecast is simulated.
struct Effort {
    /// Rounds go on until each expected number has the relative standard error `precision`, or
    /// their work passes `mean_work`.
    precision: f64,
    mean_work: f64,
    /// The work that the futures may take, and the least and the most units in a sample of them.
    future_work: f64,
    sample: [f64; 2],
}

const FOR_THE_MODEL: Effort =
    Effort { precision: 1e-3, mean_work: 4e7, future_work: 2e7, sample: [10.0, 500.0] };
/// Factors are never known to better than a few percent. A sample must meet most of the lots.
const WITH_FACTORS: Effort =
    Effort { precision: 3e-3, mean_work: 1e7, future_work: 5e6, sample: [10.0, 200.0] };

/// The work of an event, in evaluations of a hazard.
const EVENT_WORK: f64 = 5.0;
/// In a large fleet: the futures that share one sample of units, and the counts drawn from each.
const FUTURES_A_SAMPLE: usize = 100;
const COUNTS_A_FUTURE: usize = 10;
/// A future in which a unit has this many times the usual events has no bound.
const RUNAWAY: f64 = 200.0;

/// What is forecast.
pub struct Plan {
    /// They rise.
    pub horizons: Vec<f64>,
    pub is_cumulative: bool,
    /// By component. It is NaN where the log's planned work goes on.
    pub replace_at: Vec<f64>,
    /// The price of each component.
    pub prices: Vec<f64>,
    /// Whether the limits are those of the parts, and not of the failures.
    pub counts_parts: bool,
    /// The chance that is left beyond each limit.
    pub tail: f64,
}

/// Its vectors have, for each horizon, a *cell* for each component, their sum, and their cost.
#[derive(Default)]
pub struct Forecast {
    /// Of the failures and of the parts: the expected numbers, and their errors of simulation.
    pub expected: [Vec<f64>; 2],
    pub errors: [Vec<f64>; 2],
    /// The standard errors, from the uncertainty of the fit, of the expected failures, or of the
    /// parts if those are counted. It is empty for the parts of a fleet that is run whole.
    pub standard_errors: Vec<f64>,
    /// The lower and the upper, each with its error of simulation.
    pub limits: Vec<[[f64; 2]; 2]>,
}

pub struct Request<'a> {
    pub model: &'a Model,
    pub coordinates: &'a [f64],
    /// The plausible coordinates of the future with this number.
    pub plausible: &'a (dyn Fn(usize, &mut Stream) -> Interruptible<Vec<f64>> + Sync),
    pub fleet: &'a Fleet<'a>,
    /// `None` if only first failures count.
    pub outcomes: Option<&'a Outcomes<'a>>,
    pub planned: &'a Planned,
    /// `None` for the model alone.
    pub straying: Option<&'a Straying>,
    pub plan: &'a Plan,
    pub runner: &'a Runner<'a>,
}

/// The purposes of random numbers, each with streams of its own.
#[derive(Clone, Copy)]
enum Purpose {
    Mean,
    Dispersion,
    Parameters,
    Future,
    Counts,
}

/// Fixed seeds make a forecast a function of its arguments, and leave the user's generator alone.
fn stream(purpose: Purpose, task: usize, unit: usize) -> Stream {
    Stream::new((purpose as u64) << 60 | (task as u64) << 32 | unit as u64)
}

/// Parameters, with what the workshop does under them.
struct World<'a> {
    coordinates: Vec<f64>,
    outcomes: Option<Outcomes<'a>>,
    factors: Option<Factors<'a>>,
    planned: Planned,
    most_events: usize,
}

impl<'a> Request<'a> {
    pub fn forecast(&self) -> Result<Forecast, Stop> {
        let estimate = &World {
            coordinates: self.coordinates.to_vec(),
            outcomes: self.outcomes.cloned(),
            factors: self.straying.map(Straying::estimate),
            planned: self.planned.clone(),
            most_events: MOST_EVENTS,
        };
        let pilot = self.run(estimate, 64, (Purpose::Mean, 0), false)?;
        let events = pilot.events as f64 / 64.0;
        let [expected, errors] = self.expected(estimate, events)?;
        let mut forecast = Forecast { expected, errors, ..Forecast::default() };
        let (units, counted) = (self.fleet.units(), usize::from(self.plan.counts_parts));
        let affordable = (self.effort().future_work / (units * self.work(events, false))) as usize;
        // Counts of first failures are as good as binomial, however few the units.
        let is_binomial = self.straying.is_some() && self.outcomes.is_none();
        let is_whole = affordable >= FUTURES[0] && !is_binomial;
        // Each future has its own curves of wear.
        let curves = (self.fleet.most_steps * self.model.components.len()) as f64;
        let futures = affordable
            .min((self.effort().future_work / curves) as usize)
            .clamp(FUTURES[0], FUTURES[1]);
        let most_events = (RUNAWAY * (1.0 + events)).min(4.0 * MOST_EVENTS as f64) as usize;
        let world = |future: usize| {
            let stream = &mut stream(Purpose::Parameters, future, 0);
            let coordinates = (self.plausible)(future, stream)?;
            Ok(World {
                coordinates,
                outcomes: self.outcomes.map(|own| own.redrawn(stream)),
                factors: self.straying.map(|own| own.draw(stream)),
                planned: self.planned.redrawn(stream),
                most_events,
            })
        };
        let means = if is_whole && self.plan.counts_parts {
            Vec::new()
        } else {
            self.future_means(estimate, &world, &forecast.expected[counted], events)?
        };
        forecast.standard_errors = moments(&means)[1].clone();
        forecast.limits = if is_whole {
            let counts = self.runner.map(futures, |future| {
                // A fractional number of units is rounded at random, which keeps its mean.
                let size = units + stream(Purpose::Counts, future, 1).uniform();
                let found =
                    self.run(&world(future)?, size as usize, (Purpose::Future, future), false);
                self.or_endless(found.map(|tally| self.counted(&tally)))
            })?;
            let column = |cell: usize| counts.iter().map(|row| row[cell]).collect();
            (0..self.cell_count())
                .map(|cell| limits(column(cell), self.plan.tail, counts.len()))
                .collect()
        } else {
            self.limits_around(&means, &self.dispersions(estimate, events)?)?
        };
        Ok(forecast)
    }

    fn effort(&self) -> &Effort {
        if self.straying.is_some() { &WITH_FACTORS } else { &FOR_THE_MODEL }
    }

    /// The work of simulating one unit, in evaluations of a hazard.
    fn work(&self, events: f64, with_exposures: bool) -> f64 {
        let periods = if with_exposures { self.plan.horizons.len() } else { 0 };
        (self.model.components.len() * (2 + periods) + self.plan.horizons.len() / 4) as f64
            + EVENT_WORK * events
            + self.planned.jobs.len() as f64 * (1.0 + events / 8.0)
    }

    fn course<'b>(&'b self, world: &'b World) -> Course<'b> {
        let mut workshop = Workshop::new(
            self.model,
            &world.coordinates,
            self.fleet.timeline,
            world.outcomes.as_ref(),
        );
        (workshop.replace_at, workshop.most_events) = (&self.plan.replace_at, world.most_events);
        workshop.planned = world.planned.clone();
        Course::new(
            workshop,
            &self.plan.horizons,
            world.factors.as_ref(),
            self.model.components.len(),
        )
    }

    /// Simulates `size` units of the fleet. The same seed gives the same units and random numbers.
    fn run(
        &self,
        world: &World,
        size: usize,
        (purpose, task): (Purpose, usize),
        with_exposures: bool,
    ) -> Result<Tally, Stop> {
        let mut tally = Tally::new(self.plan, self.model.components.len(), with_exposures);
        let mut course = self.course(world);
        for (k, unit) in self.fleet.sample(size, stream(purpose, task, 0).uniform()).enumerate() {
            if k % 64 == 63 {
                self.runner.check()?;
            }
            course.run(unit, &mut stream(purpose, task, k + 1), &mut tally)?;
        }
        Ok(tally)
    }

    fn cell_count(&self) -> usize {
        self.plan.horizons.len() * (self.model.components.len() + 2)
    }

    /// From numbers by period and component, times a factor.
    fn cells(&self, by_period: &[f64], factor: f64) -> Vec<f64> {
        let mut cells = Vec::with_capacity(self.cell_count());
        let mut sums = vec![0.0; self.model.components.len()];
        for period in by_period.chunks(sums.len()) {
            for (sum, own) in sums.iter_mut().zip(period) {
                *sum = factor * own + if self.plan.is_cumulative { *sum } else { 0.0 };
            }
            cells.extend(&sums);
            cells.push(sums.iter().sum());
            cells.push(sums.iter().zip(&self.plan.prices).map(|(sum, price)| sum * price).sum());
        }
        cells
    }

    fn counted(&self, tally: &Tally) -> Vec<f64> {
        self.cells(if self.plan.counts_parts { &tally.parts } else { &tally.failures }, 1.0)
    }

    fn or_endless(&self, cells: Result<Vec<f64>, Stop>) -> Interruptible<Vec<f64>> {
        self.runner
            .check()
            .map(|()| cells.unwrap_or_else(|_| vec![f64::INFINITY; self.cell_count()]))
    }

    /// The whole fleet's expected failures and parts, by a sample.
    fn sampled_means(
        &self,
        world: &World,
        size: usize,
        seed: (Purpose, usize),
    ) -> Result<[Vec<f64>; 2], Stop> {
        let chances = world.outcomes.as_ref().map(Outcomes::chances).unwrap_or_default();
        let expected = self.run(world, size, seed, true)?.expected(&chances);
        Ok(expected.map(|own| self.cells(&own, self.fleet.units() / size as f64)))
    }

    /// The expected failures and parts, and their errors.
    fn expected(&self, estimate: &World, events: f64) -> Result<[[Vec<f64>; 2]; 2], Stop> {
        let (units, work) = (self.fleet.units().ceil().max(1.0), self.work(events, true));
        let most = BATCH[1].min(self.effort().mean_work / ROUND as f64 / work).ceil();
        let size = if units < most { units * (BATCH[0].min(most) / units).ceil() } else { most };
        let mut batches = [Vec::new(), Vec::new()];
        loop {
            let done = batches[0].len();
            let batch =
                |k| Ok(self.sampled_means(estimate, size as usize, (Purpose::Mean, done + k + 1)));
            for found in self.runner.map(ROUND, batch)? {
                batches.iter_mut().zip(found?).for_each(|(all, own)| all.push(own));
            }
            let count = (done + ROUND) as f64;
            let [[failures, first], [parts, second]] = batches.each_ref().map(|own| moments(own));
            let errors =
                [first, second].map(|own| own.iter().map(|x| x / count.sqrt()).collect::<Vec<_>>());
            let mut pairs = errors.iter().flatten().zip(failures.iter().chain(&parts));
            if pairs.all(|(error, mean)| *error <= self.effort().precision * mean)
                || count * size * work > self.effort().mean_work
            {
                return Ok([[failures, parts], errors]);
            }
        }
    }

    /// The expected cells of each future: those `at_estimate`, times the ratio of a sample's cells
    /// in that future to the same sample's at the estimate.
    fn future_means(
        &self,
        estimate: &World,
        world: &(dyn Fn(usize) -> Interruptible<World<'a>> + Sync),
        at_estimate: &[f64],
        events: f64,
    ) -> Result<Vec<Vec<f64>>, Stop> {
        let [least, most] = self.effort().sample;
        let size = (self.effort().future_work / FUTURES[0] as f64 / self.work(events, true))
            .clamp(least, most) as usize;
        let means = |world: &World, sample: usize| {
            let found = self.sampled_means(world, size, (Purpose::Future, sample));
            self.or_endless(found.map(|own| own[usize::from(self.plan.counts_parts)].clone()))
        };
        let bases =
            self.runner.map(FUTURES[0] / FUTURES_A_SAMPLE, |sample| means(estimate, sample))?;
        Ok(self.runner.map(FUTURES[0], |future| {
            let sample = future / FUTURES_A_SAMPLE;
            let own =
                means(&world(future)?, sample)?.into_iter().zip(&bases[sample]).zip(at_estimate);
            // A sample can miss what is rare in the fleet.
            let scaled = |((own, &base), &whole): ((f64, &f64), &f64)| {
                if base > 0.5 * whole && base < f64::INFINITY {
                    own / base * whole
                } else {
                    own + (whole - base).max(0.0)
                }
            };
            Ok(own.map(scaled).collect())
        })?)
    }

    /// The variance of each cell over its mean, from units that are each run twice.
    fn dispersions(&self, estimate: &World, events: f64) -> Result<Vec<f64>, Stop> {
        let size =
            BATCH[1].min(0.1 * self.effort().future_work / self.work(events, true)).ceil() as usize;
        let (mut course, mut sums) = (self.course(estimate), vec![[0.0; 2]; self.cell_count()]);
        for (k, unit) in self.fleet.sample(size, 0.5).enumerate() {
            self.runner.check()?;
            let mut once = |turn: usize| {
                let mut tally = Tally::new(self.plan, self.model.components.len(), false);
                let stream = &mut stream(Purpose::Dispersion, turn, k);
                course.run(unit, stream, &mut tally).map(|()| self.counted(&tally))
            };
            for (sums, (a, b)) in sums.iter_mut().zip(once(0)?.into_iter().zip(once(1)?)) {
                *sums = [sums[0] + (a - b) * (a - b), sums[1] + a + b];
            }
        }
        Ok(sums.into_iter().map(|[squares, sum]| squares / sum).collect())
    }

    /// Of counts that are drawn around the `means` of the futures.
    fn limits_around(
        &self,
        means: &[Vec<f64>],
        dispersions: &[f64],
    ) -> Interruptible<Vec<[[f64; 2]; 2]>> {
        let width = self.model.components.len() + 2;
        let dearest = self.plan.prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        self.runner.map(self.cell_count(), |cell| {
            let is_cost = cell % width == width - 1;
            let seen = dispersions[cell];
            // A cost is drawn as a Poisson count times a step, whose size gives the right variance.
            let (step, dispersion) = match (is_cost, seen.is_nan()) {
                (true, is_unseen) => {
                    (if is_unseen { dearest } else { seen.max(1e-6 * dearest) }, 1.0)
                }
                (false, is_unseen) => (1.0, if is_unseen { 1.0 } else { seen }),
            };
            // With factors, like cells get like counts, such as one component and its system.
            let stream =
                &mut stream(Purpose::Counts, if self.straying.is_some() { 0 } else { cell }, 0);
            let repeated = means.iter().flat_map(|row| [row[cell]; COUNTS_A_FUTURE]);
            let counts = repeated.map(|mean| step * draw_count(mean / step, dispersion, stream));
            Ok(limits(counts.collect(), self.plan.tail, means.len()))
        })
    }
}
