//! The part of the log-likelihood that the usual assumption leaves out: the chances of the sets.

use super::{Constraints, FitError, Limits, Start, fit};
use crate::family::EXPONENTIAL;
use crate::likelihood::Likelihood;
use crate::model::Model;
use crate::runner::Runner;
use crate::sample::{Row, Sets, Table};
use std::sync::Arc;

/// The maximised log-likelihood of the masking probabilities, if a set is equally likely whichever
/// member failed. That probability is the set's share of the `failures` over its members' share.
pub fn even_masking_log_likelihood(
    members: &[Vec<usize>],
    failures: &[f64],
    components: usize,
    runner: &Runner,
) -> Result<f64, FitError> {
    // The members' shares are the rates of exponential components whose failures all come at age 1.
    let model = Model::new(&vec![&EXPONENTIAL; components]);
    let mut sets = Sets::new(&model);
    let row = |(members, &count): (&Vec<usize>, &f64)| {
        let mut bits = vec![0; sets.words()];
        members.iter().for_each(|&j| bits[j / 64] |= 1 << (j % 64));
        Row { lower: 1.0, upper: 1.0, entry: 0.0, count, set: sets.intern(&bits) }
    };
    let rows = members.iter().zip(failures).map(row).collect();
    let (conditions, sets) = (Default::default(), Arc::new(sets));
    let table = Table { rows, conditions, sets, histories: None, mixtures: None };
    let cases = failures.iter().copied().enumerate();
    let likelihood = Likelihood::of_cases(&model, &table, cases, runner);
    let (start, constraints) = (Start::None, Constraints::default());
    let rates = fit(&model, &likelihood, &start, &constraints, Limits::default(), runner)?.values;
    let total: f64 = failures.iter().sum();
    let term = |(members, &count): (&Vec<usize>, &f64)| {
        count * (count / total / members.iter().map(|&j| rates[j]).sum::<f64>()).ln()
    };
    Ok(members.iter().zip(failures).map(term).sum())
}
