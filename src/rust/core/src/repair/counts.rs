//! Simulated numbers: their means, their quantiles, and counts that are drawn from two moments.

use crate::family::Draws;
use crate::simulate::Stream;

/// The mean of each column of some rows, and its standard deviation.
pub fn moments(rows: &[Vec<f64>]) -> [Vec<f64>; 2] {
    let (count, columns) = (rows.len() as f64, 0..rows.first().map_or(0, Vec::len));
    let means: Vec<f64> =
        columns.map(|k| rows.iter().map(|row| row[k]).sum::<f64>() / count).collect();
    let deviation = |(k, mean): (usize, &f64)| {
        let squares: f64 = rows.iter().map(|row| (row[k] - mean).powi(2)).sum();
        if mean.is_finite() { (squares / (count - 1.0)).sqrt() } else { *mean }
    };
    let deviations = means.iter().enumerate().map(deviation).collect();
    [means, deviations]
}

/// The lower and the upper `tail` quantile of the values. Each comes with its Monte Carlo standard
/// error, for an effective sample size of `independent`.
pub fn limits(mut values: Vec<f64>, tail: f64, independent: usize) -> [[f64; 2]; 2] {
    values.sort_unstable_by(f64::total_cmp);
    let (last, reach) = (values.len() - 1, (tail * (1.0 - tail) / independent as f64).sqrt());
    [false, true].map(|is_upper| {
        let at = |tail: f64| {
            let place = ((tail * values.len() as f64) as usize).min(last);
            values[if is_upper { last - place } else { place }]
        };
        let spread = (at(tail + 2.0 * reach) - at(tail - 2.0 * reach)).abs();
        [at(tail), if spread.is_nan() { 0.0 } else { 0.25 * spread }]
    })
}

/// A count with this mean, whose variance is `dispersion` times that: binomial, Poisson or negative
/// binomial.
pub fn draw_count(mean: f64, dispersion: f64, stream: &mut Stream) -> f64 {
    if mean <= 0.0 || !mean.is_finite() {
        mean.max(0.0)
    } else if dispersion < 0.99 {
        let trials = (mean / (1.0 - dispersion) * (1.0 - 1e-12)).ceil();
        stream.binomial(trials, mean / trials)
    } else if dispersion > 1.01 {
        let rate = stream.gamma(mean / (dispersion - 1.0)) * (dispersion - 1.0);
        stream.poisson(rate)
    } else {
        stream.poisson(mean)
    }
}
