//! What is recorded of a lifetime.

use crate::family::Draws;
use crate::sample::Kind;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub kind: Kind,
    pub time: f64,
    /// Only an interval has one.
    pub upper: Option<f64>,
}

#[derive(Clone, Debug)]
pub enum Scheme {
    /// Watched until `tau`.
    Continuous { tau: f64 },
    /// Inspected once, at `tau`.
    Single { tau: f64 },
    /// Inspected every `delta`, and last at `tau`.
    Periodic { delta: f64, tau: f64 },
    /// Schemes with their chances, which sum to 1. There is at least one.
    Mixture(Vec<(f64, Scheme)>),
}

impl Scheme {
    pub fn observe(&self, lifetime: f64, draws: &mut impl Draws) -> Observation {
        let at = |kind, time| Observation { kind, time, upper: None };
        match *self {
            Self::Continuous { tau } | Self::Single { tau } | Self::Periodic { tau, .. }
                if lifetime > tau =>
            {
                at(Kind::Right, tau)
            }
            Self::Continuous { .. } => at(Kind::Exact, lifetime),
            Self::Single { tau } => at(Kind::Left, tau),
            Self::Periodic { delta, tau } => {
                let inspections = (lifetime / delta).floor();
                // A failure at `tau` itself belongs to the interval that ends there.
                let time =
                    if inspections * delta < tau { inspections } else { inspections - 1.0 } * delta;
                Observation { kind: Kind::Interval, time, upper: Some((time + delta).min(tau)) }
            }
            Self::Mixture(ref schemes) => {
                let drawn = draws.uniform();
                let mut reached = 0.0;
                let chosen = schemes.iter().position(|(chance, _)| {
                    reached += chance;
                    drawn <= reached
                });
                schemes[chosen.unwrap_or(schemes.len() - 1)].1.observe(lifetime, draws)
            }
        }
    }
}
