//! One table that serves many distinct intervals.
//!
//! For each component it holds, as piecewise polynomials in log time, the chance that the component
//! has ended the system, and the gradient of that chance. An interval is then a difference of two
//! look-ups. Where that difference would lose digits, the table declines, and the interval is
//! integrated on its own.

use super::posterior::Sums;
use crate::family::table::first;
use crate::numeric::lobatto::{RULE, legendre_in_lanes};
use crate::numeric::simd::{LANES, Lanes, Pack};
use crate::quadrature::Quadrature;
use crate::sample::{Interval, Member, Span};
use pulp::{Simd, WithSimd};

/// The relative error that a row's likelihood may have.
const TOLERANCE: f64 = 1e-10;

/// A log time, by its panel and the Legendre polynomials at its place in that panel.
#[derive(Clone, Copy, Default)]
pub struct Place {
    panel: usize,
    basis: Lanes,
}

pub struct Antiderivative<'a> {
    quadrature: Quadrature<'a>,
    /// The lower end of each panel, in order, and 2 over its width.
    mesh: Vec<[f64; 2]>,
    /// A look-up gives the chance and then its gradient, in this many packs.
    packs: usize,
    /// By panel, component and pack: the coefficient of each polynomial.
    coefficients: Vec<[Lanes; LANES]>,
    /// By panel and component: a bound on the error of a look-up.
    errors: Vec<f64>,
}

/// Builds the table for some intervals, with or without gradients.
pub struct Tabulate<'a>(pub Quadrature<'a>, pub &'a [Interval], pub bool);

impl<'a> WithSimd for Tabulate<'a> {
    type Output = Antiderivative<'a>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(mut quadrature, intervals, derivatives) = self;
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
        for Interval { span, .. } in intervals {
            least = least.min(if span.lower.is_finite() { span.lower } else { span.upper });
            greatest = greatest.max(span.upper);
        }
        quadrature.integrate(
            simd,
            Span { lower: f64::NEG_INFINITY, upper: greatest, width: f64::INFINITY },
        );
        quadrature.sharpen(simd, least);
        let size = quadrature.integrals.len();
        // The component and the place in its table of each entry of the gradient.
        let owners = quadrature.lifetimes.iter().enumerate().filter(|_| derivatives);
        let slopes: Vec<(usize, usize)> =
            owners.flat_map(|(l, own)| (0..own.locals.len()).map(move |i| (l, first(i)))).collect();
        let entries = 1 + slopes.len();
        let packs = entries.div_ceil(LANES);
        let panels = quadrature.panels();
        let mut coefficients = vec![[[0.0; LANES]; LANES]; panels.len() * size * packs];
        let mut errors = Vec::new();
        // The integrals up to the current panel, and the errors that they carry.
        let (mut before, mut carried) = (vec![0.0; size * entries], vec![0.0; size]);
        for (index, panel) in panels.iter().enumerate() {
            for (j, curves) in panel.curves.iter().enumerate() {
                let factor = curves.integral.shift.exp();
                let mass = Pack::load(simd, &curves.mass) * factor;
                for entry in 0..entries {
                    let mut terms = mass;
                    if let Some(&(l, slope)) = slopes.get(entry.wrapping_sub(1)) {
                        let accrued_hazard = panel.curves[l].cumulative(simd, slope);
                        terms = mass
                            * if l == j {
                                curves.log_hazard(simd, slope) - accrued_hazard
                            } else {
                                -accrued_hazard
                            };
                    }
                    let mut series = RULE.antiderivative_of(terms);
                    series.lanes[0] += before[j * entries + entry];
                    before[j * entries + entry] += terms.sum();
                    let target = &mut coefficients[(index * size + j) * packs + entry / LANES];
                    for (target, coefficient) in target.iter_mut().zip(series.lanes) {
                        target[entry % LANES] = coefficient;
                    }
                }
                carried[j] += factor * curves.error();
                if index == 0 {
                    carried[j] += curves.at_start(0).cumulative;
                }
                errors.push(
                    factor * curves.roughness / 15.0
                        + carried[j]
                        + 4e-16 * before[j * entries]
                        + 1e-200,
                );
            }
        }
        let mesh = panels.iter().map(|panel| [panel.lower, 2.0 / panel.width]).collect();
        Antiderivative { quadrature, mesh, packs, coefficients, errors }
    }
}

/// One thread's use of the table.
pub struct Reader<'a> {
    table: &'a Antiderivative<'a>,
    size: usize,
    found: Vec<Lanes>,
    /// By panel and component: the derivative of the log-likelihood in each coefficient.
    leverage: Vec<Lanes>,
}

impl<'a> Reader<'a> {
    pub fn new(table: &'a Antiderivative<'a>) -> Self {
        let size = table.quadrature.integrals.len();
        Self {
            table,
            size,
            found: vec![[0.0; LANES]; table.packs],
            leverage: vec![[0.0; LANES]; table.errors.len()],
        }
    }

    /// The two ends of each of up to `LANES / 2` intervals. Time 0 has a basis of zeros.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, simd: S, intervals: &[Interval], places: &mut [Place; LANES]) {
        let mesh = &self.table.mesh;
        let (mut position, mut constant) = ([0.0; LANES], [0.0; LANES]);
        for (lane, x) in intervals
            .iter()
            .flat_map(|interval| [interval.span.lower, interval.span.upper])
            .enumerate()
        {
            // Below the mesh there is no mass to speak of, as at time 0.
            places[lane].panel = 0;
            if x >= mesh[0][0] {
                let panel = mesh.partition_point(|&[lower, _]| lower <= x) - 1;
                places[lane].panel = panel;
                (position[lane], constant[lane]) =
                    ((x - mesh[panel][0]) * mesh[panel][1] - 1.0, 1.0);
            }
        }
        let bases = legendre_in_lanes(Pack::load(simd, &position), Pack::load(simd, &constant));
        for (place, basis) in places.iter_mut().zip(bases) {
            place.basis = basis;
        }
    }

    /// Adds `count` failures between two places, unless that would not be accurate.
    #[inline(always)]
    pub fn try_add<S: Simd>(
        &mut self,
        simd: S,
        ends: &[Place; 2],
        candidates: &[Member],
        count: f64,
        sums: &mut Sums,
    ) -> bool {
        let table = self.table;
        let mut error = 0.0;
        self.found.fill([0.0; LANES]);
        for member in candidates {
            let [lower, upper] = [
                ends[0].panel * self.size + member.component,
                ends[1].panel * self.size + member.component,
            ];
            error += member.weight * (table.errors[lower] + table.errors[upper]);
            for (pack, found) in self.found.iter_mut().enumerate() {
                let (before, after) = (
                    &table.coefficients[lower * table.packs + pack],
                    &table.coefficients[upper * table.packs + pack],
                );
                let (mut from, mut to) = (Pack::splat(simd, 0.0), Pack::splat(simd, 0.0));
                for degree in (0..LANES).rev() {
                    from = Pack::load(simd, &before[degree])
                        .mul_add(Pack::splat(simd, ends[0].basis[degree]), from);
                    to = Pack::load(simd, &after[degree])
                        .mul_add(Pack::splat(simd, ends[1].basis[degree]), to);
                }
                (to - from).accumulate(Pack::splat(simd, member.weight), found);
            }
        }
        let found = self.found.as_flattened();
        let accurate = error < TOLERANCE * found[0];
        if !accurate {
            return false;
        }
        sums.totals.value += count * found[0].ln();
        if !sums.totals.gradient.is_empty() {
            let inverse = found[0].recip();
            sums.add_known_score(&found[1..], inverse, count);
            for member in candidates {
                for (end, sign) in ends.iter().zip([-1.0, 1.0]) {
                    let leverage = &mut self.leverage[end.panel * self.size + member.component];
                    Pack::load(simd, &end.basis).accumulate(
                        Pack::splat(simd, sign * count * member.weight * inverse),
                        leverage,
                    );
                }
            }
        }
        true
    }

    /// Adds the second moments of all the rows at once, by handing their leverage back to the
    /// nodes.
    #[inline(always)]
    pub fn finish<S: Simd>(self, simd: S, sums: &mut Sums) {
        let quadrature = &self.table.quadrature;
        sums.begin(quadrature, false);
        let mut later = vec![0.0; self.size];
        for (index, panel) in quadrature.panels().iter().enumerate().rev() {
            for (j, curves) in panel.curves.iter().enumerate() {
                let leverage = Pack::load(simd, &self.leverage[index * self.size + j]);
                let weights =
                    (RULE.node_weights(leverage) + later[j]) * curves.integral.shift.exp();
                sums.posterior[index * self.size + j] =
                    (weights * Pack::load(simd, &curves.mass)).lanes;
                later[j] += leverage.lanes[0];
            }
        }
        sums.add_second_moments(simd, quadrature);
    }
}
