//! The evidence that failures after some age were never reported, as where a warranty ends.

use super::{Constraints, FitError, Limits, Start, fit};
use crate::family::WEIBULL;
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::Runner;
use crate::sample::Frame;

/// How much higher the log-likelihood of one Weibull for the whole system is, if no unit was
/// watched after the `last` age. It is 0 for rows that no Weibull can take, such as a failure at 0.
pub fn cover_gain(frame: &Frame, last: f64, runner: &Runner) -> Result<f64, FitError> {
    let model = Model::new(&[&WEIBULL]);
    let anyone = vec![1; frame.time.len()];
    let height = |time: &[f64], entry: Option<&[f64]>| {
        let (candidates, design) = (vec![anyone.as_slice()], &[]);
        let (confirmed, log, mixtures) = (None, None, None);
        let rows = Frame { time, entry, candidates, design, confirmed, log, mixtures, ..*frame };
        let Ok(likelihood) = Likelihood::of_frame(&model, &rows, runner) else {
            return Ok(f64::NAN);
        };
        fit(&model, &likelihood, &Start::None, &Constraints::default(), Limits::default(), runner)
            .map(|found| found.evaluation.value)
    };
    let cut = |ages: &[f64]| ages.iter().map(|age| age.min(last)).collect::<Vec<_>>();
    let until_last = height(&cut(frame.time), frame.entry.map(cut).as_deref())?;
    Ok((until_last - height(frame.time, frame.entry)?).max(0.0))
}
