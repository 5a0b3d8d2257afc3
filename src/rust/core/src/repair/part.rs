//! The parts of a unit that is simulated.
//!
//! A part fails when its cumulative hazard has grown by a standard exponential number. So with the
//! same numbers, nearby parameters give nearby histories.

use super::Planned;
use super::wear::WearCurve;
use crate::family::{Draws, Lifetime};
use crate::numeric::UNDERFLOW;
use crate::numeric::find_root;
use crate::sample::{Histories, Unit};
use std::rc::Rc;

/// By component, when the part in place was fitted and whether its age is unknown: see
/// [`Histories::fitted`]. Entries for the spell of each planned job may follow.
pub struct Fittings {
    pub fitted: Vec<f64>,
    pub is_unknown: Vec<bool>,
}

impl Fittings {
    pub fn of_new_unit(components: usize) -> Self {
        Self { fitted: vec![0.0; components], is_unknown: vec![false; components] }
    }

    /// Of the parts that ran in a row's span.
    pub fn of_row(histories: &Histories, row: usize) -> Self {
        let fitted = histories.fitted(row).to_vec();
        let is_unknown = (0..fitted.len()).map(|j| histories.has_unknown_age(row, j)).collect();
        Self { fitted, is_unknown }
    }

    /// Of a unit after its last row.
    pub fn at_end(histories: &Histories, unit: &Unit, planned: &Planned) -> Self {
        let events = histories.events(unit);
        let mut fittings = Self::of_row(histories, events[0]);
        let components = fittings.fitted.len();
        fittings.fitted.resize(components + planned.jobs.len(), fittings.fitted[0]);
        fittings.is_unknown.resize(components + planned.jobs.len(), fittings.is_unknown[0]);
        for &i in events {
            let (replaced, time) = (histories.replaced(i), histories.span(i).end());
            let jobs = planned.covered_by(replaced).map(|job| components + job);
            fittings.renew(replaced.iter().copied().chain(jobs), time);
        }
        fittings
    }

    pub fn renew(&mut self, places: impl Iterator<Item = usize>, time: f64) {
        places.for_each(|j| (self.fitted[j], self.is_unknown[j]) = (time, false));
    }
}

pub struct Part {
    pub lifetime: Lifetime,
    /// The intercept and the slope of its log cumulative hazard in log age, if that is a line.
    pub line: Option<[f64; 2]>,
    /// While its age is unknown, the log of the constant hazard that replaces its `lifetime`.
    pub log_rate: Option<f64>,
    /// Where its unit's conditions change: its wear, and the pace of that under the `lifetime`.
    pub wear: Option<(Rc<WearCurve>, f64)>,
    /// The unit's ages when this part was fitted, and when it will fail.
    pub fitted: f64,
    pub fails: f64,
    /// What its own clock read when it was fitted.
    origin: f64,
    /// Its cumulative hazard when that was last recorded.
    pub accrued_hazard: f64,
    /// The cumulative hazard at which it fails, and the factor by which its real hazard is greater.
    pub level: f64,
    pub factor: f64,
}

impl Part {
    pub fn new(lifetime: Lifetime) -> Self {
        let [fitted, origin, fails, accrued_hazard, level] = [0.0; 5];
        let (line, log_rate, wear, factor) = (None, None, None, 1.0);
        Self {
            lifetime,
            line,
            log_rate,
            wear,
            fitted,
            origin,
            fails,
            accrued_hazard,
            level,
            factor,
        }
    }

    /// A part of unknown age does not wear, so its clock is the unit's.
    fn wearing(&self) -> Option<&(Rc<WearCurve>, f64)> {
        self.wear.as_ref().filter(|_| self.log_rate.is_none())
    }

    /// Its own clock runs as ages do under the conditions of its `lifetime`.
    fn own_clock(&self, time: f64) -> f64 {
        self.wearing().map_or(time, |(curve, pace)| curve.at(time) / pace)
    }

    /// To be called whenever it was fitted anew, or its clock has changed.
    pub fn start_clock(&mut self) {
        self.origin = self.own_clock(self.fitted);
    }

    fn present_line(&self) -> Option<[f64; 2]> {
        self.log_rate.map(|log_rate| [log_rate, 1.0]).or(self.line)
    }

    pub fn cumulative(&self, time: f64) -> f64 {
        match (self.own_clock(time) - self.origin, self.present_line()) {
            (..=0.0, _) => 0.0,
            (age, Some([intercept, slope])) => (intercept + slope * age.ln()).exp(),
            (f64::INFINITY, _) => self.lifetime.total_hazard(),
            (age, _) => self.lifetime.at(age.ln()).cumulative,
        }
    }

    /// It works `now`. A failure after the `last` time need not be found.
    pub fn draw_failure(&mut self, now: f64, last: f64, draws: &mut impl Draws) {
        self.accrued_hazard = self.cumulative(now);
        self.level = self.accrued_hazard + draws.exponential() / self.factor;
        self.find_failure(now, last);
    }

    pub fn find_failure(&mut self, now: f64, last: f64) {
        let level = self.level;
        let log_age = match self.present_line() {
            Some([intercept, slope]) => (level.ln() - intercept) / slope,
            None if self.cumulative(last) <= level => f64::INFINITY,
            None => {
                let excess = |x: f64| {
                    let at = self.lifetime.at(x);
                    [(at.cumulative / level).ln(), at.log_hazard.exp() / at.cumulative]
                };
                let ends = [now, last].map(|time| {
                    (self.own_clock(time) - self.origin).ln().clamp(-UNDERFLOW, UNDERFLOW)
                });
                find_root(
                    excess,
                    if ends[1] < UNDERFLOW { ends[1] } else { ends[0].max(0.0) },
                    ends,
                )
            }
        };
        let own = self.origin + log_age.exp();
        self.fails = self.wearing().map_or(own, |(curve, pace)| curve.age_at(own * pace)).max(now);
    }
}
