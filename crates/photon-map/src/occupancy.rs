//! A bit table that tells, in one look-up, that a query would find nothing.
//!
//! Space is cut into cells as wide as most queries, so such a query lies within a block of 2 × 2 × 2 cells. Each
//! photon marks the eight blocks that hold it. Blocks share bits by hashing, which can only let a query through.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::Vec3A;
use rayon::prelude::*;

use crate::Query;
use crate::bounds::{Bounds, nearest_cell};
use crate::clusters::Clusters;
use crate::columns::Columns;

/// With fewer queries for each photon, marking costs more than rejecting saves.
const QUERIES_PER_PHOTON: usize = 4;
/// How many radii are looked at to choose the cell's size.
const RADIUS_SAMPLES: usize = 255;
/// Cells on either side of the origin. The outermost reach to infinity.
const HALF_SPAN: f32 = (1 << 21) as f32;

pub(crate) struct Occupancy {
    origin: Vec3A,
    cells_per_unit: f32,
    /// Each word holds a tile of 4 × 4 × 4 blocks, so that neighbours share a cache line.
    words: Vec<AtomicU64>,
    hash_shift: u32,
}

impl Occupancy {
    pub fn if_worthwhile(clusters: &Clusters, queries: &[Query]) -> Option<Self> {
        let photons: usize = clusters.regions().iter().map(Columns::len).sum();
        if photons * QUERIES_PER_PHOTON > queries.len() {
            return None;
        }
        let samples = queries.iter().step_by((queries.len() / RADIUS_SAMPLES) | 1);
        let mut radii: Vec<f32> = samples.map(|query| query.radius).filter(|r| r.is_normal() && *r > 0.0).collect();
        radii.sort_unstable_by(f32::total_cmp);
        let large_radius = radii.get(radii.len() * 15 / 16)?;
        let words = photons.next_power_of_two().max(64);
        let occupancy = Self {
            origin: clusters.regions().get(clusters.regions().len() / 2)?.positions().next()?,
            cells_per_unit: 0.49 / large_radius,
            words: (0..words).map(|_| AtomicU64::new(0)).collect(),
            hash_shift: u64::BITS - words.ilog2(),
        };
        clusters.regions().par_iter().for_each(|region| region.positions().for_each(|photon| occupancy.mark(photon)));
        Some(occupancy)
    }

    /// False only if no photon lies in `bounds`.
    #[inline]
    pub fn may_hold_photons(&self, bounds: &Bounds) -> bool {
        let (low, high) = (self.cell_of(bounds.min), self.cell_of(bounds.max));
        let too_wide = (high[0] > low[0] + 1) | (high[1] > low[1] + 1) | (high[2] > low[2] + 1);
        let (word, bit) = self.place_of(high);
        too_wide | (word.load(Relaxed) & bit != 0)
    }

    fn mark(&self, photon: Vec3A) {
        let [x, y, z] = self.cell_of(photon);
        for corner in 0..8 {
            let (word, bit) = self.place_of([x + (corner & 1), y + (corner >> 1 & 1), z + (corner >> 2)]);
            // In a caustic most bits are set already, and a load is far cheaper than a locked write.
            if word.load(Relaxed) & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        }
    }

    #[inline]
    fn cell_of(&self, point: Vec3A) -> [u32; 3] {
        nearest_cell((point - self.origin) * self.cells_per_unit + HALF_SPAN, Vec3A::splat(2.0 * HALF_SPAN))
    }

    /// The word and the bit of the block whose highest cell is given.
    #[inline]
    fn place_of(&self, [x, y, z]: [u32; 3]) -> (&AtomicU64, u64) {
        // Fibonacci hashing (Knuth): the multiplier is 2⁶⁴ over the golden ratio.
        let tile = u64::from(x >> 2) | u64::from(y >> 2) << 21 | u64::from(z >> 2) << 42;
        let word = tile.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.hash_shift;
        (&self.words[word as usize], 1 << (x & 3 | (y & 3) << 2 | (z & 3) << 4))
    }
}
