//! The one-sided bounds of a demonstration test.
//!
//! If only the sizes of some hazards are unknown, their `r` failures are about a Poisson count. Its
//! mean has exact bounds: the quantiles of χ² with `2r + 2` degrees of freedom above, and with `2r`
//! below. A likelihood limit reaches them if its cutoff is the half deviance of that mean.

use super::region::Region;
use super::{Kind, Quantity};
use crate::numeric::bisect;
use statrs::function::gamma::gamma_ur;

/// Past this many failures, the bounds are the usual limits to a ten-thousandth.
const MOST_FAILURES: f64 = 1e4;

/// The cutoff of a bound that errs with the chance `risk`, or `None` where there is no such bound.
pub fn cutoff(region: &Region, quantity: &Quantity, sign: f64, risk: f64) -> Option<f64> {
    let rises_with_hazard = match quantity.kind {
        Kind::Survival | Kind::Quantile | Kind::Mean | Kind::ReplacementAge => false,
        Kind::CumulativeHazard | Kind::Hazard | Kind::CostRate(_) => true,
        _ => return None,
    };
    let failures =
        counted_failures(region, quantity).filter(|r| (1.0..MOST_FAILURES).contains(r))?;
    Some(poisson_cutoff(failures, rises_with_hazard == (sign > 0.0), risk))
}

/// The failures of a quantity's components, if all are unmasked and only the levels are free.
fn counted_failures(region: &Region, quantity: &Quantity) -> Option<f64> {
    let problem = &region.problem;
    let own_failures = |&j: &usize| {
        let component = &problem.model.components[j];
        let is_settled = |slot: usize| {
            problem.space.priors[slot].is_none()
                && problem.space.is_held(slot) != (slot == component.level())
        };
        let failures = problem.candidate_failures[j];
        (component.all_slots().all(is_settled) && failures == problem.unmasked_failures[j])
            .then_some(failures)
    };
    quantity.subjects().iter().map(own_failures).sum()
}

fn poisson_cutoff(failures: f64, is_upper: bool, risk: f64) -> f64 {
    // `gamma_ur(k, mean)` is the chance of fewer than `k` failures.
    let (count, fewer) = if is_upper { (failures + 1.0, risk) } else { (failures, 1.0 - risk) };
    let excess = |log_ratio: f64| fewer - gamma_ur(count, failures * log_ratio.exp());
    let log_ratio = bisect(excess, -40.0, 5.0, 1e-12);
    failures * (log_ratio.exp_m1() - log_ratio)
}

#[cfg(test)]
mod tests {
    use super::poisson_cutoff;

    #[test]
    fn the_cutoffs_are_the_half_deviances_of_the_tabled_bounds() {
        // Half the quantiles of χ² at 0.9 with 4 degrees of freedom, and at 0.1 with 2.
        for (is_upper, mean) in [(true, 3.889_720_17_f64), (false, 0.105_360_516)] {
            let expected = mean - 1.0 - mean.ln();
            assert!((poisson_cutoff(1.0, is_upper, 0.1) - expected).abs() < 1e-7);
        }
    }
}
