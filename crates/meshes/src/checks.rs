//! What the tests ask of any mesh.

use std::collections::HashMap;

use glam::{DVec3, Vec3};
use vcm_geometry::Mesh;

pub fn octahedron() -> Mesh {
    let positions = vec![Vec3::X, Vec3::Y, Vec3::NEG_X, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];
    let triangles = (0..4).flat_map(|i| [[i, (i + 1) % 4, 4], [(i + 1) % 4, i, 5]]).collect();
    Mesh::new(positions, triangles, Vec::new(), Vec::new()).unwrap()
}

pub fn corners(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles().iter().map(|triangle| triangle.map(|vertex| mesh.positions()[vertex as usize].as_dvec3()))
}

/// Asserts that each edge is met by exactly one that runs back between the very same points, and returns the
/// volume, which is positive if the triangles face outward.
pub fn sealed_volume(mesh: &Mesh) -> f64 {
    let mut edges = HashMap::new();
    for triangle in corners(mesh) {
        let [a, b, c] = triangle.map(|corner| (corner + 0.0).to_array().map(f64::to_bits));
        for edge in [(a, b), (b, c), (c, a)] {
            assert!(edges.insert(edge, triangle).is_none(), "an edge of {triangle:?} is used twice");
        }
    }
    for (&(from, to), triangle) in &edges {
        assert!(edges.contains_key(&(to, from)), "an edge of {triangle:?} is open");
    }
    corners(mesh).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

/// Asserts that every triangle has an area, and shading normals, if any, of length 1 and within `degrees` of its own.
pub fn assert_normals_follow_triangles(mesh: &Mesh, degrees: f64) {
    for (triangle, [a, b, c]) in mesh.triangles().iter().zip(corners(mesh)) {
        let own = (b - a).cross(c - a).try_normalize().unwrap_or_else(|| panic!("{a} {b} {c} has no area"));
        for normal in triangle.iter().filter_map(|&vertex| mesh.normals().get(vertex as usize)) {
            let angle = own.angle_between(normal.as_dvec3()).to_degrees();
            assert!(normal.is_normalized() && angle <= degrees, "{normal} is {angle}° from {own} at {a}");
        }
    }
}
