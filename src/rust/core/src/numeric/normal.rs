//! The tail of the standard normal distribution.

use super::real::Real;

const SHIFT: f64 = 4.0;

/// `excess(u) * (u + SHIFT)` as a polynomial in `(u - SHIFT) / (u + SHIFT)`, the highest power
/// first. It interpolates 60-digit values at the Chebyshev points, and is good to 1e-15.
const SERIES: [f64; 26] = [
    -3.906712967328505e-08,
    1.2092741813969258e-07,
    2.840160156567987e-07,
    -1.3026750419347125e-06,
    -6.640976331250119e-07,
    7.464075733573773e-06,
    -1.9553370535132873e-06,
    -3.10058340101023e-05,
    2.5961055667509984e-05,
    0.0001043747773562374,
    -0.0001505119796174784,
    -0.0002890349979157957,
    0.0006655572509822367,
    0.0005947679786218075,
    -0.002485806198287187,
    -0.00037356575928000895,
    0.007961413170404778,
    -0.004488592869381738,
    -0.020800454483315568,
    0.031656527751079556,
    0.03370366766085787,
    -0.13822449149106505,
    0.06751792792265662,
    0.40195670380644866,
    -1.1822045015192792,
    1.804857155915768,
];

/// How far the hazard at `u` is above `u`, which is not negative. The tail follows from it with no
/// underflow or cancellation.
#[inline(always)]
pub fn excess<R: Real>(u: R) -> R {
    let inverse = u.like(1.0) / (u + SHIFT);
    let t = inverse * (-2.0 * SHIFT) + 1.0;
    // Odd and even powers apart, so that neither sum waits for the other.
    let (square, mut odd, mut even) = (t * t, u.like(SERIES[0]), u.like(SERIES[1]));
    for pair in SERIES[2..].as_chunks::<2>().0 {
        odd = odd.mul_add(square, u.like(pair[0]));
        even = even.mul_add(square, u.like(pair[1]));
    }
    odd.mul_add(t, even) * inverse
}
