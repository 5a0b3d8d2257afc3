//! One evaluation of the log-likelihood on one sample.

use super::kernel::{self, Stretch};
use super::{Evaluation, Order, Path, Totals, Wear};
use super::{common_shape, counted, intervals, masking, mixtures, weibull};
use crate::family::Modifier;
use crate::map::Map;
use crate::model::Model;
use crate::runner::{Interruptible, Runner};
use crate::sample::{Sample, Stratum};
use std::ops::Range;

pub struct Pass<'a> {
    pub sample: &'a Sample,
    pub derivatives: bool,
    pub runner: &'a Runner<'a>,
}

impl Pass<'_> {
    pub fn evaluate(&self, path: Path, model: &Model, at: &[f64]) -> Interruptible<Evaluation> {
        let model = model.for_sets(self.sample.sets.components);
        let mut total = match path {
            Path::Exponential => common_shape::exponential(self, at),
            Path::CommonShape => common_shape::weibull(self, at)?,
            _ => {
                let fused = (path == Path::Weibull).then(|| weibull::sum(self, &model.map, at));
                let rows = fused.transpose()?.flatten();
                self.with_intervals(rows.map_or_else(|| self.sum_rows(model, at), Ok)?, model, at)?
            }
        };
        if !self.sample.mixed.groups.is_empty() && total.value.is_finite() {
            mixtures::add(self, &model.map, at, &mut total)?;
        }
        total.value += self.sample.constant;
        Ok(if total.value.is_finite() { total } else { Evaluation::of_value(total.value) })
    }

    /// Of the exact failures and the survivals.
    fn sum_rows(&self, model: &Model, at: &[f64]) -> Interruptible<Evaluation> {
        let (sample, mut total) = (self.sample, Evaluation::zero(at.len(), self.order()));
        let wear = self.wear(model, at).filter(|(wear, _)| wear.timeline.is_varied);
        let (wear, map) = wear.as_ref().map_or((None, &model.map), |(wear, map)| (Some(wear), map));
        let mut add = |set: Option<usize>, stretches: &[Stretch]| {
            kernel::add(self, &model.with_set_weights(map, set), at, wear, stretches, &mut total)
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
        if self.sample.strata.is_empty() || !total.value.is_finite() {
            return Ok(total);
        }
        let groups: Vec<&[Stratum]> =
            self.sample.strata.chunk_by(|_, next| next.continues).collect();
        let wear = self.wear(model, at);
        let parts = self.in_chunks(groups.len(), 64, |own| {
            let serial = self.runner.serial();
            let runner = if own.len() < groups.len() { &serial } else { self.runner };
            let (pass, zero) =
                (Pass { runner, ..*self }, || Evaluation::zero(at.len(), self.order()));
            let add =
                |stratum, sum: &mut _| pass.add_stratum(model, at, wear.as_ref(), stratum, sum);
            let mut sum = zero();
            for &group in &groups[own] {
                let [first, _, ..] = group else {
                    add(&group[0], &mut sum)?;
                    continue;
                };
                // The chance of an interval is the sum of those of its pieces.
                let count = self.sample.intervals[first.intervals.start].count;
                let none = Totals::new(at.len(), self.order());
                let mut chance = none.constant_like(f64::NEG_INFINITY);
                for piece in group {
                    let mut found = zero();
                    add(piece, &mut found)?;
                    chance = chance.log_add(none.clone().plus(count.recip(), &found.into()));
                }
                sum.add(&none.plus(count, &chance).into_evaluation());
            }
            Ok(sum)
        })?;
        parts.iter().for_each(|part| total.add(part));
        Ok(total)
    }

    fn add_stratum(
        &self,
        model: &Model,
        at: &[f64],
        wear: Option<&(Wear, Map)>,
        stratum: &Stratum,
        sum: &mut Evaluation,
    ) -> Interruptible<()> {
        let model = &*model.running(&stratum.is_unknown);
        let own_wear = (!model.stand_ins.is_empty()).then(|| self.wear(model, at)).flatten();
        let wear = own_wear.as_ref().or(wear).filter(|_| !stratum.pasts.is_empty());
        let (map, tangents) = match wear {
            Some((wear, map)) => wear.map_after(map, &stratum.pasts),
            None => (model.map.at(&stratum.conditions), Vec::new()),
        };
        let map = model.with_set_weights(&map, stratum.listed);
        let intervals = &self.sample.intervals[stratum.intervals.clone()];
        let totals = if stratum.is_counted {
            counted::sum(self, &map.lifetimes(at), intervals)
        } else {
            intervals::sum(self, &map.lifetimes(at), intervals)?
        };
        if let Some((wear, _)) = wear.filter(|_| self.derivatives) {
            for (j, (own, tangent)) in map.templates.iter().zip(&tangents).enumerate() {
                let slope = totals.gradient[own.locals.start + own.place_of(Modifier::Wear)];
                wear.add_curvature(j, tangent, slope, &mut sum.hessian);
            }
        }
        totals.add_through(&map.slopes(), sum);
        Ok(())
    }

    /// The wear of the parts, and the map that has it as a coordinate. `None` except in histories.
    fn wear<'a>(&'a self, model: &'a Model, at: &'a [f64]) -> Option<(Wear<'a>, Map)> {
        let wear = Wear::new(model, self.sample.timeline.as_ref()?, at, self.sample.log_unit);
        let map = wear.map();
        Some((wear, map))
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

    /// As [`Self::in_chunks`], over stretches laid end to end, so that threads are joined only
    /// once.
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
