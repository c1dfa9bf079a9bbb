//! Plain arrays, which the compiler vectorises as far as the target's baseline allows.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use super::{Lanes, Query, Row, Simd, Task};

#[derive(Clone, Copy)]
struct Portable;

#[derive(Clone, Copy)]
struct Array([f32; 8]);

#[inline(never)]
pub(super) fn run<T: Task>(task: T, query: Query) -> T::Output {
    task.run(Portable, query)
}

impl Simd for Portable {
    type Lanes = Array;

    #[inline(always)]
    fn splat(self, value: f32) -> Array {
        Array([value; 8])
    }

    #[inline(always)]
    fn load(self, row: &Row<f32>) -> Array {
        Array(row.0)
    }

    #[inline(always)]
    fn load_bits(self, row: &Row<u32>) -> Array {
        Array(row.0.map(f32::from_bits))
    }
}

/// Methods that combine two arrays lane by lane.
macro_rules! lane_by_lane {
    ($($name:ident: |$a:ident, $b:ident| $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(mut self, other: Self) -> Self {
            for lane in 0..8 {
                let ($a, $b) = (self.0[lane], other.0[lane]);
                self.0[lane] = $value;
            }
            self
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident $sign:tt),*) => {$(
        impl $operator for Array {
            type Output = Self;
            lane_by_lane! { $name: |a, b| a $sign b; }
        }
    )*};
}

operators!(Add add +, Sub sub -, Mul mul *, Div div /);

#[inline(always)]
fn truth(value: bool) -> f32 {
    f32::from_bits(if value { u32::MAX } else { 0 })
}

impl Lanes for Array {
    lane_by_lane! {
        min: |a, b| if a < b { a } else { b };
        max: |a, b| if a > b { a } else { b };
        less: |a, b| truth(a < b);
        at_most: |a, b| truth(a <= b);
        and: |a, b| f32::from_bits(a.to_bits() & b.to_bits());
        or: |a, b| f32::from_bits(a.to_bits() | b.to_bits());
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(f32::abs))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.map(f32::sqrt))
    }

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0.map(|lane| f32::from_bits(!lane.to_bits())))
    }

    #[inline(always)]
    fn select(self, if_true: Self, if_false: Self) -> Self {
        self.and(if_true).or(if_false.and_not(self))
    }

    #[inline(always)]
    fn bits(self) -> u8 {
        (0..8).fold(0, |bits, lane| bits | u8::from(self.0[lane].is_sign_negative()) << lane)
    }

    #[inline(always)]
    fn smallest(self) -> Self {
        Self([self.0.into_iter().fold(f32::INFINITY, |a, b| if b < a { b } else { a }); 8])
    }

    #[inline(always)]
    fn permute(self, sources: &Row<u32>, shift: u32) -> Self {
        Self(from_fn(|lane| self.0[(sources.0[lane] >> shift) as usize % 8]))
    }

    #[inline(always)]
    fn compress(mut self, keep: u8) -> Self {
        let mut kept = 0;
        for lane in 0..8 {
            self.0[kept] = self.0[lane];
            kept += usize::from(keep >> lane & 1);
        }
        self
    }

    #[inline(always)]
    fn to_array(self) -> [f32; 8] {
        self.0
    }
}
