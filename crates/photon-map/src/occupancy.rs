//! A bit table that tells, in one look-up, that a query would find nothing.
//!
//! Space is cut into cells as wide as most queries, so such a query lies within a block of 2 × 2 × 2 cells. Each
//! photon marks the eight blocks that hold it. Blocks share bits by hashing, which can only let a query through.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::Vec3A;
use rayon::prelude::*;

use crate::bounds::{Bounds, Cell};
use crate::clusters::Clusters;
use crate::columns::Columns;

/// With fewer queries for each photon, marking costs more than rejecting saves.
const QUERIES_PER_PHOTON: usize = 4;
/// With a word a photon, at most an eighth of the bits are set. A table this small costs nothing, and has fewer.
const MIN_WORDS: usize = 1 << 14;
/// Cells on either side of the origin. The outermost reach to infinity.
const HALF_SPAN: Vec3A = Vec3A::splat((1 << 21) as f32);

pub(crate) struct Occupancy {
    origin: Vec3A,
    cells_per_unit: f32,
    /// Each word holds a tile of 4 × 4 × 4 blocks, so that neighbours share a cache line.
    words: Vec<AtomicU64>,
    hash_shift: u32,
}

impl Occupancy {
    pub fn if_worthwhile(clusters: &Clusters, large_radius: f32, queries: usize) -> Option<Self> {
        let photons: usize = clusters.regions().iter().map(Columns::len).sum();
        if photons * QUERIES_PER_PHOTON > queries || !(large_radius.is_normal() && large_radius > 0.0) {
            return None;
        }
        let words = photons.next_power_of_two().max(MIN_WORDS);
        let occupancy = Self {
            origin: clusters.regions().get(clusters.regions().len() / 2)?.positions().next()?,
            cells_per_unit: 0.49 / large_radius,
            words: (0..words).map(|_| AtomicU64::new(0)).collect(),
            hash_shift: u32::BITS - words.ilog2(),
        };
        clusters.regions().par_iter().for_each(|region| region.positions().for_each(|photon| occupancy.mark(photon)));
        Some(occupancy)
    }

    /// False only if no photon lies in `bounds`.
    #[inline]
    pub fn may_hold_photons(&self, bounds: &Bounds) -> bool {
        let (low, high) = (self.cell_of(bounds.min), self.cell_of(bounds.max));
        let (word, bit) = self.place_of(high.coordinates());
        high.is_well_past(low) | (word.load(Relaxed) & bit != 0)
    }

    fn mark(&self, photon: Vec3A) {
        let cell = self.cell_of(photon).coordinates();
        for corner in 0..8 {
            let (word, bit) = self.place_of([0, 1, 2].map(|axis| cell[axis].wrapping_add(corner >> axis & 1)));
            // In a caustic most bits are set already, and a load is far cheaper than a locked write.
            if word.load(Relaxed) & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        }
    }

    #[inline]
    fn cell_of(&self, point: Vec3A) -> Cell {
        Cell::nearest((point - self.origin) * self.cells_per_unit, -HALF_SPAN, HALF_SPAN)
    }

    /// The word and the bit of the block whose highest cell is given.
    #[inline]
    fn place_of(&self, [x, y, z]: [u32; 3]) -> (&AtomicU64, u64) {
        // Any odd multipliers with well-mixed bits will do. Without the second round, tiles on a plane collide in rows.
        let [a, b, c] = [
            (x >> 2).wrapping_mul(0xd1b5_4a33),
            (y >> 2).wrapping_mul(0xabc9_8389),
            (z >> 2).wrapping_mul(0x8cb9_2ba7),
        ];
        let sum = a.wrapping_add(b).wrapping_add(c);
        let hash = (sum ^ sum >> 15).wrapping_mul(0x9e37_79b1);
        // Tiles on one wall all use the same layer of blocks. The rotation spreads that layer over the whole word.
        let bit = 1u64 << (x & 3 | (y & 3) << 2 | (z & 3) << 4);
        (&self.words[(hash >> self.hash_shift) as usize], bit.rotate_left(hash))
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::Query;

    #[test]
    fn hashing_lets_few_more_queries_through_than_the_blocks_do() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (photons, radius) = (3000, 0.001);
        for normal in 0..3 {
            let mut on_plane = || {
                let mut point = Vec3::new(rng.f32(), rng.f32(), rng.f32());
                point[normal] = 0.3;
                point
            };
            let positions: Vec<Vec3> = (0..photons).map(|_| on_plane()).collect();
            let queries: Vec<Query> = (0..50_000).map(|_| Query { position: on_plane(), radius }).collect();
            let occupancy = Occupancy::if_worthwhile(&Clusters::new(&positions), radius, queries.len()).unwrap();
            let passes = |query: &&Query| occupancy.may_hold_photons(&Bounds::around(query.position.into(), radius));
            let share = queries.iter().filter(passes).count() as f32 / queries.len() as f32;
            let covered_by_blocks = photons as f32 * (2.0 / occupancy.cells_per_unit).powi(2);
            assert!(share < covered_by_blocks + 0.03, "{share} passed; blocks cover {covered_by_blocks}");
        }
    }
}
