//! A future count among some units: its binomial likelihood, and the search for its limit.

use super::Link;
use super::newton_limit::Parabola;
use crate::numeric::bisect;
use crate::runner::Interruptible;

/// The cap on the `distance` of [`last_accepted`]. A greater one says no more of where the limit
/// is.
pub const FAR: f64 = 1e3;

/// `count` failures among `units`.
#[derive(Clone, Copy)]
pub struct Count {
    pub count: f64,
    pub units: f64,
}

impl Count {
    /// The count, which need not be whole, for which this point of the profile of the log odds is
    /// the maximum of the joint likelihood.
    pub fn stationary(profile: Parabola, units: f64) -> Self {
        Self { count: units * Link::Logit.value(profile.link_value) + profile.slope, units }
    }

    /// The step in the log odds at which the half deviances of the data and of the stationary count
    /// add up to the cutoff, or NaN.
    pub fn step_to_cutoff(profile: Parabola, units: f64) -> f64 {
        let (least, most) = (-profile.slope / profile.curvature, profile.step_to_cutoff());
        let excess = |by: f64| {
            let there = profile.advanced(by);
            -there.slack - Self::stationary(there, units).log_likelihood_ratio(there.link_value)[0]
        };
        let by = bisect(excess, least, most, 1e-10 * (most - least));
        let is_sound = least < most && Self::stationary(profile.advanced(by), units).count < units;
        if is_sound { by } else { f64::NAN }
    }

    /// The greatest count whose half deviance at these log odds is within the `slack`.
    pub fn most_within(slack: f64, log_odds: f64, units: f64) -> Interruptible<f64> {
        let expected = (units * Link::Logit.value(log_odds)).floor();
        last_accepted([expected, 0.0], units, |count| {
            let half_deviance = -Self { count, units }.log_likelihood_ratio(log_odds)[0];
            Ok((half_deviance.max(0.0) / slack).sqrt().min(FAR))
        })
    }

    /// The binomial log-likelihood at these log odds, less its maximum, with two derivatives. It is
    /// 0 where more than `count` are expected, since those odds are no evidence against it.
    pub fn log_likelihood_ratio(self, log_odds: f64) -> [f64; 3] {
        let Self { count, units } = self;
        let (share, rest) = (Link::Logit.value(log_odds), Link::Logit.value(-log_odds));
        let surplus = count * rest - (units - count) * share;
        if surplus <= 0.0 {
            return [0.0; 3];
        }
        // The log of a share, from its log odds, without underflow.
        let log_share = |log_odds: f64| log_odds.min(0.0) - (-log_odds.abs()).exp().ln_1p();
        let term = |count: f64, log_odds: f64| {
            if count > 0.0 { count * (log_share(log_odds) - (count / units).ln()) } else { 0.0 }
        };
        [term(count, log_odds) + term(units - count, -log_odds), surplus, -units * share * rest]
    }
}

/// The greatest whole number up to `end` whose `distance` is at most 1. `inside` is one such number
/// with its distance, which should grow about linearly.
pub fn last_accepted(
    mut inside: [f64; 2],
    end: f64,
    mut distance: impl FnMut(f64) -> Interruptible<f64>,
) -> Interruptible<f64> {
    let accepted = inside[0];
    let mut step = (1.0 + accepted.min(end - accepted)).sqrt().ceil();
    let mut outside = loop {
        if inside[0] >= end {
            return Ok(end);
        }
        let next = (inside[0] + step).min(end);
        let found = [next, distance(next)?];
        if found[1] > 1.0 {
            break found;
        }
        let wanted = 1.1 * step * (1.0 - found[1]) / (found[1] - inside[1]).max(0.0);
        step = if wanted >= 0.0 { wanted.clamp(0.5 * step, 8.0 * step).ceil() } else { step };
        inside = found;
    };
    for round in 0.. {
        let width = outside[0] - inside[0];
        if width <= 1.0f64.max(4.0 * f64::EPSILON * end) {
            break;
        }
        // Every third guess halves the bracket, which a bent curve would close from one side only.
        let share = if round % 3 == 2 { 0.5 } else { (1.0 - inside[1]) / (outside[1] - inside[1]) };
        let next = inside[0] + (share * width).round().clamp(1.0, width - 1.0);
        let found = [next, distance(next)?];
        if found[1] <= 1.0 { inside = found } else { outside = found }
    }
    Ok(inside[0])
}
