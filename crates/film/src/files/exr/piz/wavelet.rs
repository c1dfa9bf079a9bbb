//! PIZ's Haar wavelet on integers, which keeps each mean and difference in the places of its pair.

/// Undoes it on rows of `width` samples. Each of a sample's `N` words is transformed by itself.
pub(super) fn undo<const N: usize>(samples: &mut [[u16; N]], width: usize, distinct_words: usize) {
    // With 14 bits, a difference of differences still fits a signed word.
    if distinct_words <= 1 << 14 {
        undo_levels(samples, width, |mean, difference| {
            let first = mean.wrapping_add((difference & 1).wrapping_add_signed(difference as i16 >> 1));
            (first, first.wrapping_sub(difference))
        });
    } else {
        undo_levels(samples, width, |mean, difference| {
            let second = mean.wrapping_sub(difference >> 1);
            (second.wrapping_add(difference) ^ 0x8000, second)
        });
    }
}

/// From the coarsest level to the finest. Each has a grid of its own, whose odd last row or column has no partner.
fn undo_levels<const N: usize>(samples: &mut [[u16; N]], width: usize, split: impl Fn(u16, u16) -> (u16, u16)) {
    let Some(height) = samples.len().checked_div(width).filter(|&height| height > 0) else { return };
    let split = |first: &mut [u16; N], second: &mut [u16; N]| {
        first.iter_mut().zip(second).for_each(|(first, second)| (*first, *second) = split(*first, *second));
    };
    for step in (0..width.min(height).ilog2()).rev().map(|level| 1 << level) {
        for band in samples.chunks_exact_mut(2 * step * width) {
            let (upper, lower) = band.split_at_mut(step * width);
            let columns = upper[..width].chunks_exact_mut(step).zip(lower.chunks_exact_mut(step));
            columns.for_each(|(upper, lower)| split(&mut upper[0], &mut lower[0]));
        }
        for band in samples.chunks_exact_mut(step * width) {
            for pair in band[..width].chunks_exact_mut(2 * step) {
                let (left, right) = pair.split_at_mut(step);
                split(&mut left[0], &mut right[0]);
            }
        }
    }
}
