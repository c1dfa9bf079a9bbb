//! Meshes that are written in the scene file.

use glam::{DVec2, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{Shading, Triangles};

use super::Reader;
use super::parameters::{Parameters, whole};
use crate::Error;
use crate::translate::Builder;

/// Curved shapes are cut finely until they have this many cells in all, so that a small file cannot fill the memory.
pub(super) const FINE_CELLS: u32 = 1 << 21;

/// A bilinear patch that is no parallelogram is cut this often along each side, unless its mesh is fine already.
const PATCH_STEPS: [u32; 2] = [8, 8];
const FINE_MESH_PATCHES: usize = 4096;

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

/// The arrays of a mesh whose faces have `N` corners, checked against each other.
struct Arrays<'d, const N: usize> {
    positions: &'d [[f64; 3]],
    normals: &'d [[f64; 3]],
    uvs: &'d [[f64; 2]],
    faces: Vec<[u32; N]>,
}

impl<'d, const N: usize> Arrays<'d, N> {
    fn read(parameters: &Parameters<'d>, builder: &mut Builder) -> Result<Self, Error> {
        let positions = parameters.groups("P")?;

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
                parameters.groups("indices")?.iter().map(|face| face.map(|index| index as u32)).collect()
            }
        };
        Ok(Self { positions, normals, uvs, faces })
    }
}

/// An optional array. pbrt goes on without one that is too short, and without the end of one that is too long.
fn for_each_vertex<'d, const N: usize>(
    parameters: &Parameters<'d>,
    name: &str,
    vertices: usize,
    builder: &mut Builder,
) -> Result<&'d [[f64; N]], Error> {
    let given = parameters.groups(name)?;
    if !given.is_empty() && given.len() != vertices {
        builder.warn(
            parameters.at,
            format!("`{name}` does not have one value for each vertex; too few are ignored, and so is any surplus"),
        );
    }
    Ok(given.get(..vertices).unwrap_or_default())
}

fn narrow<const N: usize>(vectors: &[[f64; N]]) -> Vec<[f32; N]> {
    vectors.iter().map(|vector| vector.map(|value| value as f32)).collect()
}

impl<'d> Reader<'d, '_, '_> {
    /// The fine steps while there are cells to spare, and then the coarse ones.
    pub(super) fn steps(&mut self, fine: [u32; 2], coarse: [u32; 2], parameters: &Parameters) -> [u32; 2] {
        let Some(left) = self.spare_cells.checked_sub(fine[0] * fine[1]) else {
            self.builder.warn(parameters.at, "there are so many curved shapes that from here on they are cut coarsely");
            return coarse;
        };
        self.spare_cells = left;
        fine
    }

    pub(super) fn triangle_mesh(&mut self, parameters: &Parameters<'d>) -> Result<Triangles, Error> {
        let Arrays { positions, normals, uvs, faces } = Arrays::read(parameters, &mut self.builder)?;
        let mut mesh = describe!(Triangles { positions: narrow(positions), indices: faces, uvs: narrow(uvs) });
        if parameters.kind == "loopsubdiv" {
            mesh.subdivide = parameters.count(parameters.either("nlevels", "levels"), 3)?;
            mesh.shading = Shading::Smooth;
            parameters.skip(&mut self.builder, &["scheme"]);
        } else {
            mesh.normals = narrow(normals);
        }
        Ok(mesh)
    }

    pub(super) fn bilinear_mesh(&mut self, parameters: &Parameters<'d>) -> Result<Triangles, Error> {
        let Arrays::<4> { positions, normals, uvs, faces } = Arrays::read(parameters, &mut self.builder)?;
        let mut mesh = Triangles::default();
        for face in &faces {
            let [p00, p10, p01, p11] = face.map(|corner| DVec3::from(positions[corner as usize]));
            let (twist, tolerance) = (p11 - p10 - p01 + p00, 1e-4 * p00.distance(p11));
            if twist.dot((p10 - p00).cross(p01 - p00).normalize_or_zero()).abs() > tolerance {
                parameters.approximated(&mut self.builder, "triangles stand in for its curved patches");
            }
            let needs_cuts = twist.length() > tolerance && faces.len() < FINE_MESH_PATCHES;
            let steps = if needs_cuts { self.steps(PATCH_STEPS, [1, 1], parameters) } else { [1, 1] };
            add_grid(&mut mesh, steps, !normals.is_empty(), |at| {
                let weights = [(1.0 - at.x) * (1.0 - at.y), at.x * (1.0 - at.y), (1.0 - at.x) * at.y, at.x * at.y];
                let corners = || face.iter().map(|corner| *corner as usize).zip(weights);
                let blend =
                    |values: &[[f64; 3]]| corners().filter_map(|(i, w)| Some(DVec3::from(*values.get(i)?) * w)).sum();
                let uv = if uvs.is_empty() { at } else { corners().map(|(i, w)| DVec2::from(uvs[i]) * w).sum() };
                Vertex { position: blend(positions), normal: blend(normals), uv }
            });
        }
        Ok(mesh)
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
