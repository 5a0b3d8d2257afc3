//! The chance that chosen components end a system within a span, with its derivatives.

use super::posterior::Sums;
use super::{Order, Totals};
use crate::numeric::simd::InstructionSet;
use crate::quadrature::Quadrature;
use crate::sample::{Member, Span};
use crate::system::System;
use pulp::{Simd, WithSimd};

pub struct Incidence<'a> {
    quadrature: Quadrature<'a>,
    sums: Sums,
    order: Order,
    has_start: bool,
    instructions: InstructionSet,
}

impl<'a> Incidence<'a> {
    pub fn new(system: &'a System, order: Order, instructions: InstructionSet) -> Self {
        Self {
            quadrature: Quadrature::new(&system.lifetimes, instructions),
            sums: Sums::new(Totals::new(system.locals(), order)),
            order,
            has_start: false,
            instructions,
        }
    }

    /// Chooses the span. Its upper end is finite.
    pub fn integrate(&mut self, span: Span) {
        self.has_start = span.lower.is_finite();
        self.quadrature.cover(span);
    }

    /// The log of the weighted sum of the candidates' chances, given survival to the span's start.
    pub fn log_chance(&mut self, candidates: &[Member]) -> Totals {
        self.instructions.run(LogChance(self, candidates))
    }
}

struct LogChance<'a, 'b>(&'a mut Incidence<'b>, &'a [Member]);

impl WithSimd for LogChance<'_, '_> {
    type Output = Totals;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Totals {
        let Self(Incidence { quadrature, sums, order, has_start, .. }, candidates) = self;
        let chance = quadrature.chance(candidates);
        if *order != Order::Value && chance.value > 0.0 {
            sums.begin(quadrature, *has_start);
            sums.add_score(simd, quadrature, candidates, chance, 1.0);
            if *order == Order::Hessian {
                sums.add_second_moments(simd, quadrature);
                sums.settle(simd);
            }
        }
        sums.totals.value = chance.ln();
        let blank = sums.totals.constant_like(0.0);
        std::mem::replace(&mut sums.totals, blank)
    }
}
