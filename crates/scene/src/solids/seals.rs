//! Builds the invisible surfaces that close open shells.
//!
//! Once every solid is closed, what a ray is in depends on its place and not on its way there. Subpaths from the
//! light and from the camera then agree.

use std::collections::HashMap;

use glam::DVec3;
use vcm_geometry::{Bounds, Mesh};

use super::patches::RimEdge;
use super::sets::Sets;
use super::shells::{Shell, grown};

/// A flat cone over each hole, and the area of the holes.
pub(super) fn over_holes(shell: &Shell) -> (Option<Mesh>, f64) {
    let (corners, edges) = numbered(&shell.rim);
    let mut sets = Sets::new(corners.len());
    edges.iter().for_each(|&[from, to]| sets.join(from, to, false));
    let (hole_of, count) = sets.numbered();
    let mut holes = vec![Vec::new(); count];
    edges.iter().zip(&shell.rim).for_each(|(ends, &edge)| holes[hole_of[ends[0]] as usize].push(edge));

    let (mut triangles, mut area) = (Vec::new(), 0.0);
    for hole in holes {
        let middle = hole.iter().map(|edge| edge[0]).sum::<DVec3>() / hole.len() as f64;
        let vector_area: DVec3 = hole.iter().map(|&[from, to]| (from - middle).cross(to - middle) / 2.0).sum();
        // It bulges a little, so that it does not lie in the floor that an open base stands on.
        let apex = middle - vector_area.normalize_or_zero() * 1e-3 * vector_area.length().sqrt();
        triangles.extend(hole.iter().map(|&[from, to]| [to, from, apex]));
        area += vector_area.length();
    }
    (mesh_of(triangles), area)
}

/// Walls that run straight back from the rim, and a bottom at `depth` below the middle of the sheet.
///
/// The walls stand `overhang` beyond the rim, which puts them inside the wall of a vessel that the sheet touches.
/// They stay in the box `scene`, if there is one, because light from infinity starts just outside that, in the vacuum.
pub(super) fn under_sheet(sheet: &Shell, depth: f64, overhang: f64, scene: Option<Bounds>) -> Option<Mesh> {
    let (up, middle) = (sheet.facing(), sheet.bounds.center().as_dvec3());
    let (rim, edges) = numbered(&sheet.rim);
    let mut outward = vec![DVec3::ZERO; rim.len()];
    for &[from, to] in &edges {
        let across = (rim[to] - rim[from]).cross(up).normalize_or_zero();
        outward[from] += across;
        outward[to] += across;
    }
    let depth = rim.iter().map(|&corner| (middle - corner).dot(up)).fold(depth, f64::max);
    let limits = scene.map(|scene| grown(scene, 1e-3 * f64::from(scene.diagonal().length())));
    let sunk = |point: DVec3| {
        let sunk = point - up * ((point - middle).dot(up) + depth);
        limits.map_or(sunk, |limits| sunk.clamp(limits.min.as_dvec3(), limits.max.as_dvec3()))
    };
    let lip = |corner: usize| rim[corner] + outward[corner].normalize_or_zero() * overhang;
    let triangles = edges.iter().flat_map(|&[from, to]| {
        let ([a, b], [c, d], [e, f]) = ([rim[from], rim[to]], [lip(from), lip(to)], [sunk(lip(from)), sunk(lip(to))]);
        [[b, a, c], [b, c, d], [d, c, e], [d, e, f], [f, e, sunk(middle)]]
    });
    mesh_of(triangles.collect())
}

/// The corners of a rim, and its edges as pairs of their places.
fn numbered(rim: &[RimEdge]) -> (Vec<DVec3>, Vec<[usize; 2]>) {
    let (mut corners, mut place_of) = (Vec::new(), HashMap::new());
    let mut place = |corner: DVec3| {
        *place_of.entry(corner.to_array().map(f64::to_bits)).or_insert_with(|| {
            corners.push(corner);
            corners.len() - 1
        })
    };
    let edges = rim.iter().map(|edge| edge.map(&mut place)).collect();
    (corners, edges)
}

fn mesh_of(triangles: Vec<[DVec3; 3]>) -> Option<Mesh> {
    let positions = triangles.as_flattened().iter().map(|corner| corner.as_vec3()).collect();
    let indices = (0..triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
    Mesh::new(positions, indices, Vec::new(), Vec::new()).ok().filter(|_| !triangles.is_empty())
}
