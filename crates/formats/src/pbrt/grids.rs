//! Cutting a surface over the unit square into triangles.

use glam::{DVec2, DVec3};
use vcm_scene::description::Triangles;

use super::Reader;
use super::parameters::Parameters;

/// Curved shapes are cut finely until they have this many cells in all, so that a small file cannot fill the memory.
pub(super) const FINE_CELLS: u32 = 1 << 21;

/// A point of a surface. The normal is zero if the surface has none of its own.
pub(super) struct Vertex {
    pub position: DVec3,
    pub normal: DVec3,
    pub uv: DVec2,
}

/// Adds the triangles of a surface over the unit square, which faces ∂/∂u × ∂/∂v.
pub(super) fn add_grid(
    mesh: &mut Triangles,
    [columns, rows]: [u32; 2],
    has_normals: bool,
    surface: impl Fn(DVec2) -> Vertex,
) {
    let first = mesh.positions.len() as u32;
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let vertex = surface(DVec2::new(f64::from(column) / f64::from(columns), f64::from(row) / f64::from(rows)));
        mesh.positions.push(vertex.position.as_vec3().into());
        mesh.normals.extend(has_normals.then(|| vertex.normal.as_vec3().to_array()));
        mesh.uvs.push(vertex.uv.as_vec2().into());
        if row < rows && column < columns {
            let low = first + row * (columns + 1) + column;
            let high = low + columns + 1;
            mesh.indices.extend([[low, low + 1, high + 1], [low, high + 1, high]]);
        }
    }
}

impl Reader<'_, '_, '_> {
    /// The fine steps while there are cells to spare, and then the coarse ones.
    pub(super) fn steps(&mut self, fine: [u32; 2], coarse: [u32; 2], parameters: &Parameters) -> [u32; 2] {
        let Some(left) = self.spare_cells.checked_sub(fine[0] * fine[1]) else {
            self.builder.warn(parameters.at, "there are so many curved shapes that from here on they are cut coarsely");
            return coarse;
        };
        self.spare_cells = left;
        fine
    }
}
