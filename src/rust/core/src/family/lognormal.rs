//! Lognormal: `ln T` is normal with mean `meanlog` and standard deviation `sdlog`.

use super::standard::{Standard, standardised};
use super::{Family, Hazards, Law, Parameter, Role, Routines, Shape};
use crate::numeric::{jet::Jet, normal, real::Real};
use statrs::consts::LN_SQRT_2PI;

pub static FAMILY: Family = Family {
    name: "lognormal",
    parameters: &[
        Parameter { name: "meanlog", positive: false, time_power: 1.0, role: Role::Location },
        Parameter {
            name: "sdlog",
            positive: true,
            time_power: 0.0,
            role: Role::Shape(Shape::slope(-1.0, [1e-7, 1e4])),
        },
    ],
    routines: Routines::of::<Lognormal, 2>(),
    hazard_near_zero: |_| (0.0, f64::INFINITY),
    tail_index: |_| f64::INFINITY,
    power_law: None,
    // The slope of ln H in z is about sqrt(1 - 2 ln H) in the lower tail.
    shape_like: |slope, level| 0.5 * (1.0 - 2.0 * level.min(1.0).ln()).ln() - slope.ln(),
    draw: |values, draws| (values[0] + values[1] * draws.normal()).exp(),
};

struct Lognormal;

impl Law<2> for Lognormal {
    #[inline(always)]
    fn at<R: Real>(x: R, [mean, log_sd]: [R; 2]) -> Hazards<Jet<R>> {
        let Jet { value: z, gradient: [_, by_mean], .. } = standardised(x, [-log_sd, mean]);
        let jet = Jet::new(z, [by_mean, -z], [x.like(0.0), -by_mean, z]);
        // Both tails follow from the hazard at the distance from the middle.
        let excess = normal::excess(z.abs());
        let (far, log_density) = (z.abs() + excess, z * z * -0.5 + -LN_SQRT_2PI);
        let density = log_density.exp();
        // Below the middle, the chance of a failure is density / far.
        let inverse = z.like(1.0) / (far * (far - density));
        let failed = density * (far - density) * inverse;
        let log = z.if_positive(far + -1.0, -failed).ln_1p();
        let hazard = z.if_positive(far, density * far * far * inverse);
        let slope = z.if_positive(excess, hazard - z);
        let standard = Standard {
            cumulative: z.if_positive(log - log_density, -log),
            hazard,
            log_hazard: z.if_positive(log, log_density - log),
            slope,
            curvature: hazard * slope + -1.0,
        };
        standard.hazards(jet, -Jet::variables([mean, log_sd])[1])
    }
}
