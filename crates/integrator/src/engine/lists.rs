//! Lists whose memory one pass hands to the next.

use rayon::prelude::*;

/// Empties a list, and makes room for `count` items. Lists that doubled as they grew would leave gaps in the heap.
pub(super) fn clear_for<T>(list: &mut Vec<T>, count: usize) {
    list.clear();
    if list.capacity() < count {
        *list = Vec::with_capacity(count + count / 4);
    }
}

/// A list that many tasks' lists are copied into, in parallel.
#[derive(Default)]
pub(super) struct Gathered<T> {
    /// Longer than `len`, so that only new memory has to be filled before it is written.
    items: Vec<T>,
    len: usize,
}

impl<T> std::ops::Deref for Gathered<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T: Copy + Default + Send + Sync> Gathered<T> {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn replace<C: Sync>(&mut self, chunks: &[C], list: impl Fn(&C) -> &Vec<T> + Sync) {
        self.clear();
        self.append(chunks, list, 1.0);
    }

    /// Appends one list from each chunk. The whole is expected to grow to `growth` times its new length.
    pub fn append<C: Sync>(&mut self, chunks: &[C], list: impl Fn(&C) -> &Vec<T> + Sync, growth: f64) {
        let (start, added) = (self.len, chunks.iter().map(|chunk| list(chunk).len()).sum::<usize>());
        if added == 0 {
            return;
        }
        self.len += added;
        if self.items.capacity() < self.len {
            // A list that is replaced while it is empty is never in memory twice.
            if start == 0 {
                self.items = Vec::new();
            }
            self.items.reserve_exact((self.len as f64 * growth * 1.125) as usize - self.items.len());
        }
        self.items.par_extend(rayon::iter::repeat_n(T::default(), self.len.saturating_sub(self.items.len())));
        let mut rest = &mut self.items[start..];
        let places: Vec<&mut [T]> = chunks.iter().filter_map(|chunk| rest.split_off_mut(..list(chunk).len())).collect();
        places.into_par_iter().zip(chunks).for_each(|(place, chunk)| place.copy_from_slice(list(chunk)));
    }
}
