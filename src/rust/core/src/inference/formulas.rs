//! The functions of a system that quantities are, with derivatives in local coordinates.
//!
//! All are in logs, since a limit can lie where a hazard is far beyond the range of a double.

use super::RiskWindow;
use crate::family::table::OwnJet;
use crate::family::{Family, Hazards, Law, Lifetime, Routines, WEIBULL};
use crate::likelihood::{Incidence, Order, Totals};
use crate::map::Map;
use crate::numeric::UNDERFLOW;
use crate::numeric::simd::InstructionSet;
use crate::numeric::{jet::Jet, ln_complement, real::Real};
use crate::sample::{Member, Span};
use crate::system::{System, reach};

/// The log time that stands for time 0. Rounding leaves a constant hazard good to 1e-10 there.
const LOG_TIME_ZERO: f64 = -1e6;
/// Past this cumulative hazard, an integral loses its digits, but what is left of life is nothing.
const MOST_CUMULATIVE_HAZARD: f64 = 1e10;
/// Above this log chance, the chance of the opposite is found directly and not as one minus it.
const NEARLY_SURE: f64 = -0.01;

#[derive(Clone)]
pub struct Formulas {
    pub system: System,
    /// See [`Map::is_proportional`]. The cause then does not depend on the age.
    pub is_proportional: bool,
    pub order: Order,
    pub instructions: InstructionSet,
}

impl Formulas {
    pub fn new(map: &Map, coordinates: &[f64], order: Order, instructions: InstructionSet) -> Self {
        let (system, is_proportional) = (System::new(map, coordinates), map.is_proportional);
        Self { system, is_proportional, order, instructions }
    }

    pub fn constant(&self, value: f64) -> Totals {
        let mut totals = Totals::new(self.system.locals(), self.order);
        totals.value = value;
        totals
    }

    /// The log of the weighted sum of `exp(term)` over some components.
    fn log_sum(&self, members: &[Member], term: impl Fn(&Lifetime) -> OwnJet) -> Totals {
        let weighted = |&Member { component, weight }: &Member| {
            let own = &self.system.lifetimes[component];
            (own, term(own) + weight.ln())
        };
        let terms: Vec<_> = members.iter().map(weighted).collect();
        Totals::log_sum(&terms, self.system.locals(), self.order)
    }

    fn everyone(&self) -> Vec<Member> {
        (0..self.system.size()).map(|component| Member { component, weight: 1.0 }).collect()
    }

    /// The log of the cumulative hazard from `age` to `time`.
    pub fn log_cumulative(&self, age: f64, time: f64) -> Totals {
        let from = (age > 0.0).then(|| age.ln());
        self.log_sum(&self.everyone(), |lifetime| lifetime.log_growth(from, time.ln()))
    }

    pub fn log_hazard(&self, time: f64) -> Totals {
        self.log_hazard_of(&self.everyone(), time)
    }

    fn log_hazard_of(&self, members: &[Member], time: f64) -> Totals {
        let x = time.min(f64::MAX).ln().max(LOG_TIME_ZERO);
        self.log_sum(members, |lifetime| lifetime.jets(x).log_hazard + -x)
    }

    /// The log of the cumulative hazard at which the share `p` of those that work at `age` fail.
    fn quantile_level(&self, age: f64, p: f64) -> Totals {
        let level = self.constant((-(-p).ln_1p()).ln());
        if age > 0.0 { level.log_add(self.log_cumulative(0.0, age)) } else { level }
    }

    /// At the log time `x`.
    fn log_cumulative_at(&self, x: f64) -> Totals {
        self.log_sum(&self.everyone(), |lifetime| lifetime.log_cumulative(x))
    }

    /// The log of the mean age at failure of the units that work at `age`.
    pub fn log_mean(&self, age: f64) -> Totals {
        let (system, cumulative_at_age) = (&self.system, self.system.cumulative_hazard(age));
        if system.lifetimes.iter().map(|lifetime| lifetime.tail_index()).sum::<f64>() <= 1.0 {
            return self.constant(f64::INFINITY);
        } else if cumulative_at_age > MOST_CUMULATIVE_HAZARD {
            return self.constant(age.ln());
        }
        // t R(t) is the integrand in log time. Go on until it has fallen for good.
        let typical = system.log_time_at(cumulative_at_age.ln_1p());
        let upper =
            reach(typical, |x| x - (system.cumulative_at(x) - cumulative_at_age) < typical - 50.0);
        let remaining =
            self.log_time_within(Span { lower: age.ln(), upper, width: upper - age.ln() });
        remaining.constant_like(age.ln()).log_add(remaining)
    }

    /// The log of the restricted mean life: the mean of the lesser of the life and an `age`.
    pub fn log_mean_until(&self, age: f64) -> Totals {
        if age < f64::INFINITY && self.system.cumulative_hazard(age) < UNDERFLOW {
            self.log_time_within(Span::of_times(0.0, age))
        } else {
            self.log_mean(0.0)
        }
    }

    /// The log of the mean time that a unit works within a span, if it works at its start.
    fn log_time_within(&self, span: Span) -> Totals {
        let mut system = self.system.clone();
        let clock = Member { component: system.size(), weight: 1.0 };
        system.lifetimes.push(Lifetime::new(&CLOCK, system.locals()));
        let mut incidence = Incidence::new(&system, self.order, self.instructions);
        incidence.integrate(span);
        incidence.log_chance(&[clock])
    }

    /// The logs of the chances of failing by an age, and of not.
    pub fn failing_by(&self, age: f64) -> [Totals; 2] {
        self.of_any(&RiskWindow { survived_to: 0.0, from: 0.0, to: age, count: 1.0, condition: 0 })
    }

    /// The log of the age by which the share `p` of those that work at `age` have failed.
    pub fn log_life(&self, age: f64, p: f64, map: &Map) -> Totals {
        let level = self.quantile_level(age, p);
        if level.value >= self.system.cumulative_hazard(f64::INFINITY).ln() {
            return self.constant(f64::INFINITY);
        }
        let x = self.system.log_time_at(level.value);
        log_quantile(x, level, &self.log_cumulative_at(x), &map.time_powers())
    }

    /// The log odds that a unit, drawn from the windows, fails in its window: of `cause`, or of
    /// any.
    pub fn logit_share(&self, windows: &[RiskWindow], cause: Option<usize>) -> Totals {
        let [failed, not_failed] = self.log_counts(windows, cause);
        failed.plus(-1.0, &not_failed)
    }

    /// The logs of the expected numbers of units that fail in their windows, of `cause` or of any,
    /// and that do not.
    pub fn log_counts(&self, windows: &[RiskWindow], cause: Option<usize>) -> [Totals; 2] {
        let mut incidence = cause.filter(|_| self.system.size() > 1).map(|cause| {
            let (own, others): (Vec<_>, Vec<_>) =
                self.everyone().into_iter().partition(|member| member.component == cause);
            (self.incidence(), own, others)
        });
        let mut sums = [f64::NEG_INFINITY; 2].map(|none| self.constant(none));
        for window in windows {
            let mut logs = match &mut incidence {
                Some((incidence, own, others)) => self.of_cause(incidence, window, own, others),
                None => self.of_any(window),
            };
            if window.survived_to < window.from {
                let [fails_earlier, lasts] = self.of_any(&RiskWindow {
                    from: window.survived_to,
                    to: window.from,
                    ..*window
                });
                // The hazards of a window that no unit reaches may have overflowed.
                let [fails, does_not_fail] = logs.map(|log| match lasts.value {
                    f64::NEG_INFINITY => lasts.clone(),
                    _ => log.plus(1.0, &lasts),
                });
                logs = [fails, does_not_fail.log_add(fails_earlier)];
            }
            logs.iter_mut().for_each(|log| log.value += window.count.ln());
            let ([failed, not_failed], [fails, does_not_fail]) = (sums, logs);
            sums = [failed.log_add(fails), not_failed.log_add(does_not_fail)];
        }
        sums
    }

    fn incidence(&self) -> Incidence<'_> {
        Incidence::new(&self.system, self.order, self.instructions)
    }

    /// The logs of the chances of failing in a window, and of not.
    fn of_any(&self, window: &RiskWindow) -> [Totals; 2] {
        let can_survive = window.to < f64::INFINITY
            || self.system.cumulative_hazard(window.to) < MOST_CUMULATIVE_HAZARD;
        let log = can_survive.then(|| self.log_cumulative(window.from, window.to));
        let Some(log) = log.filter(|log| log.value < MOST_CUMULATIVE_HAZARD.ln()) else {
            return [self.constant(0.0), self.constant(f64::NEG_INFINITY)];
        };
        let fails = Jet::variables([log.value, 0.0])[0].ln_failure_probability();
        [
            log.chain([fails.value, fails.gradient[0], fails.hessian[0][0]]),
            log.chain([-log.value.exp(); 3]),
        ]
    }

    /// The logs of the chances of failing of `own` in a window, and of not.
    fn of_cause(
        &self,
        incidence: &mut Incidence,
        window: &RiskWindow,
        own: &[Member],
        others: &[Member],
    ) -> [Totals; 2] {
        if self.is_proportional
            || self.system.cumulative_hazard(window.from) > MOST_CUMULATIVE_HAZARD
        {
            let age = if self.is_proportional { 1.0 } else { window.from };
            let (total, [fails, survives]) = (self.log_hazard(age), self.of_any(window));
            let [own, others] = [own, others]
                .map(|some| self.log_hazard_of(some, age).plus(-1.0, &total).plus(1.0, &fails));
            return [own, others.log_add(survives)];
        }
        incidence.integrate(self.system.span(window.from, window.to));
        let fails = incidence.log_chance(own);
        let does_not_fail = match fails.value {
            f64::NEG_INFINITY => self.constant(0.0),
            ..NEARLY_SURE => fails.chain(ln_complement(fails.value)),
            _ => {
                let [_, survives] = self.of_any(window);
                incidence.log_chance(others).log_add(survives)
            }
        };
        [fails, does_not_fail]
    }

    /// The log odds that `cause`, of the candidates, caused a failure in `(lower, upper]`.
    pub fn logit_cause(
        &self,
        lower: f64,
        upper: f64,
        cause: usize,
        candidates: &[Member],
    ) -> Totals {
        let (own, others): (Vec<Member>, Vec<Member>) =
            candidates.iter().partition(|member| member.component == cause);
        let [own, others] = if lower == upper || self.is_proportional {
            let age = if self.is_proportional { 1.0 } else { lower };
            [own, others].map(|some| self.log_hazard_of(&some, age))
        } else {
            let mut incidence = self.incidence();
            incidence.integrate(self.system.span(lower, upper));
            [own, others].map(|some| incidence.log_chance(&some))
        };
        own.plus(-1.0, &others)
    }
}

/// The log time `x` at which the log cumulative hazard has `reached` a `level`, by implicit
/// differentiation. Moving log time is the same as moving every local coordinate back by its
/// `time_powers`, which gives the derivatives in time.
pub fn log_quantile(x: f64, level: Totals, reached: &Totals, time_powers: &[f64]) -> Totals {
    let along = |vector: &[f64]| vector.iter().zip(time_powers).map(|(v, d)| v * d).sum::<f64>();
    let (slope, across) = (-along(&reached.gradient), reached.hessian_times(time_powers));
    let mut quantile = level.constant_like(0.0).plus(slope.recip(), &level.plus(-1.0, reached));
    let gradient = quantile.gradient.clone();
    quantile.add_product(slope.recip(), &across, &gradient);
    quantile.add_product(slope.recip(), &gradient, &across);
    quantile.add_outer(-along(&across) / slope, &gradient);
    quantile.value = x;
    quantile
}

/// A hazard of 1 that ends no system, so its integral against survival is the mean life.
struct Clock;

static CLOCK: Family =
    Family { parameters: &[], routines: Routines::of::<Clock, 0>(), power_law: None, ..WEIBULL };

impl Law<0> for Clock {
    #[inline(always)]
    fn at<R: Real>(x: R, []: [R; 0]) -> Hazards<Jet<R, 0>> {
        Hazards { log_hazard: Jet::constant(x), cumulative: Jet::constant(x.like(0.0)) }
    }
}
