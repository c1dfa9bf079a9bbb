//! Loop subdivision (Loop 1987), with the weights that pbrt uses: Warren's inside, Hoppe's on boundaries.

mod edges;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;
use vcm_geometry::Mesh;

use super::shading::angle_weighted_normals;
use crate::limits::{check_triangle_count, new_mesh};
use edges::{Corner, Edges, next, previous};

/// Quarters each triangle `levels` times, then moves the vertices to the limit surface and gives them its normals.
pub fn subdivide(mesh: &Mesh, levels: u32) -> Result<Mesh, String> {
    let count = mesh.triangles().len() as u64;
    check_triangle_count(count.max(1).saturating_mul(4u64.saturating_pow(levels)))
        .map_err(|cause| format!("with {count} triangles and `subdivide` at {levels}, {cause}"))?;

    // Texture coordinates keep the mesh's own numbering, with its seams; positions are joined across them.
    let joined = join_seams(mesh);
    let (mut triangles, mut uv_triangles): (Vec<_>, Vec<_>) = (mesh.triangles().iter())
        .map(|triangle| (triangle.map(|vertex| joined[vertex as usize]), *triangle))
        .filter(|([a, b, c], _)| a != b && b != c && c != a)
        .unzip();
    let (mut positions, mut uvs) = (mesh.positions().to_vec(), mesh.uvs().to_vec());
    for _ in 0..levels {
        (positions, triangles) = subdivide_once(&positions, &triangles);
        if !uvs.is_empty() {
            uv_triangles = interpolate_once(&mut uvs, &uv_triangles);
        }
    }
    let edges = Edges::new(&triangles);
    // The exact limit on a boundary has 1/6. With pbrt's 1/5 the difference shrinks fourfold at each level.
    let positions = relax(&positions, &edges, |valence| 1.0 / (valence + 3.0 / (8.0 * warren(valence))), 1.0 / 5.0);
    let normals = limit_normals(&positions, &triangles, &edges);
    if uvs.is_empty() {
        return new_mesh(positions, triangles, normals, uvs);
    }
    let mut source = vec![0; uvs.len()];
    for (&uv_vertex, &vertex) in uv_triangles.as_flattened().iter().zip(triangles.as_flattened()) {
        source[uv_vertex as usize] = vertex as usize;
    }
    let along_seams = |values: &[Vec3]| source.iter().map(|&vertex| values[vertex]).collect();
    new_mesh(along_seams(&positions), uv_triangles, along_seams(&normals), uvs)
}

/// For each vertex, the one that stands for it. A file repeats a vertex to give it two normals or two texture
/// coordinates; in a mesh with neither, a repeat is meant as a cut.
fn join_seams(mesh: &Mesh) -> Vec<u32> {
    let vertices = (0..).zip(mesh.positions());
    if mesh.normals().is_empty() && mesh.uvs().is_empty() {
        return vertices.map(|(vertex, _)| vertex).collect();
    }
    let mut first_at = HashMap::new();
    // Adding zero turns −0 into 0.
    vertices.map(|(vertex, at)| *first_at.entry((at + 0.0).to_array().map(f32::to_bits)).or_insert(vertex)).collect()
}

/// The weight of each neighbour of an inner vertex.
fn warren(valence: f64) -> f64 {
    if valence <= 3.0 { 3.0 / 16.0 } else { 3.0 / (8.0 * valence) }
}

fn subdivide_once(positions: &[Vec3], triangles: &[[u32; 3]]) -> (Vec<Vec3>, Vec<[u32; 3]>) {
    let edges = Edges::new(triangles);
    let at = |corner| positions[edges.vertex(corner)].as_dvec3();
    let mut refined = relax(positions, &edges, warren, 1.0 / 8.0);
    refined.par_extend(edges.list.par_iter().map(|edge| {
        let ends = at(edge.side) + at(next(edge.side));
        let inner = |twin| (3.0 * ends + at(previous(edge.side)) + at(previous(twin))) / 8.0;
        edge.twin.map_or(ends / 2.0, inner).as_vec3()
    }));
    (refined, edges.quartered(positions.len()))
}

fn interpolate_once(uvs: &mut Vec<Vec2>, triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let edges = Edges::new(triangles);
    let quartered = edges.quartered(uvs.len());
    for [from, to] in edges.list.iter().map(|edge| edges.ends(edge)) {
        uvs.push(uvs[from].midpoint(uvs[to]));
    }
    quartered
}

/// Moves each vertex towards each neighbour by a weight. On a boundary only the two neighbours along it count, and
/// where boundaries meet the vertex stays.
fn relax(positions: &[Vec3], edges: &Edges, inner_weight: impl Fn(f64) -> f64, boundary_weight: f64) -> Vec<Vec3> {
    #[derive(Clone, Default)]
    struct Pull {
        offsets: DVec3,
        neighbours: u32,
        on_boundary: bool,
    }
    let mut pulls = vec![Pull::default(); positions.len()];
    for edge in &edges.list {
        let ([a, b], on_boundary) = (edges.ends(edge), edge.twin.is_none());
        for (vertex, neighbour) in [(a, b), (b, a)] {
            let pull = &mut pulls[vertex];
            if on_boundary && !pull.on_boundary {
                *pull = Pull { on_boundary, ..Pull::default() };
            }
            if on_boundary == pull.on_boundary {
                pull.offsets += positions[neighbour].as_dvec3() - positions[vertex].as_dvec3();
                pull.neighbours += 1;
            }
        }
    }
    let moved = |(position, pull): (&Vec3, Pull)| {
        let weight = match (pull.on_boundary, pull.neighbours) {
            (false, valence) => inner_weight(valence.into()),
            (true, 2) => boundary_weight,
            (true, _) => 0.0,
        };
        (position.as_dvec3() + weight * pull.offsets).as_vec3()
    };
    positions.iter().zip(pulls).map(moved).collect()
}

/// The normal from the two tangents at each vertex; where its triangles are not one fan, the mean of theirs.
fn limit_normals(positions: &[Vec3], triangles: &[[u32; 3]], edges: &Edges) -> Vec<Vec3> {
    // For each vertex, its number of triangles, and the corner that its fan starts from.
    let mut fans = vec![(0, 0); positions.len()];
    for corner in 0..3 * triangles.len() as Corner {
        let (count, start) = &mut fans[edges.vertex(corner)];
        if *count == 0 || edges.twin(corner).is_none() {
            *start = corner;
        }
        *count += 1;
    }
    let mut normals = angle_weighted_normals(positions, triangles);
    let used = normals.par_iter_mut().zip(fans).filter(|(_, (count, _))| *count > 0);
    used.for_each_init(Vec::new, |ring, (normal, (count, start))| {
        let offset = |corner| positions[edges.vertex(corner)].as_dvec3() - positions[edges.vertex(start)].as_dvec3();
        ring.clear();
        ring.push(offset(next(start)));
        let mut corner = start;
        let closed = loop {
            ring.push(offset(previous(corner)));
            match edges.twin(previous(corner)) {
                Some(following) if following != start => corner = following,
                following => break following.is_some(),
            }
        };
        if ring.len() == count + 1 {
            let [first, second] = if closed { inner_tangents(&ring[..count]) } else { boundary_tangents(ring) };
            *normal = first.cross(second).try_normalize().map_or(*normal, |exact| exact.as_vec3());
        }
    });
    normals
}

/// `ring` holds the offsets to a vertex's neighbours, counter-clockwise.
fn inner_tangents(ring: &[DVec3]) -> [DVec3; 2] {
    ring.iter().enumerate().fold([DVec3::ZERO; 2], |[first, second], (i, offset)| {
        let (sin, cos) = (TAU * i as f64 / ring.len() as f64).sin_cos();
        [first + cos * offset, second + sin * offset]
    })
}

/// Along the boundary, and from it into the surface (Hoppe et al. 1994).
fn boundary_tangents(ring: &[DVec3]) -> [DVec3; 2] {
    let (first, last) = (ring[0], ring[ring.len() - 1]);
    let inward = match *ring {
        [_, _] => first + last,
        [_, middle, _] => middle,
        [_, second, third, _] => 2.0 * (second + third) - first - last,
        _ => {
            let step = PI / (ring.len() - 1) as f64;
            let inner: DVec3 = ring.iter().enumerate().map(|(i, offset)| (i as f64 * step).sin() * offset).sum();
            (2.0 - 2.0 * step.cos()) * inner - step.sin() * (first + last)
        }
    };
    [first - last, inward]
}
