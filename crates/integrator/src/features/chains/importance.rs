//! How much each place needs more light subpaths: where camera subpaths go, and few light subpaths do.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use vcm_scene::Scene;

use crate::sampling::mix;
use crate::vcm::vertex::Vertex;
use crate::view::median;

/// A cell that is seen only indirectly counts fully once it has this share of the visits of one in view.
const WELL_VISITED: f32 = 0.5;

/// A cell has light enough with this many times the light vertices of a usual one in view, or of one vertex if that has none.
const WELL_LIT: f32 = 4.0;

/// Two rooms must not share an entry, so unlike a `HashGrid` this has no collisions.
type ByCell = HashMap<u64, f32, BuildHasherDefault<AlreadyHashed>>;

/// From 0 to 1, by cell and side.
#[derive(Clone)]
pub(crate) struct Importance {
    cells_per_unit: f32,
    cells: ByCell,
    /// From 0 to 1: how much the camera's vertices and the light's lie in the same cells.
    pub overlap: f32,
}

impl Importance {
    /// From camera vertices, each with whether the camera sees it directly or through casters alone, and from the
    /// [cells](Self::cell_of) of light vertices.
    pub fn fit(
        scene: &Scene,
        cell_size: f32,
        vertices: &[(Vertex, bool)],
        light_cells: impl FnOnce(&Self) -> Vec<u64>,
    ) -> Self {
        let mut table = Self { cells_per_unit: cell_size.recip(), cells: ByCell::default(), overlap: 0.0 };
        let visited = Vec::from_iter(vertices.iter().map(|(vertex, _)| table.cell_of(scene, vertex)));
        let in_view = Vec::from_iter(visited.iter().zip(vertices).filter(|(_, it)| it.1).map(|(&cell, _)| cell));
        let light_cells = light_cells(&table);
        let (seen, lit) = (counted(&in_view), counted(&light_cells));
        let light_in = |cell: &u64| lit.get(cell).copied().unwrap_or(0.0);
        let well_visited = WELL_VISITED * in_view.len() as f32 / seen.len() as f32;
        let well_lit = WELL_LIT * median(in_view.iter().map(light_in)).unwrap_or(0.0).max(1.0);
        table.cells = counted(&visited);
        let per_visit = visited.len() as f32 / light_cells.len().max(1) as f32;
        let shared = |cell| (light_in(cell) * per_visit / table.cells[cell]).min(1.0);
        table.overlap = visited.iter().map(shared).sum::<f32>() / visited.len().max(1) as f32;
        for (cell, visits) in &mut table.cells {
            // The powers keep a lamp's own room, with its many subpaths, from outweighing the few that get out of it.
            let wanted = if seen.contains_key(cell) { 1.0 } else { (*visits / well_visited).min(1.0).powi(2) };
            *visits = wanted * (well_lit / light_in(cell)).min(1.0).powi(4);
        }
        table
    }

    #[inline]
    pub fn at(&self, scene: &Scene, vertex: &Vertex) -> f32 {
        self.cells.get(&self.cell_of(scene, vertex)).copied().unwrap_or(0.0)
    }

    /// The same for a walk from either end, so only an opaque surface has sides.
    #[inline]
    pub fn cell_of(&self, scene: &Scene, vertex: &Vertex) -> u64 {
        // The odd offset keeps the cells' faces off the planes that modellers put walls in.
        let cell = (vertex.position() * self.cells_per_unit + 0.381).floor().as_i64vec3().as_u64vec3();
        let normal = vertex.surface.point.normal;
        let axis = normal.abs().max_position();
        let side = 2 * axis as u64 + u64::from(normal[axis] * normal.dot(vertex.back) > 0.0);
        let side = if scene.material(&vertex.surface).transmits() { 6 } else { side };
        cell.to_array().into_iter().fold(side, mix)
    }
}

fn counted(cells: &[u64]) -> ByCell {
    let mut counts = ByCell::default();
    cells.iter().for_each(|&cell| *counts.entry(cell).or_default() += 1.0);
    counts
}

#[derive(Default)]
struct AlreadyHashed(u64);

impl Hasher for AlreadyHashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
