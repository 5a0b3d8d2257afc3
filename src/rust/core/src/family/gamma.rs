//! Gamma: the density is proportional to `t^(shape - 1) exp(-t / scale)`.

use super::{Family, Hazards, Law, Parameter, Role, Routines, SCALE, SLOPE, Shape};
use crate::numeric::{gamma, jet::Jet, real::Real};

pub static FAMILY: Family = Family {
    name: "gamma",
    parameters: &[Parameter { role: Role::Shape(Shape::slope(0.0, [1e-4, 1e5])), ..SLOPE }, SCALE],
    routines: Routines::of::<Gamma, 2>(),
    hazard_near_zero: |at| {
        let shape = at[0].exp();
        ((-shape * at[1] - libm::lgamma(shape)).exp(), shape - 1.0)
    },
    tail_index: |_| f64::INFINITY,
    power_law: None,
    shape_like: |slope, _| slope.ln() * if slope > 1.0 { 1.7 } else { 1.2 },
    draw: |values, draws| values[1] * draws.gamma(values[0]),
};

struct Gamma;

impl Law<2> for Gamma {
    #[inline(always)]
    fn at<R: Real>(x: R, coordinates: [R; 2]) -> Hazards<Jet<R>> {
        let [log_shape, log_scale] = Jet::variables(coordinates);
        let (shape, u) = (log_shape.exp(), -log_scale + x);
        let [log_hazard, cumulative] = gamma::hazards(shape.value, u.value);
        Hazards {
            log_hazard: log_hazard.compose([shape, u]),
            cumulative: cumulative.compose([shape, u]),
        }
    }
}
