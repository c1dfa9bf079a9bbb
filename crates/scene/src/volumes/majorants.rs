//! A coarse grid of bounds on a medium's extinction, and the walk of a ray through it.

use glam::{Affine3A, DAffine3, IVec3, Vec3};
use vcm_geometry::Ray;

use super::grid::{is_outside, single};

/// A stretch of a ray.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: f32,
    pub end: f32,
    /// No channel's extinction is higher anywhere in it.
    pub majorant: f32,
    /// The mean extinction of the coarse cell that it crosses, over the channels.
    pub mean: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub majorant: f32,
    pub mean: f32,
}

pub(super) struct Majorants {
    /// To the space in which the cells are unit cubes.
    to_cells: Affine3A,
    size: IVec3,
    cells: Vec<Cell>,
}

impl Majorants {
    /// Divides the box that `to_scene` makes of the unit cube. `measure` gets the same transform for each cell.
    pub fn new(to_scene: DAffine3, size: IVec3, measure: impl Fn(DAffine3) -> Cell) -> Result<Self, String> {
        let from_cells = to_scene * DAffine3::from_scale(size.as_dvec3().recip());
        let to_cells = single(from_cells.inverse())?;
        let cells = lattice(size).map(|cell| measure(from_cells * DAffine3::from_translation(cell.into())));
        Ok(Self { to_cells, size, cells: cells.collect() })
    }

    pub fn contains(&self, point: Vec3) -> bool {
        !is_outside(self.to_cells.transform_point3(point), self.size.as_vec3())
    }

    /// The cells that a ray crosses within `distance`, if it meets the box.
    pub fn walk(&self, ray: &Ray, distance: f32) -> Option<Walk<'_>> {
        let origin = self.to_cells.transform_point3(ray.origin);
        let direction = self.to_cells.transform_vector3(ray.direction);
        let (inverse, corner) = (direction.recip(), self.size.as_vec3());
        let (mut start, mut end) = (0.0_f32, distance);
        for axis in 0..3 {
            if inverse[axis].is_finite() {
                let [a, b] = [0.0, corner[axis]].map(|face| (face - origin[axis]) * inverse[axis]);
                (start, end) = (start.max(a.min(b)), end.min(a.max(b)));
            } else if !(0.0..=corner[axis]).contains(&origin[axis]) {
                return None;
            }
        }
        (start < end && end.is_finite()).then(|| {
            let cell = (origin + direction * start).as_ivec3().clamp(IVec3::ZERO, self.size - 1);
            let mut walk = Walk { grid: self, origin, inverse, cell, exits: Vec3::ZERO, start, end };
            walk.exits = Vec3::from([0, 1, 2].map(|axis| walk.exit(axis)));
            walk
        })
    }
}

/// Every point with whole coordinates from 0 to below `size`, with x running fastest.
pub(super) fn lattice(size: IVec3) -> impl Iterator<Item = IVec3> {
    (0..size.element_product())
        .map(move |index| IVec3::new(index % size.x, index / size.x % size.y, index / size.x / size.y))
}

/// Amanatides and Woo's traversal. It skips empty cells.
pub(super) struct Walk<'a> {
    grid: &'a Majorants,
    origin: Vec3,
    inverse: Vec3,
    cell: IVec3,
    /// The distances at which the ray leaves the cell's three slabs.
    exits: Vec3,
    start: f32,
    end: f32,
}

impl Walk<'_> {
    /// Computed afresh for each cell, as a running sum would drift.
    fn exit(&self, axis: usize) -> f32 {
        let inverse = self.inverse[axis];
        let face = self.cell[axis] + i32::from(inverse > 0.0);
        if inverse.is_finite() { (face as f32 - self.origin[axis]) * inverse } else { f32::INFINITY }
    }
}

impl Iterator for Walk<'_> {
    type Item = Span;

    fn next(&mut self) -> Option<Span> {
        let size = self.grid.size;
        while self.start < self.end {
            let Cell { majorant, mean } =
                self.grid.cells[((self.cell.z * size.y + self.cell.y) * size.x + self.cell.x) as usize];
            let axis = self.exits.min_position();
            let (start, end) = (self.start, self.exits[axis].max(self.start).min(self.end));
            self.cell[axis] += if self.inverse[axis] > 0.0 { 1 } else { -1 };
            self.exits[axis] = self.exit(axis);
            self.start = if (0..size[axis]).contains(&self.cell[axis]) { end } else { self.end };
            if majorant > 0.0 && start < end {
                return Some(Span { start, end, majorant, mean });
            }
        }
        None
    }
}
