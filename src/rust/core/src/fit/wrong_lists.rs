//! The share of the lists of suspects that miss the cause, from teardowns alone.
//!
//! A failure has one of some sets, which is right or wrong, and only a teardown tells which. How
//! many of a set are torn down may depend on the set. No family of lives comes into it.

use crate::numeric::bisect;

/// The failures of one set: those found `wrong`, those found `right`, and those not torn down.
#[derive(Clone, Copy)]
pub struct Teardowns {
    pub wrong: f64,
    pub right: f64,
    pub unseen: f64,
}

/// The steps of EM at one share, and the gain of log-likelihood at which they stop.
const MOST_STEPS: usize = 20_000;
const LEAST_GAIN: f64 = 1e-10;

/// The estimate, and the likelihood limits at which the log-likelihood has fallen by the `cutoff`.
/// Each set must have a teardown.
pub fn wrong_share(sets: &[Teardowns], cutoff: f64) -> [f64; 3] {
    let size = |set: &Teardowns| set.wrong + set.right + set.unseen;
    let total: f64 = sets.iter().map(size).sum();
    let best = |set: &Teardowns| {
        [set.wrong, set.right].map(|found| size(set) / total * found / (set.wrong + set.right))
    };
    let cells: Vec<[f64; 2]> = sets.iter().map(best).collect();
    let estimate = cells.iter().map(|cell| cell[0]).sum();
    let floor = log_likelihood(sets, &cells) - cutoff;
    let lower = bisect(|share| profile(sets, share) - floor, 0.0, estimate, 1e-7);
    let upper = bisect(|share| floor - profile(sets, share), estimate, 1.0, 1e-7);
    [estimate, lower, upper]
}

/// For each set, `cells` has the joint probabilities `[set and wrong, set and right]`.
fn log_likelihood(sets: &[Teardowns], cells: &[[f64; 2]]) -> f64 {
    let term = |count: f64, chance: f64| if count > 0.0 { count * chance.ln() } else { 0.0 };
    let of_set = |(set, &[wrong, right]): (&Teardowns, &[f64; 2])| {
        term(set.wrong, wrong) + term(set.right, right) + term(set.unseen, wrong + right)
    };
    sets.iter().zip(cells).map(of_set).sum()
}

/// The greatest log-likelihood at a share. It is concave in the cells, so EM finds it.
fn profile(sets: &[Teardowns], share: f64) -> f64 {
    let shares = [share, 1.0 - share];
    let mut cells = vec![shares.map(|own| own / sets.len() as f64); sets.len()];
    let mut height = f64::NEG_INFINITY;
    for _ in 0..MOST_STEPS {
        for (cell, set) in cells.iter_mut().zip(sets) {
            let unseen = set.unseen / (cell[0] + cell[1]);
            *cell = [set.wrong + unseen * cell[0], set.right + unseen * cell[1]];
        }
        for side in 0..2 {
            // The sum is 0 if no failure can be wrong (or right); the floor avoids 0 / 0.
            let sum = cells.iter().map(|cell| cell[side]).sum::<f64>().max(f64::MIN_POSITIVE);
            cells.iter_mut().for_each(|cell| cell[side] = cell[side] / sum * shares[side]);
        }
        let before = std::mem::replace(&mut height, log_likelihood(sets, &cells));
        if height - before < LEAST_GAIN {
            break;
        }
    }
    height
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_set_has_the_limits_of_a_binomial_count() {
        let found = wrong_share(&[Teardowns { wrong: 3.0, right: 27.0, unseen: 90.0 }], 1.92);
        let height = |p: f64| 3.0 * p.ln() + 27.0 * (1.0 - p).ln();
        assert!((found[0] - 0.1).abs() < 1e-12 && found[1] < 0.1 && found[2] > 0.1);
        assert!(found[1..].iter().all(|&p| (height(0.1) - height(p) - 1.92).abs() < 1e-4));
        let none = wrong_share(&[Teardowns { wrong: 0.0, right: 20.0, unseen: 0.0 }], 3.0);
        assert!(none[..2] == [0.0; 2] && (none[2] + (-0.15f64).exp_m1()).abs() < 1e-6);
    }

    #[test]
    fn sets_count_by_their_failures_and_not_by_their_teardowns() {
        let often = Teardowns { wrong: 10.0, right: 10.0, unseen: 0.0 };
        let seldom = Teardowns { wrong: 0.0, right: 8.0, unseen: 72.0 };
        assert!((wrong_share(&[often, seldom], 1.92)[0] - 0.1).abs() < 1e-12);
    }
}
