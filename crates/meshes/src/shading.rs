//! Shading normals for a mesh that has none.

use glam::{DVec3, Vec3};

/// At each vertex, the mean normal of its triangles, each weighted by its angle there (Thürmer and Wüthrich 1998).
/// It does not depend on how a polygon was cut into triangles. It is zero at a vertex with no surface around it.
pub fn angle_weighted_normals(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for triangle in triangles {
        // In double precision, so that products of lengths neither overflow nor vanish.
        let [a, b, c] = triangle.map(|vertex| positions[vertex as usize].as_dvec3());
        let edges = [b - a, c - b, a - c];
        let (normal, twice_area) = edges[0].cross(edges[1]).normalize_and_length();
        if twice_area > 0.0 {
            for (corner, &vertex) in triangle.iter().enumerate() {
                let angle = twice_area.atan2(DVec3::dot(edges[corner], -edges[(corner + 2) % 3]));
                sums[vertex as usize] += (normal * angle).as_vec3();
            }
        }
    }
    sums.into_iter().map(Vec3::normalize_or_zero).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_corner_points_along_the_diagonal_however_its_faces_are_cut() {
        for scale in [1e-20, 1.0, 1e20] {
            let positions = [Vec3::ZERO, Vec3::X, Vec3::Y * 5.0, Vec3::Z, Vec3::new(1.0, 1.0, 0.0), Vec3::ONE];
            let triangles = [[0, 1, 4], [0, 4, 2], [0, 2, 3], [0, 3, 1], [0, 5, 5]];
            let normals = angle_weighted_normals(&positions.map(|position| position * scale), &triangles);
            assert!(normals[0].abs_diff_eq(Vec3::ONE.normalize(), 1e-6));
            assert_eq!(normals[5], Vec3::ZERO);
        }
    }
}
