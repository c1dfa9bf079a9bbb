//! Eight numbers at a time, on the best instructions that the processor has.
//!
//! A kernel is written once, generic over [`Simd`], as a [`Task`]. [`Kernel::run`] compiles it for each instruction
//! set. That works only if all of it is inlined there, hence `#[inline(always)]` on whatever touches [`Lanes`].

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::{Add, Div, Mul, Sub};

use glam::Vec3;

use crate::Ray;

/// Eight values in memory, aligned for one load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub(crate) struct Row<T>(pub [T; 8]);

/// An instruction set. Holding a value proves that the processor has it.
pub(crate) trait Simd: Copy {
    type Lanes: Lanes;

    fn splat(self, value: f32) -> Self::Lanes;
    #[inline(always)]
    fn splat_each(self, vector: Vec3) -> [Self::Lanes; 3] {
        [self.splat(vector.x), self.splat(vector.y), self.splat(vector.z)]
    }
    fn load(self, row: &Row<f32>) -> Self::Lanes;
    /// Integers below 2³⁰, only to be moved between lanes.
    fn load_bits(self, row: &Row<u32>) -> Self::Lanes;
}

/// Eight numbers, or eight truth values from a comparison. True has all bits set, so `or` with it makes a NaN.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `self * factor + term`, rounded once or twice.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `other` where either is NaN.
    fn min(self, other: Self) -> Self;
    /// `other` where either is NaN.
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    #[inline(always)]
    fn dot([x, y, z]: [Self; 3], [u, v, w]: [Self; 3]) -> Self {
        z.mul_add(w, y.mul_add(v, x * u))
    }
    fn less(self, other: Self) -> Self;
    fn at_most(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn not(self) -> Self;
    fn select(self, if_true: Self, if_false: Self) -> Self;
    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        self.and(other.not())
    }
    /// Bit i is lane i's truth value.
    fn bits(self) -> u8;
    /// The smallest number, in every lane.
    fn smallest(self) -> Self;
    /// Lane i takes the lane that the three bits at `shift` of `sources[i]` name.
    fn permute(self, sources: &Row<u32>, shift: u32) -> Self;
    /// Moves the lanes whose bit is set to the front, in order. The others are unspecified.
    fn compress(self, keep: u8) -> Self;
    fn to_array(self) -> [f32; 8];
}

/// A search along a ray for a hit nearer than `limit`. The ray itself ends at `max_distance`, which is no nearer.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub ray: Ray,
    pub limit: f32,
    pub max_distance: f32,
}

/// A way to answer a query on any instruction set.
pub(crate) trait Task {
    type Output;

    fn run<S: Simd>(self, simd: S, query: Query) -> Self::Output;
}

/// An instruction set, chosen at run time.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx<false>),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx<true>),
}

impl Kernel {
    /// Those that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let kernels = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            x86::Avx::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            x86::Avx::detect().map(Self::Avx512),
        ];
        kernels.into_iter().flatten()
    }

    pub fn fastest() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }

    #[inline(always)]
    pub fn run<T: Task>(self, task: T, query: Query) -> T::Output {
        match self {
            Self::Portable => portable::run(task, query),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.run(task, query),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.run(task, query),
        }
    }
}
