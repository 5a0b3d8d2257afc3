//! Lifetime families, one a file.
//!
//! A family works on log time `x`, and on *coordinates*: the logs of its positive parameters, and
//! the others as they are. Times and parameters may be in any one unit.

mod exponential;
mod gamma;
mod gompertz;
mod law;
mod lifetime;
mod loglogistic;
mod lognormal;
mod modifiers;
mod pareto;
mod standard;
pub mod table;
mod weibull;

use crate::numeric::jet::Jet;

pub use exponential::FAMILY as EXPONENTIAL;
pub use law::{Law, Packs, Routines};
pub use lifetime::Lifetime;
pub use modifiers::{ByModifier, Modifier};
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
    /// Exactly one has the role `Rate` or `Location`. The first shape is the one that searches
    /// vary.
    pub parameters: &'static [Parameter],
    pub routines: Routines,
    /// `(c, k)`, such that `h(t)` approaches `c t^k` as `t` goes to 0.
    pub hazard_near_zero: fn(coordinates: &[f64]) -> (f64, f64),
    /// Survival falls like `t` to minus this power; infinite if it falls faster than any.
    pub tail_index: fn(coordinates: &[f64]) -> f64,
    pub power_law: Option<fn(coordinates: &[f64]) -> PowerLaw>,
    /// The shape coordinate that comes nearest to a Weibull of shape `slope` at `x = 0`, where the
    /// cumulative hazard is `level`.
    pub shape_like: fn(slope: f64, level: f64) -> f64,
    /// One lifetime, from the parameters themselves, in the way that R's own generator would.
    pub draw: fn(values: &[f64], draws: &mut dyn Draws) -> f64,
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
    /// It moves the life or the shape in proportion to a covariate. No family has one of its own.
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

/// The hazards at one time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hazards<T> {
    /// `ln(t h(t))`: the hazard per unit of log time.
    pub log_hazard: T,
    pub cumulative: T,
}

/// `ln H = intercept + slope * x`, as jets in the coordinates.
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
