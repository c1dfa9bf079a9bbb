//! A grid of cubes over all of space, folded into a table of bounded size.

use glam::Vec3;

/// Cubes that share a slot share its value. That may cost efficiency, but all techniques still read the same value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HashGrid {
    cells_per_unit: f32,
    mask: usize,
}

impl HashGrid {
    /// With cubes of this `side`, and at least this many slots.
    pub fn new(side: f32, slots: usize) -> Self {
        Self { cells_per_unit: 1.0 / side, mask: slots.next_power_of_two() - 1 }
    }

    pub fn slots(&self) -> usize {
        self.mask + 1
    }

    #[inline(always)]
    pub fn slot_of(&self, position: Vec3) -> usize {
        // No wall may lie along the side of a cube, where rounding would choose between two.
        const SHIFT: f32 = 0.137_036;
        // Adding this rounds to a whole number, which is then in the low bits.
        const ROUND: f32 = (3 << 22) as f32;
        let cell = (position * self.cells_per_unit + SHIFT) + ROUND;
        let hash = [cell.x, cell.y, cell.z].iter().fold(0_u64, |hash, side| {
            (hash ^ u64::from(side.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        });
        hash as usize & self.mask
    }
}
