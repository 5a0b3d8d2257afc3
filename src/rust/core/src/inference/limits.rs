//! Likelihood limits of many quantities. Along a curve, each starts from its neighbour's.

use super::fitted::Fitted;
use super::region::{Goal, Region};
use super::walk::{Extreme, LimitSearch};
use super::{Kind, Quantity, replacement, threshold};
use crate::family::Role;
use crate::runner::{Interruptible, Runner};

/// In a log, most lives are seen to their end. With `f` such failures and a free shape, the
/// likelihood ratio's mean is about this over `f` above 1, as it is for the mean of a normal sample.
const BARTLETT: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Confidence {
    /// How far the log-likelihood falls at a limit.
    pub drop: f64,
    /// The same for components that never fail, where it is minus the log of the chance of that.
    pub drop_without_failures: f64,
    /// Whether the lower and the upper limit are wanted.
    pub sides: [bool; 2],
}

impl Confidence {
    pub(super) fn drop_for(&self, region: &Region, quantity: &Quantity) -> f64 {
        if region.has_no_failures(quantity) {
            self.drop_without_failures
        } else if region.problem.sample.has_renewals
            && !matches!(quantity.kind, Kind::Parameter(..))
        {
            self.drop * (1.0 + BARTLETT / region.failures_behind_shapes(quantity).max(2.0))
        } else {
            self.drop
        }
    }
}

/// A limit that was not wanted is the end of the quantity's range. NaN means that none was found.
pub type Interval = [f64; 2];

/// Quantities of one curve must stand together, in the order of its points.
pub fn likelihood_limits(
    fitted: &Fitted,
    quantities: &[Quantity],
    confidence: Confidence,
    runner: &Runner,
) -> Interruptible<Vec<Interval>> {
    let curves: Vec<&[Quantity]> = quantities.chunk_by(Quantity::shares_curve_with).collect();
    let serial = runner.serial();
    let regions = fitted.regions(&serial)?;
    let sides = runner.map(2 * curves.len(), |task| {
        let (curve, side) = (curves[task / 2], task % 2);
        let sign = [-1.0, 1.0][side];
        let mut farthest =
            vec![if confidence.sides[side] { f64::NAN } else { f64::INFINITY }; curve.len()];
        for region in regions.iter().filter(|_| confidence.sides[side]) {
            let found = along(region, curve, sign, confidence.drop_for(region, &curve[0]))?;
            farthest
                .iter_mut()
                .zip(found)
                .for_each(|(farthest, found)| *farthest = farthest.max(found));
        }
        let value = |(quantity, position): (&Quantity, f64)| {
            let certain = quantity.certain().filter(|_| confidence.sides[side]);
            certain.unwrap_or(quantity.link().value(sign * position))
        };
        Ok(curve.iter().zip(farthest).map(value).collect::<Vec<f64>>())
    })?;
    let pairs = sides.chunks(2).flat_map(|sides| sides[0].iter().zip(&sides[1]));
    Ok(pairs.map(|(&lower, &upper)| [lower, upper]).collect())
}

/// The farthest position of each point of a curve, times `sign`.
fn along(region: &Region, curve: &[Quantity], sign: f64, drop: f64) -> Interruptible<Vec<f64>> {
    if let Kind::Parameter(slot, ..) = curve[0].kind
        && region.problem.model.parameters[slot].role == Role::Threshold
    {
        return Ok(vec![threshold::farthest(region, slot, sign, drop)?; curve.len()]);
    }
    if curve[0].kind == Kind::ReplacementAge {
        return curve.iter().map(|age| replacement::farthest(region, age, sign, drop)).collect();
    }
    let open: Vec<usize> = (0..curve.len()).filter(|&i| curve[i].certain().is_none()).collect();
    let walk = |place: usize| LimitSearch {
        region,
        goal: Goal { quantity: &curve[open[place]], sign },
        drop,
    };
    let mut extremes: Vec<Extreme> = Vec::with_capacity(open.len());
    for place in 0..open.len() {
        let (walk, last) = (walk(place), extremes.last());
        // Whether such a life has a limit is settled where the most units, or the fewest, last.
        let lasting = curve[open[place]].chance_of_lasting().map(|quantity| {
            let lasting = LimitSearch { goal: Goal { quantity: &quantity, sign }, ..walk };
            lasting.search(lasting.set_out(&[])?)
        });
        let lasting = lasting.transpose()?;
        let hints: Vec<_> = last.into_iter().chain(&lasting).collect();
        let extreme = walk.set_out(&hints)?;
        // A neighbour without a limit has left for a corner of the space, and is a poor guide.
        let is_searched = region.is_searched(place, open.len())
            || last.is_some_and(|last| !last.position.is_finite());
        extremes.push(if is_searched { walk.search(extreme)? } else { extreme });
    }
    // An arm that was found late may reach further at earlier points too.
    for place in (1..open.len()).rev() {
        let (walk, earlier, later) = (walk(place - 1), &extremes[place - 1], &extremes[place]);
        if earlier.position < f64::INFINITY
            && later.is_on_new_arm
            && let Some(other) = walk.leave(&later.point, later.slope)?
        {
            extremes[place - 1] = earlier.clone().or_better(other);
        }
    }
    let mut positions = vec![f64::NAN; curve.len()];
    for (i, extreme) in open.into_iter().zip(extremes) {
        if !extreme.has_stalled || extreme.position == f64::INFINITY {
            positions[i] = extreme.position;
        }
    }
    Ok(positions)
}
