//! Bounds on the meshes that are made here.

use glam::{Vec2, Vec3};
use vcm_geometry::Mesh;

/// The largest length in a recipe. Its cube is still finite in single precision.
pub(crate) const MAX_COORDINATE: f64 = 1e12;

/// The most triangles that we make of a few lines of description.
const MAX_GENERATED_TRIANGLES: u64 = 100_000_000;

pub(crate) fn new_mesh(
    positions: Vec<Vec3>,
    corners: Vec<[u32; 3]>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
) -> Result<Mesh, String> {
    Mesh::new(positions, corners, normals, uvs).map_err(|error| error.to_string())
}

/// Refuses a count of triangles before any memory is taken for them.
pub(crate) fn check_triangle_count(triangles: u64) -> Result<(), String> {
    if triangles > MAX_GENERATED_TRIANGLES {
        return Err(format!(
            "the shape would have more than {} million triangles",
            MAX_GENERATED_TRIANGLES / 1_000_000
        ));
    }
    Ok(())
}
