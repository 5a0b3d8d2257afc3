//! One evaluation of the log-likelihood on one sample.

use super::kernel::{self, Stretch};
use super::{Evaluation, Order, Path, common_shape, intervals, masking, weibull};
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::Sample;
use std::ops::Range;

pub struct Pass<'a> {
    pub sample: &'a Sample,
    pub derivatives: bool,
    pub runner: &'a Runner<'a>,
}

impl Pass<'_> {
    pub fn evaluate(&self, path: Path, model: &Model, at: &[f64]) -> Interruptible<Evaluation> {
        let mut total = match path {
            Path::Exponential => common_shape::exponential(self, at),
            Path::CommonShape => common_shape::weibull(self, at)?,
            _ => {
                let fused = (path == Path::Weibull).then(|| weibull::sum(self, &model.map, at));
                let rows = fused.transpose()?.flatten();
                self.with_intervals(rows.map_or_else(|| self.sum_rows(model, at), Ok)?, model, at)?
            }
        };
        total.value += self.sample.constant;
        Ok(if total.value.is_finite() { total } else { Evaluation::of_value(total.value) })
    }

    /// Of the exact failures and the survivals.
    fn sum_rows(&self, model: &Model, at: &[f64]) -> Interruptible<Evaluation> {
        let (sample, mut total) = (self.sample, Evaluation::zero(at.len(), self.order()));
        let mut add = |set: Option<usize>, stretches: &[Stretch]| {
            kernel::add(self, &model.weigh(&model.map, set), at, stretches, &mut total)
        };
        let [known, masked, survivals] = sample.groups().map(|rows| (rows, 0..rows.len()));
        let Some(estimated) = &model.estimated else {
            return add(None, &[known, masked, survivals]).map(|()| total);
        };
        add(None, &[known, survivals])?;
        let mut start = 0;
        for run in sample.masked.sets.chunk_by(|a, b| a == b) {
            add(sample.sets.listed(run[0]), &[(&sample.masked, start..start + run.len())])?;
            start += run.len();
        }
        masking::add_known(sample, estimated, at, &mut total);
        Ok(total)
    }

    fn with_intervals(
        &self,
        mut total: Evaluation,
        model: &Model,
        at: &[f64],
    ) -> Interruptible<Evaluation> {
        let strata = if total.value.is_finite() { &self.sample.strata[..] } else { &[] };
        let parts = self.in_chunks(strata.len(), 64, |own| {
            let serial = self.runner.serial();
            let runner = if own.len() < strata.len() { &serial } else { self.runner };
            let (pass, mut sum) =
                (Pass { runner, ..*self }, Evaluation::zero(at.len(), self.order()));
            for stratum in &strata[own] {
                let map = model.weigh(&model.map.at(&stratum.conditions), stratum.listed);
                let intervals = &self.sample.intervals[stratum.intervals.clone()];
                intervals::sum(&pass, &map.lifetimes(at), intervals)?
                    .add_through(&map.slopes(), &mut sum);
            }
            Ok(sum)
        })?;
        parts.iter().for_each(|part| total.add(part));
        Ok(total)
    }

    pub fn order(&self) -> Order {
        if self.derivatives { Order::Hessian } else { Order::Value }
    }

    /// Runs `work` over consecutive ranges that cover `0..rows`, each of at least `least` rows.
    ///
    /// The ranges depend on the data alone, so the number of threads changes no bit of a sum.
    pub fn in_chunks<T: Send>(
        &self,
        rows: usize,
        least: usize,
        work: impl Fn(Range<usize>) -> Interruptible<T> + Sync,
    ) -> Interruptible<Vec<T>> {
        // Each task returns a Hessian, so a large model gets few.
        let size = self.sample.sets.components * (1 + self.sample.width());
        let most = ((1 << 22) / size.max(1).pow(2)).clamp(2, 64);
        let chunks = (rows / least.max(1)).clamp(1, most).min(rows);
        self.runner.map(chunks, |chunk| work(chunk * rows / chunks..(chunk + 1) * rows / chunks))
    }

    /// The same over some stretches laid end to end, so that threads meet once.
    pub fn in_stretches<T: Send>(
        &self,
        stretches: &[Stretch],
        least: usize,
        work: impl Fn(&[Stretch]) -> Interruptible<T> + Sync,
    ) -> Interruptible<Vec<T>> {
        self.in_chunks(stretches.iter().map(|(_, range)| range.len()).sum(), least, |chunk| {
            let (mut own, mut before) = (stretches.to_vec(), 0);
            for (_, range) in &mut own {
                let (start, length) = (range.start, range.len());
                let place = |end: usize| start + end.saturating_sub(before).min(length);
                (*range, before) = (place(chunk.start)..place(chunk.end), before + length);
            }
            work(&own)
        })
    }
}
