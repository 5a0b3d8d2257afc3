//! What a system with known parameters does: its hazards, and the causes of its failures.

use crate::family::{Hazards, Lifetime};
use crate::map::Map;
use crate::numeric::UNDERFLOW;
use crate::numeric::{find_root, normalise_logs};
use crate::quadrature::Quadrature;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Member, Row, Sets, Span};

/// Flat shapes put quantiles far beyond the range of a double, but not beyond this log time.
const FARTHEST: f64 = 1e9;
/// A cumulative hazard that is within this share of its limit has reached it.
const ROUNDING: f64 = 1e-14;

#[derive(Clone)]
pub struct System {
    pub lifetimes: Vec<Lifetime>,
}

impl System {
    /// The system of the map's components.
    pub fn new(map: &Map, coordinates: &[f64]) -> Self {
        Self { lifetimes: map.lifetimes(coordinates) }
    }

    pub fn size(&self) -> usize {
        self.lifetimes.len()
    }

    /// The number of its local coordinates.
    pub fn locals(&self) -> usize {
        self.lifetimes.last().map_or(0, |last| last.locals.end)
    }

    pub fn hazard(&self, time: f64) -> f64 {
        let hazard = |lifetime: &Lifetime| match lifetime.hazard_near_zero() {
            _ if time < 0.0 => 0.0,
            (level, 0.0) if time == 0.0 => level,
            (_, power) if time == 0.0 => {
                if power < 0.0 {
                    f64::INFINITY
                } else {
                    0.0
                }
            }
            _ => {
                let x = time.min(f64::MAX).ln();
                (lifetime.at(x).log_hazard - x).exp()
            }
        };
        self.lifetimes.iter().map(hazard).sum()
    }

    pub fn cumulative_hazard(&self, time: f64) -> f64 {
        match time {
            f64::INFINITY => self.lifetimes.iter().map(|lifetime| lifetime.total_hazard()).sum(),
            ..=0.0 => 0.0,
            _ => self.cumulative_at(time.ln()),
        }
    }

    /// At the log time `x`.
    pub fn cumulative_at(&self, x: f64) -> f64 {
        self.lifetimes.iter().map(|lifetime| lifetime.at(x).cumulative).sum()
    }

    /// The log time at which the log of the cumulative hazard reaches `level`.
    pub fn log_time_at(&self, level: f64) -> f64 {
        let mut logs = vec![0.0; self.size()];
        let excess = |x: f64| {
            // Plain sums are quicker, but can leave the range of a double.
            let hazards = self.lifetimes.iter().map(|lifetime| lifetime.at(x));
            let add = |[cumulative, rise]: [f64; 2], own: Hazards<f64>| {
                [cumulative + own.cumulative, rise + own.log_hazard.exp()]
            };
            let [cumulative, rise] = hazards.clone().fold([0.0; 2], add);
            if (1e-270..1e270).contains(&cumulative) {
                return [cumulative.ln() - level, rise / cumulative];
            }
            for (log, lifetime) in logs.iter_mut().zip(&self.lifetimes) {
                *log = lifetime.log_cumulative(x).value;
            }
            let total = normalise_logs(&mut logs);
            [total - level, hazards.map(|own| (own.log_hazard - total).exp()).sum()]
        };
        find_root(excess, 0.0, [-FARTHEST, FARTHEST])
    }

    /// The span of `(lower, upper]`. An endless one is ended where no system is left to fail.
    pub fn span(&self, lower: f64, upper: f64) -> Span {
        let mut span = Span::of_times(lower, upper);
        if upper == f64::INFINITY {
            let cumulative = self.cumulative_hazard(lower);
            let total = self.cumulative_hazard(upper);
            let typical = self.log_time_at((0.5 * total).min(1.0).ln());
            let start = span.lower.max(typical).clamp(-UNDERFLOW, UNDERFLOW);
            let end = (cumulative + UNDERFLOW).min(total * (1.0 - ROUNDING));
            span.upper = reach(start, |x| self.cumulative_at(x) > end);
            span.width = span.upper - span.lower;
        }
        span
    }

    /// For each component, the failures of `count` systems that work at `lower`, by `upper`; summed
    /// over each `[lower, upper, count]`.
    pub fn expected_failures(
        &self,
        spans: impl Iterator<Item = [f64; 3]>,
        runner: &Runner,
    ) -> Vec<f64> {
        let mut quadrature = Quadrature::new(&self.lifetimes, runner.instructions);
        let mut failures = vec![0.0; self.size()];
        for [lower, upper, count] in spans.filter(|[lower, upper, _]| upper > lower) {
            quadrature.cover(self.span(lower, upper));
            for (failures, integral) in failures.iter_mut().zip(&quadrature.integrals) {
                *failures += count * integral.under(0.0).min(1.0);
            }
        }
        failures
    }

    /// The chance that each component caused a failure at `time`; NaN if none can fail then.
    pub fn cause_at(&self, time: f64) -> Vec<f64> {
        let mut logs = self.log_hazards(time);
        normalise_logs(&mut logs);
        logs
    }

    /// Up to a constant. At time 0, only the hazards that lead near 0 count.
    fn log_hazards(&self, time: f64) -> Vec<f64> {
        if time != 0.0 {
            let x = if time == f64::INFINITY { f64::MAX } else { time }.ln();
            return self.lifetimes.iter().map(|lifetime| lifetime.at(x).log_hazard).collect();
        }
        let limits: Vec<_> =
            self.lifetimes.iter().map(|lifetime| lifetime.hazard_near_zero()).collect();
        let leading = limits.iter().map(|&(_, power)| power).fold(f64::INFINITY, f64::min);
        limits
            .iter()
            .map(|&(level, power)| if power == leading { level.ln() } else { f64::NEG_INFINITY })
            .collect()
    }

    /// `(row, component, chance)` for each candidate of each failure in the `chosen` rows. The
    /// system must have all the model's components.
    pub fn causes(
        &self,
        rows: &[Row],
        sets: &Sets,
        chosen: &[usize],
        runner: &Runner,
    ) -> Interruptible<Vec<(usize, usize, f64)>> {
        let mut quadrature = Quadrature::new(&self.lifetimes, runner.instructions);
        let (mut causes, mut chances) = (Vec::new(), Vec::new());
        for (index, row) in
            chosen.iter().map(|&i| (i, rows[i])).filter(|(_, row)| row.upper < f64::INFINITY)
        {
            runner.check()?;
            let members = sets.members(row.set);
            let logs = match members {
                [_] => Vec::new(),
                _ if row.lower == row.upper => self.log_hazards(row.lower),
                _ => log_incidence(&mut quadrature, self.span(row.lower, row.upper)),
            };
            share_among(members, |j| logs[j], &mut chances);
            causes.extend(
                members
                    .iter()
                    .zip(&chances)
                    .map(|(member, &chance)| (index, member.component, chance)),
            );
        }
        Ok(causes)
    }
}

/// The mean growth of a cumulative hazard up to a failure, in an interval over which it grows by
/// `within`. That is a standard exponential, cut off there.
pub fn mean_within(within: f64) -> f64 {
    match within {
        ..1e-5 => within * (0.5 - within / 12.0),
        UNDERFLOW.. => 1.0,
        _ => 1.0 - within / within.exp_m1(),
    }
}

/// The chance that each candidate was the cause, from the logs of the components' hazards.
pub fn share_among(members: &[Member], log: impl Fn(usize) -> f64, chances: &mut Vec<f64>) {
    chances.clear();
    if members.len() == 1 {
        return chances.push(1.0);
    }
    chances.extend(members.iter().map(|member| log(member.component) + member.weight.ln()));
    normalise_logs(chances);
}

fn log_incidence(quadrature: &mut Quadrature, span: Span) -> Vec<f64> {
    quadrature.cover(span);
    quadrature.integrals.iter().map(|integral| integral.ln()).collect()
}

/// A log time after `start` at which `far_enough` holds, found by doubling.
pub fn reach(start: f64, far_enough: impl Fn(f64) -> bool) -> f64 {
    let mut step = 1e-3;
    while step < 1e15 && !far_enough(start + step) {
        step *= 2.0;
    }
    start + step
}
