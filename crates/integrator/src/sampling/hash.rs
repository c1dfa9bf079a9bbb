//! Hashes that stand in for random numbers.

/// A hash of two numbers, with the finaliser of SplitMix64.
#[inline]
pub(crate) fn mix(key: u64, value: u64) -> u64 {
    let mut hash = key.wrapping_add(value.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}

/// A number in [0, 1) from a hash.
pub(crate) fn unit_of(hash: u64) -> f64 {
    (hash >> 11) as f64 / (1_u64 << 53) as f64
}

/// 128 bits that depend on both numbers.
#[inline(always)]
pub(super) fn four_words(key: u64, value: u64) -> [u32; 4] {
    let (first, second) = (mix(key, 2 * value), mix(key, 2 * value + 1));
    [first as u32, (first >> 32) as u32, second as u32, (second >> 32) as u32]
}
