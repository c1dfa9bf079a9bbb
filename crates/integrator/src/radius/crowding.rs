//! Where photons are crowded, a camera subpath that has scattered merges in a smaller disk.
//!
//! All the photons of a merge share one camera subpath. Beyond a few, more of them cost time and remove little noise,
//! but the weights still count them, and so trust a chance hit on a bright spot too much. A smaller disk mends both.

use glam::Vec3;

use crate::iteration::Plan;
use crate::light_paths::LightPaths;

/// A disk is halved until it holds about this many photons.
const ENOUGH_PHOTONS: f32 = 1.5;

/// The side of a cell, in radii.
const CELL: f32 = 8.0;

/// For this many light paths of an iteration, one is traced to find the crowds.
const PATHS_PER_PROBE: u64 = 8;

/// How often the disk is halved, on a hashed grid. The default halves none.
#[derive(Default)]
pub(crate) struct Crowding {
    cells_per_unit: f32,
    /// Its length is 0 or a power of two.
    halvings: Vec<u8>,
}

impl Crowding {
    /// Counts the photons of a few light paths, traced as the plan's will be.
    pub fn measure(plan: Plan) -> Self {
        let Some(paths) = Some(plan.counts.light_paths).filter(|_| plan.config.techniques.gathers) else {
            return Self::default();
        };
        let probes = (paths / PATHS_PER_PROBE).max(paths.min(1024));
        let photons = LightPaths::probe(plan, probes).photon_positions;
        let mut grid = Self {
            cells_per_unit: 1.0 / (CELL * plan.radii.mean() as f32 * plan.view.coarseness),
            halvings: vec![0; photons.len().next_power_of_two().max(4096)],
        };
        let mut counts = vec![0_u32; grid.halvings.len()];
        photons.iter().for_each(|&photon| counts[grid.cell_of(photon)] += 1);
        let per_disk = paths as f32 / probes as f32 * std::f32::consts::PI / (CELL * CELL);
        let halvings = |count: u32| (count as f32 * per_disk / ENOUGH_PHOTONS).log2().round() as u8;
        grid.halvings = counts.into_iter().map(halvings).collect();
        grid
    }

    #[inline(always)]
    pub fn halvings_at(&self, position: Vec3) -> u8 {
        if self.halvings.is_empty() { 0 } else { self.halvings[self.cell_of(position)] }
    }

    #[inline(always)]
    fn cell_of(&self, position: Vec3) -> usize {
        // No wall may lie along the side of a cell, where rounding would choose between two.
        const SHIFT: f32 = 0.137_036;
        // Adding this rounds to a whole number, which is then in the low bits.
        const ROUND: f32 = (3 << 22) as f32;
        let cell = (position * self.cells_per_unit + SHIFT) + ROUND;
        let hash = [cell.x, cell.y, cell.z].iter().fold(0_u64, |hash, side| {
            (hash ^ u64::from(side.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        });
        hash as usize & (self.halvings.len() - 1)
    }
}

/// The share of a disk's area that is left.
#[inline(always)]
pub(crate) fn share_after(halvings: u8) -> f32 {
    f32::from_bits(1_f32.to_bits() - (u32::from(halvings) << 23))
}
