//! Failures within intervals. Each distinct interval is integrated once for all its candidate sets,
//! or read from a table if there are many.

use super::antiderivative::{Antiderivative, Place, Reader, Tabulate};
use super::posterior::Sums;
use super::{Pass, Totals};
use crate::family::{Lifetime, table::own_jet};
use crate::numeric::simd::LANES;
use crate::quadrature::Quadrature;
use crate::runner::Interruptible;
use crate::sample::{Cell, Interval};
use pulp::{Simd, WithSimd};

/// With fewer intervals a table does not pay, and with more components it is too large.
const LEAST_INTERVALS_FOR_TABLE: usize = 64;
const MOST_COMPONENTS_FOR_TABLE: usize = 50;

pub fn sum(pass: &Pass, lifetimes: &[Lifetime], intervals: &[Interval]) -> Interruptible<Totals> {
    let (instructions, locals) =
        (pass.runner.instructions, lifetimes[lifetimes.len() - 1].locals.end);
    let mut totals = Totals::new(locals, pass.order());
    let quadrature = || Quadrature::new(lifetimes, instructions);
    let tabulated = intervals.len() >= LEAST_INTERVALS_FOR_TABLE
        && lifetimes.len() <= MOST_COMPONENTS_FOR_TABLE
        && lifetimes.iter().all(|lifetime| lifetime.onset().is_none() && lifetime.wear().is_none());
    let table =
        tabulated.then(|| instructions.run(Tabulate(quadrature(), intervals, pass.derivatives)));
    totals.merge(pass.in_chunks(intervals.len(), if tabulated { 2048 } else { 128 }, |rows| {
        let (quadrature, sums) = (quadrature(), Sums::new(Totals::new(locals, pass.order())));
        instructions.run(IntervalSums {
            pass,
            quadrature,
            sums,
            table: table.as_ref(),
            intervals: &intervals[rows],
        })
    })?);
    Ok(totals)
}

struct IntervalSums<'a> {
    pass: &'a Pass<'a>,
    quadrature: Quadrature<'a>,
    sums: Sums,
    table: Option<&'a Antiderivative<'a>>,
    intervals: &'a [Interval],
}

impl WithSimd for IntervalSums<'_> {
    type Output = Interruptible<Totals>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let sample = self.pass.sample;
        let mut reader = self.table.map(Reader::new);
        let mut places = [Place::default(); LANES];
        let mut declined = Vec::new();
        for (index, intervals) in self.intervals.chunks(LANES / 2).enumerate() {
            if index % 4 == 3 {
                self.pass.runner.check()?;
            }
            if let Some(reader) = &reader {
                reader.locate(simd, intervals, &mut places);
            }
            for (interval, ends) in intervals.iter().zip(places.as_chunks().0) {
                declined.clear();
                for &cell in &sample.cells[interval.cells.clone()] {
                    let served = match &mut reader {
                        Some(reader) => reader.try_add(
                            simd,
                            ends,
                            sample.sets.members(cell.set),
                            cell.count,
                            &mut self.sums,
                        ),
                        None => false,
                    };
                    if !served {
                        declined.push(cell);
                    }
                }
                if !declined.is_empty() {
                    self.integrate(simd, interval, &declined);
                }
            }
        }
        if let Some(reader) = reader.filter(|_| self.pass.derivatives) {
            reader.finish(simd, &mut self.sums);
        }
        self.sums.settle(simd);
        Ok(self.sums.totals)
    }
}

impl IntervalSums<'_> {
    /// Survival to the start is factored out, so that the far tail loses nothing.
    #[inline(always)]
    fn integrate<S: Simd>(&mut self, simd: S, interval: &Interval, cells: &[Cell]) {
        self.quadrature.integrate(simd, interval.span);
        let (quadrature, sums, derivatives) =
            (&self.quadrature, &mut self.sums, self.pass.derivatives);
        let has_start = interval.span.lower.is_finite();
        if has_start {
            let count: f64 = cells.iter().map(|cell| cell.count).sum();
            for (own, curves) in quadrature.lifetimes.iter().zip(&quadrature.panels()[0].curves) {
                let at_start = |entry: usize| -count * curves.at_start(entry).cumulative;
                sums.totals.add_within_component(own, &own_jet(own.locals.len(), at_start));
            }
        }
        if derivatives {
            sums.begin(quadrature, has_start);
        }
        for cell in cells {
            let candidates = self.pass.sample.sets.members(cell.set);
            let chance = quadrature.chance(candidates);
            sums.totals.value += cell.count * chance.ln();
            if derivatives {
                sums.add_score(simd, quadrature, candidates, chance, cell.count);
            }
        }
        if derivatives {
            sums.add_second_moments(simd, quadrature);
        }
    }
}
