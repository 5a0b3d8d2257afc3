//! Gompertz: `h = rate * exp(shape * t)`, with `shape > 0`.

use super::{Family, Hazards, Law, Parameter, RATE, Role, Routines, Shape};
use crate::numeric::{jet::Jet, real::Real};

const GROWTH: Shape = Shape { slope_power: 1.0, range: [1e-12, 1e7], exponential_at_zero: true };

pub static FAMILY: Family = Family {
    name: "gompertz",
    parameters: &[
        Parameter { name: "shape", positive: true, time_power: -1.0, role: Role::Shape(GROWTH) },
        RATE,
    ],
    routines: Routines::of::<Gompertz, 2>(),
    hazard_near_zero: |at| (at[1].exp(), 0.0),
    tail_index: |_| f64::INFINITY,
    power_law: None,
    shape_like: |slope, _| (slope - 1.0).max(0.01 * slope).ln(),
    draw: |values, draws| (draws.exponential() * values[0] / values[1]).ln_1p() / values[0],
};

struct Gompertz;

impl Law<2> for Gompertz {
    #[inline(always)]
    fn at<R: Real>(x: R, coordinates: [R; 2]) -> Hazards<Jet<R>> {
        let [log_shape, log_rate] = Jet::variables(coordinates);
        let log_growth = log_shape + x;
        let log_hazard = log_rate + log_growth.exp() + x;
        // H = t h (1 - exp(-g)) / g, with g = shape * t.
        let log_cumulative = log_hazard + (log_growth.ln_failure_probability() - log_growth);
        Hazards { log_hazard, cumulative: log_cumulative.exp() }
    }
}
