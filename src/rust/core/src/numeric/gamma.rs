//! The incomplete gamma function in logs, with exact derivatives in its shape.

use super::jet::Jet;
use statrs::function::gamma::{digamma, ln_gamma};

/// Both expansions need about `10 * sqrt(shape)` terms at worst.
const MOST_TERMS: u32 = 200_000;

/// A standard gamma distribution.
pub struct StandardGamma {
    shape: f64,
    /// `ln Γ(shape)` and its two derivatives.
    ln_gamma: [f64; 3],
}

impl StandardGamma {
    pub fn new(shape: f64) -> Self {
        Self {
            shape,
            ln_gamma: [ln_gamma(shape), digamma(shape + 1.0) - shape.recip(), trigamma(shape)],
        }
    }

    /// `ln(y h(y))` and `H(y)` at `y = exp(u)`, as jets in `(shape, u)`.
    pub fn hazards(&self, u: f64) -> (Jet, Jet) {
        let (a, y) = (self.shape, u.exp());
        if y == f64::INFINITY {
            return (Jet::constant(u), Jet::constant(y));
        }
        // ln(y f(y)), by shape.
        let density = [a * u - y - self.ln_gamma[0], u - self.ln_gamma[1], -self.ln_gamma[2]];
        let (log_hazard, cumulative): ([f64; 3], [f64; 3]) = if y < a + 3.0 {
            let cumulative = lower_series(a, y, density);
            (std::array::from_fn(|i| density[i] + cumulative[i]), cumulative)
        } else {
            let log_hazard = upper_fraction(a, y);
            (log_hazard, std::array::from_fn(|i| log_hazard[i] - density[i]))
        };
        // The derivatives in u follow from dH/du = y h(y).
        let hazard = log_hazard[0].exp();
        let slope = a - y + hazard;
        let (across, along) = (hazard * log_hazard[1], hazard * slope);
        (
            Jet::new(
                log_hazard[0],
                [log_hazard[1], slope],
                [log_hazard[2], 1.0 + across, along - y],
            ),
            Jet::new(cumulative[0], [cumulative[1], hazard], [cumulative[2], across, along]),
        )
    }
}

/// `-ln(1 - P)`, where `P = y f(y) Σ y^n / (a (a + 1) ... (a + n))`.
fn lower_series(a: f64, y: f64, density: [f64; 3]) -> [f64; 3] {
    let scale = density[0].exp();
    if scale == 0.0 {
        return [0.0; 3];
    }
    let mut term = a.recip();
    let (mut slope, mut curvature) = (density[1] - term, density[2] + term * term);
    let mut sums = [0.0; 3];
    for n in 1..MOST_TERMS {
        sums[0] += term;
        sums[1] += term * slope;
        sums[2] += term * (slope * slope + curvature);
        if term < 1e-17 * sums[0] {
            break;
        }
        let inverse = (a + f64::from(n)).recip();
        term *= y * inverse;
        slope -= inverse;
        curvature += inverse * inverse;
    }
    let lower = (scale * sums[0]).min(1.0 - f64::EPSILON);
    let factor = scale / (1.0 - lower);
    let first = factor * sums[1];
    [-(-lower).ln_1p(), first, factor * sums[2] + first * first]
}

/// `ln(y h(y))`, from Legendre's fraction `y + 1 - a + 1 (a - 1) / (y + 3 - a + 2 (a - 2) / ...)`.
fn upper_fraction(a: f64, y: f64) -> [f64; 3] {
    // The first term is exact here, and later ones would underflow.
    if y > 1e17 * (1.0 + a) {
        return [y.ln(), -y.recip(), 0.0];
    }
    type Convergents = [[f64; 3]; 2];
    let advance = |[old, new]: Convergents, n: f64, scale: f64| -> Convergents {
        let (top, bottom) = (n * (a - n), y + 2.0 * n + 1.0 - a);
        let (old, new) = (old.map(|v| v * scale), new.map(|v| v * scale));
        let next = [
            bottom * new[0] + top * old[0],
            bottom * new[1] - new[0] + top * old[1] + n * old[0],
            bottom * new[2] - 2.0 * new[1] + top * old[2] + 2.0 * n * old[1],
        ];
        [new, next]
    };
    let mut numerator = [[1.0, 0.0, 0.0], [y + 1.0 - a, -1.0, 0.0]];
    let mut denominator = [[0.0; 3], [1.0, 0.0, 0.0]];
    let mut scale = numerator[1][0].recip();
    let mut last = [0.0; 3];
    for n in 1..MOST_TERMS {
        numerator = advance(numerator, f64::from(n), scale);
        denominator = advance(denominator, f64::from(n), scale);
        let (top, bottom) = (numerator[1], denominator[1]);
        scale = top[0].recip();
        let under = bottom[0].recip();
        let (up, down) = (top[1] * scale, bottom[1] * under);
        let now =
            [top[0] * under, up - down, top[2] * scale - up * up - bottom[2] * under + down * down];
        // At a whole shape the value ends early, but its derivatives do not.
        let settled = (now[0] - last[0]).abs() <= 2e-15 * now[0]
            && (now[1] - last[1]).abs() + (now[2] - last[2]).abs() <= 1e-14 * up.abs() + 1e-17;
        last = now;
        if settled || !now[0].is_finite() {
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
