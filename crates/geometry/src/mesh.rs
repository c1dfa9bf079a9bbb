//! Triangle meshes.

use glam::{Vec2, Vec3};

use crate::Bounds;
use crate::shapes::Triangle;

/// Exporters write normals for flat faces too. One within this many radians of its triangle's is taken for that.
pub(crate) const FLAT_ANGLE: f32 = 1e-5;

const UNIT_SQUARE: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];

/// Triangles over shared vertices. Every index is in range and every number is finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    /// A few boxes that hold all triangles' corners, so that bounding an instance does not visit each vertex.
    cover: Vec<Bounds>,
    /// Whether any vertex normal leans away from the normal of a triangle that uses it.
    smooth: bool,
}

/// Why some arrays are not a mesh.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct MeshError(String);

impl Mesh {
    /// Checks the arrays. `normals` and `uvs` are each empty or as long as `positions`.
    ///
    /// Normals are scaled to length 1. Where they are zero, the triangle's own normal stands in.
    pub fn new(
        positions: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
        mut normals: Vec<Vec3>,
        uvs: Vec<Vec2>,
    ) -> Result<Self, MeshError> {
        let vertices = positions.len();
        for (name, count) in [("normals", normals.len()), ("texture coordinates", uvs.len())] {
            if count != 0 && count != vertices {
                return Err(MeshError(format!("there are {count} {name} for {vertices} vertices")));
            }
        }
        if let Some((at, index)) = triangles.iter().flatten().enumerate().find(|(_, i)| **i as usize >= vertices) {
            return Err(MeshError(format!("triangle {} uses vertex {index}, but there are only {vertices}", at / 3)));
        }
        for (name, fault) in [
            ("position", positions.iter().position(|position| !position.is_finite())),
            ("normal", normals.iter().position(|normal| !normal.is_finite())),
            ("texture coordinate", uvs.iter().position(|uv| !uv.is_finite())),
        ] {
            if let Some(vertex) = fault {
                return Err(MeshError(format!("the {name} of vertex {vertex} is not finite")));
            }
        }
        // Unit normals keep their bits, so that a mesh survives being written and read.
        for normal in normals.iter_mut().filter(|normal| (normal.length_squared() - 1.0).abs() > 1e-5) {
            *normal = normal.as_dvec3().normalize_or_zero().as_vec3();
        }
        let mut mesh = Self { cover: cover(&positions, &triangles), smooth: false, positions, triangles, normals, uvs };
        mesh.smooth = !mesh.normals.is_empty() && (0..mesh.triangles.len() as u32).any(|triangle| mesh.leans(triangle));
        Ok(mesh)
    }

    /// The parallelogram `corner + u · edge_u + v · edge_v` for u and v from 0 to 1. It faces `edge_u × edge_v`.
    ///
    /// If a corner is not finite, the mesh is empty.
    pub fn quad(corner: Vec3, edge_u: Vec3, edge_v: Vec3) -> Self {
        Self::from_quads(&[UNIT_SQUARE.map(|uv| corner + edge_u * uv.x + edge_v * uv.y)])
    }

    /// The box between two opposite corners, facing outward. Each face has the whole unit square of (u, v).
    ///
    /// If a corner is not finite, the mesh is empty.
    pub fn cube(min: Vec3, max: Vec3) -> Self {
        let ends = [min.min(max), min.max(max)];
        let face = |axis: usize, end: usize| {
            let (u_axis, v_axis) = ((axis + 2 - end) % 3, (axis + 1 + end) % 3);
            UNIT_SQUARE.map(|uv| {
                let mut corner = ends[end];
                corner[u_axis] = ends[uv.x as usize][u_axis];
                corner[v_axis] = ends[uv.y as usize][v_axis];
                corner
            })
        };
        let faces = [face(0, 0), face(0, 1), face(1, 0), face(1, 1), face(2, 0), face(2, 1)];
        Self::from_quads(if min.is_finite() && max.is_finite() { &faces } else { &[] })
    }

    fn from_quads(quads: &[[Vec3; 4]]) -> Self {
        let quads = if quads.as_flattened().iter().all(|corner| corner.is_finite()) { quads } else { &[] };
        let halves = |first: u32| [[first, first + 1, first + 2], [first, first + 2, first + 3]];
        let triangles: Vec<_> = (0..quads.len() as u32).flat_map(|quad| halves(4 * quad)).collect();
        let (positions, uvs) = (quads.concat(), UNIT_SQUARE.repeat(quads.len()));
        Self { cover: cover(&positions, &triangles), smooth: false, positions, triangles, normals: Vec::new(), uvs }
    }

    fn leans(&self, triangle: u32) -> bool {
        let own = Triangle::area_vector(self.at_corners(&self.positions, triangle)).normalize_or_zero().as_vec3();
        self.at_corners(&self.normals, triangle).iter().any(|normal| normal.cross(own).length() > FLAT_ANGLE)
    }

    #[inline]
    pub(crate) fn is_smooth(&self) -> bool {
        self.smooth
    }

    pub(crate) fn cover(&self) -> &[Bounds] {
        &self.cover
    }

    /// The values at a triangle's corners, from one of the arrays with a value for each vertex.
    #[inline]
    pub(crate) fn at_corners<T: Copy>(&self, values: &[T], triangle: u32) -> [T; 3] {
        self.triangles[triangle as usize].map(|vertex| values[vertex as usize])
    }

    /// The vertices.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// Three vertex numbers for each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// A shading normal for each vertex, or none.
    pub fn normals(&self) -> &[Vec3] {
        &self.normals
    }

    /// Texture coordinates for each vertex, or none.
    pub fn uvs(&self) -> &[Vec2] {
        &self.uvs
    }
}

/// The box around the corners in each cell of a coarse grid; for a small mesh, the corners themselves.
fn cover(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Bounds> {
    const SIDE: usize = 6;
    let corners = || triangles.as_flattened().iter().map(|&vertex| positions[vertex as usize]);
    if triangles.len() <= 32 {
        return corners().map(|corner| Bounds::EMPTY.including(corner)).collect();
    }
    let whole = corners().fold(Bounds::EMPTY, Bounds::including);
    let scale = SIDE as f32 / whole.diagonal();
    let mut cells = [Bounds::EMPTY; SIDE * SIDE * SIDE];
    for corner in corners() {
        let [x, y, z] = ((corner - whole.min) * scale).to_array().map(|place| usize::from(place as u8).min(SIDE - 1));
        let cell = &mut cells[(z * SIDE + y) * SIDE + x];
        *cell = cell.including(corner);
    }
    cells.into_iter().filter(|cell| !cell.is_empty()).collect()
}
