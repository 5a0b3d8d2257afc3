//! Gaussian quadrature for a discrete distribution: a few weighted points with its low moments.

use super::dot;
use nalgebra::DMatrix;

/// The rule has this many points, and is exact to the degree of twice that, less one.
pub const POINTS: usize = 6;

/// From `[point, weight]`, with the weights positive.
pub fn gauss_rule(weighted: &[[f64; 2]]) -> Vec<[f64; 2]> {
    if weighted.len() <= POINTS {
        return weighted.to_vec();
    }
    let ends = |(least, most): (f64, f64), &[x, _]: &[f64; 2]| (least.min(x), most.max(x));
    let (first, last) = weighted.iter().fold((f64::INFINITY, f64::NEG_INFINITY), ends);
    let (middle, half) = (0.5 * (first + last), (0.5 * (last - first)).max(f64::MIN_POSITIVE));
    let total: f64 = weighted.iter().map(|[_, weight]| weight).sum();
    // Lanczos's recurrence gives the orthogonal polynomials, whose roots are the rule's points.
    let points: Vec<f64> = weighted.iter().map(|[point, _]| (point - middle) / half).collect();
    let mut now: Vec<f64> = weighted.iter().map(|[_, weight]| (weight / total).sqrt()).collect();
    let (mut before, mut moved, mut link) = (vec![0.0; now.len()], vec![0.0; now.len()], 0.0);
    let (mut jacobi, mut size) = (DMatrix::zeros(POINTS, POINTS), 0);
    while size < POINTS {
        moved.iter_mut().zip(&points).zip(&now).for_each(|((moved, x), now)| *moved = x * now);
        let centre = dot(&moved, &now);
        jacobi[(size, size)] = centre;
        for ((before, now), moved) in before.iter_mut().zip(&now).zip(&moved) {
            *before = moved - centre * now - link * *before;
        }
        link = dot(&before, &before).sqrt();
        size += 1;
        // All the weight may lie on fewer points than the rule has.
        if size == POINTS || link < 1e-8 {
            break;
        }
        jacobi[(size, size - 1)] = link;
        before.iter_mut().for_each(|next| *next *= link.recip());
        std::mem::swap(&mut before, &mut now);
    }
    let eigen = jacobi.resize(size, size, 0.0).symmetric_eigen();
    let node = |i: usize| {
        [
            (middle + half * eigen.eigenvalues[i]).clamp(first, last),
            total * eigen.eigenvectors[(0, i)].powi(2),
        ]
    };
    let mut rule: Vec<[f64; 2]> = (0..size).map(node).filter(|[_, weight]| *weight > 0.0).collect();
    rule.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    rule
}
