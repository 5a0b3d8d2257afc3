//! A block of rows in vector form: each component's hazards at its linear predictors, and the
//! products of their derivatives with the design.
//!
//! A table first holds `ln(t h)` as `log_hazard` and `H` as `cumulative`, with their derivatives. A
//! kernel may then overwrite them with those of its own row term: `cumulative` with what
//! [`Block::add_within_component`] is to sum, and `log_hazard` with the first derivatives whose
//! products [`Block::add_between_components`] is to sum.

use super::{Order, Totals};
use crate::family::table::{entries, first, second};
use crate::family::{Hazards, Lifetime, Packs};
use crate::map::{Map, Slope};
use crate::numeric::simd::{Aligned, InstructionSet, LANES, Pack};
use pulp::Simd;
use std::ops::Range;

/// The packs in a block: few enough that their tables stay in the cache while products are taken.
pub const PACKS: usize = 8;

/// One number for each row of a block.
pub type Column = [Aligned; PACKS];

static ONES: Column = [Aligned([1.0; LANES]); PACKS];

/// A local coordinate of a component, times any column of the conditions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Feature {
    local: usize,
    column: Option<usize>,
}

struct Part {
    /// Where all the conditions are 0.
    lifetime: Lifetime,
    /// For each term with a column: the place of its coordinate, the column and its coefficient.
    effects: Vec<(usize, usize, f64)>,
    /// See [`Packs`].
    coordinates: Vec<Aligned>,
    tables: Vec<Hazards<Aligned>>,
    features: Range<usize>,
}

pub struct Block {
    /// The number of packs in use.
    pub packs: usize,
    /// What each row's derivatives are multiplied by.
    pub weights: Column,
    pub conditions: Vec<Column>,
    /// The sums so far, with derivatives in the features.
    pub totals: Totals,
    /// How the features move with the model's coordinates.
    pub jacobian: Vec<Slope>,
    parts: Vec<Part>,
    features: Vec<Feature>,
    scores: Vec<Column>,
    instructions: InstructionSet,
}

impl Block {
    /// An empty block with room for `packs` packs of rows.
    pub fn new(
        map: &Map,
        coordinates: &[f64],
        packs: usize,
        order: Order,
        instructions: InstructionSet,
    ) -> Self {
        let free = || map.terms.iter().filter_map(|term| Some((term, term.slot?)));
        let mut features: Vec<Feature> =
            free().map(|(term, _)| Feature { local: term.local, column: term.column }).collect();
        features.sort_unstable();
        features.dedup();
        let before = |local, column| features.partition_point(|&f| f < Feature { local, column });
        let part = |lifetime: Lifetime| {
            let own = lifetime.locals.clone();
            let terms = map.terms.iter().filter(|term| own.contains(&term.local));
            let effects: Vec<_> = terms
                .filter_map(|t| Some((t.local - own.start, t.column?, t.coefficient(coordinates))))
                .collect();
            let in_lanes = lifetime.coordinates[..own.len()].iter().map(|&at| Aligned([at; LANES]));
            let repeats = if effects.is_empty() { 1 } else { packs };
            Part {
                coordinates: in_lanes.cycle().take(repeats * own.len()).collect(),
                tables: vec![Hazards::default(); packs * entries(own.len())],
                features: before(own.start, None)..before(own.end, None),
                effects,
                lifetime,
            }
        };
        let lifetimes = map.at(&vec![0.0; map.conditions.len()]).lifetimes(coordinates);
        Self {
            packs: 0,
            weights: Column::default(),
            conditions: vec![Column::default(); map.conditions.len()],
            totals: Totals::new(features.len(), order),
            parts: lifetimes.into_iter().map(part).collect(),
            jacobian: free()
                .map(|(t, slot)| Slope { from: before(t.local, t.column), slot, weight: t.weight })
                .collect(),
            scores: Vec::new(),
            features,
            instructions,
        }
    }

    pub fn components(&self) -> usize {
        self.parts.len()
    }

    /// Finds a component's hazards at these ages, under the block's conditions.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, component: usize, log_ages: &Column) {
        let Part { lifetime, effects, coordinates, tables, .. } = &mut self.parts[component];
        let (locals, log_ages) = (lifetime.locals.len(), &log_ages[..self.packs]);
        for pack in 0..if effects.is_empty() { 0 } else { self.packs } {
            let own = &mut coordinates[pack * locals..][..locals];
            for (predictor, &at) in own.iter_mut().zip(&lifetime.coordinates) {
                predictor.0 = Pack::splat(simd, at).lanes;
            }
            for &(place, column, coefficient) in effects.iter() {
                Pack::load(simd, &self.conditions[column][pack].0)
                    .accumulate(Pack::splat(simd, coefficient), &mut own[place].0);
            }
        }
        lifetime.fill(self.instructions, &mut Packs { log_ages, locals, coordinates, tables });
    }

    /// The number of a component's local coordinates, and its table for one pack.
    #[inline(always)]
    pub fn table(&mut self, component: usize, pack: usize) -> (usize, &mut [Hazards<Aligned>]) {
        let Part { lifetime, tables, .. } = &mut self.parts[component];
        let locals = lifetime.locals.len();
        (locals, &mut tables[pack * entries(locals)..][..entries(locals)])
    }

    /// Adds the derivatives of a component's cumulative hazards, or of what has taken their place.
    #[inline(always)]
    pub fn add_within_component<S: Simd>(&mut self, simd: S, component: usize) {
        let (part, order) = (&self.parts[component], self.totals.order());
        let (own, mut weighted) = (part.lifetime.locals.clone(), self.weights);
        for f in part.features.clone().filter(|_| order != Order::Value) {
            let Feature { local, column } = self.features[f];
            for (pack, weighted) in weighted.iter_mut().enumerate().take(self.packs) {
                *weighted = Aligned(self.times(simd, &self.weights[pack], column, pack).lanes);
            }
            let place = local - own.start;
            self.totals.gradient[f] += self.product(simd, part, first(place), &weighted, None);
            for g in (part.features.start..f + 1).filter(|_| order == Order::Hessian) {
                let Feature { local, column } = self.features[g];
                let entry = second(place, local - own.start);
                *self.totals.entry(g, f) += self.product(simd, part, entry, &weighted, column);
            }
        }
    }

    /// Adds to the Hessian, between each two components, the products of the first derivatives of
    /// their log hazards, or of what has taken their place.
    #[inline(always)]
    pub fn add_between_components<S: Simd>(&mut self, simd: S) {
        if self.totals.order() != Order::Hessian {
            return;
        }
        self.scores.resize(self.features.len(), Column::default());
        let mut weighted = self.weights;
        for part in &self.parts {
            let own = &part.lifetime.locals;
            for f in part.features.clone() {
                let Feature { local, column } = self.features[f];
                let slopes = part.tables[first(local - own.start)..].iter();
                for (pack, slope) in slopes.step_by(entries(own.len())).take(self.packs).enumerate()
                {
                    let score = self.times(simd, &slope.log_hazard, column, pack);
                    self.scores[f][pack].0 = score.lanes;
                    weighted[pack].0 = (score * Pack::load(simd, &self.weights[pack].0)).lanes;
                }
                for (g, other) in self.scores[..part.features.start].iter().enumerate() {
                    let mut sum = Pack::splat(simd, 0.0);
                    for (left, right) in weighted.iter().zip(other).take(self.packs) {
                        sum = Pack::load(simd, &left.0).mul_add(Pack::load(simd, &right.0), sum);
                    }
                    *self.totals.entry(g, f) += sum.sum();
                }
            }
        }
    }

    #[inline(always)]
    fn times<S: Simd>(&self, simd: S, x: &Aligned, column: Option<usize>, pack: usize) -> Pack<S> {
        match column {
            Some(k) => Pack::load(simd, &x.0) * Pack::load(simd, &self.conditions[k][pack].0),
            None => Pack::load(simd, &x.0),
        }
    }

    #[inline(always)]
    fn product<S: Simd>(
        &self,
        simd: S,
        part: &Part,
        entry: usize,
        weights: &Column,
        column: Option<usize>,
    ) -> f64 {
        let derivatives = part.tables.chunks_exact(entries(part.lifetime.locals.len()));
        let (rows, mut sum) = (derivatives.zip(&weights[..self.packs]), Pack::splat(simd, 0.0));
        for ((table, weight), factor) in rows.zip(column.map_or(&ONES, |k| &self.conditions[k])) {
            let weight = Pack::load(simd, &weight.0) * Pack::load(simd, &factor.0);
            sum = Pack::load(simd, &table[entry].cumulative.0).mul_add(weight, sum);
        }
        sum.sum()
    }
}
