//! Pareto: `h = shape / t` from `minimum` on.

use super::{Family, Hazards, Law, Parameter, Role, Routines};
use crate::numeric::{jet::Jet, real::Real};

pub static FAMILY: Family = Family {
    name: "pareto",
    parameters: &[
        Parameter { name: "shape", positive: true, time_power: 0.0, role: Role::Rate },
        Parameter { name: "minimum", positive: true, time_power: 1.0, role: Role::Threshold },
    ],
    routines: Routines::of::<Pareto, 2>(),
    hazard_near_zero: |_| (0.0, f64::INFINITY),
    tail_index: |at| at[0].exp(),
    power_law: None,
    shape_like: |_, _| 0.0,
    draw: |values, draws| values[1] * draws.uniform().powf(-values[0].recip()),
};

/// A failure exactly at the minimum must stay possible after both have been through a log.
const ROUNDING: f64 = 1e-12;

struct Pareto;

impl Law<2> for Pareto {
    #[inline(always)]
    fn at<R: Real>(x: R, coordinates: [R; 2]) -> Hazards<Jet<R>> {
        let [log_shape, onset] = Jet::variables(coordinates);
        let (early, zero) = (onset.value + -ROUNDING - x, x.like(0.0));
        let begun = early.if_positive(zero, x.like(1.0));
        Hazards {
            log_hazard: log_shape * begun + early.if_positive(x.like(f64::NEG_INFINITY), zero),
            cumulative: log_shape.exp() * (-onset + x.max(onset.value)) * begun,
        }
    }
}
