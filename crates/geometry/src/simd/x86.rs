//! AVX2 with FMA, and the same 256-bit vectors with AVX-512's extra registers and its compress instruction.
//! The two round alike, so they give the same hits.
//!
//! Safety: an [`Avx`] comes only from [`Avx::detect`], and a [`Vector`] only from an `Avx` or another `Vector`. So
//! wherever one is at hand, the processor has the instructions.
#![expect(unsafe_code, reason = "vector instructions chosen at run time")]

use std::arch::x86_64::*;
use std::ops::{Add, Div, Mul, Sub};

use glam::Vec3;

use super::{Lanes, Query, Row, Simd, Task};
use crate::Ray;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx<const AVX512: bool>(());

#[derive(Clone, Copy)]
pub(crate) struct Vector<const AVX512: bool>(__m256);

impl<const AVX512: bool> Avx<AVX512> {
    pub fn detect() -> Option<Self> {
        use std::is_x86_feature_detected as has;
        let avx2 = has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
        (avx2 && (!AVX512 || has!("avx512f") && has!("avx512vl") && has!("avx512dq"))).then_some(Self(()))
    }

    #[inline(always)]
    pub fn run<T: Task>(self, task: T, query: Query) -> T::Output {
        let Query { ray: Ray { origin: o, direction: d }, limit, max_distance } = query;
        let pairs = ((o.x, o.y), (o.z, d.x), (d.y, d.z), (limit, max_distance));
        // SAFETY: `detect` found exactly the features that these functions enable.
        unsafe {
            if AVX512 {
                with_avx512(self, task, pairs.0, pairs.1, pairs.2, pairs.3)
            } else {
                with_avx2(self, task, pairs.0, pairs.1, pairs.2, pairs.3)
            }
        }
    }
}

/// Pairs are passed in registers. A whole query would go through memory, and wide loads of narrow stores stall.
type Pair = (f32, f32);

macro_rules! entry {
    ($name:ident, $features:literal) => {
        #[target_feature(enable = $features)]
        fn $name<T: Task>(
            simd: impl Simd,
            task: T,
            a: Pair,
            b: Pair,
            c: Pair,
            (limit, max_distance): Pair,
        ) -> T::Output {
            let ray = Ray::new(Vec3::new(a.0, a.1, b.0), Vec3::new(b.1, c.0, c.1));
            task.run(simd, Query { ray, limit, max_distance })
        }
    };
}

entry!(with_avx2, "avx2,fma,bmi1,bmi2,lzcnt,popcnt");
entry!(with_avx512, "avx2,fma,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512vl,avx512dq");

impl<const AVX512: bool> Simd for Avx<AVX512> {
    type Lanes = Vector<AVX512>;

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Lanes {
        // SAFETY: `self` proves AVX.
        Vector(unsafe { _mm256_set1_ps(value) })
    }

    #[inline(always)]
    fn load(self, row: &Row<f32>) -> Self::Lanes {
        // SAFETY: `self` proves AVX, and a row is 32 aligned bytes.
        Vector(unsafe { _mm256_load_ps(row.0.as_ptr()) })
    }

    #[inline(always)]
    fn load_bits(self, row: &Row<u32>) -> Self::Lanes {
        // SAFETY: `self` proves AVX, and a row is 32 aligned bytes.
        Vector(unsafe { _mm256_load_ps(row.0.as_ptr().cast()) })
    }
}

/// Methods that are one instruction on `self` and their arguments.
macro_rules! instructions {
    ($($name:ident($($argument:ident),*) = $instruction:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self),*) -> Self {
            // SAFETY: `self` proves AVX2 and FMA.
            Self(unsafe { $instruction(self.0, $($argument.0),*) })
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident $instruction:ident),*) => {$(
        impl<const AVX512: bool> $operator for Vector<AVX512> {
            type Output = Self;
            instructions! { $name(other) = $instruction; }
        }
    )*};
}

operators!(Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps);

/// For each byte, the places of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut count) = (byte, 0);
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            count += 1;
        }
        byte += 1;
    }
    table
};

impl<const AVX512: bool> Lanes for Vector<AVX512> {
    instructions! {
        mul_add(factor, term) = _mm256_fmadd_ps;
        sqrt() = _mm256_sqrt_ps;
        min(other) = _mm256_min_ps;
        max(other) = _mm256_max_ps;
        less(other) = _mm256_cmp_ps::<_CMP_LT_OQ>;
        at_most(other) = _mm256_cmp_ps::<_CMP_LE_OQ>;
        and(other) = _mm256_and_ps;
        or(other) = _mm256_or_ps;
    }

    #[inline(always)]
    fn abs(self) -> Self {
        // SAFETY: `self` proves AVX.
        Self(unsafe { _mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0) })
    }

    #[inline(always)]
    fn not(self) -> Self {
        // SAFETY: `self` proves AVX.
        Self(unsafe { _mm256_xor_ps(self.0, _mm256_castsi256_ps(_mm256_set1_epi32(-1))) })
    }

    #[inline(always)]
    fn select(self, if_true: Self, if_false: Self) -> Self {
        // SAFETY: `self` proves AVX.
        Self(unsafe { _mm256_blendv_ps(if_false.0, if_true.0, self.0) })
    }

    #[inline(always)]
    fn bits(self) -> u8 {
        // SAFETY: `self` proves AVX.
        unsafe { _mm256_movemask_ps(self.0) as u8 }
    }

    #[inline(always)]
    fn smallest(self) -> Self {
        // SAFETY: `self` proves AVX.
        unsafe {
            let pairs = _mm256_min_ps(self.0, _mm256_permute_ps::<0b10_11_00_01>(self.0));
            let halves = _mm256_min_ps(pairs, _mm256_permute_ps::<0b01_00_11_10>(pairs));
            Self(_mm256_min_ps(halves, _mm256_permute2f128_ps::<1>(halves, halves)))
        }
    }

    #[inline(always)]
    fn permute(self, sources: &Row<u32>, shift: u32) -> Self {
        // SAFETY: `self` proves AVX2, and a row is 32 aligned bytes.
        unsafe {
            let sources = _mm256_load_si256(sources.0.as_ptr().cast());
            Self(_mm256_permutevar8x32_ps(self.0, _mm256_srlv_epi32(sources, _mm256_set1_epi32(shift as i32))))
        }
    }

    #[inline(always)]
    fn compress(self, keep: u8) -> Self {
        // SAFETY: `self` proves AVX2, and AVX-512VL if `AVX512`.
        Self(unsafe {
            if AVX512 {
                _mm256_mask_compress_ps(self.0, keep, self.0)
            } else {
                let sources = _mm_cvtsi64_si128(i64::from_le_bytes(SET_BITS[usize::from(keep)]));
                _mm256_permutevar8x32_ps(self.0, _mm256_cvtepu8_epi32(sources))
            }
        })
    }

    #[inline(always)]
    fn to_array(self) -> [f32; 8] {
        // SAFETY: both types are eight `f32`.
        unsafe { std::mem::transmute(self.0) }
    }
}
