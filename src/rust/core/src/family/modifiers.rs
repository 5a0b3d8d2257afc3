//! What can modify the hazards of any family. Each modifier is one more local coordinate.
//!
//! A jet has two variables. A function of more is therefore evaluated once for each pair of them,
//! which is a [`View`], and plain models pay nothing for the others.

use super::{Hazards, Lifetime, Parameter, Role};
use crate::numeric::jet::{Jet, PAIRS};

/// A cumulative hazard or a derivative is cut off here, so that its square is still a double.
const HUGE: f64 = 1e100;
/// A smaller weight counts as this, since derivatives at a weight of 0 cannot be taken in logs.
const LEAST_WEIGHT: f64 = 1e-9;

/// They act in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    /// Only this share of the units can ever fail of the component.
    Fraction,
    /// The hazard at both ends of life over that in the middle, and at the late end over the early:
    /// the alternatives that test a family. The second acts only beside the first.
    Ends,
    Late,
    /// The chance that a failure of the component gets the candidate set in question.
    Weight,
}

impl Modifier {
    pub const ALL: [Self; 4] = [Self::Fraction, Self::Ends, Self::Late, Self::Weight];

    pub fn parameter(self) -> &'static Parameter {
        const FACTOR: Parameter =
            Parameter { name: "factor", positive: true, time_power: 0.0, role: Role::Factor };
        match self {
            Self::Fraction => &Parameter { name: "fraction", role: Role::Fraction, ..FACTOR },
            Self::Ends | Self::Late => &FACTOR,
            Self::Weight => {
                &Parameter { name: "masking", positive: false, role: Role::Chance, ..FACTOR }
            }
        }
    }
}

/// Something for each modifier that a component has.
pub type ByModifier<T> = [Option<T>; Modifier::ALL.len()];

/// For each of a jet's two variables, the modifier that takes its place, if any does.
pub type View = [Option<Modifier>; 2];

pub const OWN_VIEW: View = [None; 2];

/// Every two coordinates, of one component or of two, are together in one of these.
pub fn views(is_used: impl Fn(Modifier) -> bool) -> Vec<View> {
    let used: Vec<Modifier> = Modifier::ALL.into_iter().filter(|&kind| is_used(kind)).collect();
    let mut views = vec![OWN_VIEW];
    for (place, &kind) in used.iter().enumerate() {
        views.extend([[Some(kind), None], [None, Some(kind)]]);
        views.extend(used[..place].iter().map(|&other| [Some(other), Some(kind)]));
    }
    views
}

/// One component's modifiers, at given coordinates.
#[derive(Clone, Copy)]
pub struct Modifiers {
    pub coordinates: ByModifier<f64>,
    /// The cumulative hazard that parts early life from late.
    pub midlife: f64,
    pub view: View,
}

impl Modifiers {
    pub fn are_present(&self) -> bool {
        self.coordinates.iter().any(Option::is_some)
    }

    fn variable(&self, kind: Modifier) -> Option<Jet> {
        let gradient = self.view.map(|shown| f64::from(shown == Some(kind)));
        Some(Jet::new(self.coordinates[kind as usize]?, gradient, [0.0; 3]))
    }

    /// Drops the derivatives in the variables whose place a modifier has taken.
    fn restrict(&self, mut jet: Jet) -> Jet {
        let is_kept = self.view.map(|shown| shown.is_none());
        (0..2).filter(|&i| !is_kept[i]).for_each(|i| jet.gradient[i] = 0.0);
        for (entry, (i, k)) in jet.hessian.iter_mut().zip(PAIRS) {
            *entry = if is_kept[i] && is_kept[k] { *entry } else { 0.0 };
        }
        jet
    }

    pub fn apply(&self, Hazards { log_hazard, cumulative }: Hazards) -> Hazards {
        let mut hazards = if cumulative.value < HUGE {
            Hazards { log_hazard: self.restrict(log_hazard), cumulative: self.restrict(cumulative) }
        } else {
            NO_SURVIVORS
        };
        if let Some(log_fraction) = self.variable(Modifier::Fraction) {
            hazards = defective(hazards, log_fraction);
        }
        if let Some(ends) = self.variable(Modifier::Ends) {
            let late = self.variable(Modifier::Late).unwrap_or_default();
            hazards = bent(hazards, [ends.exp(), late.exp()], self.midlife);
        }
        if let Some(weight) = self.variable(Modifier::Weight) {
            hazards.log_hazard =
                hazards.log_hazard + Jet { value: weight.value.max(LEAST_WEIGHT), ..weight }.ln();
        }
        hazards
    }

    /// The lifetime itself, if there are none.
    pub fn wrap(self, lifetime: Box<dyn Lifetime>) -> Box<dyn Lifetime> {
        if self.are_present() { Box::new(Modified(lifetime, self)) } else { lifetime }
    }
}

/// The hazards at an age that no unit survives.
const NO_SURVIVORS: Hazards =
    Hazards { log_hazard: Jet::constant(0.0), cumulative: Jet::constant(HUGE) };

/// Survival is `1 - f F`. The hazard is the family's, times the share of survivors that can fail.
fn defective(Hazards { log_hazard, cumulative }: Hazards, log_fraction: Jet) -> Hazards {
    let (spent, log_share) = (cumulative.value, log_fraction.value);
    let failed = -(-spent).exp_m1() * log_share.exp();
    let odds_against = (-log_share.exp_m1()).ln() - log_share + spent;
    let log_at_risk = -odds_against.max(0.0) - (-odds_against.abs()).exp().ln_1p();
    let total = if failed < 0.5 {
        -(-failed).ln_1p()
    } else if odds_against > 0.0 {
        -(-log_share.exp_m1()).ln() - (-odds_against).exp().ln_1p()
    } else {
        spent - log_share + log_at_risk
    };
    let (at_risk, safe) = (log_at_risk.exp(), -log_at_risk.exp_m1());
    let odds = total.exp_m1().min(HUGE.sqrt());
    let hessian = [-at_risk * safe, at_risk * (1.0 + odds), odds * (1.0 + odds)];
    let in_variables =
        |value, gradient| Jet::new(value, gradient, hessian).compose([cumulative, log_fraction]);
    Hazards {
        log_hazard: log_hazard + in_variables(log_at_risk, [-safe, 1.0 + odds]),
        cumulative: in_variables(total, [at_risk, odds]),
    }
}

/// The hazard times a bend and a tilt in `s = 1 - exp(-H / midlife)`, which runs from 0 to 1 over
/// life. Each has a mean of 1, so that it leaves the level to the family.
fn bent(hazards: Hazards, [ends, late]: [Jet; 2], midlife: f64) -> Hazards {
    let Hazards { log_hazard, cumulative } = hazards;
    let scaled = cumulative * midlife.recip();
    let left = (-scaled.value).exp();
    let s = scaled.chain([-(-scaled.value).exp_m1(), left, -left]);
    // (ends (1 - 2s)² + 4s (1 - s)) (1 - s + late s), by powers of s.
    let (bend, tilt) = (ends * -4.0 + 4.0, late + -1.0);
    let coefficients = [ends, bend + ends * tilt, bend * tilt - bend, -(bend * tilt)];
    let (mut factor, mut integral) = (Jet::default(), Jet::default());
    let (mut power, mut integral_of_power) = (Jet::constant(1.0), scaled);
    for (degree, coefficient) in (1..).zip(coefficients) {
        (factor, integral) =
            (factor + coefficient * power, integral + coefficient * integral_of_power);
        power = power * s;
        integral_of_power = integral_of_power - power * f64::from(degree).recip();
    }
    let log_mean = ((ends + 2.0) * (late + 1.0) * (1.0 / 6.0)).ln();
    Hazards {
        log_hazard: log_hazard + factor.ln() - log_mean,
        cumulative: integral * (-log_mean).exp() * midlife,
    }
}

struct Modified(Box<dyn Lifetime>, Modifiers);

impl Lifetime for Modified {
    fn at(&self, x: f64) -> Hazards {
        self.1.apply(if x == f64::INFINITY { NO_SURVIVORS } else { self.0.at(x) })
    }

    fn hazard_near_zero(&self) -> (f64, f64) {
        let (level, power) = self.0.hazard_near_zero();
        (level * self.1.apply(Hazards::default()).log_hazard.value.exp(), power)
    }

    fn onset(&self) -> Option<f64> {
        self.0.onset()
    }

    fn is_onset_variable(&self) -> bool {
        self.1.view[1].is_none()
    }

    fn weight(&self) -> f64 {
        self.1.coordinates[Modifier::Weight as usize].map_or(1.0, |w| w.max(LEAST_WEIGHT))
    }

    fn total_hazard(&self) -> f64 {
        let log_fraction = self.1.coordinates[Modifier::Fraction as usize];
        if log_fraction.is_some_and(|log| log < 0.0) {
            self.at(f64::INFINITY).cumulative.value
        } else {
            f64::INFINITY
        }
    }

    fn tail_index(&self) -> f64 {
        if self.total_hazard().is_finite() { 0.0 } else { self.0.tail_index() }
    }
}
