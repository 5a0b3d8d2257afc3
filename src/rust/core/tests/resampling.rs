//! The counts of a case bootstrap.

use maskedcauses_core::simulate::Stream;

/// Rows of 1 and of 3 systems.
#[test]
fn resampled_counts_are_multinomial() {
    let weights: Vec<f64> = (0..9000).map(|row| if row % 1000 == 0 { 3.0 } else { 1.0 }).collect();
    let (replicates, first_rows) = (400, 4096);
    let [total, first] =
        [&weights[..], &weights[..first_rows]].map(|some| some.iter().sum::<f64>());
    let (mut sums, mut squares) = (vec![0.0; weights.len()], 0.0);
    for seed in 0..replicates {
        let counts = Stream::new(seed).resample_rows(&weights);
        assert_eq!(counts.iter().sum::<f64>(), total);
        sums.iter_mut().zip(&counts).for_each(|(sum, count)| *sum += count);
        squares += (counts[..first_rows].iter().sum::<f64>() - first).powi(2);
    }
    let expected = weights.iter().map(|weight| weight * replicates as f64);
    let pearson: f64 = sums.iter().zip(expected).map(|(seen, e)| (seen - e).powi(2) / e).sum();
    assert!((pearson / weights.len() as f64 - 1.0).abs() < 0.06, "{pearson}");
    let variance = first * (1.0 - first / total);
    assert!((squares / replicates as f64 / variance - 1.0).abs() < 0.25, "{squares}");
}
