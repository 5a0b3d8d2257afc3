//! Changes to one or two components that can lead a climb to another mode.

use super::problem::Problem;
use super::start::{Nested, give_failures};
use crate::runner::Interruptible;

/// Shapes that each component is tried at, as multiples of the system's.
pub const SLOPES: [f64; 7] = [0.05, 0.3, 1.0, 3.0, 8.0, 25.0, 100.0];

/// Up to this many components, a climb can start from every move.
const FEW_COMPONENTS: usize = 5;
/// The failures of a [`Move::Seed`]: enough to have a slope, and too few to cost anything.
const FEW_FAILURES: f64 = 0.03;

pub fn has_many_components(problem: &Problem) -> bool {
    problem.candidate_failures.len() > FEW_COMPONENTS
}

/// The log-likelihood (with any log prior) at a point, and the point's coordinates.
pub type Scored = (f64, Vec<f64>);

/// The peaks of a score over some `slopes` of component `j`, but for any that is `known`.
pub fn other_peaks(
    problem: &Problem,
    j: usize,
    slopes: impl IntoIterator<Item = f64>,
    known: Option<&Scored>,
    judge: impl Fn(Move) -> Interruptible<Scored>,
) -> Interruptible<Vec<Scored>> {
    // Whatever the shape of a component without a hazard, it is on no peak.
    let known = known.filter(|(_, at)| !problem.has_negligible_hazard(at, j));
    let Some(shape) = problem.model.own_shape(j).filter(|_| problem.has_free_shape(j)) else {
        return known.is_none().then(|| judge(Move::Reshape(j, 1.0))).into_iter().collect();
    };
    let moved = slopes.into_iter().map(|slope| judge(Move::Reshape(j, slope)));
    let mut scan =
        known.cloned().map(Ok).into_iter().chain(moved).collect::<Result<Vec<_>, _>>()?;
    scan.sort_by(|a, b| a.1[shape].total_cmp(&b.1[shape]));
    scan.dedup_by(|a, b| a.1[shape] == b.1[shape]);
    let is_peak = |&place: &usize| {
        let around = &scan[place.saturating_sub(1)..scan.len().min(place + 2)];
        around.iter().all(|other| other.0 <= scan[place].0) && Some(&scan[place]) != known
    };
    Ok((0..scan.len()).filter(is_peak).map(|place| scan[place].clone()).collect())
}

/// Those that score above the `floor`, the best first.
pub fn best_above(mut found: Vec<Scored>, floor: f64) -> impl Iterator<Item = Scored> {
    found.retain(|(own, _)| *own > floor);
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter()
}

/// [`SLOPES`], and one between each two.
pub fn fine_slopes() -> impl Iterator<Item = f64> {
    SLOPES.into_iter().chain(SLOPES.windows(2).map(|pair| (pair[0] * pair[1]).sqrt()))
}

#[derive(Clone, Copy)]
pub enum Move {
    /// Gives a component this multiple of the system's shape.
    Reshape(usize, f64),
    /// As `Reshape`, but with a small part of one failure.
    Seed(usize, f64),
    /// Confines a component to few units, which fail with this slope around this log time.
    Confine(usize, f64, f64),
    Swap(usize, usize),
}

impl Move {
    /// Each component at each shape in turn.
    pub fn reshapes(components: &[usize]) -> impl Iterator<Item = Self> {
        SLOPES
            .into_iter()
            .flat_map(|slope| components.iter().map(move |&j| Self::Reshape(j, slope)))
    }

    /// Each component with a fraction: spread over all the units, and confined to early failures.
    pub fn fraction_starts(problem: &Problem) -> impl Iterator<Item = Self> {
        let defective =
            (0..problem.candidate_failures.len()).filter(|&j| problem.has_free_fraction(j));
        defective.flat_map(|j| {
            [Self::Reshape(j, 1.0), Self::Confine(j, 2.0, -1.0), Self::Confine(j, 0.7, -2.0)]
        })
    }

    /// A swap for each pair of components with the same family, modifiers and covariates.
    pub fn swaps(problem: &Problem, components: &[usize]) -> impl Iterator<Item = Self> {
        let all = &problem.model.components;
        let pairs = components
            .iter()
            .enumerate()
            .flat_map(move |(place, &j)| components[..place].iter().map(move |&l| (j, l)));
        pairs.filter(|&(j, l)| all[j].is_like(&all[l])).map(|(j, l)| Self::Swap(j, l))
    }

    pub fn apply(self, problem: &Problem, nested: &Nested, mut point: Vec<f64>) -> Vec<f64> {
        match self {
            Self::Reshape(j, slope) => {
                // A steep shape can explain only the last few failures.
                let failures = nested.failures_of(problem, j).min(problem.sample.failures / slope);
                give_failures(
                    problem,
                    &mut point,
                    j,
                    slope * nested.system_shape,
                    failures.max(1.0),
                );
            }
            Self::Seed(j, slope) => {
                give_failures(problem, &mut point, j, slope * nested.system_shape, FEW_FAILURES);
            }
            Self::Confine(j, slope, x) => nested.confine(problem, &mut point, j, slope, x),
            Self::Swap(j, l) => {
                let components = &problem.model.components;
                for (a, b) in components[j].all_slots().zip(components[l].all_slots()) {
                    point.swap(a, b);
                }
            }
        }
        point
    }
}
