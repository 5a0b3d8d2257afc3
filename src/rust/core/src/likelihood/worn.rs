//! The [`Wear`] of the parts in a block of the row kernel.

use super::block::{Block, Column, PACKS};
use super::wear::Tangent;
use super::{Evaluation, Order, Wear};
use crate::family::{Modifier, table::first};
use crate::map::Map;
use crate::numeric::simd::LANES;
use crate::sample::{Past, Rows};
use nalgebra::DMatrix;
use std::ops::Range;

pub struct Worn<'a> {
    wear: &'a Wear<'a>,
    parts: Vec<Part>,
    /// What the tangents have left out of the Hessian.
    pub curvature: DMatrix<f64>,
}

struct Part {
    /// Of its wear: the place among its own coordinates, and the first column of the tangent.
    place: usize,
    column: usize,
    tangents: Vec<Tangent>,
}

impl<'a> Worn<'a> {
    pub fn new(wear: &'a Wear, map: &Map, order: Order) -> Self {
        let parts = map.templates.iter().map(|own| {
            let place = own.place_of(Modifier::Wear);
            let terms = map.terms.iter().filter(|term| term.local == own.locals.start + place);
            let column = terms.filter_map(|term| term.column).min().unwrap_or_default();
            Part { place, column, tangents: vec![Tangent::default(); PACKS * LANES] }
        });
        Self { wear, parts: parts.collect(), curvature: Evaluation::zero(map.size, order).hessian }
    }

    /// Splits a component's `log_ages` at the last change of conditions. The time since stays
    /// there, and the wear before goes into the block's conditions.
    pub fn split(
        &mut self,
        component: usize,
        rows: &Rows,
        range: &Range<usize>,
        log_ages: &mut Column,
        block: &mut Block,
    ) {
        let (size, wear) = (self.parts.len(), self.wear);
        let Part { column, tangents, .. } = &mut self.parts[component];
        for ((lane, row), tangent) in range.clone().enumerate().zip(tangents) {
            let (past, log_age) =
                (rows.pasts[row * size + component], &mut log_ages[lane / LANES].0[lane % LANES]);
            let mut change = past.fitted;
            if log_age.is_finite() {
                change = change.max(wear.timeline.start(past.step));
                *log_age = (past.time - change).ln() - wear.log_unit;
            }
            wear.find_tangent(component, Past { time: change, ..past }, tangent);
            for (own, &value) in block.conditions[*column..].iter_mut().zip(&tangent.columns) {
                own[lane / LANES].0[lane % LANES] = value;
            }
        }
    }

    /// Adds the curvature of the block's first `rows`. Its tables must hold their terms'
    /// derivatives.
    pub fn add_curvature(&mut self, block: &mut Block, rows: usize) {
        if self.curvature.is_empty() {
            return;
        }
        for (j, part) in self.parts.iter().enumerate() {
            for (lane, tangent) in part.tangents[..rows].iter().enumerate() {
                let weight = block.weights[lane / LANES].0[lane % LANES];
                let slope =
                    block.table(j, lane / LANES).1[first(part.place)].cumulative.0[lane % LANES];
                self.wear.add_curvature(j, tangent, weight * slope, &mut self.curvature);
            }
        }
    }
}
