//! Validated rows, grouped once for the likelihood.

mod builder;
mod condense;
mod distinct;
mod frame;
pub mod groups;
mod histories;
mod log;
mod mixtures;
mod power_sums;
mod rows;
mod sets;
mod spans;
mod table;
mod tickets;
mod timeline;

pub use builder::Builder;
pub use distinct::{first_rows, group_by_flags};
pub use frame::{Fault, FaultKind, Frame, Kind};
pub use histories::{Histories, Piece, Unit};
pub use log::{Log, Schedules, UnknownParts};
pub use mixtures::{MixedSurvivals, Mixtures};
pub use rows::Rows;
pub use sets::{Member, SetId, Sets};
pub use table::Table;
pub use tickets::SecondTickets;
pub use timeline::{Past, Timeline};

use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Rows are read this many at a time.
const BLOCK: usize = 512;

/// `count` systems, watched from `entry`, that failed in `(lower, upper]`.
///
/// Equal ends are an exact failure. An infinite `upper` is a survivor, whose `set` means nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub lower: f64,
    pub upper: f64,
    pub entry: f64,
    pub count: f64,
    pub set: SetId,
}

impl Row {
    /// The time at which the failure was found, or the survivor last seen.
    pub fn end(&self) -> f64 {
        if self.upper < f64::INFINITY { self.upper } else { self.lower }
    }

    pub fn is_interval(&self) -> bool {
        self.lower < self.upper && self.upper < f64::INFINITY
    }
}

/// A span of log time. It starts at minus infinity if the interval starts at time 0.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub lower: f64,
    pub upper: f64,
    /// `upper - lower`, to full precision however thin the span is.
    pub width: f64,
}

impl Span {
    pub fn of_times(lower: f64, upper: f64) -> Self {
        let (log_lower, log_upper) = (lower.ln(), upper.ln());
        let width = if upper < 2.0 * lower {
            ((upper - lower) / lower).ln_1p()
        } else {
            log_upper - log_lower
        };
        Self { lower: log_lower, upper: log_upper, width }
    }

    /// The log of the midpoint in time, which can stand for the span where precision does not
    /// matter.
    pub fn middle(&self) -> f64 {
        self.upper + (0.5 + 0.5 * (-self.width).exp()).ln()
    }
}

/// One distinct interval, shared by all the candidate sets that occur in it.
#[derive(Clone)]
pub struct Interval {
    pub span: Span,
    pub count: f64,
    /// Its part of [`Sample::cells`].
    pub cells: Range<usize>,
}

/// The intervals that have the same hazards.
#[derive(Clone, Default)]
pub struct Stratum {
    pub conditions: Vec<f64>,
    /// With estimated masking, the set that weighs the hazards, if the cause is open.
    pub listed: Option<usize>,
    /// Its part of [`Sample::intervals`].
    pub intervals: Range<usize>,
    /// Of each component, up to time 0 of those intervals; or empty if all are new then.
    pub pasts: Vec<Past>,
    /// Whether its one interval is a later part of the previous stratum's, under other conditions.
    pub continues: bool,
    /// Whether its failures are counts of a unit that ran on, and not each the first.
    pub is_counted: bool,
    /// By component, whether its age is unknown, so that its stand-in (a constant hazard) runs; or
    /// empty. The sets of the cells still name the components.
    pub is_unknown: Vec<bool>,
}

/// The number of failures with one candidate set.
#[derive(Clone, Copy)]
pub struct Cell {
    pub set: SetId,
    pub count: f64,
}

/// Times are divided by a typical time, `exp(log_unit)`, so that nothing depends on their unit.
///
/// A sample for an exponential model keeps only the totals and `widths`.
#[derive(Default)]
pub struct Sample {
    pub sets: Arc<Sets>,
    pub log_unit: f64,
    /// Exact failures with one candidate.
    pub known: Rows,
    /// Exact failures with several. With estimated masking, those of one set stand together.
    pub masked: Rows,
    /// The ages of survivors. A late entry counts as minus one system.
    pub survivals: Rows,
    pub mixed: Arc<MixedSurvivals>,
    pub intervals: Vec<Interval>,
    pub strata: Vec<Stratum>,
    pub cells: Vec<Cell>,
    /// The log of each distinct length of interval, with its count.
    pub widths: Vec<(f64, f64)>,
    /// Failures of every type, by set.
    pub set_counts: Vec<f64>,
    /// For each component, the count of `known` failures and the sum of its log ages at them.
    pub known_totals: Vec<[f64; 2]>,
    /// The count of all exact failures, and the sum of their log times.
    pub exact_totals: [f64; 2],
    /// `units` sums the counts of all rows, and `systems` counts each unit once. They differ only
    /// in histories.
    pub units: f64,
    pub systems: f64,
    pub has_late_entry: bool,
    /// Only histories have these: their conditions, and each component's greatest log age.
    pub timeline: Option<Arc<Timeline>>,
    pub own_oldest: Vec<f64>,
    /// Whether the later half of its components are stand-ins.
    pub is_widened: bool,
    /// Whether any unit ran on with a new part.
    pub has_renewals: bool,
    /// The failures at the very moment of another event of their unit.
    pub tied_failures: f64,
    pub failures: f64,
    /// The total time that systems were seen to work.
    pub exposure: f64,
    /// The least and the greatest log time.
    pub range: [f64; 2],
    /// The greatest log time outside intervals.
    pub last_seen: f64,
    /// The part of the log-likelihood that no parameter changes.
    pub constant: f64,
    power_sums: OnceLock<power_sums::PowerSums>,
}

impl Sample {
    pub fn groups(&self) -> [&Rows; 3] {
        [&self.known, &self.masked, &self.survivals]
    }

    /// Those, and the nodes of any mixtures.
    pub fn all_rows(&self) -> [&Rows; 4] {
        [&self.known, &self.masked, &self.survivals, &self.mixed.rows]
    }

    /// The number of rows in the groups.
    pub fn rows(&self) -> usize {
        self.groups().iter().map(|rows| rows.len()).sum()
    }

    /// The number of columns of the conditions.
    pub fn width(&self) -> usize {
        self.all_rows().iter().map(|rows| rows.conditions.columns.len()).max().unwrap_or(0)
    }

    /// The set of each exact failure, and a component's log age then.
    pub fn exact_failures(&self, component: usize) -> impl Iterator<Item = (SetId, f64)> {
        self.known.failures(component).chain(self.masked.failures(component))
    }

    /// Each interval, with its span as log ages of a component.
    pub fn intervals_of(&self, component: usize) -> impl Iterator<Item = (&Interval, Span)> {
        let size = self.sets.components / (1 + usize::from(self.is_widened));
        let (own, is_stand_in) = (component % size, component >= size);
        let runs =
            move |stratum: &&Stratum| (stratum.is_unknown.get(own) == Some(&true)) == is_stand_in;
        self.strata.iter().filter(runs).flat_map(move |stratum| {
            let past = stratum.pasts.get(own);
            let lead = past.map_or(0.0, |past| (past.time - past.fitted) / self.log_unit.exp());
            self.intervals[stratum.intervals.clone()].iter().map(move |interval| {
                let Span { lower, upper, .. } = interval.span;
                let own = || Span::of_times(lead + lower.exp(), lead + upper.exp());
                (interval, if lead > 0.0 { own() } else { interval.span })
            })
        })
    }

    /// The greatest log age of a component.
    pub fn oldest(&self, component: usize) -> f64 {
        self.own_oldest.get(component).copied().unwrap_or(self.range[1])
    }

    /// Each set of conditions in the data, at least once.
    pub fn conditions(&self) -> impl Iterator<Item = Vec<f64>> {
        let groups = self.all_rows().into_iter();
        let rows = groups.flat_map(|rows| (0..rows.len()).map(|row| rows.conditions.row(row)));
        let varied = self.timeline.iter().filter(|timeline| timeline.is_varied);
        let steps = varied.flat_map(|own| (0..own.steps()).map(|k| own.conditions(k).to_vec()));
        rows.chain(self.strata.iter().map(|stratum| stratum.conditions.clone())).chain(steps)
    }

    /// For each component, the failures in which it is a candidate, and the only candidate.
    pub fn mentions(&self) -> [Vec<f64>; 2] {
        let [mut candidate_failures, mut unmasked_failures] =
            [0.0; 2].map(|none| vec![none; self.sets.components]);
        for (members, count) in self.observed_sets() {
            members.iter().for_each(|member| candidate_failures[member.component] += count);
            if let [only] = members {
                unmasked_failures[only.component] += count;
            }
        }
        [candidate_failures, unmasked_failures]
    }

    /// The candidates and the count of each set that occurs.
    pub fn observed_sets(&self) -> impl Iterator<Item = (&[Member], f64)> {
        (0..)
            .zip(&self.set_counts)
            .filter(|&(_, &n)| n > 0.0)
            .map(|(set, &n)| (self.sets.members(set), n))
    }
}
