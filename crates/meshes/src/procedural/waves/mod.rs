//! Wavy height fields.

mod surface;

use glam::{DVec2, DVec3, UVec2};
use rayon::prelude::*;
use vcm_geometry::Mesh;

use super::{MeshBuilder, check_length};
use crate::limits::check_triangle_count;
use crate::recipes::Waves;
use surface::Wave;

const DEFAULT_CELLS_PER_WAVELENGTH: f64 = 16.0;
const MIN_CELLS_PER_WAVELENGTH: f64 = 4.0;
/// Cells times waves: some tens of seconds on one core.
const MAX_EVALUATIONS: u64 = 1 << 30;

pub(crate) fn waves(shape: &Waves) -> Result<Mesh, String> {
    let (waves, cells) = plan(shape)?;
    let grid = Grid { size: shape.size.into(), cells };

    let sample = |vertex: u32| {
        let node = UVec2::new(vertex % (grid.cells.x + 1), vertex / (grid.cells.x + 1));
        let point = grid.point(node);
        let each = waves.iter().map(|wave| wave.at(point));
        let (height, gradient) = each.fold((0.0, DVec2::ZERO), |sum, wave| (sum.0 + wave.0, sum.1 + wave.1));
        (point.extend(height).as_vec3(), ((-gradient).extend(1.0).normalize().as_vec3(), grid.uv(node).as_vec2()))
    };
    let (positions, (normals, uvs)) = (0..=grid.vertex(grid.cells)).into_par_iter().map(sample).unzip();
    let mut mesh = MeshBuilder { positions, normals, uvs, triangles: Vec::new() };
    let row = |y| (0..=grid.cells.x).map(|x| grid.vertex(UVec2::new(x, y))).collect::<Vec<_>>();
    for y in 0..grid.cells.y {
        mesh.band(&row(y), &row(y + 1));
    }

    if let Some(depth) = shape.depth {
        let trough = mesh.positions.iter().map(|position| -position.z).fold(f32::MIN, f32::max);
        if depth as f32 <= trough {
            return Err(format!("`depth` is {depth}, but the waves reach down {trough}"));
        }
        add_sides(&mut mesh, &grid, depth);
        add_bottom(&mut mesh, &grid, depth);
    }
    mesh.finish()
}

/// The waves, and the cells along x and y.
pub(super) fn plan(shape: &Waves) -> Result<(Vec<Wave>, UVec2), String> {
    shape.size.iter().try_for_each(|&side| check_length("size", side))?;
    shape.depth.map_or(Ok(()), |depth| check_length("depth", depth))?;
    let waves = surface::all_waves(shape)?;
    let shortest = waves.iter().map(|wave| wave.wavelength).fold(f64::INFINITY, f64::min);
    let with = |per_wavelength: f64| (DVec2::from(shape.size) * per_wavelength / shortest).ceil().max(DVec2::ONE);
    let cells = shape.resolution.map_or(with(DEFAULT_CELLS_PER_WAVELENGTH), |cells| UVec2::from(cells).as_dvec2());
    let least = with(MIN_CELLS_PER_WAVELENGTH);
    if cells.cmplt(least).any() {
        return Err(format!("`resolution` is {cells}, but these waves need at least {least}"));
    }
    let walls = if shape.depth.is_some() { 6.0 * cells.element_sum() } else { 0.0 };
    let advice = "lower `resolution` or `size`, or use longer waves";
    check_triangle_count((2.0 * cells.element_product() + walls) as u64)
        .map_err(|cause| format!("{cause}: {advice}"))?;
    if cells.element_product() as u64 * waves.len() as u64 > MAX_EVALUATIONS {
        return Err(format!("{cells} cells are too many for {} waves: {advice}", waves.len()));
    }
    Ok((waves, cells.as_uvec2()))
}

struct Grid {
    size: DVec2,
    cells: UVec2,
}

impl Grid {
    fn uv(&self, node: UVec2) -> DVec2 {
        node.as_dvec2() / self.cells.as_dvec2()
    }

    fn point(&self, node: UVec2) -> DVec2 {
        (self.uv(node) - 0.5) * self.size
    }

    /// The top surface's vertex.
    fn vertex(&self, node: UVec2) -> u32 {
        node.y * (self.cells.x + 1) + node.x
    }
}

fn add_sides(mesh: &mut MeshBuilder, grid: &Grid, depth: f64) {
    let UVec2 { x: right, y: back } = grid.cells;
    let sides: [(DVec3, Vec<UVec2>); 4] = [
        (DVec3::NEG_Y, (0..=right).map(|x| UVec2::new(x, 0)).collect()),
        (DVec3::X, (0..=back).map(|y| UVec2::new(right, y)).collect()),
        (DVec3::Y, (0..=right).rev().map(|x| UVec2::new(x, back)).collect()),
        (DVec3::NEG_X, (0..=back).rev().map(|y| UVec2::new(0, y)).collect()),
    ];
    for (normal, nodes) in sides {
        let upright = |(step, &node): (usize, &UVec2)| {
            let top = mesh.positions[grid.vertex(node) as usize].as_dvec3();
            let u = step as f64 / (nodes.len() - 1) as f64;
            let mut at = |z: f64| mesh.vertex(top.with_z(z), Some(normal), DVec2::new(u, 1.0 + z / depth));
            (at(-depth), at(top.z))
        };
        let (lower, upper): (Vec<u32>, Vec<u32>) = nodes.iter().enumerate().map(upright).unzip();
        mesh.band(&lower, &upper);
    }
}

/// Strips along y, which have tight bounds; a fan from the centre would be slow to trace.
fn add_bottom(mesh: &mut MeshBuilder, grid: &Grid, depth: f64) {
    let line = |x: u32| {
        let stride = if x == 0 || x == grid.cells.x { 1 } else { grid.cells.y };
        let nodes = (0..=grid.cells.y).step_by(stride as usize).map(|y| UVec2::new(x, y));
        nodes.map(|node| mesh.vertex(grid.point(node).extend(-depth), Some(DVec3::NEG_Z), grid.uv(node))).collect()
    };
    let lines: Vec<Vec<u32>> = (0..=grid.cells.x).map(line).collect();
    for pair in lines.windows(2) {
        mesh.band(&pair[0], &pair[1]);
    }
}
