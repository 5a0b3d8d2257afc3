//! A fit with covariates, in the user's parameters: see [`Model::origin_form`].

use super::{Diagnosis, Fit, Status};
use crate::likelihood::Evaluation;
use crate::model::{Form, Model};
use nalgebra::DMatrix;

/// A form whose cosine with a direction is under this does not move along it.
const UNMOVED: f64 = 1e-5;

impl Fit {
    /// An infinite parameter gets the end of its range. `null_directions` and `divergent_direction`
    /// stay in the core's coordinates.
    pub fn at_origin(&self, model: &Model) -> Self {
        let mut at = model.to_coordinates(&model.to_origin(&self.values), 0.0);
        let mut status = self.diagnosis.status.clone();
        for (i, status) in status.iter_mut().enumerate() {
            if matches!(status, Status::Free | Status::Infinite | Status::Unidentified) {
                let form = model.origin_form(i);
                *status = self.status_of(&form);
                if *status == Status::Infinite {
                    at[i] = f64::INFINITY.copysign(form.along(&self.diagnosis.divergent_direction));
                }
            }
        }
        let matrix = model.origin_matrix();
        let covariance = &matrix * &self.diagnosis.covariance * matrix.transpose();
        let values = model.to_values(&at, 0.0);
        let size = values.len();
        let inverse = matrix.try_inverse().unwrap_or(DMatrix::from_element(size, size, f64::NAN));
        let own = self.evaluation.clone().in_coordinates(model, &self.values);
        let evaluation = Evaluation {
            value: own.value,
            gradient: inverse.tr_mul(&own.gradient),
            hessian: inverse.tr_mul(&own.hessian) * &inverse,
        };
        Self {
            evaluation: evaluation.in_values(model, &values),
            values,
            iterations: self.iterations,
            diagnosis: Diagnosis {
                status,
                covariance: (&covariance + covariance.transpose()) * 0.5,
                ..self.diagnosis.clone()
            },
        }
    }

    fn status_of(&self, form: &Form) -> Status {
        let moves = |direction: &[f64]| {
            let length = form.weights.iter().fold(0.0, |sum, &(i, _)| direction[i].hypot(sum));
            form.along(direction).abs() > UNMOVED * form.size() * length.max(UNMOVED.sqrt())
        };
        let is_arbitrary =
            form.weights.iter().any(|&(i, _)| self.diagnosis.status[i] == Status::Unidentified);
        if moves(&self.diagnosis.divergent_direction) {
            Status::Infinite
        } else if is_arbitrary
            || self.diagnosis.null_directions.as_slice().chunks(self.values.len()).any(moves)
        {
            Status::Unidentified
        } else {
            Status::Free
        }
    }
}
