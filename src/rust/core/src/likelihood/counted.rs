//! Failures that were only counted between two readings, while their unit ran on.
//!
//! Such a count is Poisson. So each failure has the growth of its candidates' cumulative hazards in
//! place of their hazard, and the unit's survival is a row like any other.

use super::{Pass, Totals};
use crate::family::table::OwnJet;
use crate::family::{Lifetime, Modifier};
use crate::sample::{Interval, Member, Span};

pub fn sum(pass: &Pass, lifetimes: &[Lifetime], intervals: &[Interval]) -> Totals {
    let locals = lifetimes[lifetimes.len() - 1].locals.end;
    let mut totals = Totals::new(locals, pass.order());
    for interval in intervals {
        let term = |&Member { component, weight }: &Member| {
            let own = &lifetimes[component];
            (own, log_weighted_growth(own, interval.span) + weight.ln())
        };
        for cell in &pass.sample.cells[interval.cells.clone()] {
            let terms: Vec<_> = pass.sample.sets.members(cell.set).iter().map(term).collect();
            totals = totals.plus(cell.count, &Totals::log_sum(&terms, locals, pass.order()));
        }
    }
    totals
}

fn log_weighted_growth(lifetime: &Lifetime, span: Span) -> OwnJet {
    let has_start = span.lower.is_finite() || lifetime.wear().is_some();
    let growth = lifetime.log_growth(has_start.then_some(span.lower.max(f64::MIN)), span.upper);
    if !lifetime.modifiers[Modifier::Weight as usize] {
        return growth;
    }
    let mut weight = OwnJet::variables(lifetime.coordinates)[lifetime.place_of(Modifier::Weight)];
    weight.value = lifetime.weight();
    growth + weight.ln()
}
