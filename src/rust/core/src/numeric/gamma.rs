//! The incomplete gamma function in logs, with exact derivatives in its shape.

use super::{jet::Jet, real::Real};
use statrs::function::gamma::{digamma, ln_gamma};

/// Both expansions need about `10 * sqrt(shape)` terms at worst.
const MOST_TERMS: u32 = 200_000;

/// `ln(y h(y))` and `H(y)` of the standard gamma with shape `a` at `y = exp(u)`, as jets in
/// `(a, u)`.
#[inline(always)]
pub fn hazards<R: Real>(a: R, u: R) -> [Jet<R>; 2] {
    let (y, zero) = (u.exp(), a.like(0.0));
    let ln_gamma = a.each(|a| [ln_gamma(a), digamma(a + 1.0) - a.recip(), trigamma(a)]);
    // ln(y f(y)), by shape.
    let density = [a * -(-u).max(a.like(-1e3)) - y - ln_gamma[0], u - ln_gamma[1], -ln_gamma[2]];
    // Every lane runs both expansions. The one not needed gets a `y` that ends it at once.
    let (late, farthest) = (y - a + -3.0, (a + 1.0) * 1e17);
    let lower = lower_series(a, late.if_positive(zero, y), density);
    let is_far = y - farthest;
    let mut upper = [u, a.like(-1.0) / y, zero];
    if late.is_any_positive() {
        let time = late.if_positive(is_far.if_positive(farthest, y), farthest);
        for (upper, near) in upper.iter_mut().zip(upper_fraction(a, time)) {
            *upper = is_far.if_positive(*upper, near);
        }
    }
    let (mut log_hazard, mut cumulative) = (upper, lower);
    for i in 0..3 {
        log_hazard[i] = late.if_positive(upper[i], density[i] + lower[i]);
        cumulative[i] = late.if_positive(upper[i] - density[i], lower[i]);
    }
    // The derivatives in u follow from dH/du = y h(y).
    let hazard = log_hazard[0].exp();
    let slope = a - y + hazard;
    let (across, along) = (hazard * log_hazard[1], hazard * slope);
    [
        Jet::new(log_hazard[0], [log_hazard[1], slope], [log_hazard[2], across + 1.0, along - y]),
        Jet::new(cumulative[0], [cumulative[1], hazard], [cumulative[2], across, along]),
    ]
}

/// `-ln(1 - P)`, where `P = y f(y) Σ y^n / (a (a + 1) ... (a + n))`.
#[inline(always)]
fn lower_series<R: Real>(a: R, y: R, density: [R; 3]) -> [R; 3] {
    let (scale, zero, one) = (density[0].exp(), a.like(0.0), a.like(1.0));
    let (y, mut term) = (scale.if_positive(y, zero), one / a);
    let mut slope = scale.if_positive(density[1], zero) - term;
    let (mut curvature, mut sums) = (density[2] + term * term, [zero; 3]);
    for n in 1..MOST_TERMS {
        sums[0] = sums[0] + term;
        sums[1] = term.mul_add(slope, sums[1]);
        sums[2] = term.mul_add(slope.mul_add(slope, curvature), sums[2]);
        if n % 4 == 0 && !(term - sums[0] * 1e-17).is_any_positive() {
            break;
        }
        let inverse = one / (a + f64::from(n));
        (term, slope) = (term * (y * inverse), slope - inverse);
        curvature = inverse.mul_add(inverse, curvature);
    }
    let lower = -(-scale * sums[0]).max(a.like(f64::EPSILON - 1.0));
    let factor = scale / (one - lower);
    let first = factor * sums[1];
    [-(-lower).ln_1p(), first, factor * sums[2] + first * first]
}

/// `ln(y h(y))`, from Legendre's fraction `y + 1 - a + 1 (a - 1) / (y + 3 - a + 2 (a - 2) / ...)`.
#[inline(always)]
fn upper_fraction<R: Real>(a: R, y: R) -> [R; 3] {
    let (zero, one) = (a.like(0.0), a.like(1.0));
    // The last two numerators and denominators, each with its derivatives.
    let mut parts =
        [[[one, zero, zero], [y + 1.0 - a, -one, zero]], [[zero; 3], [one, zero, zero]]];
    let (mut scale, mut last, mut unsettled) = (one / parts[0][1][0], [zero; 3], one);
    for n in (1..MOST_TERMS).map(f64::from) {
        let (top, bottom) = ((a + -n) * n, y + (2.0 * n + 1.0) - a);
        for part in &mut parts {
            let [old, new] = *part;
            let old = [old[0] * scale, old[1] * scale, old[2] * scale];
            let new = [new[0] * scale, new[1] * scale, new[2] * scale];
            let next = [
                bottom * new[0] + top * old[0],
                bottom * new[1] - new[0] + top * old[1] + old[0] * n,
                bottom * new[2] - new[1] * 2.0 + top * old[2] + old[1] * (2.0 * n),
            ];
            *part = [new, next];
        }
        let (top, bottom) = (parts[0][1], parts[1][1]);
        scale = one / top[0];
        let under = one / bottom[0];
        let (up, down) = (top[1] * scale, bottom[1] * under);
        let now =
            [top[0] * under, up - down, top[2] * scale - up * up - bottom[2] * under + down * down];
        // At a whole shape the value ends early, but its derivatives do not.
        let change = ((now[0] - last[0]).abs() - now[0] * 2e-15)
            .max((now[1] - last[1]).abs() + (now[2] - last[2]).abs() - (up.abs() * 1e-14 + 1e-17));
        for (last, now) in last.iter_mut().zip(now) {
            *last = unsettled.if_positive(now, *last);
        }
        unsettled = change.if_positive(unsettled, zero);
        if !unsettled.is_any_positive() {
            break;
        }
    }
    [last[0].ln(), last[1], last[2]]
}

fn trigamma(mut x: f64) -> f64 {
    let mut sum = 0.0;
    while x < 20.0 {
        sum += (x * x).recip();
        x += 1.0;
    }
    let w = (x * x).recip();
    let series =
        1.0 / 6.0 - w * (1.0 / 30.0 - w * (1.0 / 42.0 - w * (1.0 / 30.0 - w * 5.0 / 66.0)));
    sum + 0.5 * w + (1.0 + w * series) / x
}
