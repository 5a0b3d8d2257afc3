//! Changes to one or two components that can lead a climb to another mode.

use super::problem::Problem;
use super::start::{Nested, give_failures};

/// Shapes that each component is tried at, as multiples of the system's.
const SLOPES: [f64; 7] = [0.05, 0.3, 1.0, 3.0, 8.0, 25.0, 100.0];

#[derive(Clone, Copy)]
pub enum Move {
    /// Gives a component this multiple of the system's shape.
    Reshape(usize, f64),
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

    /// Of each two components that are alike.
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
