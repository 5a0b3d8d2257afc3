//! Arithmetic that knows nothing of lifetimes.

pub mod gamma;
pub mod jet;
pub mod lobatto;
pub mod normal;
pub mod simd;

/// Where the increasing function `f` crosses zero, or the nearer end of `[lower, upper]`.
pub fn bisect(mut f: impl FnMut(f64) -> f64, mut lower: f64, mut upper: f64, width: f64) -> f64 {
    loop {
        let middle = 0.5 * (lower + upper);
        if !(upper - lower > width && lower < middle && middle < upper) {
            return middle;
        }
        if f(middle) < 0.0 {
            lower = middle;
        } else {
            upper = middle;
        }
    }
}

/// In eight running sums, which is quicker and no less accurate than one.
pub fn sum(values: &[f64]) -> f64 {
    let (packs, rest) = values.as_chunks::<8>();
    let sums = packs.iter().fold([0.0; 8], |sums, pack| std::array::from_fn(|i| sums[i] + pack[i]));
    sums.iter().chain(rest).sum()
}

/// Turns logs into shares that sum to 1, and returns the log of their total.
pub fn normalise_logs(logs: &mut [f64]) -> f64 {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if top == f64::NEG_INFINITY {
        logs.fill(f64::NAN);
        return top;
    }
    let mut total = 0.0;
    for value in logs.iter_mut() {
        *value = if *value == top { 1.0 } else { (*value - top).exp() };
        total += *value;
    }
    logs.iter_mut().for_each(|value| *value /= total);
    top + total.ln()
}
