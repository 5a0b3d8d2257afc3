//! What a system with known parameters does: hazards, quantiles, mean life and causes.

use crate::family::{Hazards, Lifetime};
use crate::map::Map;
use crate::numeric::{bisect, jet::Jet, normalise_logs};
use crate::quadrature::Quadrature;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Row, Sets, Span, Table};
use pulp::{Simd, WithSimd};

/// Log times beyond this are 0 or infinite as times.
const FAR: f64 = 750.0;

pub struct System {
    lifetimes: Vec<Box<dyn Lifetime>>,
}

impl System {
    /// The system of the map's components.
    pub fn new(map: &Map, coordinates: &[f64]) -> Self {
        Self { lifetimes: map.lifetimes(coordinates) }
    }

    pub fn size(&self) -> usize {
        self.lifetimes.len()
    }

    pub fn hazard(&self, time: f64) -> f64 {
        let hazard = |lifetime: &dyn Lifetime| match lifetime.hazard_near_zero() {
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
                (lifetime.at(x).log_hazard.value - x).exp()
            }
        };
        self.lifetimes.iter().map(|lifetime| hazard(lifetime.as_ref())).sum()
    }

    pub fn cumulative_hazard(&self, time: f64) -> f64 {
        match time {
            f64::INFINITY => time,
            ..=0.0 => 0.0,
            _ => self.cumulative_at(time.ln()),
        }
    }

    fn cumulative_at(&self, x: f64) -> f64 {
        self.lifetimes.iter().map(|lifetime| lifetime.at(x).cumulative.value).sum()
    }

    /// The time by which the share `p` has failed.
    pub fn quantile(&self, p: f64) -> f64 {
        let target = -(-p).ln_1p();
        let reached = |x: f64| if self.cumulative_at(x) <= target { -1.0 } else { 1.0 };
        bisect(reached, -FAR, FAR, 1e-16).exp()
    }

    pub fn mean(self, runner: &Runner) -> f64 {
        if self.lifetimes.iter().map(|lifetime| lifetime.tail_index()).sum::<f64>() <= 1.0 {
            return f64::INFINITY;
        }
        // t R(t) is the integrand in log time. Go on until it has fallen for good.
        let median = self.quantile(0.5).ln();
        if !median.is_finite() {
            return median.exp();
        }
        let upper = reach(median, |x| x - self.cumulative_at(x) < median - 50.0);
        let mut lifetimes = self.lifetimes;
        lifetimes.push(Box::new(UnitHazard));
        let mut quadrature = Quadrature::new(&lifetimes, true);
        let span = Span { lower: f64::NEG_INFINITY, upper, width: f64::INFINITY };
        runner.instructions.run(Integrate(&mut quadrature, span));
        quadrature.integrals[lifetimes.len() - 1].ln().exp()
    }

    /// For each `(lower, upper]` and each component, the chance that a system that works at
    /// `lower` is ended by it by `upper`. The components vary fastest.
    pub fn incidence(
        &self,
        lower: &[f64],
        upper: &[f64],
        runner: &Runner,
    ) -> Interruptible<Vec<f64>> {
        let mut quadrature = Quadrature::new(&self.lifetimes, true);
        let mut chances = Vec::with_capacity(lower.len() * self.size());
        for (&lower, &upper) in lower.iter().zip(upper) {
            runner.check()?;
            chances.extend(
                self.log_incidence(&mut quadrature, lower, upper, runner)
                    .into_iter()
                    .map(|log| log.exp().min(1.0)),
            );
        }
        Ok(chances)
    }

    fn log_incidence(
        &self,
        quadrature: &mut Quadrature,
        lower: f64,
        upper: f64,
        runner: &Runner,
    ) -> Vec<f64> {
        if upper <= lower {
            return vec![f64::NEG_INFINITY; self.size()];
        }
        let mut span = Span::of_times(lower, upper);
        if upper == f64::INFINITY {
            let spent = self.cumulative_hazard(lower);
            span.upper = reach(span.lower.max(self.quantile(0.5).ln()).clamp(-FAR, FAR), |x| {
                self.cumulative_at(x) > spent + FAR
            });
            span.width = span.upper - span.lower;
        }
        runner.instructions.run(Integrate(quadrature, span));
        quadrature.integrals.iter().map(|integral| integral.ln()).collect()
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
            return self.lifetimes.iter().map(|lifetime| lifetime.at(x).log_hazard.value).collect();
        }
        let limits: Vec<_> =
            self.lifetimes.iter().map(|lifetime| lifetime.hazard_near_zero()).collect();
        let leading = limits.iter().map(|&(_, power)| power).fold(f64::INFINITY, f64::min);
        limits
            .iter()
            .map(|&(level, power)| if power == leading { level.ln() } else { f64::NEG_INFINITY })
            .collect()
    }

    /// `(row, component, chance)` for each candidate of each failed row. The system is whole.
    pub fn causes(
        &self,
        table: &Table,
        runner: &Runner,
    ) -> Interruptible<Vec<(usize, usize, f64)>> {
        let mut quadrature = Quadrature::new(&self.lifetimes, true);
        let mut causes = Vec::new();
        for (index, row) in
            table.rows.iter().enumerate().filter(|(_, row)| row.upper < f64::INFINITY)
        {
            runner.check()?;
            let chances = self.candidate_chances(row, &table.sets, &mut quadrature, runner);
            let members = table.sets.members(row.set).iter();
            causes.extend(
                members.zip(chances).map(|(member, chance)| (index, member.component, chance)),
            );
        }
        Ok(causes)
    }

    fn candidate_chances(
        &self,
        row: &Row,
        sets: &Sets,
        quadrature: &mut Quadrature,
        runner: &Runner,
    ) -> Vec<f64> {
        let members = sets.members(row.set);
        if members.len() == 1 {
            return vec![1.0];
        }
        let logs = if row.lower == row.upper {
            self.log_hazards(row.lower)
        } else {
            self.log_incidence(quadrature, row.lower, row.upper, runner)
        };
        let mut chances: Vec<f64> =
            members.iter().map(|member| logs[member.component] + member.weight.ln()).collect();
        normalise_logs(&mut chances);
        chances
    }
}

/// A log time after `start` at which `far_enough` holds, found by doubling.
fn reach(start: f64, far_enough: impl Fn(f64) -> bool) -> f64 {
    let mut step = 1e-3;
    while step < 1e15 && !far_enough(start + step) {
        step *= 2.0;
    }
    start + step
}

/// A hazard of 1 that ends no system, so its integral against survival is the mean life.
struct UnitHazard;

impl Lifetime for UnitHazard {
    fn at(&self, x: f64) -> Hazards {
        Hazards { log_hazard: Jet::constant(x), cumulative: Jet::default() }
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        (1.0, 0.0)
    }
}

struct Integrate<'a, 'b>(&'a mut Quadrature<'b>, Span);

impl WithSimd for Integrate<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.0.integrate(simd, self.1);
    }
}
