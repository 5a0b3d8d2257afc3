//! Likelihood limits of many quantities. Along a curve, each starts from its neighbour's.

use super::curve::{PointSearch, limits_along};
use super::fitted::Fitted;
use super::region::{Goal, Region};
use super::walk::{Extreme, LimitSearch};
use super::{Kind, Quantity, demonstration, replacement, threshold};
use crate::family::Role;
use crate::runner::{Interruptible, Runner};

/// In a repair log, most lives are seen to their end. With `f` such failures and a free shape, the
/// mean of the likelihood ratio is about `1 + BARTLETT / f`, as it is for the mean of a normal
/// sample.
const BARTLETT: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Confidence {
    /// How far the log-likelihood falls at a limit.
    pub cutoff: f64,
    /// The cutoff for components with no failures in the data: `-ln(1 - level)`.
    pub cutoff_without_failures: f64,
    /// Whether the lower and the upper limit are wanted.
    pub sides: [bool; 2],
}

impl Confidence {
    pub(super) fn cutoff_for(&self, region: &Region, quantity: &Quantity) -> f64 {
        if region.has_no_failures(quantity) {
            self.cutoff_without_failures
        } else if region.problem.sample.has_renewals
            && !matches!(quantity.kind, Kind::Parameter(..))
        {
            self.cutoff * (1.0 + BARTLETT / region.failures_behind_shapes(quantity).max(2.0))
        } else {
            self.cutoff
        }
    }

    /// The cutoff of the limit on the side of `sign`. A one-sided limit gets that of a
    /// demonstration test, where one applies.
    fn cutoff_towards(&self, region: &Region, quantity: &Quantity, sign: f64) -> f64 {
        let risk = (self.sides[0] != self.sides[1]).then(|| (-self.cutoff_without_failures).exp());
        risk.and_then(|risk| demonstration::cutoff(region, quantity, sign, risk))
            .unwrap_or_else(|| self.cutoff_for(region, quantity))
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
        let mut farthest = vec![f64::INFINITY; curve.len()];
        for (k, region) in regions.iter().enumerate().filter(|_| confidence.sides[side]) {
            let cutoff = confidence.cutoff_towards(region, &curve[0], sign);
            let found = farthest_links(region, curve, sign, cutoff)?;
            for (farthest, found) in farthest.iter_mut().zip(found) {
                // If the search around the estimate stalled, only an infinite limit can be trusted.
                if k == 0 || found > *farthest || found == f64::INFINITY {
                    *farthest = found;
                }
            }
        }
        let value = |(quantity, link_value): (&Quantity, f64)| {
            let constant_value = quantity.constant_value().filter(|_| confidence.sides[side]);
            constant_value.unwrap_or(quantity.link().value(sign * link_value))
        };
        Ok(curve.iter().zip(farthest).map(value).collect::<Vec<f64>>())
    })?;
    let pairs = sides.chunks(2).flat_map(|sides| sides[0].iter().zip(&sides[1]));
    Ok(pairs.map(|(&lower, &upper)| [lower, upper]).collect())
}

/// The farthest link value of each point of a curve, times `sign`.
fn farthest_links(
    region: &Region,
    curve: &[Quantity],
    sign: f64,
    cutoff: f64,
) -> Interruptible<Vec<f64>> {
    if let Kind::Parameter(slot, ..) = curve[0].kind
        && region.problem.model.parameters[slot].role == Role::Threshold
    {
        return Ok(vec![threshold::farthest(region, slot, sign, cutoff)?; curve.len()]);
    }
    if curve[0].kind == Kind::ReplacementAge {
        return curve.iter().map(|age| replacement::farthest(region, age, sign, cutoff)).collect();
    }
    let open: Vec<usize> =
        (0..curve.len()).filter(|&i| curve[i].constant_value().is_none()).collect();
    let search =
        |&i: &usize| LimitSearch { region, goal: Goal { quantity: &curve[i], sign }, cutoff };
    let extremes = limits_along(region, &open.iter().map(search).collect::<Vec<_>>())?;
    let mut link_values = vec![f64::NAN; curve.len()];
    for (i, extreme) in open.into_iter().zip(extremes) {
        if !extreme.has_stalled || extreme.link_value == f64::INFINITY {
            link_values[i] = extreme.link_value;
        }
    }
    Ok(link_values)
}

impl PointSearch for LimitSearch<'_> {
    type Limit = Extreme;

    fn advance(&self, before: Option<&Extreme>, should_multistart: bool) -> Interruptible<Extreme> {
        // A life is infinite where too few units can fail, so also start from the extreme cure
        // fraction.
        let cure_extreme = self.goal.quantity.cure_fraction().map(|quantity| {
            let search = LimitSearch { goal: Goal { quantity: &quantity, ..self.goal }, ..*self };
            search.multistart(search.search_from_best_start(&[])?)
        });
        let cure_extreme = cure_extreme.transpose()?;
        let hints: Vec<_> = before.into_iter().chain(&cure_extreme).collect();
        let extreme = self.search_from_best_start(&hints)?;
        // A neighbour without a limit has left for a corner of the space, and is a poor guide.
        let is_unguided = before.is_some_and(|before| !before.link_value.is_finite());
        if should_multistart || is_unguided { self.multistart(extreme) } else { Ok(extreme) }
    }

    fn follow_back(&self, own: &mut Extreme, after: &Extreme) -> Interruptible<()> {
        if own.link_value < f64::INFINITY
            && let Some(other) = self.search_from(&after.point, after.slope)?
        {
            *own = own.clone().or_better(other);
        }
        if after.link_value == f64::INFINITY {
            // As in `advance`, a neighbour without a limit is a poor guide.
            *own = self.multistart(own.clone())?;
        }
        Ok(())
    }

    fn is_on_new_branch(limit: &Extreme) -> bool {
        limit.is_on_new_branch
    }
}
