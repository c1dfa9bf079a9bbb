//! v4's bilinear patches, from `bilinearmesh` and from the quads of a PLY file.
//!
//! Each is cut into as many triangles as keep them within [`TOLERANCE`] of it, and these are shaded with its normals.

use glam::{DVec2, DVec3, Vec2, Vec3};
use vcm_scene::description::Triangles;

use super::Reader;
use super::grids::{Vertex, add_grid};
use super::parameters::Parameters;
use crate::mesh::Arrays;

/// A share of the mesh's diagonal, and of the unit square of (u, v).
const TOLERANCE: f32 = 5e-4;
const MAX_STEPS: u32 = 32;

/// The corners at (0, 0), (1, 0), (0, 1) and (1, 1).
pub(super) type Patch = [u32; 4];

/// How far four corners are from a parallelogram. Cut n times along each side, a patch strays by this / 4n².
fn twist<V: std::ops::Sub<Output = V>>([p00, p10, p01, p11]: [V; 4]) -> V {
    (p11 - p10) - (p01 - p00)
}

fn corners<T: Copy>(values: &[T], patch: &Patch) -> Option<[T; 4]> {
    (!values.is_empty()).then(|| patch.map(|corner| values[corner as usize]))
}

fn is_curved(corners @ [p00, p10, p01, p11]: [Vec3; 4]) -> bool {
    twist(corners).dot((p11 - p00).cross(p01 - p10).normalize_or_zero()).abs() > 1e-4 * p00.distance(p11)
}

impl Reader<'_, '_, '_> {
    /// The patches over the vertices of `arrays`, with its triangles.
    pub(super) fn patchwork(&mut self, arrays: &Arrays, patches: &[Patch], parameters: &Parameters) -> Triangles {
        let bounds = arrays.positions.iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], p| [low.min(*p), high.max(*p)]);
        let diagonal = bounds[0].distance(bounds[1]);
        let has_normals = !arrays.normals.is_empty()
            || patches.iter().any(|patch| corners(&arrays.positions, patch).is_some_and(is_curved));
        let mut mesh = Triangles::default();
        for patch in patches {
            let positions = corners(&arrays.positions, patch).unwrap_or_default();
            let uvs = corners(&arrays.uvs, patch).unwrap_or([Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]);
            let stray = (twist(positions).length() / diagonal).max(twist(uvs).length());
            let steps = ((stray / (4.0 * TOLERANCE)).sqrt().ceil() as u32).clamp(1, MAX_STEPS);
            let steps = if steps > 1 { self.steps([steps; 2], [1, 1], parameters) } else { [1, 1] };
            let [p00, p10, p01, p11] = positions.map(DVec3::from);
            let normals = corners(&arrays.normals, patch);
            add_grid(&mut mesh, steps, has_normals, |at| {
                let weights = [(1.0 - at.x) * (1.0 - at.y), at.x * (1.0 - at.y), (1.0 - at.x) * at.y, at.x * at.y];
                let blend = |values: [Vec3; 4]| values.iter().zip(weights).map(|(value, w)| value.as_dvec3() * w).sum();
                let own =
                    || (p10 - p00).lerp(p11 - p01, at.y).cross((p01 - p00).lerp(p11 - p10, at.x)).normalize_or_zero();
                let uv = uvs.iter().zip(weights).map(|(uv, weight)| uv.as_dvec2() * weight).sum::<DVec2>();
                Vertex { position: blend(positions), normal: normals.map_or_else(own, blend), uv }
            });
        }
        for triangle in &arrays.triangles {
            let first = mesh.positions.len() as u32;
            mesh.indices.push([first, first + 1, first + 2]);
            for (corner, default_uv) in
                triangle.map(|corner| corner as usize).into_iter().zip([Vec2::ZERO, Vec2::X, Vec2::ONE])
            {
                mesh.positions.push(arrays.positions[corner].into());
                mesh.normals.extend(has_normals.then(|| arrays.normals.get(corner).unwrap_or(&Vec3::ZERO).to_array()));
                mesh.uvs.push(arrays.uvs.get(corner).unwrap_or(&default_uv).to_array());
            }
        }
        mesh
    }
}
