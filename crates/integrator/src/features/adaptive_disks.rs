//! A density-adaptive radius: where photons are crowded, a camera subpath that has been scattered widely merges in a smaller disk.
//!
//! All the photons of a merge share one camera subpath. Beyond a few, more of them cost time and remove little noise,
//! but the weights still count them, and so trust a chance hit on a bright spot too much. A smaller disk mends both.

use glam::Vec3;
use vcm_scene::Surface;

use crate::hash_grid::HashGrid;

/// A disk is halved until it holds about this many photons.
const ENOUGH_PHOTONS: f32 = 1.5;

/// The side of a cell, in radii.
const CELL: f32 = 8.0;

/// The share of a disk's area that is used. The default is all of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DiskShare {
    halvings: u8,
}

impl DiskShare {
    /// So many halvings leave an exponent of 0.
    const NONE: Self = Self { halvings: 127 };

    #[inline(always)]
    pub fn get(self) -> f32 {
        f32::from_bits(1_f32.to_bits() - (u32::from(self.halvings) << 23))
    }
}

/// The default shrinks no disk.
#[derive(Default)]
pub(crate) struct AdaptiveDisks {
    grid: HashGrid,
    halvings: Vec<u8>,
}

impl AdaptiveDisks {
    /// From a sample of the photons, each of which stands for `multiplicity`, for disks of about this radius.
    /// No disk keeps more than the share `most`.
    pub fn fit(photons: &[Vec3], multiplicity: f32, radius: f32, most: f32) -> Self {
        let grid = HashGrid::new(CELL * radius * most.sqrt(), photons.len().max(4096));
        let mut counts = vec![0_u32; grid.slots()];
        photons.iter().for_each(|&photon| counts[grid.slot_of(photon)] += 1);
        let per_disk = multiplicity * std::f32::consts::PI / (CELL * CELL * most);
        let halvings = |count: u32| (count as f32 * per_disk / ENOUGH_PHOTONS).max(1.0 / most).log2().round() as u8;
        Self { grid, halvings: counts.into_iter().map(halvings).collect() }
    }

    /// In a medium none is left. A ray there passes a crowd of photons, and connections find the same light for less.
    #[inline(always)]
    pub fn share_at(&self, surface: &Surface) -> DiskShare {
        if surface.is_in_medium() {
            return DiskShare::NONE;
        }
        let position = surface.point.position;
        DiskShare { halvings: if self.halvings.is_empty() { 0 } else { self.halvings[self.grid.slot_of(position)] } }
    }
}
