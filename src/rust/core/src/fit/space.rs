//! The region that a fit may search, and the paths along which it steps.

use super::{Constraints, Prior};
use crate::family::{Parameter, Role};
use crate::likelihood::Evaluation;
use crate::model::{Component, Model, Target};
use nalgebra::{DMatrix, DVector};

/// The log of a parameter stays within this of 0, so that the parameter is a finite double.
pub const LOG_RANGE: f64 = 690.0;

/// One standard deviation of a covariate changes a log life by no more than this.
const LARGEST_EFFECT: f64 = 1e3;
/// A mean log life beyond this has run away, however flat its shape.
const LARGEST_LOCATION: f64 = 1e6;
/// A coordinate this near a bound is at it, but for the rounding of a log.
const AT_BOUND: f64 = 1e-9;

/// A shape that multiplies log time, with the locations that it multiplies too.
///
/// The log-likelihood is nearly quadratic in `(slope, slope * location)`, so steps are straight in
/// those, and a location is measured in units of `1 / slope`.
#[derive(Clone)]
struct Slope {
    shape: usize,
    power: f64,
    locations: Vec<usize>,
}

/// Everything here is in coordinates.
#[derive(Clone)]
pub struct Space {
    /// A held coordinate has equal bounds.
    pub bounds: Vec<[f64; 2]>,
    /// The bounds that hold even if the user gives none. A coordinate that meets one has run away.
    pub outer: Vec<[f64; 2]>,
    pub priors: Vec<Option<Prior>>,
    slopes: Vec<Slope>,
}

impl Space {
    pub fn new(model: &Model, constraints: &Constraints, log_unit: f64) -> Self {
        let mut slopes = Vec::new();
        let mut outer = Vec::new();
        for (i, parameter) in model.parameters.iter().enumerate() {
            outer.push(match parameter.role {
                Role::Shape(shape) => shape.range.map(f64::ln),
                Role::Effect => [-LARGEST_EFFECT, LARGEST_EFFECT],
                _ if !parameter.positive => [-LARGEST_LOCATION, LARGEST_LOCATION],
                _ => [-LOG_RANGE, LOG_RANGE].map(|end| end - parameter.time_power * log_unit),
            });
            if let Role::Shape(shape) = parameter.role
                && shape.slope_power != 0.0
            {
                let is_location =
                    |c: &&Component| model.parameters[c.level()].role == Role::Location;
                let owners =
                    model.components.iter().filter(|c| c.slots.contains(&i)).filter(is_location);
                let locations = owners
                    .flat_map(|c| {
                        c.effects_on(Target::Life).filter_map(|e| e.slot).chain([c.level()])
                    })
                    .collect();
                slopes.push(Slope { shape: i, power: shape.slope_power, locations });
            }
        }
        let within = |(ends, parameter): (&[f64; 2], &&Parameter)| {
            let [least, most] = parameter.role.range();
            ends.map(|end| end.clamp(least, most))
        };
        let bounds = outer.iter().zip(&model.parameters).map(within).collect();
        let prior = |(i, parameter): (usize, &&Parameter)| {
            Some((*constraints.priors.get(i)?)?.shifted(-parameter.time_power * log_unit))
        };
        let priors = model.parameters.iter().enumerate().map(prior).collect();
        let mut space = Self { bounds, outer, priors, slopes };
        for (i, lower) in model.to_coordinates(&constraints.lower, log_unit).into_iter().enumerate()
        {
            space.bounds[i] = space.bounds[i].map(|end| end.max(lower));
        }
        for (i, upper) in model.to_coordinates(&constraints.upper, log_unit).into_iter().enumerate()
        {
            space.bounds[i] = space.bounds[i].map(|end| end.min(upper));
        }
        let fixed: Vec<f64> =
            constraints.fixed.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        for (i, coordinate) in model.to_coordinates(&fixed, log_unit).into_iter().enumerate() {
            if !coordinate.is_nan() {
                space.hold(i, coordinate);
            }
        }
        model.aliased_slots().into_iter().for_each(|i| space.hold(i, 0.0));
        space
    }

    /// Moves one end (0 or 1) of a coordinate's range. A bound of the user's within it stays.
    pub fn set_outer(&mut self, i: usize, end: usize, to: f64) {
        if self.bounds[i][end] == self.outer[i][end] && !self.is_held(i) {
            self.bounds[i][end] = to;
            self.outer[i][end] = to;
        }
    }

    pub fn hold(&mut self, i: usize, at: f64) {
        self.bounds[i] = [at, at];
    }

    pub fn is_held(&self, i: usize) -> bool {
        self.bounds[i][0] == self.bounds[i][1]
    }

    pub fn meets_outer(&self, point: &[f64]) -> bool {
        point.iter().zip(&self.outer).any(|(at, ends)| ends.contains(at))
    }

    pub fn clamp(&self, i: usize, coordinate: f64) -> f64 {
        coordinate.max(self.bounds[i][0]).min(self.bounds[i][1])
    }

    /// The nearest coordinate that the bounds and any prior make a good start.
    pub fn start_near(&self, i: usize, coordinate: f64) -> f64 {
        self.clamp(i, self.priors[i].map_or(coordinate, |prior| prior.start_near(coordinate)))
    }

    pub fn project(&self, mut point: Vec<f64>) -> Vec<f64> {
        point
            .iter_mut()
            .enumerate()
            .for_each(|(i, coordinate)| *coordinate = self.clamp(i, *coordinate));
        point
    }

    /// The end (0 or 1) of its bounds that stops a coordinate from following its gradient.
    pub fn blocking_end(&self, i: usize, point: &[f64], gradient: &DVector<f64>) -> Option<usize> {
        let end = usize::from(gradient[i] > 0.0);
        (self.is_held(i) || (point[i] - self.bounds[i][end]).abs() < AT_BOUND).then_some(end)
    }

    /// The change of a level that changes its hazard about e-fold.
    pub fn unit_of(&self, level: usize, point: &[f64]) -> f64 {
        let slope = self.slopes.iter().find(|slope| slope.locations.contains(&level));
        slope.map_or(1.0, |slope| (-slope.power * point[slope.shape]).exp())
    }

    /// The quadratic model in the coordinates that can move.
    pub fn local(&self, point: &[f64], evaluation: &Evaluation) -> Local {
        let Evaluation { gradient, hessian, .. } = evaluation;
        let free: Vec<usize> =
            (0..point.len()).filter(|&i| self.blocking_end(i, point, gradient).is_none()).collect();
        let mut units = vec![1.0; point.len()];
        for slope in &self.slopes {
            let unit = (-slope.power * point[slope.shape]).exp();
            slope.locations.iter().for_each(|&location| units[location] = unit);
        }
        let size = free.len();
        let mut entries = Vec::with_capacity(size * size);
        for &k in &free {
            let column = &hessian.as_slice()[k * point.len()..][..point.len()];
            entries.extend(free.iter().map(|&i| -column[i] * (units[i] * units[k])));
        }
        let mut information = DMatrix::from_vec(size, size, entries);
        let mut powers = vec![0.0; size];
        for slope in &self.slopes {
            let Ok(shape) = free.binary_search(&slope.shape) else { continue };
            powers[shape] = slope.power;
            // The bend of the path adds to the curvature along it.
            for i in
                slope.locations.iter().filter_map(|i| free.binary_search(i).ok()).chain([shape])
            {
                information[(shape, i)] += slope.power * gradient[free[i]] * units[free[i]];
                information[(i, shape)] = information[(shape, i)];
            }
        }
        let gradient = DVector::from_fn(size, |i, _| gradient[free[i]] * units[free[i]]);
        Local {
            units: free.iter().map(|&i| units[i]).collect(),
            free,
            powers,
            gradient,
            information,
        }
    }

    /// The point that a step of the local model leads to.
    pub fn step(&self, point: &[f64], local: &Local, step: &DVector<f64>) -> Vec<f64> {
        let mut change = local.spread(step.as_slice(), point.len());
        for slope in &self.slopes {
            let growth = (slope.power * change[slope.shape]).max(-0.9);
            change[slope.shape] = slope.power * growth.ln_1p();
            slope.locations.iter().for_each(|&location| change[location] /= 1.0 + growth);
        }
        self.project(point.iter().zip(change).map(|(at, by)| at + by).collect())
    }
}

/// A quadratic model, in units in which a step of 1 changes a hazard about e-fold.
pub struct Local {
    pub free: Vec<usize>,
    pub units: Vec<f64>,
    powers: Vec<f64>,
    pub gradient: DVector<f64>,
    pub information: DMatrix<f64>,
}

impl Local {
    /// A step as a change of all the coordinates.
    pub fn spread(&self, step: &[f64], size: usize) -> Vec<f64> {
        let mut change = vec![0.0; size];
        for ((&i, unit), step) in self.free.iter().zip(&self.units).zip(step) {
            change[i] = unit * step;
        }
        change
    }

    /// A gradient in all the coordinates, restricted to the free ones and scaled by `units`.
    pub fn gather(&self, gradient: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(self.free.len(), |i, _| gradient[self.free[i]] * self.units[i])
    }

    /// How many times too long a step is. A slope may not lose more than three quarters of itself.
    pub fn excess(&self, step: &DVector<f64>, radius: f64) -> f64 {
        step.iter()
            .zip(&self.powers)
            .map(|(d, power)| (d.abs() / radius).max(-power * d / 0.75))
            .fold(0.0, f64::max)
    }

    /// The information with its diagonal brought down to 1 where it is larger, and the factors
    /// used.
    pub fn standardised(&self) -> (DMatrix<f64>, DVector<f64>) {
        let factors = self.information.diagonal().map(|entry| entry.abs().max(1.0).sqrt().recip());
        (
            self.information.map_with_location(|i, k, entry| entry * (factors[i] * factors[k])),
            factors,
        )
    }
}
