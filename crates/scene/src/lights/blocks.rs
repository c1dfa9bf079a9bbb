//! A density over the unit square that follows a fine grid of weights, but only where they are uneven.
//!
//! Most of a sky is smooth. A search through a table of all its cells would spend most of its time waiting for memory.

use glam::{USizeVec2, Vec2};
use rayon::prelude::*;

use crate::Discrete;

/// About this many blocks, whose table stays in the processor's cache.
const BLOCKS: usize = 1 << 13;

/// A block is sampled evenly if none of its cells has over this many times their mean weight.
const EVEN: f64 = 1.5;

pub(super) struct Blocks {
    cells: USizeVec2,
    /// The cells along a block's side. The last row and column of blocks may have fewer.
    side: usize,
    rows: Discrete,
    columns: Vec<Row>,
}

struct Row {
    choice: Discrete,
    /// For each block that is uneven, the choice among its cells, row by row.
    details: Vec<Option<Box<Discrete>>>,
}

impl Blocks {
    /// `weights_of` gives a row of the cells. Also gives the sum of all weights.
    pub fn new(cells: USizeVec2, weights_of: impl Fn(usize) -> Vec<f64> + Sync) -> (Self, f64) {
        let side = (cells.element_product() as f64 / BLOCKS as f64).sqrt().ceil() as usize;
        let row_of_blocks = |top: usize| {
            let rows = Vec::from_iter((top..cells.y.min(top + side)).map(&weights_of));
            let block = |left: usize| {
                let weights = Vec::from_iter(rows.iter().flat_map(|row| row[left..].iter().take(side).copied()));
                let sum: f64 = weights.iter().sum();
                let is_even = weights.iter().all(|weight| weight * weights.len() as f64 <= EVEN * sum);
                (sum, (!is_even).then(|| Box::new(Discrete::new(&weights))))
            };
            let (sums, details): (Vec<f64>, _) = (0..cells.x).step_by(side).map(block).unzip();
            (sums.iter().sum::<f64>(), Row { choice: Discrete::new(&sums), details })
        };
        let (sums, columns): (Vec<f64>, _) = (0..cells.y).into_par_iter().step_by(side).map(row_of_blocks).unzip();
        (Self { cells, side, rows: Discrete::new(&sums), columns }, sums.iter().sum())
    }

    /// A block's first cell, and its columns and rows.
    #[inline]
    fn extent(&self, block: USizeVec2) -> (USizeVec2, USizeVec2) {
        let corner = block * self.side;
        (corner, (self.cells - corner).min(USizeVec2::splat(self.side)))
    }

    #[inline]
    pub fn sample(&self, u: Vec2) -> Vec2 {
        let (y, down) = self.rows.sample_continuous(u.y.into());
        let (x, across) = self.columns[y].choice.sample_continuous(u.x.into());
        let (corner, size) = self.extent(USizeVec2::new(x, y));
        let within = match &self.columns[y].details[x] {
            None => Vec2::new(across as f32, down as f32) * size.as_vec2(),
            Some(detail) => {
                let (cell, down) = detail.sample_continuous(down);
                Vec2::new((cell % size.x) as f32 + across as f32, (cell / size.x) as f32 + down as f32)
            }
        };
        (corner.as_vec2() + within) / self.cells.as_vec2()
    }

    #[inline]
    pub fn density(&self, place: Vec2) -> f32 {
        let cell = (place * self.cells.as_vec2()).as_usizevec2().min(self.cells - 1);
        let block = (cell.as_uvec2() / self.side as u32).as_usizevec2();
        let ((corner, size), row) = (self.extent(block), &self.columns[block.y]);
        let in_block = match &row.details[block.x] {
            None => 1.0 / size.element_product() as f32,
            Some(detail) => detail.probability((cell.y - corner.y) * size.x + cell.x - corner.x),
        };
        self.rows.probability(block.y)
            * row.choice.probability(block.x)
            * in_block
            * self.cells.element_product() as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_over_their_density_sum_the_weights_of_even_and_uneven_blocks() {
        // Blocks of 5 × 5 cells, which leave a narrower last row and column.
        let cells = USizeVec2::new(503, 302);
        let weight =
            |x: usize, y: usize| if x % 41 == 10 && y.is_multiple_of(43) { 900.0 } else { 1.0 + x as f64 / 100.0 };
        let (blocks, total) = Blocks::new(cells, |y| (0..cells.x).map(|x| weight(x, y)).collect());
        let uneven = blocks.columns.iter().flat_map(|row| row.details.iter().flatten()).count();
        assert_eq!((blocks.side, uneven), (5, 13 * 8));

        let (mut random, draws) = (fastrand::Rng::with_seed(3), 200_000);
        let (mut sum, mut area) = (0.0, 0.0);
        for place in (0..draws).map(|_| blocks.sample(Vec2::new(random.f32(), random.f32()))) {
            let cell = (place * cells.as_vec2()).as_usizevec2();
            let share = 1.0 / f64::from(blocks.density(place) * draws as f32);
            (sum, area) = (sum + weight(cell.x, cell.y) * share, area + share);
        }
        assert!(
            (sum * cells.element_product() as f64 / total - 1.0).abs() < 1e-3 && (area - 1.0).abs() < 0.01,
            "{sum} {area}"
        );
    }
}
