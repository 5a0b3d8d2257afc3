//! Arithmetic that knows nothing of lifetimes.

pub mod cholesky;
pub mod gamma;
pub mod gauss;
pub mod jet;
pub mod lobatto;
pub mod normal;
pub mod real;
pub mod simd;

/// Past this, `exp(-x)` is 0 as a double and `exp(x)` is infinite. So it bounds cumulative hazards
/// and log times.
pub const UNDERFLOW: f64 = 750.0;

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

/// Where an increasing function crosses zero, to rounding. `f` gives its value and its slope.
/// Newton's steps give way to halving wherever they leave `ends` or do not shrink.
pub fn find_root(mut f: impl FnMut(f64) -> [f64; 2], mut x: f64, mut ends: [f64; 2]) -> f64 {
    let mut last_step = f64::INFINITY;
    loop {
        let [value, slope] = f(x);
        ends[usize::from(value >= 0.0 || value.is_nan())] = x;
        let newton = x - value / slope;
        let rounding = 4.0 * f64::EPSILON * x.abs().max(1.0);
        if (newton - x).abs() <= rounding && slope.is_finite() {
            return newton;
        }
        let is_sound = ends[0] < newton && newton < ends[1] && (newton - x).abs() < 0.7 * last_step;
        // The middle of the ends' magnitudes, as they can be very far apart.
        let next =
            if is_sound { newton } else { (0.5 * (ends[0].asinh() + ends[1].asinh())).sinh() };
        if ends[1] - ends[0] <= rounding || !(ends[0] < next && next < ends[1]) {
            return next;
        }
        (last_step, x) = ((next - x).abs(), next);
    }
}

/// `ln(1 - exp(x))` and its two derivatives, for `x < 0`.
pub fn ln_complement(x: f64) -> [f64; 3] {
    let rest = -x.exp_m1();
    let slope = -x.exp() / rest;
    [if x < -1.0 { (-x.exp()).ln_1p() } else { rest.ln() }, slope, slope / rest]
}

/// In eight running sums, which is quicker and no less accurate than one.
pub fn sum(values: &[f64]) -> f64 {
    let (packs, rest) = values.as_chunks::<8>();
    let sums = packs.iter().fold([0.0; 8], |sums, pack| std::array::from_fn(|i| sums[i] + pack[i]));
    sums.iter().chain(rest).sum()
}

/// In eight running sums, as [`sum`] is.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((packs, rest), (other_packs, other_rest)) =
        (left.as_chunks::<8>(), right.as_chunks::<8>());
    let add = |sums: [f64; 8], (a, b): (&[f64; 8], &[f64; 8])| {
        std::array::from_fn(|i| sums[i] + a[i] * b[i])
    };
    let sums = packs.iter().zip(other_packs).fold([0.0; 8], add);
    sums.into_iter().chain(rest.iter().zip(other_rest).map(|(a, b)| a * b)).sum()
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
