//! The filters, eight photons at a time. Lanes that pass are packed to the front and stored without a branch.
#![allow(unsafe_code, reason = "vector kernels")]

use std::arch::x86_64::*;
use std::ops::Range;

use super::Columns;
use crate::Query;
use crate::bounds::Bounds;

const LANES: usize = 8;

/// For each mask, the lanes that it sets, in order.
static PACKINGS: [[u8; LANES]; 1 << LANES] = {
    let mut packings = [[0; LANES]; 1 << LANES];
    let mut mask = 0;
    while mask < packings.len() {
        let (mut rest, mut place) = (mask, 0);
        while rest != 0 {
            packings[mask][place] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            place += 1;
        }
        mask += 1;
    }
    packings
};

/// Proof that this processor can run the kernels.
#[derive(Clone, Copy)]
pub(super) struct Kernels(());

impl Kernels {
    #[inline]
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }

    #[inline]
    pub fn extend_inside(self, target: &mut Columns, source: &Columns, range: Range<usize>, bounds: &Bounds) {
        // SAFETY: `self` exists only where the instructions do.
        unsafe { extend_inside(target, source, range, bounds) }
    }

    #[inline]
    pub fn within(self, photons: &Columns, query: &Query, hits: &mut [u32]) -> usize {
        // SAFETY: `self` exists only where the instructions do.
        unsafe { within(photons, query, hits) }
    }
}

/// The permutation that packs the lanes that `passed`, among the first `valid`, and how many they are.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn packing(passed: __m256, valid: usize) -> (__m256i, usize) {
    let mask = _mm256_movemask_ps(passed) as u8 & ((1u32 << valid.min(LANES)) - 1) as u8;
    let lanes = _mm_cvtsi64_si128(i64::from_le_bytes(PACKINGS[usize::from(mask)]));
    (_mm256_cvtepu8_epi32(lanes), mask.count_ones() as usize)
}

#[target_feature(enable = "avx2,popcnt")]
fn extend_inside(target: &mut Columns, source: &Columns, range: Range<usize>, bounds: &Bounds) {
    assert!(range.is_empty() || range.end + LANES <= source.indices.len());
    assert!(target.len + range.len() + LANES <= target.indices.len());
    let from = source.coordinates.each_ref().map(|column| column.as_ptr());
    let to = target.coordinates.each_mut().map(|column| column.as_mut_ptr());
    let (from_indices, to_indices) = (source.indices.as_ptr(), target.indices.as_mut_ptr());
    let Bounds { min, max } = *bounds;
    let between = |value, min, max| {
        let above = _mm256_cmp_ps::<_CMP_GE_OQ>(value, _mm256_set1_ps(min));
        _mm256_and_ps(above, _mm256_cmp_ps::<_CMP_LE_OQ>(value, _mm256_set1_ps(max)))
    };
    let (mut at, mut len) = (range.start, target.len);
    while at < range.end {
        // SAFETY: all of a list's columns are as long as its indices. `at` is below `range.end`, and `len` has
        // grown by no more than `at` has, so by the assertions a whole vector fits at both.
        unsafe {
            let x = _mm256_loadu_ps(from[0].add(at));
            let y = _mm256_loadu_ps(from[1].add(at));
            let z = _mm256_loadu_ps(from[2].add(at));
            let indices = _mm256_loadu_si256(from_indices.add(at).cast());
            let inside = _mm256_and_ps(between(x, min.x, max.x), between(y, min.y, max.y));
            let (order, count) = packing(_mm256_and_ps(inside, between(z, min.z, max.z)), range.end - at);
            _mm256_storeu_ps(to[0].add(len), _mm256_permutevar8x32_ps(x, order));
            _mm256_storeu_ps(to[1].add(len), _mm256_permutevar8x32_ps(y, order));
            _mm256_storeu_ps(to[2].add(len), _mm256_permutevar8x32_ps(z, order));
            _mm256_storeu_si256(to_indices.add(len).cast(), _mm256_permutevar8x32_epi32(indices, order));
            len += count;
        }
        at += LANES;
    }
    target.len = len;
}

#[target_feature(enable = "avx2,popcnt")]
fn within(photons: &Columns, query: &Query, hits: &mut [u32]) -> usize {
    let len = photons.len;
    assert!(len == 0 || len + LANES <= photons.indices.len().min(hits.len()));
    let [xs, ys, zs] = photons.coordinates.each_ref().map(|column| column.as_ptr());
    let indices = photons.indices.as_ptr();
    let Query { position, radius } = *query;
    let squared_offset = |value, center| {
        let offset = _mm256_sub_ps(value, _mm256_set1_ps(center));
        _mm256_mul_ps(offset, offset)
    };
    let (mut at, mut found) = (0, 0);
    while at < len {
        // SAFETY: all columns are as long as the indices, and `found <= at < len`, so by the assertion a whole
        // vector fits at both.
        unsafe {
            let x = squared_offset(_mm256_loadu_ps(xs.add(at)), position.x);
            let y = squared_offset(_mm256_loadu_ps(ys.add(at)), position.y);
            let z = squared_offset(_mm256_loadu_ps(zs.add(at)), position.z);
            // Not fused, so that it rounds as the portable kernel does.
            let squared_distance = _mm256_add_ps(_mm256_add_ps(x, y), z);
            let inside = _mm256_cmp_ps::<_CMP_LE_OQ>(squared_distance, _mm256_set1_ps(radius * radius));
            let (order, count) = packing(inside, len - at);
            let packed = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(indices.add(at).cast()), order);
            _mm256_storeu_si256(hits.as_mut_ptr().add(found).cast(), packed);
            found += count;
        }
        at += LANES;
    }
    found
}
