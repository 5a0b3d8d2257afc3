//! For each component, the chance that it ends a system within a span: the integral of `h_j R`,
//! given survival to the start of the span.
//!
//! The variable is log time, in which nothing is singular at 0. Panels are halved until every
//! component's integral is good to [`TOLERANCE`], relative to itself, however small it is.

use crate::family::table::{MOST_LOCALS, cap, entries};
use crate::family::{Hazards, Lifetime, Packs};
use crate::numeric::UNDERFLOW;
use crate::numeric::lobatto::{self, RULE, Rule};
use crate::numeric::real::Real;
use crate::numeric::simd::{Aligned, InstructionSet, LANES, Lanes, Pack};
use crate::sample::{Member, Span};
use pulp::{Simd, WithSimd};

const TOLERANCE: f64 = 1e-12;
const MOST_PANELS: usize = 160;
/// This far under the log of a part's wear, its hazard no longer changes with time.
const WORN: f64 = 15.0;

/// `value * exp(shift)`. The shift is 0 unless the value would leave the range of a double.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scaled {
    pub value: f64,
    pub shift: f64,
}

impl Scaled {
    pub const ZERO: Self = Self { value: 0.0, shift: f64::NEG_INFINITY };

    /// The value under a shift that is at least its own.
    #[inline(always)]
    pub fn under(self, shift: f64) -> f64 {
        // An `exp` that underflows is slow, and steep shapes have many such panels.
        match self.shift - shift {
            _ if self.shift == shift => self.value,
            gap if gap < -UNDERFLOW => 0.0,
            gap => self.value * gap.exp(),
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let shift = if self.shift > other.shift { self.shift } else { other.shift };
        if self.value == 0.0 {
            other
        } else {
            Self { value: self.under(shift) + other.under(shift), shift }
        }
    }

    #[inline(always)]
    pub fn ln(self) -> f64 {
        self.value.ln() + self.shift
    }
}

/// One component over one panel.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub struct Curves {
    /// The terms of `integral`, under its shift.
    pub mass: Lanes,
    pub table: Vec<Hazards<Aligned>>,
    pub integral: Scaled,
    /// The size of the highest terms of the integrand's series, under the same shift.
    pub roughness: f64,
}

impl Curves {
    #[inline(always)]
    pub fn error(&self) -> f64 {
        lobatto::error(self.roughness, self.integral.value)
    }

    /// An entry of its table.
    #[inline(always)]
    pub fn log_hazard<S: Simd>(&self, simd: S, entry: usize) -> Pack<S> {
        Pack::load(simd, &self.table[entry].log_hazard.0)
    }

    #[inline(always)]
    pub fn cumulative<S: Simd>(&self, simd: S, entry: usize) -> Pack<S> {
        Pack::load(simd, &self.table[entry].cumulative.0)
    }

    /// An entry of its table at the panel's first node.
    #[inline(always)]
    pub fn at_start(&self, entry: usize) -> Hazards<f64> {
        let Hazards { log_hazard, cumulative } = &self.table[entry];
        Hazards { log_hazard: log_hazard.0[0], cumulative: cumulative.0[0] }
    }
}

pub struct Panel {
    pub lower: f64,
    pub width: f64,
    pub curves: Vec<Curves>,
}

pub struct Quadrature<'a> {
    pub lifetimes: &'a [Lifetime],
    instructions: InstructionSet,
    /// By component, its local coordinates in every lane.
    coordinates: Vec<[Aligned; MOST_LOCALS]>,
    /// Each component that has a threshold, with the log time at which it reaches it.
    pub onsets: Vec<(usize, f64)>,
    rule: &'static Rule,
    /// Kept between spans; the first `used` are current.
    panels: Vec<Panel>,
    used: usize,
    /// The system's cumulative hazard at the start of the span.
    cumulative_at_start: f64,
    pub integrals: Vec<Scaled>,
}

impl<'a> Quadrature<'a> {
    pub fn new(lifetimes: &'a [Lifetime], instructions: InstructionSet) -> Self {
        let onset = |(j, own): (usize, &Lifetime)| Some((j, own.onset_time()?));
        let in_lanes = |own: &Lifetime| own.coordinates.map(|at| Aligned([at; LANES]));
        Self {
            lifetimes,
            instructions,
            coordinates: lifetimes.iter().map(in_lanes).collect(),
            onsets: lifetimes.iter().enumerate().filter_map(onset).collect(),
            rule: &RULE,
            panels: Vec::new(),
            used: 0,
            cumulative_at_start: 0.0,
            integrals: vec![Scaled::ZERO; lifetimes.len()],
        }
    }

    /// The panels in use. If the span starts after time 0, the first panel is at its start.
    pub fn panels(&self) -> &[Panel] {
        &self.panels[..self.used]
    }

    /// The weighted sum of the candidates' integrals.
    #[inline(always)]
    pub fn chance(&self, candidates: &[Member]) -> Scaled {
        let mut chance = Scaled::ZERO;
        for member in candidates {
            let integral = self.integrals[member.component];
            chance = chance.plus(Scaled { value: integral.value * member.weight, ..integral });
        }
        chance
    }

    /// [`Self::integrate`], for callers that are not vector code themselves.
    pub fn cover(&mut self, span: Span) {
        self.instructions.run(Integrate(self, span));
    }

    /// Fills `integrals` and `panels`. The span's upper end is finite.
    #[inline(always)]
    pub fn integrate<S: Simd>(&mut self, simd: S, span: Span) {
        let from_zero = span.lower == f64::NEG_INFINITY;
        (self.used, self.cumulative_at_start) = (0, 0.0);
        let (mut lower, mut width) =
            if from_zero { (span.upper - 1.5, 1.5) } else { (span.lower, span.width) };
        let mut lowest = 0;
        let mut halved = None;
        self.lay(lower, width);
        let mut fresh = 0;
        loop {
            for index in halved.take().into_iter().chain(fresh..self.used) {
                self.evaluate(simd, index, !from_zero && index == 0);
            }
            self.add_up();
            fresh = self.used;
            if self.used >= MOST_PANELS {
                return;
            } else if from_zero && self.matters_below(lowest) {
                width *= 2.5;
                lower -= width;
                lowest = self.used;
                self.lay(lower, width);
            } else if let Some(index) = self.roughest() {
                self.halve(index);
                halved = Some(index);
            } else {
                return;
            }
        }
    }

    /// Sorts the panels of a span from 0, and halves those that reach beyond `from` until the
    /// integrands can be interpolated there, not only integrated.
    #[inline(always)]
    pub fn sharpen<S: Simd>(&mut self, simd: S, from: f64) {
        self.panels[..self.used].sort_unstable_by(|a, b| a.lower.total_cmp(&b.lower));
        let mut before = vec![0.0; self.lifetimes.len()];
        let mut index = 0;
        while index < self.used {
            let panel = &self.panels[index];
            let is_rough = |(curves, before): (&Curves, &f64)| {
                let factor = curves.integral.shift.exp();
                factor * curves.roughness
                    > 2e-13 * (before + factor * curves.integral.value) + 1e-30
            };
            if self.used < MOST_PANELS
                && panel.lower + panel.width > from
                && panel.curves.iter().zip(&before).any(is_rough)
            {
                self.halve(index);
                self.panels[index + 1..self.used].rotate_right(1);
                for half in index..index + 2 {
                    self.evaluate(simd, half, false);
                }
            } else {
                before
                    .iter_mut()
                    .zip(&panel.curves)
                    .for_each(|(sum, curves)| *sum += curves.integral.under(0.0));
                index += 1;
            }
        }
    }

    /// The upper half becomes the last panel.
    fn halve(&mut self, index: usize) {
        let panel = &mut self.panels[index];
        panel.width *= 0.5;
        let (middle, half) = (panel.lower + panel.width, panel.width);
        self.push(middle, half);
    }

    /// Adds panels that cover a range and end wherever a hazard jumps.
    fn lay(&mut self, mut lower: f64, mut width: f64) {
        loop {
            let inside =
                self.onsets.iter().map(|&(_, x)| x).filter(|&x| x > lower && x - lower < width);
            let Some(cut) = inside.reduce(f64::min) else {
                return self.push(lower, width);
            };
            self.push(lower, cut - lower);
            (lower, width) = (cut, width - (cut - lower));
        }
    }

    fn push(&mut self, lower: f64, width: f64) {
        if self.used == self.panels.len() {
            let curves = |own: &Lifetime| Curves {
                table: vec![Hazards::default(); entries(own.locals.len())],
                ..Curves::default()
            };
            let curves = self.lifetimes.iter().map(curves).collect();
            self.panels.push(Panel { lower, width, curves });
        }
        (self.panels[self.used].lower, self.panels[self.used].width) = (lower, width);
        self.used += 1;
    }

    #[inline(always)]
    fn evaluate<S: Simd>(&mut self, simd: S, index: usize, starts_span: bool) {
        let panel = &mut self.panels[index];
        let x = Pack::load(simd, &self.rule.nodes).affine(panel.width, panel.lower);
        let mut cumulative = Pack::splat(simd, 0.0);
        for ((curves, lifetime), at) in
            panel.curves.iter_mut().zip(self.lifetimes).zip(&self.coordinates)
        {
            // A panel that ends at an onset lies before it, at its last node too.
            let dormant = lifetime.onset_time().is_some_and(|onset| x.lanes[LANES / 2] < onset);
            let log_ages = &[if dormant { x.like(f64::NEG_INFINITY) } else { x }.stored()];
            let (locals, tables) = (lifetime.locals.len(), &mut curves.table[..]);
            let packs = &mut Packs { log_ages, locals, coordinates: &at[..locals], tables };
            lifetime.fill(self.instructions, packs);
            cap(x, &mut curves.table);
            cumulative = cumulative + curves.cumulative(simd, 0);
        }
        if starts_span {
            self.cumulative_at_start = cumulative.lanes[0];
        }
        let cumulative = cumulative - self.cumulative_at_start;
        let weights = Pack::load(simd, &self.rule.weights) * panel.width;
        for curves in &mut panel.curves {
            let log_density = curves.log_hazard(simd, 0) - cumulative;
            let mut mass = log_density.min(Pack::splat(simd, 600.0)).exp() * weights;
            curves.integral = Scaled { value: mass.sum(), shift: 0.0 };
            if !(1e-150..1e150).contains(&curves.integral.value) {
                let shift = log_density.lanes.into_iter().fold(f64::NEG_INFINITY, f64::max);
                // Where the hazard is 0 throughout, the argument is NaN and `exp` gives 0.
                mass = (log_density - shift).exp() * weights;
                curves.integral = Scaled { value: mass.sum(), shift };
            }
            curves.mass = mass.lanes;
            curves.roughness = self.rule.roughness(simd, mass);
        }
    }

    #[inline(always)]
    fn add_up(&mut self) {
        for (j, integral) in self.integrals.iter_mut().enumerate() {
            *integral = Scaled::ZERO;
            for panel in &self.panels[..self.used] {
                *integral = integral.plus(panel.curves[j].integral);
            }
        }
    }

    /// Whether any component's integral below a panel may matter. The cumulative hazard bounds it;
    /// the hazard is used instead where that has underflowed, or is mostly from before time 0.
    fn matters_below(&self, lowest: usize) -> bool {
        let panel = &self.panels[lowest];
        panel.curves.iter().zip(&self.integrals).zip(self.lifetimes).any(
            |((curves, integral), own)| {
                let negligible = 0.1 * TOLERANCE * integral.value;
                let Hazards { log_hazard, cumulative } = curves.at_start(0);
                let is_worn = own.wear().is_some_and(|wear| wear > panel.lower + WORN);
                let cumulative = if is_worn { 0.0 } else { cumulative };
                Scaled { value: cumulative, shift: 0.0 }.under(integral.shift) > negligible
                    || (cumulative == 0.0 && (log_hazard - integral.shift).exp() > negligible)
            },
        )
    }

    /// The panel with the largest error, if that is too large.
    #[inline(always)]
    fn roughest(&self) -> Option<usize> {
        let (mut worst, mut roughest) = (1.0, None);
        for (j, integral) in self.integrals.iter().enumerate() {
            // No halving beats the rounding of a large exponent.
            let allowed = integral.value
                * (TOLERANCE + 1e-15 * (self.cumulative_at_start + integral.shift.abs()));
            for (index, panel) in self.panels().iter().enumerate() {
                let curves = &panel.curves[j];
                let error =
                    Scaled { value: curves.error(), ..curves.integral }.under(integral.shift);
                if error > worst * allowed {
                    (worst, roughest) = (error / allowed, Some(index));
                }
            }
        }
        roughest
    }
}

struct Integrate<'a, 'b>(&'a mut Quadrature<'b>, Span);

impl WithSimd for Integrate<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.0.integrate(simd, self.1);
    }
}
