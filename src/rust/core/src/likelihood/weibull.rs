//! Exact failures and survivals of Weibull and exponential components, from the fused pass.

use super::{Evaluation, Pass, Totals, fused};
use crate::family::{Lifetime, PowerLaw};
use crate::map::Map;
use crate::numeric::jet::Jet;
use crate::runner::Interruptible;

/// `Σ H` as a jet in a law's own variables, from `Σ H * (1, x, x²)`.
pub fn total_cumulative([plain, once, twice]: [f64; 3], law: &PowerLaw) -> Jet {
    Jet::new(plain, [plain, once], [plain, once, twice]).compose([law.intercept, law.slope])
}

/// `None` where a hazard underflows; the row kernel, which works in logs, must then serve.
pub fn sum(pass: &Pass, map: &Map, coordinates: &[f64]) -> Interruptible<Option<Evaluation>> {
    let lifetimes = map.lifetimes(coordinates);
    let laws: Vec<PowerLaw> = lifetimes.iter().filter_map(Lifetime::power_law).collect();
    let lines: Vec<[f64; 2]> =
        laws.iter().map(|law| [law.intercept.value, law.slope.value]).collect();
    let mut totals = Totals::new(map.locals(), pass.order());
    let Some(moments) = fused::moments(pass, &lines, true)? else {
        return Ok(Some(Evaluation::of_value(f64::NEG_INFINITY)));
    };
    if moments.underflowed {
        return Ok(None);
    }
    totals.value = moments.log_hazard;
    if pass.sample.timeline.is_some() {
        // The hazards of a row are all per unit of its own log time, and not of its parts' ages.
        let ages: f64 = pass.sample.known_totals.iter().map(|[_, log_ages]| log_ages).sum();
        totals.value += pass.sample.exact_totals[1] - ages;
    }
    // ln(t h) is a line in x too. The Hessian of the log of a sum of such terms is the covariance
    // of their gradients, under the shares.
    let hazard_lines: Vec<[Jet; 2]> =
        laws.iter().map(|law| [law.intercept + law.slope.ln(), law.slope]).collect();
    let indices = (0..laws.len()).flat_map(|j| (0..j).map(move |l| (j, l)));
    for ((j, l), pair) in indices.zip(&moments.pairs).filter(|(_, pair)| pair[0] != 0.0) {
        let [own, other] = [j, l].map(|j| lifetimes[j].locals.clone());
        for (i, k) in (0..own.len()).flat_map(|i| (0..other.len()).map(move |k| (i, k))) {
            let ([a, b], [c, d]) = (
                hazard_lines[j].map(|jet| jet.gradient[i]),
                hazard_lines[l].map(|jet| jet.gradient[k]),
            );
            *totals.entry(own.start + i, other.start + k) -=
                a * c * pair[0] + b * c * pair[1] + a * d * pair[2] + b * d * pair[3];
        }
    }
    for (j, (law, [intercept, slope])) in laws.iter().zip(hazard_lines).enumerate() {
        let [count, log_times] = pass.sample.known_totals[j];
        let shares = moments.shares.get(j).copied().unwrap_or_default();
        let variances = moments.variances.get(j).copied().unwrap_or_default();
        let masked = Jet::new(0.0, shares, variances).compose([intercept, slope]);
        totals.add_within_component(
            &lifetimes[j],
            &(intercept * count + slope * log_times + masked
                - total_cumulative(moments.cumulative[j], law)),
        );
    }
    Ok(Some(totals.pull_back(map)))
}
