//! Normals, texture coordinates and bounds.

use super::*;
use crate::{Parameterization, Ray, SurfacePoint};

fn look(geometry: &Geometry, from: Vec3, toward: Vec3) -> (SurfacePoint, Parameterization) {
    let ray = Ray::new(from, toward.normalize());
    let hit = geometry.intersect(&ray, f32::INFINITY).unwrap();
    (geometry.point(&ray, &hit), geometry.parameterization(&ray, &hit))
}

fn triangle(normals: Vec<Vec3>, uvs: Vec<Vec2>) -> Geometry {
    let mesh = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![[0, 1, 2]], normals, uvs).unwrap();
    Geometry::new(vec![placed(mesh, DAffine3::IDENTITY)])
}

#[test]
fn closed_shapes_face_outward_under_any_map_unless_flipped() {
    let mut random = Rng::with_seed(1);
    let meshes = [Mesh::cube(Vec3::NEG_ONE, Vec3::ONE), globe(8, false), globe(8, true)];
    for shape in meshes.map(|mesh| Shape::Mesh(mesh.into())).into_iter().chain([Shape::Sphere]) {
        for case in 0..16 {
            let map = if case % 3 == 0 { moved_and_scaled(DVec3::ZERO, -2.0) } else { distortion(&mut random) };
            let object = Object::new(shape.clone(), map, case % 2 == 1);
            let shared = case >= 8 && matches!(shape, Shape::Mesh(_));
            let geometry = Geometry::new(if shared { instanced(object) } else { vec![object] });
            for _ in 0..50 {
                let (point, _) = look(&geometry, Vec3::ZERO, direction(&mut random));
                assert_eq!(point.normal.dot(point.position) < 0.0, case % 2 == 1);
                assert!(point.normal.is_normalized() && point.shading_normal.is_normalized());
                if matches!(&shape, Shape::Mesh(mesh) if !mesh.normals().is_empty()) {
                    // The globe's normals are its positions, so they blend to the ellipsoid's.
                    let to_local = map.matrix3.inverse();
                    let exact = (to_local.transpose() * to_local * point.position.as_dvec3()).normalize().as_vec3();
                    assert!(point.shading_normal.abs_diff_eq(exact * point.normal.dot(exact).signum(), 1e-4));
                } else {
                    assert_eq!(point.shading_normal, point.normal);
                }
            }
        }
    }
}

#[test]
fn vertex_normals_choose_the_front() {
    let normals = |normals: Vec<Vec3>| {
        let (point, _) = look(&triangle(normals, Vec::new()), Vec3::new(0.25, 0.25, 1.0), Vec3::NEG_Z);
        (point.normal, point.shading_normal)
    };
    assert_eq!(normals(vec![]), (Vec3::Z, Vec3::Z));
    assert_eq!(normals(vec![Vec3::ZERO; 3]), (Vec3::Z, Vec3::Z));
    assert_eq!(normals(vec![Vec3::new(1e-7, 0.0, -3.0); 3]), (Vec3::NEG_Z, Vec3::NEG_Z));
    let tilted = Vec3::new(0.6, 0.0, -0.8);
    let (normal, shading_normal) = normals(vec![tilted; 3]);
    assert!(normal == Vec3::NEG_Z && shading_normal.abs_diff_eq(tilted, 1e-6));
    // Lengths do not weigh in the blend.
    let (_, shading_normal) =
        normals(vec![Vec3::new(0.6, 0.0, 0.8) * 1e-3, Vec3::new(-6.0, 0.0, 8.0), Vec3::new(-0.6, 0.0, 0.8)]);
    assert!(shading_normal.abs_diff_eq(Vec3::Z, 1e-6));
    // A blend that points below the surface gives way to the surface's own normal.
    assert_eq!(normals(vec![Vec3::NEG_Z, Vec3::new(0.6, 0.0, 0.8), Vec3::Z]), (Vec3::Z, Vec3::Z));
}

#[test]
fn texture_coordinates_follow_the_conventions() {
    let uv = |shape: Shape, from: Vec3, toward: Vec3| {
        look(&Geometry::new(vec![Object::new(shape, DAffine3::IDENTITY, false)]), from, toward).1.uv
    };
    let quad = Shape::Mesh(Mesh::quad(Vec3::X, 2.0 * Vec3::X, 4.0 * Vec3::Y).into());
    let bare = Shape::Mesh(soup(vec![Vec3::ZERO, Vec3::X, Vec3::Y]).into());
    for (found, expected) in [
        (uv(Shape::Sphere, Vec3::ZERO, Vec3::new(0.0, 1.0, 1.0)), [0.25, 0.75]),
        (uv(Shape::Sphere, Vec3::ZERO, Vec3::new(0.0, -1.0, -1.0)), [0.75, 0.25]),
        (uv(Shape::Disk, Vec3::new(0.0, -0.25, 1.0), Vec3::NEG_Z), [0.75, 0.75]),
        (uv(Shape::Cylinder, Vec3::Z * 0.3, Vec3::Y), [0.25, 0.3]),
        (uv(quad, Vec3::new(1.5, 3.0, 1.0), Vec3::NEG_Z), [0.25, 0.75]),
        (uv(bare, Vec3::new(0.2, 0.7, 1.0), Vec3::NEG_Z), [0.2, 0.7]),
    ] {
        assert!(found.abs_diff_eq(expected.into(), 1e-6), "{found} for {expected:?}");
    }
}

#[test]
fn derivatives_predict_a_small_step() {
    let mut random = Rng::with_seed(2);
    let cube = Shape::Mesh(Mesh::cube(Vec3::NEG_ONE, Vec3::ONE).into());
    let mut scenes = vec![instanced(placed(globe(4, false), distortion(&mut random)))];
    for shape in [Shape::Sphere, Shape::Disk, Shape::Cylinder, cube] {
        scenes.extend(
            [rotation(&mut random), distortion(&mut random)].map(|map| vec![Object::new(shape.clone(), map, false)]),
        );
    }
    for geometry in scenes.into_iter().map(Geometry::new) {
        for primitive in
            (0..geometry.primitive_count(0)).filter(|&primitive| geometry.primitive_area(0, primitive) > 0.0)
        {
            let u = Vec2::new(0.2, 0.25) + 0.1 * square(&mut random);
            let [(here, here_uv), (there, there_uv)] =
                [u, u + Vec2::new(1e-3, -7e-4)].map(|u| geometry.sample_point(0, primitive, u));
            let (point, at) = look(&geometry, here.position + 0.01 * here.normal, -here.normal);
            assert!(point.position.abs_diff_eq(here.position, 1e-5) && at.uv.abs_diff_eq(here_uv, 1e-5));
            let (step, change) = (there.position - here.position, there_uv - here_uv);
            assert!((at.dp_du * change.x + at.dp_dv * change.y).distance(step) < 0.02 * step.length());
        }
    }
}

#[test]
fn derivatives_span_the_surface_where_coordinates_degenerate() {
    let exact = |shape| Geometry::new(vec![Object::new(shape, DAffine3::IDENTITY, false)]);
    for (geometry, at) in [
        (triangle(vec![], vec![Vec2::ONE; 3]), Vec2::splat(0.2)),
        (triangle(vec![], vec![Vec2::ZERO, Vec2::ONE, Vec2::splat(3.0)]), Vec2::splat(0.2)),
        (triangle(vec![], vec![Vec2::ZERO, Vec2::X * 1e-40, Vec2::Y]), Vec2::splat(0.2)),
        (exact(Shape::Sphere), Vec2::ZERO),
        (exact(Shape::Disk), Vec2::ZERO),
    ] {
        let (point, Parameterization { uv, dp_du, dp_dv }) = look(&geometry, at.extend(3.0), Vec3::NEG_Z);
        assert!(uv.is_finite() && dp_du.cross(dp_dv).normalize().abs_diff_eq(point.normal, 1e-5));
    }
}

#[test]
fn bounds_hold_every_point_and_little_else() {
    let mut random = Rng::with_seed(3);
    let meshes = [Mesh::cube(Vec3::ZERO, Vec3::ONE), globe(20, false)].map(|mesh| Shape::Mesh(mesh.into()));
    for shape in [Shape::Sphere, Shape::Disk, Shape::Cylinder].into_iter().chain(meshes) {
        for map in [moved_and_scaled(DVec3::X, 3.0), distortion(&mut random), distortion(&mut random)] {
            let geometry = Geometry::new(vec![Object::new(shape.clone(), map, false)]);
            let sample = |_| geometry.sample_point(0, random.u32(..geometry.primitive_count(0)), square(&mut random)).0;
            let reached =
                (0..20_000).map(sample).fold(crate::Bounds::EMPTY, |bounds, point| bounds.including(point.position));
            let bounds = geometry.bounds();
            assert!(bounds.contains(reached.min) && bounds.contains(reached.max));
            assert!(bounds.diagonal().cmple(1.15 * reached.diagonal()).all(), "{bounds:?} around {reached:?}");
        }
    }
}

#[test]
fn a_mesh_made_from_a_meshs_arrays_is_the_same() {
    let mut random = Rng::with_seed(4);
    let (positions, normals) = (0..3000).map(|_| (in_cube(&mut random), in_cube(&mut random))).unzip();
    let mesh = Mesh::new(positions, vec![[0, 1, 2]], normals, vec![]).unwrap();
    assert!(
        mesh == Mesh::new(mesh.positions().to_vec(), mesh.triangles().to_vec(), mesh.normals().to_vec(), vec![])
            .unwrap()
    );
}

#[test]
fn faulty_arrays_are_refused() {
    let error =
        |positions, triangles, normals| Mesh::new(positions, triangles, normals, vec![]).unwrap_err().to_string();
    assert_eq!(error(vec![Vec3::X; 3], vec![[0, 1, 3]], vec![]), "triangle 0 uses vertex 3, but there are only 3");
    assert_eq!(error(vec![Vec3::X; 3], vec![], vec![Vec3::X]), "there are 1 normals for 3 vertices");
    assert_eq!(error(vec![Vec3::X, Vec3::NAN], vec![], vec![]), "the position of vertex 1 is not finite");
    assert!(Mesh::quad(Vec3::MAX, Vec3::MAX, Vec3::X).triangles().is_empty());
}
