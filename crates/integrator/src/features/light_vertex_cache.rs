//! Connections to vertices that are drawn from many light subpaths (Davidovič et al. 2014).

/// Draws the partners of many camera vertices, evenly from a random start.
///
/// Each camera vertex then expects its share, and each light vertex is as likely as any other, as if every connection
/// were drawn alone. But the next partner lies next in memory.
pub(crate) struct Partners {
    per_vertex: f64,
    cache_size: usize,
    /// The connections that are owed; less than 1 between vertices.
    owed: f64,
    next: usize,
    stride: usize,
}

impl Partners {
    /// If the cache `has_parts` of different kinds, a run would give a row of pixels one kind, so partners lie far apart.
    pub fn new(per_vertex: f64, (cache_size, has_parts): (usize, bool), [owed, start, ..]: [f64; 4]) -> Self {
        let stride = if has_parts { (cache_size as f64 * 0.618_034) as usize | 1 } else { 1 };
        Self { per_vertex, cache_size, owed, next: (start * cache_size as f64) as usize, stride }
    }

    /// How many partners the next camera vertex has, if it is to have `rate` times the usual number.
    #[inline(always)]
    pub fn count(&mut self, rate: f32) -> u32 {
        self.owed += self.per_vertex * f64::from(rate);
        let count = self.owed as u32;
        self.owed -= f64::from(count);
        count
    }

    /// The next partner's place in the cache.
    #[inline(always)]
    pub fn draw(&mut self) -> usize {
        let place = self.next;
        self.next = (place + self.stride).checked_sub(self.cache_size).unwrap_or(place + self.stride);
        place
    }
}

/// The count n of a connection: how often a camera vertex is expected to meet each vertex of one light subpath.
pub(crate) fn connection_count(per_vertex: f64, cached_subpaths: u64, cache_size: usize) -> f64 {
    if cache_size == 0 { 0.0 } else { per_vertex * cached_subpaths as f64 / cache_size as f64 }
}
