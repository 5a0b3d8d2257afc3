//! Sixteen doubles at a time, on the vector instructions that the processor turns out to have.
//!
//! Code that uses [`Pack`] must be inlined all the way up to [`InstructionSet::run`], which alone
//! turns the instructions on. Hence `#[inline(always)]`, and loops where closures would be usual.

use pulp::{Arch, Simd, WithSimd};
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

pub const LANES: usize = 16;
pub type Lanes = [f64; LANES];

/// Lanes that lie on cache lines. Those that straddle them take twice as long to load.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Aligned(pub Lanes);

#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    pub name: &'static str,
    arch: Arch,
}

impl InstructionSet {
    /// What this processor can run, the fastest first.
    pub fn available() -> Vec<Self> {
        let found = [
            #[cfg(target_arch = "x86_64")]
            ("avx512", pulp::x86::V4::try_new().map(Arch::V4)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", pulp::x86::V3::try_new().map(Arch::V3)),
            #[cfg(target_arch = "aarch64")]
            ("neon", pulp::aarch64::Neon::try_new().map(Arch::Neon)),
            ("portable", Some(Arch::Scalar)),
        ];
        found.into_iter().filter_map(|(name, arch)| Some(Self { name, arch: arch? })).collect()
    }

    pub fn run<Kernel: WithSimd>(self, kernel: Kernel) -> Kernel::Output {
        self.arch.dispatch(kernel)
    }
}

#[derive(Clone, Copy)]
pub struct Pack<S: Simd> {
    pub(super) simd: S,
    pub lanes: Lanes,
}

/// Sets each register of a copy of `$first` to `$body`, which sees the registers of all the packs.
macro_rules! by_register {
    ($first:expr, |$simd:ident, $a:ident $(, $b:ident = $other:ident)*| $body:expr) => {{
        let mut result = $first;
        let $simd = result.simd;
        let registers = S::as_mut_simd_f64s(&mut result.lanes).0;
        let mut i = 0;
        while i < registers.len() {
            let $a = registers[i];
            $(let $b = S::as_simd_f64s(&$other.lanes).0[i];)*
            registers[i] = $body;
            i += 1;
        }
        result
    }};
}

macro_rules! operators {
    ($($name:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $name for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                by_register!(self, |simd, a, b = other| simd.$instruction(a, b))
            }
        }

        impl<S: Simd> $name<f64> for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                by_register!(self, |simd, a| simd.$instruction(a, simd.splat_f64s(other)))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Neg for Pack<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// `ln 2` in two parts; the first times any exponent is exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// Adding this leaves a rounded number in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// `1 / n!`, from `n = 12` down.
const EXP_SERIES: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut n = 1;
    while n < 13 {
        terms[12 - n] = terms[13 - n] / n as f64;
        n += 1;
    }
    terms
};

impl<S: Simd> Pack<S> {
    #[inline(always)]
    pub fn load(simd: S, lanes: &Lanes) -> Self {
        Self { simd, lanes: *lanes }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        let blank = Self { simd, lanes: [0.0; LANES] };
        by_register!(blank, |simd, _blank| simd.splat_f64s(value))
    }

    /// `self * factor + term`, fused only where that is quick.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        by_register!(self, |simd, a, b = factor, c = term| simd.mul_add_e_f64s(a, b, c))
    }

    /// `self * slope + intercept`.
    #[inline(always)]
    pub fn affine(self, slope: f64, intercept: f64) -> Self {
        self.mul_add(Self::splat(self.simd, slope), Self::splat(self.simd, intercept))
    }

    /// Adds `self * factor` to `sums`.
    #[inline(always)]
    pub fn accumulate(self, factor: Self, sums: &mut Lanes) {
        *sums = self.mul_add(factor, Self::load(self.simd, sums)).lanes;
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        by_register!(self, |simd, a, b = other| simd.min_f64s(a, b))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        // pulp's own is not inlined.
        by_register!(self, |simd, a| simd.max_f64s(simd.sub_f64s(simd.splat_f64s(0.0), a), a))
    }

    #[inline(always)]
    pub fn if_positive(self, positive: Self, otherwise: Self) -> Self {
        by_register!(self, |simd, a, b = positive, c = otherwise| {
            simd.select_f64s(simd.greater_than_f64s(a, simd.splat_f64s(0.0)), b, c)
        })
    }

    /// Zero in the lanes whose byte lacks `bit`.
    #[inline(always)]
    pub fn keep(self, bytes: &[u8; LANES], bit: u64) -> Self {
        let mut words = [0u64; LANES];
        for (word, &byte) in words.iter_mut().zip(bytes) {
            *word = u64::from(byte);
        }
        let words = Self::load(self.simd, bytemuck::cast_ref(&words));
        by_register!(self, |simd, a, word = words| {
            let bit = simd.splat_u64s(bit);
            let set = simd.equal_u64s(simd.and_u64s(pulp::cast(word), bit), bit);
            simd.select_f64s(set, a, simd.splat_f64s(0.0))
        })
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let registers = S::as_simd_f64s(&self.lanes).0;
        let mut total = registers[0];
        for &register in &registers[1..] {
            total = self.simd.add_f64s(total, register);
        }
        self.simd.reduce_sum_f64s(total)
    }

    /// Good to 2 ulp for arguments up to 709; the caller keeps them so. Below -708 it is 0.
    #[inline(always)]
    pub fn exp(self) -> Self {
        by_register!(self, |simd, x| exp_register(simd, x))
    }

    /// For arguments up to 709.
    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let mut series = Self::splat(self.simd, EXP_SERIES[0] / 13.0);
        for &term in &EXP_SERIES[..12] {
            series = series.mul_add(self, Self::splat(self.simd, term));
        }
        (self.abs() - 0.35).if_positive(self.exp() - 1.0, series * self)
    }

    /// Good to 2 ulp for normal, positive, finite arguments.
    #[inline(always)]
    pub fn ln(self) -> Self {
        by_register!(self, |simd, x| ln_register(simd, x))
    }
}

/// pulp has no 64-bit shifts, but the compiler makes one instruction of this loop.
#[inline(always)]
fn shift_mantissa_width<S: Simd>(mut words: S::u64s, left: bool) -> S::u64s {
    for word in bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut words)) {
        *word = if left { *word << 52 } else { *word >> 52 };
    }
    words
}

#[inline(always)]
fn exp_register<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    let rounded = simd.mul_add_e_f64s(x, simd.splat_f64s(LOG2_E), simd.splat_f64s(ROUNDER));
    let power = simd.sub_f64s(rounded, simd.splat_f64s(ROUNDER));
    let rest = simd.mul_add_e_f64s(power, simd.splat_f64s(-LN_2[0]), x);
    let rest = simd.mul_add_e_f64s(power, simd.splat_f64s(-LN_2[1]), rest);
    let mut series = simd.splat_f64s(EXP_SERIES[0]);
    for &term in &EXP_SERIES[1..] {
        series = simd.mul_add_e_f64s(series, rest, simd.splat_f64s(term));
    }
    let exponent = shift_mantissa_width::<S>(pulp::cast(rounded), true);
    let scaled = pulp::cast(simd.add_u64s(pulp::cast(series), exponent));
    let in_range = simd.greater_than_f64s(x, simd.splat_f64s(-708.0));
    simd.select_f64s(in_range, scaled, simd.splat_f64s(0.0))
}

#[inline(always)]
fn ln_register<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    // Split x into 2^power * m, with m between sqrt(1/2) and sqrt(2).
    let low = FRAC_1_SQRT_2.to_bits();
    let bits = simd.add_u64s(pulp::cast(x), simd.splat_u64s(1f64.to_bits() - low));
    let biased =
        simd.or_u64s(shift_mantissa_width::<S>(bits, false), simd.splat_u64s(ROUNDER.to_bits()));
    let power = simd.sub_f64s(pulp::cast(biased), simd.splat_f64s(ROUNDER + 1023.0));
    let fraction = simd.and_u64s(bits, simd.splat_u64s((1 << 52) - 1));
    let m: S::f64s = pulp::cast(simd.add_u64s(fraction, simd.splat_u64s(low)));
    // ln m = 2 atanh(s).
    let one = simd.splat_f64s(1.0);
    let s = simd.div_f64s(simd.sub_f64s(m, one), simd.add_f64s(m, one));
    let square = simd.mul_f64s(s, s);
    let mut series = simd.splat_f64s(2.0 / 19.0);
    for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = simd.mul_add_e_f64s(series, square, simd.splat_f64s(2.0 / odd));
    }
    simd.mul_add_e_f64s(power, simd.splat_f64s(std::f64::consts::LN_2), simd.mul_f64s(s, series))
}

/// Replaces positive, finite numbers by their logs.
pub struct LnInPlace<'a>(pub &'a mut [f64]);

impl WithSimd for LnInPlace<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (packs, rest) = self.0.as_chunks_mut::<LANES>();
        for lanes in packs {
            let subnormal = lanes.iter().fold(false, |any, &x| any | (x < f64::MIN_POSITIVE));
            *lanes =
                if subnormal { lanes.map(f64::ln) } else { Pack::load(simd, lanes).ln().lanes };
        }
        rest.iter_mut().for_each(|x| *x = x.ln());
    }
}
