//! Exponential: `H = rate * t`.

use super::{Family, Hazards, Law, PowerLaw, RATE, Routines};
use crate::numeric::{jet::Jet, real::Real};

pub static FAMILY: Family = Family {
    name: "exponential",
    parameters: &[RATE],
    routines: Routines::of::<Exponential, 1>(),
    hazard_near_zero: |at| (at[0].exp(), 0.0),
    tail_index: |_| f64::INFINITY,
    power_law: Some(|at| PowerLaw {
        intercept: Jet::variables([at[0], 0.0])[0],
        slope: Jet::constant(1.0),
    }),
    shape_like: |_, _| 0.0,
    // R multiplies by the reciprocal; dividing differs in the last bit.
    draw: |values, draws| draws.exponential() * values[0].recip(),
};

struct Exponential;

impl Law<1> for Exponential {
    #[inline(always)]
    fn at<R: Real>(x: R, coordinates: [R; 1]) -> Hazards<Jet<R, 1>> {
        let log_hazard = Jet::variables(coordinates)[0] + x;
        Hazards { log_hazard, cumulative: log_hazard.exp() }
    }
}
