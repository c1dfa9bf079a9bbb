//! Chi-squared progressive photon mapping, after Lin et al. 2020: a pixel keeps its radius until its light is uneven.
//!
//! Even light gives no bias, however large the disk. Photons count by their values, since guiding and the weights make
//! those unequal; for equal values the test is Pearson's.

use serde::{Deserialize, Serialize};

use super::disk::{DiskSums, SECTORS};

/// χ² at 95%, for the twelve cells and for the inner six.
const DISK_LIMIT: f32 = 19.675;
const RING_LIMIT: f32 = 11.070;
/// The share of its area that an uneven disk keeps, unless its inner ring is even.
const SHRINKAGE: f32 = 0.8;
/// The first test waits for this many photons. After each shrinking it waits for 1 / `SHRINKAGE`² times as many.
const FIRST_WAIT: f32 = 10.0;

/// What a pixel has found since its radius last changed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Evenness {
    cells: [f32; 2 * SECTORS],
    squares: f32,
    wait: f32,
}

impl Default for Evenness {
    fn default() -> Self {
        Self { cells: Default::default(), squares: 0.0, wait: FIRST_WAIT }
    }
}

impl Evenness {
    /// Adds an iteration, and returns the factor on the radius.
    pub fn add(&mut self, sums: &DiskSums) -> f32 {
        self.cells.iter_mut().zip(sums.cells).for_each(|(cell, more)| *cell += more);
        self.squares += sums.squares;
        // The value of a photon, if equal ones had this sum and this variance.
        let total: f32 = self.cells.iter().sum();
        let unit = self.squares / total;
        let is_uneven = |cells: &[f32], limit: f32| {
            let mean = cells.iter().sum::<f32>() / cells.len() as f32;
            cells.iter().map(|cell| (cell - mean).powi(2)).sum::<f32>() > limit * mean * unit
        };
        if !(total >= self.wait * unit && is_uneven(&self.cells, DISK_LIMIT)) {
            return 1.0;
        }
        let area = if is_uneven(&self.cells[..SECTORS], RING_LIMIT) { SHRINKAGE } else { 0.5 };
        *self = Self { wait: self.wait / (SHRINKAGE * SHRINKAGE), ..Self::default() };
        area.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn factor_after(counts: [f32; 12], value: f32) -> f32 {
        let squares = counts.iter().sum::<f32>() * value * value;
        Evenness::default().add(&DiskSums { cells: counts.map(|count| count * value), squares, ..DiskSums::default() })
    }

    #[test]
    fn the_test_is_pearsons_at_any_brightness() {
        for value in [1e-6, 1.0, 1e6] {
            // With 100 photons expected in each cell, two cells that are off by d give χ² = d² / 50.
            let off_by = |d: f32, first: usize| {
                let mut counts = [100.0; 12];
                (counts[first], counts[first + 1]) = (100.0 + d, 100.0 - d);
                factor_after(counts, value)
            };
            assert_eq!([off_by(31.0, 0), off_by(32.0, 0), off_by(32.0, 6)], [1.0, 0.8_f32.sqrt(), 0.5_f32.sqrt()]);
        }
        assert_eq!(factor_after([0.0; 12], 1.0), 1.0);
        assert_eq!(factor_after(std::array::from_fn(|cell| if cell == 0 { 9.0 } else { 0.0 }), 1.0), 1.0, "too few");
    }
}
