//! The Cholesky factor of an information matrix. Confidence limits need thousands of them, and
//! nalgebra's is a third as fast.

use nalgebra::{DMatrix, DVector};

/// This many earlier columns are subtracted from a column in one sweep.
const SWEEP: usize = 4;

/// The lower triangle, by columns.
pub struct Cholesky {
    entries: Vec<f64>,
    size: usize,
}

impl Cholesky {
    /// Of the matrix with a relative and an absolute ridge, if that is positive definite.
    pub fn with_ridge(matrix: &DMatrix<f64>, relative: f64, absolute: f64) -> Option<Self> {
        let (mut entries, size) = (matrix.as_slice().to_vec(), matrix.nrows());
        let mut tied = Vec::with_capacity(size);
        for j in 0..size {
            let (earlier, rest) = entries.split_at_mut(j * size);
            let column = &mut rest[j..size];
            column[0] += relative * column[0].abs() + absolute;
            let below = |k: usize| &earlier[k * size + j..][..size - j];
            tied.clear();
            tied.extend((0..j).filter(|&k| earlier[k * size + j] != 0.0));
            let (sweeps, left) = tied.as_chunks::<SWEEP>();
            sweeps.iter().for_each(|sweep| take_off(column, sweep.map(below)));
            left.iter().for_each(|&k| take_off(column, [below(k)]));
            let factor = Some(column[0]).filter(|&pivot| pivot > 0.0)?.sqrt().recip();
            column.iter_mut().for_each(|entry| *entry *= factor);
        }
        Some(Self { entries, size })
    }

    pub fn solve(&self, right: &DVector<f64>) -> DVector<f64> {
        let mut solution = right.clone();
        let (x, size) = (solution.as_mut_slice(), self.size);
        let column = |j: usize| &self.entries[j * size..][j..size];
        for j in 0..size {
            x[j] /= column(j)[0];
            let own = x[j];
            x[j + 1..].iter_mut().zip(&column(j)[1..]).for_each(|(x, entry)| *x -= own * entry);
        }
        for j in (0..size).rev() {
            let later: f64 = x[j + 1..].iter().zip(&column(j)[1..]).map(|(x, e)| x * e).sum();
            x[j] = (x[j] - later) / column(j)[0];
        }
        solution
    }
}

/// Subtracts each of the `others` times its own first entry.
#[inline(always)]
fn take_off<const N: usize>(column: &mut [f64], others: [&[f64]; N]) {
    let (factors, others) = (others.map(|own| own[0]), others.map(|own| &own[..column.len()]));
    for (i, entry) in column.iter_mut().enumerate() {
        let mut sum = factors[0] * others[0][i];
        for k in 1..N {
            sum += factors[k] * others[k][i];
        }
        *entry -= sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_as_nalgebra_does_and_refuses_an_indefinite_matrix() {
        for size in [1, 2, 7, 30] {
            let entry = |i: usize, k: usize| if i * k % 3 == 1 { (i as f64).sin() } else { 0.0 };
            let root = DMatrix::from_fn(size, size, entry);
            let (matrix, unit) = (&root * root.transpose(), DMatrix::identity(size, size));
            let right = DVector::from_fn(size, |i, _| (i as f64).cos());
            let expected = (&matrix + &unit).cholesky().unwrap().solve(&right);
            let found = Cholesky::with_ridge(&matrix, 0.0, 1.0).unwrap().solve(&right);
            assert!((found - expected).amax() < 1e-12);
            assert!(Cholesky::with_ridge(&matrix, 0.0, -1.0).is_none());
        }
    }
}
