//! Meshes that are written in the scene file.

use glam::{DVec2, DVec3, Vec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Shading, Triangles};

use super::Reader;
use super::grids::{Vertex, add_grid};
use super::parameters::{Parameters, whole};
use super::version::Version;
use crate::translate::Builder;
use crate::{Error, mesh};

/// The arrays of a mesh whose faces have `N` corners, checked against each other.
struct Arrays<'d, const N: usize> {
    positions: &'d [[f64; 3]],
    normals: &'d [[f64; 3]],
    uvs: &'d [[f64; 2]],
    faces: Vec<[u32; N]>,
}

impl<'d, const N: usize> Arrays<'d, N> {
    fn read(parameters: &Parameters<'d>, builder: &mut Builder) -> Result<Self, Error> {
        let positions = parameters.whole_groups("P", builder)?;
        let count = positions.len();
        if count == 0 {
            return Err(parameters.missing("P"));
        }
        let normals = for_each_vertex(parameters, "N", count, builder)?;
        let uvs = for_each_vertex(parameters, parameters.either("st", "uv"), count, builder)?;
        let faces = match parameters.get("indices") {
            None if count == N => vec![std::array::from_fn(|corner| corner as u32)],
            None => return Err(parameters.missing("indices")),
            Some(indices) => {
                let is_vertex = |index: f64| whole(index).is_some_and(|index| (index as usize) < count);
                if let Some(index) = indices.numbers.iter().find(|index| !is_vertex(**index)) {
                    return Err(indices.at.error(format!("the index {index} is out of range for {count} vertices")));
                }
                parameters.whole_groups("indices", builder)?.iter().map(|face| face.map(|index| index as u32)).collect()
            }
        };
        Ok(Self { positions, normals, uvs, faces })
    }
}

/// An optional array. pbrt goes on without one of the wrong length, but v3 keeps the start of too many (u, v).
fn for_each_vertex<'d, const N: usize>(
    parameters: &Parameters<'d>,
    name: &str,
    vertices: usize,
    builder: &mut Builder,
) -> Result<&'d [[f64; N]], Error> {
    let given = parameters.whole_groups(name, builder)?;
    if !given.is_empty() && given.len() != vertices {
        builder.warn(
            parameters.at,
            format!("`{name}` does not have one value for each vertex, and is not used, or not all of it"),
        );
    }
    let keeps_a_part = parameters.version == Version::V3 && name != "N";
    Ok(given.get(..vertices).filter(|_| keeps_a_part || given.len() == vertices).unwrap_or_default())
}

pub(super) fn arrays_of(mesh: Triangles) -> mesh::Arrays {
    let vectors = |values: Vec<[f32; 3]>| values.into_iter().map(Vec3::from).collect();
    let uvs = mesh.uvs.into_iter().map(Vec2::from).collect();
    mesh::Arrays { positions: vectors(mesh.positions), triangles: mesh.indices, normals: vectors(mesh.normals), uvs }
}

fn narrow<const N: usize>(vectors: &[[f64; N]]) -> Vec<[f32; N]> {
    vectors.iter().map(|vector| vector.map(|value| value as f32)).collect()
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn triangle_mesh(&mut self, parameters: &Parameters<'d>) -> Result<Triangles, Error> {
        let Arrays { positions, normals, uvs, faces } = Arrays::read(parameters, &mut self.builder)?;
        let mut mesh = describe!(Triangles { positions: narrow(positions), indices: faces, uvs: narrow(uvs) });
        if parameters.kind == "loopsubdiv" {
            mesh.subdivide = parameters.count(parameters.either("levels", "nlevels"), 3)?;
            mesh.shading = Shading::Smooth;
            parameters.skip(&mut self.builder, &["scheme"]);
        } else {
            mesh.normals = narrow(normals);
        }
        Ok(mesh)
    }

    pub(super) fn bilinear_mesh(&mut self, parameters: &Parameters<'d>) -> Result<Triangles, Error> {
        let Arrays::<4> { positions, normals, uvs, faces } = Arrays::read(parameters, &mut self.builder)?;
        let arrays = arrays_of(describe!(Triangles {
            positions: narrow(positions),
            normals: narrow(normals),
            uvs: narrow(uvs)
        }));
        Ok(self.patchwork(&arrays, &faces, parameters))
    }
}

/// v3's grid of heights over the unit square.
pub(super) fn height_field(parameters: &Parameters) -> Result<Triangles, Error> {
    let (columns, rows, heights) =
        (parameters.count("nu", 0)?, parameters.count("nv", 0)?, parameters.groups::<1>("Pz")?);
    if columns < 2 || rows < 2 || heights.len() as u64 != u64::from(columns) * u64::from(rows) {
        return Err(parameters.at.error(format!("{} heights do not make a grid of {columns} × {rows}", heights.len())));
    }
    let mut mesh = Triangles::default();
    add_grid(&mut mesh, [columns - 1, rows - 1], false, |uv| {
        let cell = (uv * DVec2::new(f64::from(columns - 1), f64::from(rows - 1))).round();
        let [height] = heights[cell.y as usize * columns as usize + cell.x as usize];
        Vertex { position: uv.extend(height), normal: DVec3::ZERO, uv }
    });
    Ok(mesh)
}
