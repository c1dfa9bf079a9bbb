//! Triangle meshes.

use glam::{Vec2, Vec3};

/// Triangles over shared vertices. Every index is in range and every number is finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
}

/// Why some arrays are not a mesh.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct MeshError(String);

impl Mesh {
    /// Checks the arrays. `normals` and `uvs` are each empty or as long as `positions`.
    ///
    /// Normals need not have length 1. Where they are zero, the triangle's own normal stands in.
    pub fn new(
        positions: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
        normals: Vec<Vec3>,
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
        Ok(Self { positions, triangles, normals, uvs })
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
