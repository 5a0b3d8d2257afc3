//! The Cholesky factor of an information matrix. Confidence limits need thousands of them, and
//! nalgebra's is a third as fast.

use nalgebra::{DMatrix, DVector};
use pulp::{Arch, Simd, WithSimd};

/// This many earlier columns are subtracted from a column in one sweep.
const SWEEP: usize = 4;
/// Columns are padded to whole runs of this many entries, so that no loop has a remainder.
const RUN: usize = 8;

/// The lower triangle, by columns. What lies above it has no meaning.
pub struct Cholesky {
    runs: Vec<[f64; RUN]>,
    size: usize,
}

struct Factoring(Cholesky);

impl WithSimd for Factoring {
    type Output = Option<Cholesky>;

    /// The loops are plain, so all instruction sets give the same digits.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Option<Cholesky> {
        let Cholesky { mut runs, size } = self.0;
        let (height, mut tied) = (size.div_ceil(RUN), vec![0; size]);
        for j in 0..size {
            let (earlier, rest) = runs.split_at_mut(j * height);
            let (top, place, mut count) = (j / RUN, j % RUN, 0);
            let column = &mut rest[top..height];
            let below = |k: usize| &earlier[k * height..][top..height];
            for k in 0..j {
                tied[count] = k;
                count += usize::from(below(k)[0][place] != 0.0);
            }
            let (sweeps, left) = tied[..count].as_chunks::<SWEEP>();
            for &[a, b, c, d] in sweeps {
                take_off(column, place, [below(a), below(b), below(c), below(d)]);
            }
            for &k in left {
                take_off(column, place, [below(k)]);
            }
            let factor = Some(column[0][place]).filter(|&pivot| pivot > 0.0)?.sqrt().recip();
            for entry in column.as_flattened_mut() {
                *entry *= factor;
            }
        }
        Some(Cholesky { runs, size })
    }
}

impl Cholesky {
    /// Of the matrix with a relative and an absolute ridge, if that is positive definite.
    pub fn with_ridge(matrix: &DMatrix<f64>, relative: f64, absolute: f64) -> Option<Self> {
        let (size, height) = (matrix.nrows(), matrix.nrows().div_ceil(RUN));
        let mut runs = vec![[0.0; RUN]; size * height];
        for j in 0..size {
            let column = &mut runs[j * height..].as_flattened_mut()[j..size];
            column.copy_from_slice(&matrix.as_slice()[j * size..][j..size]);
            column[0] += relative * column[0].abs() + absolute;
        }
        Arch::new().dispatch(Factoring(Self { runs, size }))
    }

    pub fn solve(&self, right: &DVector<f64>) -> DVector<f64> {
        let mut solution = right.clone();
        let (x, size) = (solution.as_mut_slice(), self.size);
        let column = |j: usize| &self.runs[j * size.div_ceil(RUN)..].as_flattened()[j..size];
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

/// Subtracts each of the `others` times the entry at this `place` of its first run.
#[inline(always)]
fn take_off<const N: usize>(column: &mut [[f64; RUN]], place: usize, others: [&[[f64; RUN]]; N]) {
    let mut factors = [0.0; N];
    for k in 0..N {
        factors[k] = others[k][0][place];
    }
    for (i, run) in column.iter_mut().enumerate() {
        let mut left = *run;
        for k in 0..N {
            let other = others[k][i];
            for lane in 0..RUN {
                left[lane] -= factors[k] * other[lane];
            }
        }
        *run = left;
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
