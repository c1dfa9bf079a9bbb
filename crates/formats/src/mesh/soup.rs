//! From corners with an index for each attribute to vertices with one index for all.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::Arrays;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Corner {
    pub(crate) position: u32,
    pub(crate) uv: u32,
    pub(crate) normal: u32,
}

impl Corner {
    /// The index of an attribute that a corner lacks.
    pub(crate) const ABSENT: u32 = u32::MAX;
}

/// Builds any number of meshes over the same attributes, each in time proportional to its own size.
pub(crate) struct Welder<'a> {
    positions: &'a [Vec3],
    uvs: &'a [Vec2],
    normals: &'a [Vec3],
    /// For each position, its first vertex in the mesh being built. Most positions have only one, and need no hashing.
    first_vertex: Vec<u32>,
}

impl<'a> Welder<'a> {
    pub(crate) fn new(positions: &'a [Vec3], uvs: &'a [Vec2], normals: &'a [Vec3]) -> Self {
        Self { positions, uvs, normals, first_vertex: vec![Corner::ABSENT; positions.len()] }
    }

    /// Every position's index must be in range.
    pub(crate) fn weld(&mut self, triangles: &[[Corner; 3]]) -> Arrays {
        let mut vertices: Vec<Corner> = Vec::new();
        let mut further_vertices = HashMap::new();
        let mut vertex = |corner: Corner| {
            let new = vertices.len() as u32;
            let first = &mut self.first_vertex[corner.position as usize];
            let found = match vertices.get(*first as usize) {
                Some(known) if *known == corner => *first,
                Some(_) => *further_vertices.entry(corner).or_insert(new),
                None => {
                    *first = new;
                    new
                }
            };
            if found == new {
                vertices.push(corner);
            }
            found
        };
        let triangles = triangles.iter().map(|corners| corners.map(&mut vertex)).collect();
        for corner in &vertices {
            self.first_vertex[corner.position as usize] = Corner::ABSENT;
        }
        Arrays {
            triangles,
            positions: gather(self.positions, vertices.iter().map(|corner| corner.position)),
            normals: gather(self.normals, vertices.iter().map(|corner| corner.normal)),
            uvs: gather(self.uvs, vertices.iter().map(|corner| corner.uv)),
        }
    }
}

/// Zero for the vertices that lack the attribute, and nothing at all if all do.
fn gather<T: Copy + Default>(values: &[T], indices: impl Iterator<Item = u32> + Clone) -> Vec<T> {
    if indices.clone().all(|index| index == Corner::ABSENT) {
        return Vec::new();
    }
    indices.map(|index| values.get(index as usize).copied().unwrap_or_default()).collect()
}
