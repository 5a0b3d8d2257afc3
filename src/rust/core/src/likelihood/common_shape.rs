//! Components with proportional hazards, `H_j = rate_j * t^shape`; the exponential has shape 1.
//!
//! The cause is then independent of the time, so the likelihood is a term for the system's
//! lifetime plus a term for the candidate sets, and intervals have closed forms.

use super::weibull::total_cumulative;
use super::{Evaluation, Pass, fused};
use crate::family::PowerLaw;
use crate::numeric::jet::Jet;
use crate::numeric::normalise_logs;
use crate::runner::{Interruptible, Runner};
use crate::sample::Sample;
use nalgebra::{DMatrix, DVector};

/// The coordinates are the log rates. The cost does not depend on the number of rows.
pub fn exponential(pass: &Pass, log_rates: &[f64]) -> Evaluation {
    let sample = pass.sample;
    let mut shares = log_rates.to_vec();
    let [_, log_total] = Jet::variables([0.0, normalise_logs(&mut shares)]);
    let [exact, log_times] = sample.exact_totals;
    let exposure = sample.exposure - sample.mixed.exposure;
    let mut system = log_total * exact - log_total.exp() * exposure + log_times;
    for &(log_width, count) in &sample.widths {
        system = system + (log_total + log_width).ln_failure_probability() * count;
    }
    with_causes(pass, log_rates, &shares, log_total.value, system)
}

/// The coordinates are the log shape, then the log scales.
pub fn weibull(pass: &Pass, coordinates: &[f64]) -> Interruptible<Evaluation> {
    let shape = coordinates[0].exp();
    let log_rates: Vec<f64> = coordinates[1..].iter().map(|log_scale| -shape * log_scale).collect();
    let mut shares = log_rates.clone();
    let log_total = normalise_logs(&mut shares);
    let [log_shape, intercept] = Jet::variables([coordinates[0], log_total]);
    let system = system_lifetime(pass, log_shape, intercept)?;
    let by_rate = with_causes(pass, &log_rates, &shares, log_total, system);
    if !pass.derivatives {
        return Ok(by_rate);
    }
    // A log rate r = -shape * ln(scale) has the derivatives r and -shape in the coordinates.
    let rates = DVector::from_vec(log_rates);
    let across = DVector::from_vec(shares) * system.hessian[1][0];
    let mixed_terms = &by_rate.hessian * &rates + &across + &by_rate.gradient;
    let gradient = (&by_rate.gradient * -shape)
        .insert_row(0, system.gradient[0] + by_rate.gradient.dot(&rates));
    let mut hessian = (by_rate.hessian * (shape * shape)).insert_row(0, 0.0).insert_column(0, 0.0);
    hessian[(0, 0)] = system.hessian[0][0] + (&mixed_terms + across).dot(&rates);
    for (j, mixed_terms) in mixed_terms.iter().enumerate() {
        (hessian[(0, j + 1)], hessian[(j + 1, 0)]) = (-shape * mixed_terms, -shape * mixed_terms);
    }
    Ok(Evaluation { value: by_rate.value, gradient, hessian })
}

/// The log-likelihood of the times alone, for a system with `ln H = intercept + shape * x`.
fn system_lifetime(pass: &Pass, log_shape: Jet, intercept: Jet) -> Interruptible<Jet> {
    let (sample, slope) = (pass.sample, log_shape.exp());
    let Some(moments) = fused::moments(pass, &[[intercept.value, slope.value]], false)? else {
        return Ok(Jet::constant(f64::NEG_INFINITY));
    };
    let [exact, log_times] = sample.exact_totals;
    let exposed = total_cumulative(moments.cumulative[0], &PowerLaw { intercept, slope });
    let within = pass.in_chunks(sample.intervals.len(), 1024, |rows| {
        let terms = sample.intervals[rows].iter().map(|interval| {
            // H(upper) - H(lower) = H(upper) * (1 - exp(-shape * width)).
            let part = (log_shape + interval.span.width.ln()).ln_failure_probability();
            let within = (intercept + slope * interval.span.upper + part).ln_failure_probability();
            let lower = interval.span.lower;
            (if lower.is_finite() { within - (intercept + slope * lower).exp() } else { within })
                * interval.count
        });
        Ok(terms.fold(Jet::constant(0.0), |sum, term| sum + term))
    })?;
    Ok(within
        .into_iter()
        .fold((intercept + log_shape) * exact + slope * log_times - exposed, |sum, term| {
            sum + term
        }))
}

/// Adds `ln(candidates' rate / total rate)` for each failure to `system`, whose second variable
/// is the log of the total rate. The derivatives are in the log rates.
fn with_causes(
    pass: &Pass,
    log_rates: &[f64],
    shares: &[f64],
    log_total: f64,
    system: Jet,
) -> Evaluation {
    let size = if pass.derivatives { log_rates.len() } else { 0 };
    let slope = system.gradient[1] - pass.sample.failures;
    let mut value = system.value - pass.sample.failures * log_total;
    let mut gradient = DVector::from_fn(size, |j, _| slope * shares[j]);
    let mut hessian = DMatrix::from_fn(size, size, |j, l| {
        (system.hessian[1][1] - slope) * (shares[j] * shares[l])
    });
    let mut within = Vec::new();
    for (members, count) in pass.sample.observed_sets() {
        within.clear();
        within.extend(members.iter().map(|member| member.weight * shares[member.component]));
        let total: f64 = within.iter().sum();
        if total > 1e-280 {
            value += count * (total.ln() + log_total);
            within.iter_mut().for_each(|share| *share /= total);
        } else {
            within.clear();
            within.extend(
                members.iter().map(|member| member.weight.ln() + log_rates[member.component]),
            );
            value += count * normalise_logs(&mut within);
        }
        for (member, share) in members.iter().zip(&within).take(size) {
            gradient[member.component] += count * share;
            for (other, other_share) in members.iter().zip(&within) {
                hessian[(other.component, member.component)] -= count * (share * other_share);
            }
        }
    }
    for j in 0..size {
        hessian[(j, j)] += gradient[j];
    }
    Evaluation { value, gradient, hessian }
}

/// One Weibull distribution for the whole system, with causes ignored: the source of starts.
pub struct SystemWeibull<'a>(pub &'a Sample);

impl SystemWeibull<'_> {
    /// At the log shape and the log scale.
    pub fn evaluate(&self, coordinates: &[f64], runner: &Runner) -> Interruptible<Evaluation> {
        let [log_shape, log_scale] = Jet::variables([coordinates[0], coordinates[1]]);
        let pass = Pass { sample: self.0, derivatives: true, runner };
        let law = PowerLaw { intercept: -(log_shape.exp() * log_scale), slope: log_shape.exp() };
        // For a start, the nodes of mixtures can stand as survivors of their own.
        let (nodes, mut moments) = (&self.0.mixed.rows, [0.0; 3]);
        for (node, x) in nodes.log_times.iter().enumerate() {
            let cumulative = nodes.count(node) * (law.intercept.value + law.slope.value * x).exp();
            moments = [
                moments[0] + cumulative,
                moments[1] + cumulative * x,
                moments[2] + cumulative * x * x,
            ];
        }
        let Jet { value, gradient, hessian: [[aa, _], [ab, bb]] } =
            system_lifetime(&pass, log_shape, law.intercept)? - total_cumulative(moments, &law);
        Ok(Evaluation {
            value,
            gradient: DVector::from_row_slice(&gradient),
            hessian: DMatrix::from_row_slice(2, 2, &[aa, ab, ab, bb]),
        })
    }
}
