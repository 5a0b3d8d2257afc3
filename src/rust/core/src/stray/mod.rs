//! How far a fleet strays from its model: factors on the hazards, by period and by group.
//!
//! The failures of a *cell*, which is a period or a group, are Poisson around the model's expected
//! number times a factor. The data choose how much the factors vary, among a few *spreads* of which
//! the first is none. The fit has taken up their mean, so only their ratios count.

mod drift;
mod frailty;
mod layers;
mod posterior;

pub use drift::Drift;
pub use frailty::Frailty;
pub use posterior::{Counts, Factor, Posterior};

use crate::rowwise::Excess;
use crate::runner::{Interruptible, Runner};
use crate::simulate::Stream;
use layers::{Choice, Layers};

/// What a forecast allows for.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub drift: bool,
    pub groups: bool,
    /// Whether each group is one unit, and not a lot.
    pub are_units: bool,
}

pub struct Straying {
    components: usize,
    /// The ends of the periods: those of the record, and then as many more.
    ends: Vec<f64>,
    drift: Option<Layers<Drift>>,
    groups: Option<Layers<Frailty>>,
    are_units: bool,
}

/// The factors of one simulated world.
pub struct Factors<'a> {
    straying: &'a Straying,
    /// By period and then by component. The last period goes on for ever.
    path: Vec<f64>,
    groups: Groups<'a>,
}

enum Groups<'a> {
    Alike,
    Estimated(&'a Layers<Frailty>),
    /// Their spreads, and a seed for the lots.
    Drawn(Choice<'a, Frailty>, u64),
}

impl Straying {
    /// `width` is that of each period to come.
    pub fn new(
        excess: &Excess,
        width: f64,
        allowance: Allowance,
        runner: &Runner,
    ) -> Interruptible<Self> {
        let fit_drift = |others: Option<&[f64]>| {
            allowance.drift.then(|| Layers::new(&Counts::by_period(excess, others), runner))
        };
        // Young lots fail in late periods, so each is judged with the other's factors in place.
        let mut drift: Option<Layers<Drift>> = fit_drift(None).transpose()?;
        let mut groups = None;
        if allowance.groups {
            let counts = Counts::by_group(excess, drift.as_ref().map(|own| &own.estimates[..]));
            let found: &Layers<Frailty> = groups.insert(Layers::new(&counts, runner)?);
            drift = fit_drift(Some(&found.estimates)).transpose()?;
        }
        let ends = &excess.ends;
        let now = ends[ends.len() - 1];
        let later = (1..=ends.len()).map(|k| now + k as f64 * width);
        let ends = ends.iter().copied().chain(later).collect();
        Ok(Self {
            components: excess.components,
            ends,
            drift,
            groups,
            are_units: allowance.are_units,
        })
    }

    /// Each factor at its estimate, and the drift held as it is now.
    pub fn estimate(&self) -> Factors<'_> {
        let steady = || vec![1.0; self.components];
        let path = self.drift.as_ref().map_or_else(steady, |own| own.estimates.clone());
        Factors {
            straying: self,
            path,
            groups: self.groups.as_ref().map_or(Groups::Alike, Groups::Estimated),
        }
    }

    pub fn draw(&self, stream: &mut Stream) -> Factors<'_> {
        let choice = self.drift.as_ref().and_then(|own| own.choose(stream));
        let path = choice.and_then(|own| drift::draw_paths(&own, stream));
        let path = path.unwrap_or_else(|| vec![1.0; self.components]);
        let choice = self.groups.as_ref().and_then(|own| own.choose(stream));
        let groups = choice.map_or(Groups::Alike, |own| Groups::Drawn(own, stream.seed()));
        Factors { straying: self, path, groups }
    }
}

impl Factors<'_> {
    /// Those of the period that follows a time on the clock, and when that period ends.
    pub fn of_period(&self, clock: f64) -> (&[f64], f64) {
        let Straying { components, ends, .. } = self.straying;
        let changes = &ends[..self.path.len() / components - 1];
        let period = changes.partition_point(|&end| end <= clock);
        let end = changes.get(period).copied().unwrap_or(f64::INFINITY);
        (&self.path[period * components..][..*components], end)
    }

    /// Whether each unit is a group of its own, whose factors are drawn with its failures.
    pub fn are_of_units(&self) -> bool {
        self.straying.are_units
    }

    /// Fills in a group's factors, the same at each call. A group of one unit gets posterior means.
    /// A group that the record lacks has only the prior.
    pub fn of_group(&self, group: usize, factors: &mut [f64]) {
        match &self.groups {
            Groups::Alike => factors.fill(1.0),
            Groups::Estimated(layers) => layers.fill_estimates(group, factors),
            Groups::Drawn(choice, _) if self.are_of_units() => {
                frailty::fill_means(choice, group, factors)
            }
            Groups::Drawn(choice, seed) => {
                let stream = &mut Stream::new(seed.wrapping_add(group as u64));
                frailty::draw(choice, group, stream, factors);
            }
        }
    }

    /// Draws those of a unit afresh.
    pub fn draw_of_unit(&self, group: usize, stream: &mut Stream, factors: &mut [f64]) {
        match &self.groups {
            Groups::Estimated(layers) => match layers.choose(stream) {
                Some(choice) => frailty::draw(&choice, group, stream, factors),
                None => factors.fill(1.0),
            },
            Groups::Drawn(choice, _) => frailty::draw(choice, group, stream, factors),
            Groups::Alike => factors.fill(1.0),
        }
    }
}
