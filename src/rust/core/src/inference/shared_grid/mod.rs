//! A fleet's expected failures of one cause, from one grid of ages that all its windows share.
//!
//! A window's chance is the rise of one antiderivative between its ends, over the survival to its
//! `survived_to`. So a steep hazard is resolved once, and not in every window that it crosses.

mod derivatives;
mod ends;
mod tables;

use super::{Fleet, RiskWindow};
use crate::family::Hazards;
use crate::likelihood::{Order, Totals};
use crate::map::Map;
use crate::numeric::lobatto::RULE;
use crate::numeric::simd::{Aligned, InstructionSet, LANES, Lanes, Pack};
use crate::system::System;
use derivatives::Shares;
use ends::Grid;
use pulp::{Simd, WithSimd};
use tables::Tables;

/// The relative error that the failures may have, and the units that do not fail.
const TOLERANCE: f64 = 1e-9;
const ROUNDING: f64 = 4e-16;
/// Fewer windows are integrated faster one by one.
const LEAST_WINDOWS: usize = 4;
const MOST_PANELS: usize = 64;
/// A window may start after no more cumulative hazard than the first, and the grid ends at the
/// second, where no unit is left.
const MOST_CUMULATIVE: [f64; 2] = [10.0, 40.0];
/// Fewer failures than this would lose digits.
const LEAST_FAILURES: f64 = 1e-200;
/// Over the oldest panel the steepest hazard grows by this many e-folds. Each younger panel is
/// wider by the factor.
const FIRST_PANEL: f64 = 1.5;
const WIDENING: f64 = 1.6;

/// Whether a fleet has enough windows, all under the same conditions, and no hazard jumps.
pub fn serves(map: &Map, fleet: &Fleet) -> bool {
    let windows = &fleet.windows;
    map.templates.iter().all(|own| own.onset().is_none() && own.wear().is_none())
        && windows.iter().all(|window| window.condition == windows[0].condition)
        && windows.iter().filter(|window| is_on_grid(window)).count() >= LEAST_WINDOWS
}

/// Whether a window has its place on a grid in log age.
pub fn is_on_grid(window: &RiskWindow) -> bool {
    window.survived_to > 0.0 && window.to < f64::INFINITY
}

/// The log of the expected failures of a `cause`, with derivatives in local coordinates. It is
/// `None` if the grid would not give them, or the rest of the `units`, closely enough.
pub struct LogFailures<'a> {
    pub system: &'a System,
    pub cause: usize,
    pub windows: &'a [RiskWindow],
    pub units: f64,
    pub order: Order,
    pub instructions: InstructionSet,
}

/// The density of the cause over a range of log ages.
struct Panel {
    lower: f64,
    width: f64,
    /// The terms of its integral.
    mass: Lanes,
    error: f64,
}

impl WithSimd for LogFailures<'_> {
    type Output = Option<Totals>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<Totals> {
        let mut tables = Tables::new(self.system, self.instructions);
        let starts = in_packs(self.windows.iter().map(|window| window.survived_to.ln()));
        let at_starts = tables.system_cumulative(simd, &starts);
        let at_starts = || at_starts.as_flattened().iter().take(self.windows.len());
        if !at_starts().all(|&own| own < MOST_CUMULATIVE[0]) {
            return None;
        }
        // The units that a window would have had at age 0.
        let factors: Vec<f64> =
            self.windows.iter().zip(at_starts()).map(|(own, at)| own.count * at.exp()).collect();
        let ends = self.windows.iter().flat_map(|window| [window.from.ln(), window.to.ln()]);
        let ends = in_packs(ends);
        let (mut panels, mut fresh) = (Vec::new(), self.first_panels());
        while panels.len() + fresh.len() <= MOST_PANELS {
            panels.extend(self.panels(simd, &mut tables, &fresh));
            panels.sort_unstable_by(|a, b| a.lower.total_cmp(&b.lower));
            let grid = Grid::new(simd, &panels, &ends, &factors);
            let masses: Vec<Lanes> = panels.iter().map(|panel| panel.mass).collect();
            let failures = grid.by_window(simd, &masses);
            let total: f64 = failures.iter().sum();
            let allowed =
                TOLERANCE * total.min(self.units - total).abs() / factors.iter().sum::<f64>();
            let rough = panels.extract_if(.., |panel| panel.error > allowed);
            fresh = rough.flat_map(|own| halves(own.lower, own.width)).collect();
            if fresh.is_empty() {
                let rounding = ROUNDING * masses.as_flattened().iter().sum::<f64>();
                if !(rounding < allowed && (LEAST_FAILURES..self.units).contains(&total)) {
                    return None;
                }
                let mut log = Totals::new(self.system.locals(), self.order);
                if self.order != Order::Value {
                    let shares = Shares::new(simd, &grid, &panels, starts, &failures);
                    self.differentiate(simd, &mut tables, &grid, &shares, &mut log);
                }
                log.value = total.ln();
                return log.gradient.iter().all(|own| own.is_finite()).then_some(log);
            }
        }
        None
    }
}

impl LogFailures<'_> {
    /// The oldest log age that matters, with the components' hazards there.
    fn top(&self) -> (f64, Vec<Hazards<f64>>) {
        let oldest = self.windows.iter().map(|window| window.to).fold(0.0, f64::max).ln();
        let at =
            |x: f64| (x, self.system.lifetimes.iter().map(|own| own.at(x)).collect::<Vec<_>>());
        let found = at(oldest);
        if found.1.iter().map(|own| own.cumulative).sum::<f64>() < MOST_CUMULATIVE[1] {
            return found;
        }
        at(self.system.log_time_at(MOST_CUMULATIVE[1].ln()).min(oldest))
    }

    /// The lower end and the width of each.
    fn first_panels(&self) -> Vec<[f64; 2]> {
        let youngest = self.windows.iter().map(|window| window.from).fold(f64::MAX, f64::min).ln();
        let (mut upper, hazards) = self.top();
        let [rise, cumulative] = hazards.iter().fold([0.0; 2], |[rise, cumulative], own| {
            [rise + own.log_hazard.exp(), cumulative + own.cumulative]
        });
        let steepest = (rise / cumulative).max(1.0);
        let (mut panels, mut width) = (Vec::new(), FIRST_PANEL / steepest);
        while panels.is_empty() || (upper > youngest && panels.len() <= MOST_PANELS) {
            let is_last = upper - WIDENING * width < youngest && upper > youngest;
            let lower = if is_last { youngest } else { upper - width };
            panels.push([lower, upper - lower]);
            (upper, width) = (lower, WIDENING * width);
        }
        panels
    }

    #[inline(always)]
    fn panels<S: Simd>(&self, simd: S, tables: &mut Tables, ranges: &[[f64; 2]]) -> Vec<Panel> {
        let log_ages: Vec<Aligned> = ranges.iter().copied().map(nodes).collect();
        let cumulatives = tables.system_cumulative(simd, &log_ages);
        let mut panels = Vec::with_capacity(ranges.len());
        let own = tables.of(self.cause, &log_ages);
        for ((&[lower, width], cumulative), table) in ranges.iter().zip(&cumulatives).zip(own) {
            let Hazards { log_hazard, cumulative: own } = &table[0];
            let log_hazard = Pack::load(simd, &log_hazard.0);
            let weights = Pack::load(simd, &RULE.weights) * width;
            let mass = (log_hazard - Pack::load(simd, cumulative)).exp() * weights;
            // A peak that hides between two nodes still shows in the cumulative hazard.
            let missed = (log_hazard.exp() * weights).sum() - (own.0[LANES - 1] - own.0[0]);
            let error = RULE.roughness(simd, mass) / (LANES - 1) as f64
                + missed.abs() * (-cumulative[0]).exp();
            panels.push(Panel { lower, width, mass: mass.lanes, error });
        }
        panels
    }
}

fn nodes([lower, width]: [f64; 2]) -> Aligned {
    Aligned(RULE.nodes.map(|node| lower + width * node))
}

fn halves(lower: f64, width: f64) -> [[f64; 2]; 2] {
    [lower, lower + 0.5 * width].map(|lower| [lower, 0.5 * width])
}

/// The last pack is filled up with its first value.
fn in_packs(values: impl Iterator<Item = f64>) -> Vec<Aligned> {
    let values: Vec<f64> = values.collect();
    let pack = |some: &[f64]| Aligned(std::array::from_fn(|i| *some.get(i).unwrap_or(&some[0])));
    values.chunks(LANES).map(pack).collect()
}
