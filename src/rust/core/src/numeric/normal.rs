//! The tail of the standard normal distribution, in logs.

use statrs::consts::LN_SQRT_2PI;
use std::f64::consts::FRAC_1_SQRT_2;

/// The log hazard and the cumulative hazard at `z`, each with two derivatives.
pub fn hazards(z: f64) -> ([f64; 3], [f64; 3]) {
    let neg_log_density = 0.5 * z * z + LN_SQRT_2PI;
    if z > 8.0 {
        // Laplace's fraction, hazard = z + 1/(z + 2/(z + ...)), has no underflow or cancellation.
        let rest = (2..=24).rev().fold(0.0, |rest, n| f64::from(n) / (z + rest));
        let excess = (z + rest).recip();
        let hazard = z + excess;
        let log_hazard = hazard.ln();
        return (
            [log_hazard, excess, excess * (excess - rest)],
            [neg_log_density + log_hazard, hazard, hazard * excess],
        );
    }
    let tail = 0.5 * libm::erfc(z.abs() * FRAC_1_SQRT_2);
    let cumulative = if z > 0.0 { -tail.ln() } else { -(-tail).ln_1p() };
    let log_hazard = cumulative - neg_log_density;
    let hazard = log_hazard.exp();
    let excess = hazard - z;
    ([log_hazard, excess, hazard * excess - 1.0], [cumulative, hazard, hazard * excess])
}
