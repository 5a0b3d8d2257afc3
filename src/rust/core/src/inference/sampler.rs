//! Random parameters that are spread as the likelihood's own limits are, for simulated forecasts.
//!
//! Each coordinate in turn is traced along its profile, with the earlier ones held. A standard
//! normal number then picks the point whose log-likelihood has fallen by half its square (Sweeting,
//! 1996), and the moves of all the coordinates are added. So skew and bounds are kept.

use super::fitted::Fitted;
use super::region::Region;
use crate::family::{Draws, Role};
use crate::fit::problem::Problem;
use crate::runner::{Interruptible, Runner};

/// A trace ends at this signed root of the deviance, or after so many climbs.
const FARTHEST_ROOT: f64 = 3.5;
const MOST_CLIMBS: usize = 50;
/// The usual and the greatest step of that root between two points: with vague shapes, and with
/// precise ones, whose traces are nearly straight.
const ROOT_STEPS: [[f64; 2]; 2] = [[0.9, 1.4], [1.25, 1.8]];
/// A trace that ends under this root has only gone further along a level ridge.
const LEVEL_ROOT: f64 = 0.1;
/// A climb ends once a step would gain less than this: with vague shapes, and with precise ones.
/// With those the log-likelihood is so near a parabola that the last step needs no evaluation.
const TOLERANCE: [f64; 2] = [1e-4, 0.1];
/// A draw is shrunk towards the MLE by this factor until its half deviance is at most twice the
/// intended one, plus the spare.
const SHRINKING: f64 = 0.8;
const SPARE_HALF_DEVIANCE: f64 = 1.0;

/// Points along a profile from the MLE outwards, each with the square root of its deviance.
type ProfileTrace = Vec<(f64, Vec<f64>)>;

/// What is known of the log-likelihood beforehand.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    /// Its Hessian then gives the traces, and the draws are normal.
    pub is_quadratic: bool,
    /// The direction in which it rises for ever, as it does with an infinite effect; or empty.
    pub divergent_direction: &'a [f64],
}

pub struct SignedRootSampler<'a> {
    region: Region<'a>,
    /// Each slot, with its traces downwards and upwards.
    axes: Vec<(usize, [ProfileTrace; 2])>,
    /// Whether the moves may add up to a point that the data reject.
    is_checked: bool,
}

impl<'a> SignedRootSampler<'a> {
    /// The region's own work runs on `serial`.
    pub fn new(
        fitted: &Fitted<'a>,
        surface: Surface,
        serial: &'a Runner,
        runner: &Runner,
    ) -> Interruptible<Self> {
        let region = fitted.region(serial)?;
        let (model, mle, mut problem) =
            (region.problem.model, &region.mle.coordinates, region.problem.clone());
        problem.limits.gain = TOLERANCE[usize::from(region.has_precise_shapes)];
        // The shape of a component that causes no failures is arbitrary.
        for j in
            (0..model.components.len()).filter(|&j| region.problem.has_negligible_hazard(mle, j))
        {
            let others = model.own_slots(j).filter(|&i| i != model.components[j].level());
            others.for_each(|i| problem.space.hold(i, mle[i]));
        }
        let mut slots: Vec<usize> = (0..mle.len()).filter(|&i| !problem.space.is_held(i)).collect();
        // Other traces would slide along an infinite effect, so it comes first and is then held.
        let is_infinite = |i: usize| {
            model.parameters[i].role == Role::Effect
                && surface.divergent_direction.get(i).is_some_and(|&weight| weight != 0.0)
        };
        slots.sort_by_key(|&i| match model.parameters[i].role {
            _ if is_infinite(i) => -1,
            Role::Shape(_) => 0,
            Role::Rate | Role::Location => 2,
            _ => 1,
        });
        let is_regular = surface.is_quadratic || region.has_precise_shapes;
        let straight = is_regular.then(|| straight_axes(&region, &slots)).flatten();
        if let Some(axes) = straight.clone().filter(|_| surface.is_quadratic) {
            return Ok(Self { axes, region, is_checked: false });
        }
        let traces = runner.map(2 * slots.len(), |task| {
            let mut problem = problem.clone();
            slots[..task / 2].iter().for_each(|&i| problem.space.hold(i, mle[i]));
            let aim = straight.as_ref().map(|axes| &axes[task / 2].1[task % 2][1].1[..]);
            let mut found = trace(&region, &problem, slots[task / 2], [-1.0, 1.0][task % 2], aim)?;
            if is_infinite(slots[task / 2]) && found[found.len() - 1].0 < LEVEL_ROOT {
                found.truncate(1);
            }
            Ok(found)
        })?;
        let sides = traces.chunks(2).map(|sides| [sides[0].clone(), sides[1].clone()]);
        let is_checked = !region.has_precise_shapes || slots.iter().any(|&i| is_infinite(i));
        Ok(Self { axes: slots.into_iter().zip(sides).collect(), region, is_checked })
    }

    /// Coordinates for the data's own unit of time.
    pub fn draw(&self, draws: &mut impl Draws) -> Interruptible<Vec<f64>> {
        let Region { problem, mle, .. } = &self.region;
        let (mle, space) = (&mle.coordinates, &problem.space);
        let (mut point, mut half_deviance) = (mle.clone(), 0.0);
        for (slot, sides) in &self.axes {
            let normal = draws.normal();
            let (trace, root) = (&sides[usize::from(normal > 0.0)], normal.abs());
            let next = trace.partition_point(|own| own.0 <= root).min(trace.len() - 1);
            let (near, far) = (&trace[next.saturating_sub(1)], &trace[next]);
            let share = if root < far.0 { (root - near.0) / (far.0 - near.0) } else { 1.0 };
            // A steeper shape leaves its location less room.
            let stretch = space.unit_of(*slot, &point) / space.unit_of(*slot, mle);
            for (i, at) in point.iter_mut().enumerate() {
                *at += stretch * (near.1[i] + share * (far.1[i] - near.1[i]) - mle[i]);
            }
            half_deviance += 0.5 * root * root;
        }
        point = space.project(point);
        while self.is_checked
            && self.region.half_deviance(problem.evaluate(&point, false)?.value)
                > 2.0 * half_deviance + SPARE_HALF_DEVIANCE
        {
            point.iter_mut().zip(mle).for_each(|(at, mle)| *at = mle + SHRINKING * (*at - mle));
        }
        Ok(self.region.in_data_units(&point))
    }
}

/// A profile with the earlier slots held runs along a column of the covariance's Cholesky factor.
fn straight_axes(region: &Region, slots: &[usize]) -> Option<Vec<(usize, [ProfileTrace; 2])>> {
    let mle = &region.mle;
    let hessian = Some(&mle.likelihood.hessian).filter(|_| mle.likelihood.is_usable())?;
    let information = -hessian.select_rows(slots).select_columns(slots);
    let root = information.cholesky()?.inverse().cholesky()?.unpack();
    let trace = |axis: usize, sign: f64| {
        let mut end = mle.coordinates.clone();
        for (&slot, reach) in slots.iter().zip(root.column(axis).iter()) {
            end[slot] += sign * FARTHEST_ROOT * reach;
        }
        vec![(0.0, mle.coordinates.clone()), (FARTHEST_ROOT, end)]
    };
    Some((0..slots.len()).map(|k| (slots[k], [trace(k, -1.0), trace(k, 1.0)])).collect())
}

/// `aim` is where the trace would end if the log-likelihood were a parabola, if it nearly is.
fn trace(
    region: &Region,
    problem: &Problem,
    slot: usize,
    sign: f64,
    aim: Option<&[f64]>,
) -> Interruptible<ProfileTrace> {
    let mle = &region.mle;
    let mut trace = vec![(0.0, mle.coordinates.clone())];
    if !mle.likelihood.is_usable() {
        return Ok(trace);
    }
    let [usual, greatest] = ROOT_STEPS[usize::from(aim.is_some())];
    let mut step = aim.map_or_else(
        || mle.likelihood.hessian[(slot, slot)].abs().max(1.0).sqrt().recip(),
        |aim| (aim[slot] - mle.coordinates[slot]).abs() * usual / FARTHEST_ROOT,
    );
    for _ in 0..MOST_CLIMBS {
        let ((root, last), (_, before)) = (&trace[trace.len() - 1], &trace[trace.len().max(2) - 2]);
        let next = problem.space.clamp(slot, last[slot] + sign * step);
        if *root > FARTHEST_ROOT || next == last[slot] {
            break;
        }
        let guide = aim.filter(|_| trace.len() == 1).unwrap_or(before);
        let onward = sign * step / (last[slot] - guide[slot]);
        let onward = if onward.is_finite() { onward.min(2.0) } else { 0.0 };
        let start = last.iter().zip(guide).map(|(at, was)| at + onward * (at - was)).collect();
        let space = &problem.holding(slot, next).space;
        let climb = problem.climb(space, start)?;
        let top = aim.and_then(|_| climb.top_of_parabola(space));
        let (value, point) = top.unwrap_or((climb.evaluation.value, climb.point));
        let reached = (2.0 * region.half_deviance(value)).max(0.0).sqrt().max(*root);
        let gained = reached - root;
        step *= (usual / gained).clamp(0.25, 4.0);
        if gained <= greatest {
            trace.push((reached, point));
        }
    }
    Ok(trace)
}
