//! The bulk data that a description names: meshes, images and grids, already in memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use vcm_geometry::Mesh;

use super::limits::{MAX_COEFFICIENT, MAX_GRID_CELLS};

/// Meshes, images and grids, under the names that the description's `file` keys use.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assets {
    /// Triangle meshes, in their own space.
    pub meshes: BTreeMap<String, Arc<Mesh>>,
    /// Images, not yet decoded from their colour space.
    pub images: BTreeMap<String, Arc<Bitmap>>,
    /// The grids of media.
    pub grids: BTreeMap<String, Arc<Voxels>>,
}

/// An image as its file holds it, top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Bitmap {
    /// Texels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// `width × height` texels.
    pub texels: Texels,
}

/// Red, green, blue and straight alpha.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Texels {
    /// 8 bits a channel; sRGB unless the texture says otherwise.
    Bytes(Vec<[u8; 4]>),
    /// 16 bits a channel; sRGB unless the texture says otherwise.
    Words(Vec<[u16; 4]>),
    /// Linear unless the texture says otherwise.
    Floats(Vec<[f32; 4]>),
}

/// The values of a medium's grid: one number or one colour for each cell, finite and not negative.
#[derive(Clone, Debug, PartialEq)]
pub struct Voxels {
    size: [u32; 3],
    values: Vec<f32>,
}

impl Voxels {
    /// Takes one value for each cell, or red, green and blue for each. x runs fastest, then y.
    pub fn new(size: [u32; 3], values: Vec<f32>) -> Result<Self, String> {
        Self::check(size, &values)?;
        Ok(Self { size, values })
    }

    /// The cells in a grid of this size, if the size is allowed.
    pub fn cells(size: [i64; 3]) -> Result<usize, String> {
        let [x, y, z] = size;
        if size.iter().any(|&side| side < 1) {
            return Err(format!("a grid must have at least 1 × 1 × 1 cells, not {x} × {y} × {z}"));
        }
        match size.iter().fold(1, |cells: u64, &side| cells.saturating_mul(side as u64)) {
            cells @ ..=MAX_GRID_CELLS => Ok(cells as usize),
            _ => Err(format!("a grid of {x} × {y} × {z} cells is larger than the limit of {MAX_GRID_CELLS}")),
        }
    }

    pub(super) fn check(size: [u32; 3], values: &[f32]) -> Result<(), String> {
        let (cells, count, [x, y, z]) = (Self::cells(size.map(i64::from))?, values.len(), size);
        if count != cells && count != 3 * cells {
            return Err(format!("a grid of {x} × {y} × {z} needs {cells} numbers or colours, and has {count} numbers"));
        }
        let Some(index) = values.iter().position(|value| !(0.0..=MAX_COEFFICIENT).contains(value)) else {
            return Ok(());
        };
        let cell = (index / (count / cells)) as u32;
        Err(format!(
            "a grid's values must be from 0 to {MAX_COEFFICIENT:e}, and cell ({}, {}, {}) holds {:?}",
            cell % x,
            cell / x % y,
            cell / x / y,
            values[index]
        ))
    }

    /// The cells along x, y and z.
    pub fn size(&self) -> [u32; 3] {
        self.size
    }

    /// 1 or 3.
    pub fn channels(&self) -> usize {
        self.values.len() / self.size.iter().product::<u32>() as usize
    }

    /// The values, as they were given.
    pub fn values(&self) -> &[f32] {
        &self.values
    }
}
