//! What can modify the hazards of any family. Each modifier is one more local coordinate.

use super::table::{Table, cap, entries, extend, first, second};
use super::{Hazards, Lifetime, Parameter, Role};
use crate::numeric::{jet::Jet, real::Real};

/// A smaller weight counts as this, since derivatives at a weight of 0 cannot be taken in logs.
pub const LEAST_WEIGHT: f64 = 1e-9;
/// A smaller share of the units is none. The square of its inverse is still a double.
const LEAST_SHARE: f64 = 1e-50;

/// They act in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    /// The log of the age that the part has at time 0. It is no parameter of a model.
    Wear,
    /// Only this share of the units can ever fail of the component.
    Fraction,
    /// Alternatives that test a family. `Ends` is the factor on the hazard at both ends of life
    /// against the middle. `Late` is that on late life against early, and needs `Ends`.
    Ends,
    Late,
    /// Only this share of the failures renew the part, and the life is the time until one does.
    Renewing,
    /// The chance that a failure of the component gets the candidate set in question.
    Weight,
}

impl Modifier {
    pub const ALL: [Self; 6] =
        [Self::Wear, Self::Fraction, Self::Ends, Self::Late, Self::Renewing, Self::Weight];

    pub fn parameter(self) -> &'static Parameter {
        const FACTOR: Parameter =
            Parameter { name: "factor", positive: true, time_power: 0.0, role: Role::Factor };
        match self {
            Self::Fraction => &Parameter { name: "fraction", role: Role::Fraction, ..FACTOR },
            Self::Wear | Self::Ends | Self::Late | Self::Renewing => &FACTOR,
            Self::Weight => {
                &Parameter { name: "masking", positive: false, role: Role::Chance, ..FACTOR }
            }
        }
    }
}

/// Something for each modifier that a component has.
pub type ByModifier<T> = [Option<T>; Modifier::ALL.len()];

/// Extends the table of a lifetime's family by its modifiers, at the log time `x` and these local
/// coordinates. The table is for the part's own age: see [`worn_log_age`].
#[inline(always)]
pub fn modify<R: Real>(lifetime: &Lifetime, x: R, at: &[R::Stored], table: &mut Table<R>) {
    let ([wear, fraction, ends, late, renewing, weight], seed) = (lifetime.modifiers, x);
    let mut known = lifetime.family.parameters.len();
    if wear {
        add_wear(lifetime.family.parameters, x, seed.fetch(&at[known]), table);
        known += 1;
    }
    cap(seed, &mut table[..entries(known)]);
    if fraction {
        let change = defective(seed.fetch(&table[0].cumulative), seed.fetch(&at[known]));
        extend(table, known, 1, &change);
        known += 1;
    }
    if ends {
        let tilt = if late { seed.fetch(&at[known + 1]) } else { seed.like(0.0) };
        let variables = [seed.fetch(&table[0].cumulative), seed.fetch(&at[known]), tilt];
        extend(table, known, 1 + usize::from(late), &bent(variables, lifetime.midlife));
        known += 1 + usize::from(late);
    }
    if renewing {
        let variables = [seed.fetch(&table[0].cumulative), seed.fetch(&at[known])];
        let [cumulative, log_share] = Jet::variables(variables);
        let change = Hazards { log_hazard: log_share, cumulative: cumulative * log_share.exp() };
        extend(table, known, 1, &change);
        known += 1;
    }
    if weight {
        let weight = seed.fetch(&at[known]).max(seed.like(LEAST_WEIGHT));
        let [cumulative, weight] = Jet::variables([seed.fetch(&table[0].cumulative), weight]);
        extend(table, known, 1, &Hazards { log_hazard: weight.ln(), cumulative });
    }
}

/// At the log time `x`, of a part with this wear.
#[inline(always)]
pub fn worn_log_age<R: Real>(x: R, wear: R) -> R {
    let gap = x - wear;
    gap.if_positive(x, wear) + (-gap.abs()).exp().ln_1p()
}

/// Extends the table by the wear coordinate. Raising the log age by `d` equals lowering each
/// coordinate by `d * time_power`, so the derivatives in log age follow from the table.
#[inline(always)]
fn add_wear<R: Real>(parameters: &[Parameter], x: R, wear: R, table: &mut Table<R>) {
    let (own, zero, log_age) = (parameters.len(), x.like(0.0), worn_log_age(x, wear));
    let share = (wear - log_age).exp();
    let spread = share - share * share;
    for is_hazard in [true, false] {
        let (mut slope, mut curvature) = (zero, zero);
        for (i, parameter) in parameters.iter().enumerate() {
            let mut across = zero;
            for (k, other) in parameters.iter().enumerate() {
                let entry = either(&mut table[second(i.max(k), i.min(k))], is_hazard);
                across = across - x.fetch(entry) * other.time_power;
            }
            slope = slope - x.fetch(either(&mut table[first(i)], is_hazard)) * parameter.time_power;
            curvature = curvature - across * parameter.time_power;
            *either(&mut table[second(own, i)], is_hazard) = (across * share).stored();
        }
        // The hazard is per unit of log time, not of log age.
        slope = slope + if is_hazard { -1.0 } else { 0.0 };
        *either(&mut table[first(own)], is_hazard) = (slope * share).stored();
        *either(&mut table[second(own, own)], is_hazard) =
            (curvature * share * share + slope * spread).stored();
    }
    table[0].log_hazard = (x.fetch(&table[0].log_hazard) + (x - log_age)).stored();
}

#[inline(always)]
fn either<T>(entry: &mut Hazards<T>, is_hazard: bool) -> &mut T {
    if is_hazard { &mut entry.log_hazard } else { &mut entry.cumulative }
}

/// Survival is `1 - f F`. The hazard is the family's, times the share of survivors that can fail.
#[inline(always)]
fn defective<R: Real>(cumulative: R, log_fraction: R) -> Hazards<Jet<R>> {
    let (zero, one) = (cumulative.like(0.0), cumulative.like(1.0));
    let (fraction, sound) = (log_fraction.exp(), -log_fraction.exp_m1());
    let (left, failed) = ((-cumulative).exp() * fraction, -(-cumulative).exp_m1() * fraction);
    let (survival, is_partial) = (sound + left, sound + -LEAST_SHARE);
    let inverse = one / survival.max(cumulative.like(LEAST_SHARE));
    // Near 1, survival has lost the last digits of the share that failed.
    let rounding = (survival + -0.5).if_positive((failed - (one - survival)) * inverse, zero);
    let total = is_partial.if_positive(rounding - survival.ln(), cumulative);
    let log_at_risk = is_partial.if_positive(log_fraction - cumulative + total, zero);
    let (at_risk, safe) = (is_partial.if_positive(left * inverse, one), sound * inverse);
    let odds = failed * inverse;
    let hessian = [-at_risk * safe, at_risk * inverse, odds * inverse];
    Hazards {
        log_hazard: Jet::new(log_at_risk, [-safe, inverse], hessian),
        cumulative: Jet::new(total, [at_risk, odds], hessian),
    }
}

/// The hazard times a bend and a tilt in `s = 1 - exp(-H / midlife)`, which runs from 0 to 1 over
/// life. Each has a mean of 1, so that it leaves the level to the family.
#[inline(always)]
fn bent<R: Real>(at: [R; 3], midlife: f64) -> Hazards<Jet<R, 3>> {
    let ([cumulative, ends, late], one) = (Jet::variables(at), at[0].like(1.0));
    let (ends, late, scaled) = (ends.exp(), late.exp(), cumulative * one.like(midlife.recip()));
    let left = (-scaled.value).exp();
    let s = scaled.chain([-(-scaled.value).exp_m1(), left, -left]);
    // (ends (1 - 2s)² + 4s (1 - s)) (1 - s + late s), by powers of s.
    let (bend, tilt) = ((ends + -one) * one.like(-4.0), late + -one);
    let coefficients = [ends, bend + ends * tilt, bend * tilt - bend, -(bend * tilt)];
    let [mut factor, mut integral] = [Jet::constant(one.like(0.0)); 2];
    let (mut power, mut integral_of_power) = (Jet::constant(one), scaled);
    for (degree, coefficient) in (1..).zip(coefficients) {
        (factor, integral) =
            (factor + coefficient * power, integral + coefficient * integral_of_power);
        power = power * s;
        integral_of_power = integral_of_power - power * one.like(f64::from(degree).recip());
    }
    let log_mean = ((ends + one.like(2.0)) * (late + one) * one.like(1.0 / 6.0)).ln();
    Hazards {
        log_hazard: factor.ln() - log_mean,
        cumulative: integral * (-log_mean).exp() * one.like(midlife),
    }
}
