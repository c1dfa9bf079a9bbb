use super::*;
use crate::checks::{assert_normals_follow_triangles, octahedron, sealed_volume};

fn bare(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Mesh {
    Mesh::new(positions, triangles, Vec::new(), Vec::new()).unwrap()
}

#[test]
fn an_octahedron_reaches_its_limit_at_every_level() {
    for levels in 1..=4 {
        let mesh = subdivide(&octahedron(), levels).unwrap();
        assert_eq!(mesh.triangles().len(), 8 << (2 * levels));
        // With valence 4 the limit is half the vertex and an eighth of each neighbour, and the neighbours cancel.
        for (vertex, corner) in octahedron().positions().iter().enumerate() {
            assert!(mesh.positions()[vertex].abs_diff_eq(corner / 2.0, 1e-6));
            assert!(mesh.normals()[vertex].abs_diff_eq(*corner, 1e-5));
        }
        assert!(sealed_volume(&mesh) > 0.0);
        assert_normals_follow_triangles(&mesh, 45.0);
    }
}

/// On a regular grid the limit is a box spline, which turns samples of x² into x² + 1/3.
#[test]
fn a_regular_grid_reproduces_a_parabola() {
    let point = |i: u32| Vec2::new((i % 9) as f32 - 4.0, (i / 9) as f32 - 4.0);
    let positions = (0..81).map(|i| point(i).extend(point(i).x.powi(2))).collect();
    let triangles = (0..72).filter(|i| i % 9 < 8).flat_map(|i| [[i, i + 1, i + 10], [i, i + 10, i + 9]]).collect();
    let mesh = subdivide(&bare(positions, triangles), 2).unwrap();
    let inner: Vec<_> =
        mesh.positions().iter().zip(mesh.normals()).filter(|(p, _)| p.truncate().abs().max_element() < 2.1).collect();
    assert_eq!(inner.len(), 17 * 17);
    for (position, normal) in inner {
        assert!((position.z - position.x.powi(2) - 1.0 / 3.0).abs() < 1e-5, "{position}");
        assert!(normal.abs_diff_eq(Vec3::new(-2.0 * position.x, 0.0, 1.0).normalize(), 1e-5), "{normal}");
    }
}

#[test]
fn flat_fans_stay_flat_and_face_their_front() {
    for count in 1..9 {
        let rim = (0..=count).map(|i| Vec2::from_angle(2.5 * i as f32 / count as f32).extend(0.0));
        let fan = bare([Vec3::ZERO].into_iter().chain(rim).collect(), (1..=count).map(|i| [0, i, i + 1]).collect());
        let mesh = subdivide(&fan, 2).unwrap();
        assert!(mesh.normals().iter().all(|normal| normal.abs_diff_eq(Vec3::Z, 1e-6)), "{count}");
    }
}

#[test]
fn a_boundary_is_the_b_spline_of_its_own_vertices() {
    let open = |apex: f32| {
        let positions = vec![Vec3::X, Vec3::Y, Vec3::NEG_X, Vec3::NEG_Y, Vec3::Z * apex];
        subdivide(&bare(positions, (0..4).map(|i| [i, (i + 1) % 4, 4]).collect()), 5).unwrap()
    };
    assert_eq!(open(1.0).positions()[..4], open(9.0).positions()[..4]);
    assert!(open(1.0).positions()[0].abs_diff_eq(Vec3::X * 2.0 / 3.0, 1e-4));
}

#[test]
fn texture_seams_do_not_open_the_surface() {
    let whole = octahedron();
    let positions = whole.triangles().as_flattened().iter().map(|&vertex| whole.positions()[vertex as usize]).collect();
    let triangles = (0..8).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect();
    let uvs = [Vec2::ZERO, Vec2::X, Vec2::Y].repeat(8);
    let mesh = subdivide(&Mesh::new(positions, triangles, Vec::new(), uvs).unwrap(), 2).unwrap();
    assert!((sealed_volume(&mesh) - sealed_volume(&subdivide(&whole, 2).unwrap())).abs() < 1e-6);
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|vertex| mesh.uvs()[vertex as usize]);
        assert_eq!((b - a).perp_dot(c - a), 1.0 / 16.0);
    }
}

#[test]
fn any_soup_of_triangles_stays_within_its_bounds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let positions = (0..7).map(|_| Vec3::new(rng.f32(), rng.f32(), rng.f32())).collect();
        let triangles = (0..rng.usize(..12)).map(|_| [rng.u32(..7), rng.u32(..7), rng.u32(..7)]).collect();
        let mesh = subdivide(&bare(positions, triangles), 2).unwrap();
        assert!(mesh.positions().iter().all(|p| p.min_element() >= 0.0 && p.max_element() <= 1.0));
    }
}

#[test]
fn too_many_levels_are_refused() {
    for levels in [12, 40, u32::MAX] {
        assert!(subdivide(&octahedron(), levels).unwrap_err().contains("100 million"));
    }
}
