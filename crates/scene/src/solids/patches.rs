//! Cuts a shape into patches: the connected parts whose triangles all face the same way.
//!
//! This happens in the shape's own space, so instances share the work.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use vcm_geometry::{Mesh, Shape};

use super::sets::Sets;

/// An edge that only one face uses. Seen from the front, the face lies to its left.
pub(super) type RimEdge = [DVec3; 2];

/// Integrals over a surface.
#[derive(Clone, Copy, Default)]
pub(super) struct Measures {
    pub area: f64,
    /// The integral of the normal: zero if the surface is closed, and as long as `area` if it is flat.
    pub vector_area: DVec3,
    /// The volume of the cones from the origin to the faces; negative for faces that look toward it.
    pub volume: f64,
}

impl Measures {
    pub fn add(&mut self, other: Self, is_reversed: bool) {
        let sign = if is_reversed { -1.0 } else { 1.0 };
        self.area += other.area;
        self.vector_area += other.vector_area * sign;
        self.volume += other.volume * sign;
    }
}

#[derive(Default)]
pub(super) struct Patch {
    /// Each triangle, with the area of it and all before it. Empty for an exact shape.
    pub triangles: Vec<(u32, f32)>,
    pub measures: Measures,
    /// Empty for an exact shape, whose rim is cut into edges once it is placed.
    pub rim: Vec<RimEdge>,
}

impl Patch {
    /// The primitive at which this share of the area is reached.
    pub fn primitive_at(&self, share: f64) -> u32 {
        let place = self.triangles.partition_point(|&(_, so_far)| f64::from(so_far) < share * self.measures.area);
        self.triangles.get(place).or(self.triangles.last()).map_or(0, |&(triangle, _)| triangle)
    }
}

#[derive(Clone)]
pub(super) struct Patches {
    pub list: Vec<Arc<Patch>>,
    /// `None` if there is only one.
    pub by_triangle: Option<Arc<[u32]>>,
}

pub(super) fn patches_of(shape: &Shape) -> Patches {
    let (area, vector_area, volume) = match shape {
        Shape::Mesh(mesh) => return patches_of_mesh(mesh),
        Shape::Sphere => (4.0 * PI, DVec3::ZERO, 4.0 * PI / 3.0),
        Shape::Disk => (PI, PI * DVec3::Z, 0.0),
        Shape::Cylinder => (2.0 * PI, DVec3::ZERO, 2.0 * PI / 3.0),
        _ => unreachable!("a placed shape is a mesh, a sphere, a disk or a cylinder"),
    };
    let patch = Patch { measures: Measures { area, vector_area, volume }, ..Patch::default() };
    Patches { list: vec![patch.into()], by_triangle: None }
}

/// A triangle's vertices, counter-clockwise as seen from its front, which is where its vertex normals point.
pub(super) fn front_vertices(mesh: &Mesh, triangle: u32) -> [u32; 3] {
    let vertices @ [a, b, c] = mesh.triangles()[triangle as usize];
    if mesh.normals().is_empty() {
        return vertices;
    }
    let normal: DVec3 = vertices.iter().map(|&vertex| mesh.normals()[vertex as usize].as_dvec3()).sum();
    if vector_area(corners(mesh, vertices)).dot(normal) < 0.0 { [a, c, b] } else { vertices }
}

pub(super) fn corners(mesh: &Mesh, vertices: [u32; 3]) -> [DVec3; 3] {
    vertices.map(|vertex| mesh.positions()[vertex as usize].as_dvec3())
}

pub(super) fn vector_area([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a) / 2.0
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HalfEdge {
    /// The lower vertex is first.
    ends: [u32; 2],
    triangle: u32,
    runs_up: bool,
}

fn patches_of_mesh(mesh: &Mesh) -> Patches {
    let count = mesh.triangles().len();
    let (mut sets, mut rim) = (Sets::new(count), Vec::new());
    for uses in half_edges(mesh).chunk_by(|a, b| a.ends == b.ends) {
        match uses {
            [a, b] if a.runs_up != b.runs_up => sets.join(a.triangle as usize, b.triangle as usize, false),
            _ => rim.extend_from_slice(uses),
        }
    }

    let (numbers, patch_count) = sets.numbered();
    let mut list: Vec<Patch> = std::iter::repeat_with(Patch::default).take(patch_count).collect();
    for (triangle, &number) in (0..).zip(&numbers) {
        let (patch, corners) = (&mut list[number as usize], corners(mesh, front_vertices(mesh, triangle)));
        let vector_area = vector_area(corners);
        let volume = corners[0].dot(vector_area) / 3.0;
        patch.measures.add(Measures { area: vector_area.length(), vector_area, volume }, false);
        patch.triangles.push((triangle, patch.measures.area as f32));
    }
    for edge in rim {
        let [low, high] = edge.ends.map(|vertex| mesh.positions()[vertex as usize].as_dvec3());
        list[numbers[edge.triangle as usize] as usize].rim.push(if edge.runs_up { [low, high] } else { [high, low] });
    }
    Patches { list: list.into_iter().map(Arc::new).collect(), by_triangle: (patch_count > 1).then(|| numbers.into()) }
}

/// Sorted by edge. Vertices at one position count as one, since exporters split them at creases and seams.
fn half_edges(mesh: &Mesh) -> Vec<HalfEdge> {
    let mut first_at = HashMap::with_capacity(mesh.positions().len());
    // Adding zero turns −0 into +0.
    let bits = mesh.positions().iter().map(|position| (position + 0.0).to_array().map(f32::to_bits));
    let welded: Vec<u32> = bits.zip(0..).map(|(bits, vertex)| *first_at.entry(bits).or_insert(vertex)).collect();

    let mut edges = Vec::with_capacity(3 * mesh.triangles().len());
    for triangle in 0..mesh.triangles().len() as u32 {
        let [a, b, c] = front_vertices(mesh, triangle).map(|vertex| welded[vertex as usize]);
        if a != b && b != c && c != a {
            let half =
                |(from, to): (u32, u32)| HalfEdge { ends: [from.min(to), from.max(to)], triangle, runs_up: from < to };
            edges.extend([(a, b), (b, c), (c, a)].map(half));
        }
    }
    edges.par_sort_unstable();
    edges
}
