//! Cuts the scene's surfaces into cells: by the way that they face, and then into boxes with about as many vertices each.
//!
//! The boxes are unions of an uneven grid's, so a look-up is a few comparisons and one read. A tree's is several times slower.

use std::ops::Range;

use glam::{Vec3, Vec3A};

use crate::vcm::vertex::NO_CELL;

/// A point on one side of a surface.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub position: Vec3,
    /// Points to that side.
    pub normal: Vec3,
    /// A narrow lobe is a better guide than any table, so surfaces with one have cells of their own, without guides.
    pub is_sharp: bool,
}

/// Along each axis and against it, for sharp surfaces and for the others.
const FACINGS: usize = 12;

/// Along each axis of a facing's grid.
const SLABS: usize = 10;

impl Place {
    #[inline(always)]
    fn facing(&self) -> usize {
        // Uneven factors keep a wall at 45° from lying between two.
        let normal = Vec3A::from(self.normal);
        let sizes = normal.abs() * Vec3A::new(1.0, 1.013, 1.029);
        let axis = (sizes.cmpeq(Vec3A::splat(sizes.max_element())).bitmask() | 4).trailing_zeros();
        (4 * axis + 2 * (normal.is_negative_bitmask() >> axis & 1)) as usize + usize::from(self.is_sharp)
    }
}

#[derive(Clone)]
struct Grid {
    planes: [Vec3A; SLABS - 1],
    cells: [u8; SLABS * SLABS * SLABS],
}

impl Grid {
    /// With as many of the points in each slab.
    fn through(points: &[Vec3]) -> Self {
        let mut planes = [Vec3A::ZERO; SLABS - 1];
        for axis in (0..3).filter(|_| !points.is_empty()) {
            let mut sorted = Vec::from_iter(points.iter().map(|point| point[axis]));
            sorted.sort_unstable_by(f32::total_cmp);
            (1..).zip(&mut planes).for_each(|(slab, plane)| plane[axis] = sorted[slab * sorted.len() / SLABS]);
        }
        // No plane may lie in a wall, which rounding would then deal to both sides.
        let width = |from: usize| (planes[SLABS - 2 - from] - planes[from]).max_element();
        // On a huge ground the outer planes lie so far apart that they cannot be the only measure.
        let nudge = (1e-3 * width(0)).min(0.05 * width(SLABS / 2 - 2));
        Self { planes: planes.map(|plane| plane + nudge), cells: [0; _] }
    }

    #[inline(always)]
    fn slabs_of(&self, position: Vec3) -> Vec3A {
        let is_above = |plane: &Vec3A| Vec3A::select(Vec3A::from(position).cmpgt(*plane), Vec3A::ONE, Vec3A::ZERO);
        self.planes.iter().map(is_above).sum()
    }

    #[inline(always)]
    fn index_of(slabs: Vec3A) -> usize {
        slabs.dot(Vec3A::new(1.0, SLABS as f32, (SLABS * SLABS) as f32)) as u16 as usize
    }
}

/// A box of one facing's grid, with the slabs of the points in it.
struct Part {
    facing: usize,
    slabs: [Range<usize>; 3],
    points: Vec<[usize; 3]>,
}

impl Part {
    /// Cuts it near the median of its longest side; `None` if all its points are in one box of the grid.
    fn split_off(&mut self, grid: &Grid) -> Option<Self> {
        let cut = |axis: usize| {
            let mut sorted = Vec::from_iter(self.points.iter().map(|point| point[axis]));
            sorted.sort_unstable();
            let (low, high) = (sorted[sorted.len() / 16], sorted[sorted.len() * 15 / 16]);
            let length =
                grid.planes[high.min(SLABS - 2)][axis] - grid.planes[low.saturating_sub(1).min(SLABS - 2)][axis];
            (low < high).then(|| (length, axis, sorted[sorted.len() / 2].clamp(low + 1, high)))
        };
        let (_, axis, at) = (0..3).filter_map(cut).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut slabs = self.slabs.clone();
        (self.slabs[axis].end, slabs[axis].start) = (at, at);
        Some(Self {
            facing: self.facing,
            slabs,
            points: self.points.extract_if(.., |point| point[axis] >= at).collect(),
        })
    }
}

#[derive(Clone)]
pub(crate) struct CellGrid {
    by_facing: Vec<Grid>,
    cells: usize,
}

impl CellGrid {
    /// Halves the fullest cell until none has over `most` of the places, or the cells' numbers run out.
    pub fn fit(places: &[Place], most: usize) -> Self {
        let mut members = vec![Vec::new(); FACINGS];
        places.iter().for_each(|place| members[place.facing()].push(place.position));
        let mut by_facing = Vec::from_iter(members.iter().map(|points| Grid::through(points)));
        let whole = |(facing, points): (usize, &Vec<Vec3>)| {
            let slabs_of = |&point| by_facing[facing].slabs_of(point).to_array().map(|slab| slab as usize);
            Part { facing, slabs: [0; 3].map(|first| first..SLABS), points: points.iter().map(slabs_of).collect() }
        };
        let mut parts = Vec::from_iter(members.iter().enumerate().map(whole));
        while parts.len() < usize::from(NO_CELL) {
            let fullest = parts.iter_mut().max_by_key(|part| part.points.len());
            let Some(part) = fullest.filter(|part| part.points.len() > most) else { break };
            match part.split_off(&by_facing[part.facing]) {
                Some(half) => parts.push(half),
                None => part.points.clear(),
            }
        }
        for (cell, Part { facing, slabs: [xs, ys, zs], .. }) in parts.iter().enumerate() {
            for (y, z) in ys.clone().flat_map(|y| zs.clone().map(move |z| (y, z))) {
                by_facing[*facing].cells[(z * SLABS + y) * SLABS..][xs.clone()].fill(cell as u8);
            }
        }
        Self { by_facing, cells: parts.len() }
    }

    pub fn cells(&self) -> usize {
        self.cells
    }

    #[inline(always)]
    pub fn cell_of(&self, place: Place) -> u8 {
        let grid = &self.by_facing[place.facing()];
        grid.cells[Grid::index_of(grid.slabs_of(place.position))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_small_where_places_are_crowded_and_never_span_two_sides() {
        let mut random = fastrand::Rng::with_seed(1);
        let on_floor = |number: usize| {
            let (width, side) =
                (if number.is_multiple_of(4) { 1e4 } else { 1.0 }, if number.is_multiple_of(5) { -1.0 } else { 1.0 });
            let position =
                Vec3::new(random.f32() - 0.5, random.f32() - 0.5, 0.0) * width + Vec3::Z * 1e-7 * random.f32();
            Place { position, normal: Vec3::Z * side, is_sharp: false }
        };
        let places = Vec::from_iter((0..8000).map(on_floor));
        let (grid, mut members) = (CellGrid::fit(&places, 600), vec![Vec::new(); 256]);
        places.iter().for_each(|&place| members[usize::from(grid.cell_of(place))].push(place));
        assert!(
            members.iter().all(|cell| cell.len() <= 600 && cell.iter().all(|place| place.normal == cell[0].normal))
        );
        assert!((14..42).contains(&grid.cells()), "{}", grid.cells());
    }
}
