//! Prediction limits for the number of a fleet's units that will fail.
//!
//! A count is inside them if the joint likelihood of the data and that count does not reject it
//! (Tian, Nordman and Meeker, 2022). A lower limit is the upper limit of the units that do not
//! fail.

use super::count::{Count, last_accepted};
use super::count_search::{Accepted, CountSearch};
use super::curve::limits_along;
use super::fitted::Fitted;
use super::region::{Goal, Region};
use super::{Confidence, Counted, Fleet, Interval, Kind, Link, Quantity};
use crate::fit::moves::has_many_components;
use crate::likelihood::Order;
use crate::model::{Component, Model, Target};
use crate::numeric::bisect;
use crate::runner::{Interruptible, Runner};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A climb works on this many windows, in place of a fleet's own: without covariates, and with
/// them.
const WINDOWS: [usize; 2] = [24, 64];
/// Condensing changes the log odds by less than this, unless a hazard is nearly a step.
const LARGEST_OFFSET: [f64; 2] = [0.1, 1.0];

/// The limits of a count whose share has normal log odds, as it has when failures are many.
pub fn delta_counts(
    share: f64,
    link_se: f64,
    units: f64,
    confidence: Confidence,
) -> Interruptible<Interval> {
    if (share + link_se + units).is_nan() {
        return Ok([f64::NAN; 2]);
    }
    let farthest = |sign: f64| {
        let centre = sign * (share / (1.0 - share)).ln();
        last_accepted([(units * Link::Logit.value(centre)).round(), 0.0], units, |count| {
            // With known parameters, half a count less gives the binomial's own quantiles.
            let count = Count { count: if link_se == 0.0 { count - 0.5 } else { count }, units };
            let penalty = |z: f64| count.log_likelihood_ratio(centre + z * link_se);
            let z = bisect(|z| z - link_se * penalty(z)[1], 0.0, 40.0, 1e-9);
            Ok(((0.5 * z * z - penalty(z)[0]).max(0.0) / confidence.cutoff).sqrt())
        })
    };
    let side =
        |side: usize| if confidence.sides[side] { farthest([-1.0, 1.0][side]) } else { Ok(units) };
    Ok([units - side(0)?, side(1)?])
}

/// The limits of the count of each [`Kind::Share`]. Other quantities get NaN.
pub fn likelihood_counts(
    fitted: &Fitted,
    shares: &[Quantity],
    confidence: Confidence,
    runner: &Runner,
) -> Interruptible<Vec<Interval>> {
    let serial = runner.serial();
    let regions = fitted.regions(&serial)?;
    let varied = usize::from(fitted.model.covariates.is_some());
    let mut limits = vec![[f64::NAN; 2]; shares.len()];
    let mut curves = BTreeMap::<usize, Vec<Horizon>>::new();
    let mut last: Option<(&Arc<Fleet>, Arc<Fleet>)> = None;
    for (place, share) in shares.iter().enumerate() {
        runner.check()?;
        let Kind::Share(counted, fleet) = &share.kind else { continue };
        if let Some(constant_value) = share.constant_value() {
            limits[place] = [constant_value * fleet.units; 2];
            continue;
        }
        last.take_if(|(whole, _)| !Arc::ptr_eq(whole, fleet));
        let (_, few) = last.get_or_insert_with(|| {
            let shifts = shifts_in(fleet, fitted.model, &regions[0].mle.coordinates);
            (fleet, Arc::new(fleet.condensed(WINDOWS[varied], &shifts)))
        });
        let few = Quantity { kind: Kind::Share(counted.clone(), Arc::clone(few)), ..share.clone() };
        let curve = match counted {
            Counted::Of(cause) => 2 + cause,
            _ => usize::from(*counted != Counted::All),
        };
        curves.entry(curve).or_default().push(Horizon { place, whole: share, few, fleet });
    }
    let curves: Vec<_> = curves.into_values().collect();
    curves.iter().flatten().for_each(|own| limits[own.place] = [f64::INFINITY, 0.0]);
    for region in &regions {
        // What makes the most systems fail can also take the most units from one component.
        let system = curves.first().filter(|curve| curve[0].counts_all());
        let mut rivals = Vec::new();
        if let Some(system) = system.filter(|_| has_many_components(&region.problem)) {
            let most = farthest_counts(region, system, 1.0, confidence, &[])?;
            rivals.extend(system.iter().map(|own| own.fleet).zip(most));
        }
        let found = runner.map(2 * curves.len(), |task| {
            let (curve, side) = (&curves[task / 2], task % 2);
            if !confidence.sides[side] {
                return Ok(curve.iter().map(|own| own.fleet.units).collect());
            } else if task == 1 && !rivals.is_empty() {
                return Ok(rivals.iter().map(|(_, most)| most.count).collect());
            }
            let (sign, rivals) = [(-1.0, &rivals[..]), (1.0, &[])][side];
            let found = farthest_counts(region, curve, sign, confidence, rivals)?;
            Ok(found.into_iter().map(|own| own.count).collect::<Vec<f64>>())
        })?;
        for (curve, sides) in curves.iter().zip(found.chunks(2)) {
            for ((own, lasting), &failing) in curve.iter().zip(&sides[0]).zip(&sides[1]) {
                let [lower, upper] = &mut limits[own.place];
                (*lower, *upper) = (lower.min(own.fleet.units - lasting), upper.max(failing));
            }
        }
    }
    Ok(limits)
}

/// One point of a curve of counts, with its `place` among the shares.
struct Horizon<'a> {
    place: usize,
    whole: &'a Quantity,
    fleet: &'a Arc<Fleet>,
    /// The same share of the condensed fleet.
    few: Quantity,
}

impl Horizon<'_> {
    fn counts_all(&self) -> bool {
        matches!(self.few.kind, Kind::Share(Counted::All, _))
    }
}

/// The most units that can fail at each horizon, or not fail if the `sign` is negative.
fn farthest_counts<'a>(
    region: &Region,
    curve: &'a [Horizon],
    sign: f64,
    confidence: Confidence,
    rivals: &[(&Arc<Fleet>, Accepted)],
) -> Interruptible<Vec<Accepted>> {
    let rival = |own: &Horizon| {
        let same = rivals.iter().find(|(fleet, _)| Arc::ptr_eq(fleet, own.fleet));
        same.map(|(_, most)| &most.point).filter(|_| !own.counts_all())
    };
    let goal = |quantity| Goal { quantity, sign };
    let at_mle = |own| region.link_value(goal(own), &region.mle.coordinates, Order::Value).value;
    let largest = LARGEST_OFFSET[usize::from(region.problem.model.covariates.is_some())];
    let search = |own: &'a Horizon| {
        let offset = at_mle(own.whole) - at_mle(&own.few);
        CountSearch {
            region,
            goal: goal(&own.few),
            rival: rival(own),
            offset: if offset.abs() < largest { offset } else { 0.0 },
            units: own.fleet.units,
            cutoff: confidence.cutoff_for(region, &own.few),
        }
    };
    limits_along(region, &curve.iter().map(search).collect::<Vec<_>>())
}

/// For each life and each shape with effects, the shift of its log under each of a fleet's
/// conditions.
fn shifts_in(fleet: &Fleet, model: &Model, coordinates: &[f64]) -> Vec<Vec<f64>> {
    let rows = 0..fleet.conditions.columns.first().map_or(0, Vec::len);
    let shifts = |(own, target): (&Component, Target)| {
        rows.clone().map(|row| own.shift(target, coordinates, &fleet.conditions.row(row))).collect()
    };
    let all = model.components.iter().flat_map(|own| [(own, Target::Life), (own, Target::Shape)]);
    all.filter(|&(own, target)| own.effects_on(target).next().is_some()).map(shifts).collect()
}
