//! The conditions under which units run, and the basis in which the core sees them.
//!
//! A fit works on centred, orthogonal columns of unit variance. So nothing that it finds depends on
//! a covariate's unit or origin, nor on how nearly collinear the terms are.

use crate::numeric::{dot, sum};
use nalgebra::DMatrix;
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::Hasher;

/// A column of which the earlier ones leave less than this share is a combination of them.
const ALIASED: f64 = 1e-12;

/// Columns of one length, in a model's basis. A model without covariates has none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conditions {
    pub columns: Vec<Vec<f64>>,
}

impl Conditions {
    pub fn row(&self, row: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[row]).collect()
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        let chosen = |column: &Vec<f64>| rows.iter().map(|&row| column[row]).collect();
        Self { columns: self.columns.iter().map(chosen).collect() }
    }

    /// For each of `rows` rows, the first with equal conditions. A row that is like none so far
    /// is remembered only if `is_tracked(row, number remembered)`.
    pub fn firsts(&self, rows: usize, is_tracked: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let mut seen = FxHashMap::<u64, usize>::default();
        let first = |row: usize| {
            let mut hasher = FxHasher::default();
            for column in &self.columns {
                let bits = (column[row] + 0.0).to_bits();
                hasher.write_u64(bits ^ (bits >> 32));
            }
            match seen.get(&hasher.finish()) {
                Some(&first) if self.columns.iter().all(|c| c[first] == c[row]) => return first,
                None if is_tracked(row, seen.len()) => _ = seen.insert(hasher.finish(), row),
                _ => {}
            }
            row
        };
        (0..rows).map(first).collect()
    }

    /// The rows, in groups with equal conditions.
    pub fn groups(&self, rows: usize) -> Vec<Vec<usize>> {
        if self.columns.is_empty() && rows > 0 {
            return vec![(0..rows).collect()];
        }
        let mut places = self.firsts(rows, |_, _| true);
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for row in 0..rows {
            places[row] = if places[row] == row { groups.len() } else { places[places[row]] };
            groups.resize(groups.len().max(places[row] + 1), Vec::new());
            groups[places[row]].push(row);
        }
        groups
    }
}

/// Column `k` of the conditions is `Σ (x[l] - centre[l]) * transform[(l, k)]`.
#[derive(Clone, Debug)]
pub struct Basis {
    pub centre: Vec<f64>,
    pub transform: DMatrix<f64>,
}

impl Basis {
    /// The `transform` is given by columns.
    pub fn new(centre: &[f64], transform: &[f64]) -> Self {
        let transform = DMatrix::from_column_slice(centre.len(), centre.len(), transform);
        Self { centre: centre.to_vec(), transform }
    }

    pub fn is_aliased(&self, column: usize) -> bool {
        self.transform[(column, column)] == 0.0
    }

    pub fn width(&self) -> usize {
        self.centre.len()
    }

    /// From the user's own design matrix, by columns.
    pub fn conditions(&self, design: &[f64]) -> Conditions {
        let rows = design.len() / self.width().max(1);
        let column = |k: usize| {
            let mut column = vec![0.0; rows];
            for (l, own) in design.chunks_exact(rows.max(1)).enumerate() {
                let (weight, centre) = (self.transform[(l, k)], self.centre[l]);
                if weight != 0.0 {
                    column.iter_mut().zip(own).for_each(|(z, x)| *z += (x - centre) * weight);
                }
            }
            column
        };
        Conditions { columns: (0..self.width()).map(column).collect() }
    }

    /// By the modified Gram-Schmidt method. An aliased column gets a transform of 0.
    ///
    /// An effect that is `constrained` must stay one coordinate, so no column is made orthogonal to
    /// its column. For the same reason a constrained level rules out centring.
    pub fn orthogonal(design: &[&[f64]], constrained: &[bool], is_centred: bool) -> Self {
        let width = design.len();
        let mut basis =
            Self { centre: vec![0.0; width], transform: DMatrix::identity(width, width) };
        let (held, free): (Vec<usize>, Vec<usize>) = (0..width).partition(|&k| constrained[k]);
        let mut done: Vec<(usize, Vec<f64>)> = Vec::new();
        for k in [free, held].concat() {
            let rows = design[k].len() as f64;
            let centre = if is_centred { mean(design[k]) } else { 0.0 };
            // In units of the largest entry, so that no square overflows or underflows.
            let unit =
                design[k].iter().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most)).recip();
            let mut column: Vec<f64> = design[k].iter().map(|x| (x - centre) * unit).collect();
            (basis.centre[k], basis.transform[(k, k)]) = (centre, unit);
            for (l, earlier) in &done {
                let overlap = dot(&column, earlier) / rows;
                column.iter_mut().zip(earlier).for_each(|(z, other)| *z -= overlap * other);
                let removed = basis.transform.column(*l) * overlap;
                basis.transform.column_mut(k).axpy(-1.0, &removed, 1.0);
            }
            let spread = (dot(&column, &column) / rows).sqrt();
            if spread > ALIASED {
                basis.transform.column_mut(k).unscale_mut(spread);
            } else if !constrained[k] {
                basis.transform.column_mut(k).fill(0.0);
            }
            if spread > ALIASED && !constrained[k] {
                let inverse = spread.recip();
                column.iter_mut().for_each(|z| *z *= inverse);
                done.push((k, column));
            }
        }
        basis
    }
}

/// Taken from the first value, so that a distant origin costs no digits.
pub fn mean(values: &[f64]) -> f64 {
    let Some(&first) = values.first() else { return 0.0 };
    let of_block = |block: &[f64]| {
        let mut differences = [0.0; 64];
        differences.iter_mut().zip(block).for_each(|(difference, x)| *difference = x - first);
        sum(&differences)
    };
    first + values.chunks(64).map(of_block).sum::<f64>() / values.len() as f64
}
