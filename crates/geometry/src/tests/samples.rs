//! Points drawn on surfaces, their densities, and areas.

use super::*;
use crate::Ray;

fn alone(shape: Shape, to_world: DAffine3) -> Geometry {
    Geometry::new(vec![Object::new(shape, to_world, false)])
}

#[test]
fn points_on_exact_shapes_have_their_density() {
    let mut random = Rng::with_seed(1);
    for shape in [Shape::Sphere, Shape::Disk, Shape::Cylinder] {
        // The shape over the unit square, as its documentation gives it.
        let unit_point = |u: f64, v: f64| {
            let around = DVec3::new((TAU * u).cos(), (TAU * u).sin(), 0.0);
            match shape {
                Shape::Sphere => (around * (PI * v).sin()).with_z(-(PI * v).cos()),
                Shape::Disk => around * (1.0 - v),
                _ => around.with_z(v),
            }
        };
        for map in [moved_and_scaled(DVec3::X, 3.0) * rotation(&mut random), distortion(&mut random)] {
            let geometry = alone(shape.clone(), map);
            let density = |uv: Vec2| {
                let at =
                    |du: f64, dv: f64| map.transform_point3(unit_point(f64::from(uv.x) + du, f64::from(uv.y) + dv));
                let area = (at(1e-6, 0.0) - at(0.0, 0.0)).cross(at(0.0, 1e-6) - at(0.0, 0.0)).length() * 1e12;
                geometry.area_density(0, 0, at(0.0, 0.0).as_vec3()) * area as f32
            };
            let sample = || {
                let (point, uv) = geometry.sample_point(0, 0, square(&mut random));
                let expected = map.transform_point3(unit_point(uv.x.into(), uv.y.into())).as_vec3();
                assert!(point.position.abs_diff_eq(expected, 1e-5));
                uv
            };
            assert_distributed(&format!("{shape:?}"), sample, density);
        }
    }
}

#[test]
fn points_on_triangles_have_their_density() {
    let mut random = Rng::with_seed(2);
    let (mesh, primitive, map) = (globe(4, true), 20, distortion(&mut random));
    let [a, b, c] =
        mesh.at_corners(mesh.positions(), primitive).map(|corner| map.transform_point3(corner.as_dvec3()).as_vec3());
    let object = placed(mesh, map);
    for geometry in [Geometry::new(vec![object.clone()]), Geometry::new(instanced(object))] {
        let twice_area = (b - a).cross(c - a).length();
        assert!((2.0 * geometry.primitive_area(0, primitive) / twice_area - 1.0).abs() < 1e-5);
        let sample = || {
            let (point, uv) = geometry.sample_point(0, primitive, square(&mut random));
            assert!(point.position.abs_diff_eq(a + (b - a) * uv.x + (c - a) * uv.y, 1e-5));
            Vec2::new(uv.x / uv.element_sum(), uv.element_sum())
        };
        assert_distributed("triangle", sample, |at| geometry.area_density(0, primitive, a) * twice_area * at.y);
    }
}

#[test]
fn areas_match_closed_forms() {
    let scaled = |shape, x, y, z| alone(shape, DAffine3::from_scale(DVec3::new(x, y, z))).primitive_area(0, 0);
    // A prolate spheroid with half-axes 1, 1 and 2; the perimeter of an ellipse with half-axes 1 and 2.
    let (spheroid, ellipse) = (TAU * (1.0 + 2.0 / 0.75f64.sqrt() * 0.75f64.sqrt().asin()), 9.688_448_22);
    for (area, expected) in [
        (scaled(Shape::Sphere, 2.0, 2.0, -2.0), 16.0 * PI),
        (scaled(Shape::Sphere, 1.0, 1.0, 2.0), spheroid),
        (scaled(Shape::Sphere, 2.0, 1.0, 1.0), spheroid),
        (scaled(Shape::Disk, 2.0, 3.0, 7.0), 6.0 * PI),
        (scaled(Shape::Cylinder, 2.0, 2.0, 3.0), 12.0 * PI),
        (scaled(Shape::Cylinder, 1.0, 2.0, 3.0), 3.0 * ellipse),
    ] {
        assert!((f64::from(area) / expected - 1.0).abs() < 1e-3, "{area} for {expected}");
    }
}

#[test]
fn a_triangle_without_area_has_no_density() {
    for corners in [vec![Vec3::ZERO, Vec3::X, 2.0 * Vec3::X], vec![Vec3::ZERO, Vec3::X * 1e-20, Vec3::Y * 1e-20]] {
        let geometry = Geometry::new(vec![placed(soup(corners), DAffine3::IDENTITY)]);
        let (point, uv) = geometry.sample_point(0, 0, Vec2::splat(0.3));
        assert!(point.position.is_finite() && point.normal.is_normalized() && uv.is_finite());
        assert_eq!((geometry.primitive_area(0, 0), geometry.area_density(0, 0, point.position)), (0.0, 0.0));
    }
}

#[test]
fn only_a_round_sphere_is_a_sphere() {
    let mut random = Rng::with_seed(3);
    assert_eq!(alone(Shape::Sphere, DAffine3::from_scale(DVec3::new(1.0, 1.0, 1.001))).as_sphere(0), None);
    assert_eq!(alone(Shape::Disk, DAffine3::IDENTITY).as_sphere(0), None);
    let geometry = alone(Shape::Sphere, moved_and_scaled(DVec3::Y, -2.0) * rotation(&mut random));
    assert_eq!(geometry.as_sphere(0), Some((Vec3::Y, 2.0)));
    for _ in 0..100 {
        let ray = Ray::new(Vec3::Y, direction(&mut random));
        let hit = geometry.intersect(&ray, f32::INFINITY).unwrap();
        let (point, uv) = geometry.sphere_point(0, ray.direction);
        assert!(point.position.abs_diff_eq(ray.at(2.0), 1e-6) && point.normal.abs_diff_eq(ray.direction, 1e-6));
        assert!(uv.abs_diff_eq(geometry.parameterization(&ray, &hit).uv, 1e-5));
    }
}
