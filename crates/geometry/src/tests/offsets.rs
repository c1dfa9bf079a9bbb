//! Rays that leave a surface do not hit it again, and do not skip its neighbours.

use super::*;
use crate::{Frame, Ray, SurfacePoint};

/// Small and large, at the origin and a thousand times their size away from it.
fn placements(random: &mut Rng) -> Vec<DAffine3> {
    let sizes = [1e-3, 1.0, 1e4].into_iter().flat_map(|scale| [0.0, 1.0, 1000.0].map(|away| (scale, away)));
    sizes.map(|(scale, away)| moved_and_scaled(direction(random).as_dvec3() * scale * away, scale)).collect()
}

/// A direction on the side of `normal`, down to a millionth of a radian above the surface.
fn leaving(normal: Vec3, random: &mut Rng) -> Vec3 {
    let height = 10f32.powf(-6.0 * random.f32());
    let around = Vec2::from_angle(std::f32::consts::TAU * random.f32()) * (1.0 - height * height).sqrt();
    Frame::from_normal(normal).to_world(around.extend(height))
}

fn hit_toward(geometry: &Geometry, from: Vec3, to: Vec3) -> Option<SurfacePoint> {
    let (ray, _) = Ray::between(from, to);
    geometry.intersect(&ray, f32::INFINITY).map(|hit| geometry.point(&ray, &hit))
}

/// A point of object 0: sampled, or hit by a ray from near or far.
fn some_point(geometry: &Geometry, random: &mut Rng) -> SurfacePoint {
    loop {
        let primitive = random.u32(..geometry.primitive_count(0));
        let (sampled, _) = geometry.sample_point(0, primitive, square(random));
        let away = direction(random) * geometry.object_bounds(0).diagonal().length() * 1000f32.powf(random.f32());
        let point =
            if random.bool() { Some(sampled) } else { hit_toward(geometry, sampled.position + away, sampled.position) };
        if let Some(point) = point.filter(|_| geometry.area_density(0, primitive, sampled.position) > 0.0) {
            return point;
        }
    }
}

#[test]
fn rays_and_shadow_rays_clear_a_convex_surface() {
    let mut random = Rng::with_seed(1);
    for placement in placements(&mut random) {
        let triangle = Shape::Mesh(soup(vec![Vec3::X, Vec3::Y, Vec3::NEG_ONE.with_z(0.0)]).into());
        let cube = Shape::Mesh(Mesh::cube(Vec3::NEG_ONE, Vec3::ONE).into());
        let mut scenes = vec![instanced(placed(globe(6, false), placement * distortion(&mut random)))];
        for shape in [Shape::Sphere, Shape::Disk, Shape::Cylinder, triangle, cube, Shape::Mesh(globe(6, false).into())]
        {
            for to_world in [placement, placement * rotation(&mut random), placement * distortion(&mut random)] {
                scenes.push(vec![Object::new(shape.clone(), to_world, false)]);
            }
        }
        for objects in scenes {
            on_each_kernel(objects, |geometry| {
                for _ in 0..600 {
                    let point = some_point(geometry, &mut random);
                    let ray = point.ray_toward(leaving(point.normal, &mut random));
                    let hit = geometry.intersect(&ray, f32::INFINITY).filter(|hit| hit.object == 0);
                    assert!(hit.is_none(), "{ray:?} from {point:?} makes {hit:?}");

                    let size = geometry.object_bounds(0).diagonal().length();
                    let other_end = ray.at(size * 100f32.powf(2.0 * random.f32() - 1.0));
                    if (other_end - point.position).dot(point.normal) > point.offset + 1e-6 * other_end.length() {
                        let (back, length) = Ray::between(other_end, ray.origin);
                        // A long ray that skims a face within its own rounding may clip the edge of the face before.
                        let clips = |hit| {
                            let clipped = geometry.point(&back, &hit);
                            let depth = (point.position - clipped.position).dot(point.normal);
                            geometry.primitive_count(0) > 1
                                && clipped.normal.dot(point.normal) < 0.999
                                && depth < 2.0 * f32::EPSILON * other_end.length()
                        };
                        assert!(geometry.intersect(&back, length).is_none_or(clips), "{back:?} to {point:?}");
                    }
                }
            });
        }
    }
}

#[test]
fn shadow_rays_inside_a_convex_surface_hit_neither_end() {
    let mut random = Rng::with_seed(2);
    for placement in placements(&mut random) {
        let mut scenes = vec![instanced(placed(globe(6, false), placement * distortion(&mut random)))];
        for shape in [Shape::Sphere, Shape::Cylinder, Shape::Mesh(Mesh::cube(Vec3::NEG_ONE, Vec3::ONE).into())] {
            for to_world in [placement, placement * distortion(&mut random)] {
                scenes.push(vec![Object::new(shape.clone(), to_world, false)]);
            }
        }
        for objects in scenes {
            let (shape, to_world) = (objects[0].shape.clone(), objects[0].to_world);
            on_each_kernel(objects, |geometry| {
                for _ in 0..1000 {
                    // Clear of the edges, where a lifted point may be behind the next face.
                    let mut end = || {
                        let primitive =
                            if let Shape::Mesh(_) = shape { random.u32(..geometry.primitive_count(0)) } else { 0 };
                        let point = geometry.sample_point(0, primitive, 0.2 + 0.4 * square(&mut random)).0;
                        (geometry.primitive_area(0, primitive) > 0.0).then_some(point)
                    };
                    let (Some(a), Some(b)) = (end(), end()) else { continue };
                    let (ray, length) = Ray::between(a.lifted_toward(-a.normal), b.lifted_toward(-b.normal));
                    assert!(!geometry.occluded(&ray, length), "{a:?} to {b:?} under {to_world}");
                    assert!(geometry.intersect(&ray, length).is_none());
                    if (a.position - b.position).dot(b.normal) < -0.1 * to_world.matrix3.x_axis.length() as f32 {
                        let (ray, length) =
                            Ray::between(a.lifted_toward(-a.normal), b.position + b.normal * 4.0 * b.offset);
                        assert!(geometry.occluded(&ray, length * (1.0 + 1e-5)), "{a:?} to behind {b:?}");
                    }
                }
            });
        }
    }
}

#[test]
fn a_huge_ground_has_small_offsets_near_the_origin() {
    let mut random = Rng::with_seed(3);
    for tilt in [DAffine3::IDENTITY, rotation(&mut random), rotation(&mut random)] {
        let triangle = soup(vec![Vec3::X, Vec3::Y, Vec3::NEG_ONE.with_z(0.0)]);
        let quad = Mesh::quad(Vec3::new(-1.0, -1.0, 0.0), 2.0 * Vec3::X, 2.0 * Vec3::Y);
        let huge = tilt * moved_and_scaled(DVec3::ZERO, 1e6);
        let ball = Object::new(Shape::Sphere, tilt * moved_and_scaled(DVec3::NEG_Z * 1e6, 1e6), false);
        for ground in [placed(triangle, huge), placed(quad, huge), Object::new(Shape::Disk, huge, false), ball] {
            on_each_kernel(vec![ground], |geometry| {
                for _ in 0..3000 {
                    let near = in_cube(&mut random).with_z(0.0).as_dvec3() * 10f64.powf(-4.0 * random.f64());
                    let [eye, target] =
                        [near + DVec3::Z * 5.0, near].map(|local| tilt.transform_point3(local).as_vec3());
                    let point = hit_toward(geometry, eye, target).unwrap();
                    assert!(point.offset < 2e-6, "{point:?}");
                    let ray = point.ray_toward(leaving(point.normal, &mut random));
                    assert!(!geometry.occluded(&ray, 1e4), "{ray:?} from {point:?}");

                    // The far end's rounding is much greater than this end's offset.
                    let lamp = ray.at(1000.0) + point.normal * 0.01;
                    let (ray, length) = Ray::between(lamp, ray.origin);
                    assert!(!geometry.occluded(&ray, length), "{ray:?} to {point:?}");
                    assert!(geometry.intersect(&ray, length).is_none());
                }
            });
        }
    }
}

#[test]
fn a_ball_in_a_thin_shell_does_not_leak() {
    let mut random = Rng::with_seed(4);
    for (scale, away) in [(1e-3, 0.0), (1.0, 0.0), (1.0, 5.0), (1e4, 1.0)] {
        let center = DVec3::ONE * scale * away;
        let ball = |radius: f64| Object::new(Shape::Sphere, moved_and_scaled(center, scale * radius), false);
        on_each_kernel(vec![ball(1.0), ball(1.00004)], |geometry| {
            let object_hit = |ray: Ray| geometry.intersect(&ray, f32::INFINITY).map(|hit| hit.object);
            for _ in 0..5000 {
                let outward = direction(&mut random);
                let (inner, outer) = (geometry.sphere_point(0, outward).0, geometry.sphere_point(1, outward).0);
                let out = leaving(outward, &mut random);
                assert_eq!(object_hit(inner.ray_toward(out)), Some(1));
                assert_eq!(object_hit(inner.ray_toward(-out)), Some(0));
                assert_eq!(object_hit(outer.ray_toward(out)), None);
                assert!(
                    object_hit(outer.ray_toward(-out)).is_some_and(|object| object == 0 || out.dot(outward) < 0.01)
                );

                let lamp = inner.position + out * 10.0 * scale as f32;
                for (from, to) in [(lamp, inner.lifted_toward(out)), (inner.lifted_toward(out), lamp)] {
                    let (ray, length) = Ray::between(from, to);
                    assert!(geometry.occluded(&ray, length), "{ray:?}");
                }
            }
        });
    }
}
