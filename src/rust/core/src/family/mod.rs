//! Lifetime families, one a file.
//!
//! A family works on log time `x`, and on *coordinates*: the logs of its positive parameters, and
//! the others as they are. Times and parameters may be in any one unit.

mod exponential;
mod gamma;
mod gompertz;
mod loglogistic;
mod lognormal;
mod modifiers;
mod pareto;
mod standard;
mod weibull;

use crate::numeric::jet::Jet;

pub use exponential::FAMILY as EXPONENTIAL;
pub use modifiers::{ByModifier, Modifier, Modifiers, OWN_VIEW, View, views};
pub use standard::{Packed, VectorForm};
pub use weibull::FAMILY as WEIBULL;

pub static FAMILIES: &[&Family] = &[
    &exponential::FAMILY,
    &weibull::FAMILY,
    &lognormal::FAMILY,
    &gamma::FAMILY,
    &pareto::FAMILY,
    &loglogistic::FAMILY,
    &gompertz::FAMILY,
];

pub struct Family {
    pub name: &'static str,
    /// One or two. Exactly one has the role `Rate` or `Location`.
    pub parameters: &'static [Parameter],
    pub lifetime: fn(coordinates: [f64; 2]) -> Box<dyn Lifetime>,
    /// The shape coordinate that comes nearest to a Weibull of shape `slope` at `x = 0`, where the
    /// cumulative hazard is `level`.
    pub shape_like: fn(slope: f64, level: f64) -> f64,
    /// One lifetime, from the parameters themselves, in the way that R's own generator would.
    pub draw: fn(parameters: [f64; 2], draws: &mut dyn Draws) -> f64,
}

impl Family {
    pub fn named(name: &str) -> Option<&'static Self> {
        FAMILIES.iter().copied().find(|family| family.name == name)
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub struct Parameter {
    pub name: &'static str,
    pub positive: bool,
    /// The coordinate moves by this times `ln c` when every time is multiplied by `c`.
    pub time_power: f64,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The hazard grows with it.
    Rate,
    /// It shifts the distribution along log time.
    Location,
    Shape(Shape),
    /// No failure comes before it. The likelihood jumps there.
    Threshold,
    /// It shifts the distribution in proportion to a covariate. No family has one of its own.
    Effect,
    /// These three are the roles of [`Modifier`]s.
    Fraction,
    Factor,
    Chance,
}

impl Role {
    /// The least and the greatest coordinate that make sense. Either can be the estimate.
    pub fn range(self) -> [f64; 2] {
        match self {
            Self::Fraction => [f64::NEG_INFINITY, 0.0],
            Self::Factor => [-LOG_LARGEST_FACTOR, LOG_LARGEST_FACTOR],
            Self::Chance => [0.0, 1.0],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }
}

/// A factor of 1,000 on a hazard is as good as any larger one.
const LOG_LARGEST_FACTOR: f64 = 6.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The power of the parameter (1 or -1) that multiplies time or log time; 0 if none does.
    pub slope_power: f64,
    /// A shape outside this range has run away.
    pub range: [f64; 2],
    /// The family becomes the exponential as the shape goes to 0.
    pub exponential_at_zero: bool,
}

impl Shape {
    const fn slope(slope_power: f64, range: [f64; 2]) -> Self {
        Self { slope_power, range, exponential_at_zero: false }
    }

    /// The end (0 or 1) of its range at which all failures come at one age.
    pub fn steep_end(&self) -> usize {
        usize::from(self.slope_power >= 0.0)
    }

    /// The way (-1 or 1) to that end.
    pub fn steep_sign(&self) -> f64 {
        [-1.0, 1.0][self.steep_end()]
    }
}

const SLOPE: Parameter = Parameter {
    name: "shape",
    positive: true,
    time_power: 0.0,
    role: Role::Shape(Shape::slope(1.0, [1e-4, 1e7])),
};
const SCALE: Parameter =
    Parameter { name: "scale", positive: true, time_power: 1.0, role: Role::Location };
const RATE: Parameter =
    Parameter { name: "rate", positive: true, time_power: -1.0, role: Role::Rate };

pub static EFFECT: Parameter =
    Parameter { name: "effect", positive: false, time_power: 0.0, role: Role::Effect };

/// The hazards at one time, as jets in the coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hazards {
    /// `ln(t h(t))`: the hazard per unit of log time.
    pub log_hazard: Jet,
    pub cumulative: Jet,
}

/// A family at given coordinates.
pub trait Lifetime: Send + Sync {
    fn at(&self, x: f64) -> Hazards;

    /// The log of the cumulative hazard. Where that is beyond the range of a double, the log hazard
    /// stands in for it, and is off by a few units in hundreds.
    fn log_cumulative(&self, x: f64) -> Jet {
        let Hazards { log_hazard, cumulative } = self.at(x);
        if (1e-290..1e290).contains(&cumulative.value) {
            cumulative.ln()
        } else if self.onset().is_some() {
            Jet::constant(f64::NEG_INFINITY)
        } else {
            self.power_law().map_or(log_hazard, |law| log_hazard - law.slope.ln())
        }
    }

    /// `(c, k)`, such that `h(t)` approaches `c t^k` as `t` goes to 0.
    fn hazard_near_zero(&self) -> (f64, f64);

    fn power_law(&self) -> Option<PowerLaw> {
        None
    }

    fn vector_form(&self) -> Option<VectorForm> {
        None
    }

    /// The log time before which the hazard is 0. The hazards depend on the log time since.
    fn onset(&self) -> Option<f64> {
        None
    }

    /// Whether the onset, if there is one, is the second variable of the jets.
    fn is_onset_variable(&self) -> bool {
        true
    }

    /// A factor that the hazard holds and the cumulative hazard does not.
    fn weight(&self) -> f64 {
        1.0
    }

    /// The cumulative hazard at the end of time. It is finite if some units never fail.
    fn total_hazard(&self) -> f64 {
        f64::INFINITY
    }

    /// Survival falls like `t` to minus this power; infinite if it falls faster than any.
    fn tail_index(&self) -> f64 {
        f64::INFINITY
    }
}

/// `intercept + slope * x`. Where that is `ln H`, the fastest paths serve.
#[derive(Clone, Copy, Debug)]
pub struct PowerLaw {
    pub intercept: Jet,
    pub slope: Jet,
}

/// A source of standard random numbers.
pub trait Draws {
    /// Strictly between 0 and 1.
    fn uniform(&mut self) -> f64;
    fn exponential(&mut self) -> f64;
    fn normal(&mut self) -> f64;
    fn gamma(&mut self, shape: f64) -> f64;
}
