//! The counts of a case bootstrap.

use maskedcauses_core::simulate::Stream;

/// Rows of 1 and of 3 systems, over several blocks of draws and a remainder.
#[test]
fn resampled_counts_are_multinomial() {
    let weights: Vec<u32> = (0..9000).map(|row| if row % 1000 == 0 { 3 } else { 1 }).collect();
    let running = |end: &mut u32, weight: &u32| {
        *end += weight;
        Some(*end)
    };
    let ends: Vec<u32> = weights.iter().scan(0, running).collect();
    let (total, replicates, first_rows) = (ends[ends.len() - 1], 400, 4096);
    let (mut sums, mut squares) = (vec![0.0; weights.len()], 0.0);
    for seed in 0..replicates {
        let counts = Stream::new(seed).resample_units(&ends);
        assert_eq!(counts.iter().sum::<u32>(), total);
        sums.iter_mut().zip(&counts).for_each(|(sum, &count)| *sum += f64::from(count));
        let in_first = f64::from(counts[..first_rows].iter().sum::<u32>());
        squares += (in_first - f64::from(ends[first_rows - 1])).powi(2);
    }
    let expected = weights.iter().map(|&weight| f64::from(weight) * replicates as f64);
    let pearson: f64 = sums.iter().zip(expected).map(|(seen, e)| (seen - e).powi(2) / e).sum();
    assert!((pearson / weights.len() as f64 - 1.0).abs() < 0.06, "{pearson}");
    let share = f64::from(ends[first_rows - 1]) / f64::from(total);
    let variance = f64::from(total) * share * (1.0 - share);
    assert!((squares / replicates as f64 / variance - 1.0).abs() < 0.25, "{squares}");
}
