//! Hits against brute force, watertightness, and input that should break a tree.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::Ray;

/// Checks a property for `cases` seeds, and reports the one that fails.
fn for_all_seeds(cases: u32, property: impl Fn(&mut Rng)) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let check = |seed| {
        property(&mut Rng::with_seed(seed));
        Ok(())
    };
    TestRunner::new(Config { max_shrink_iters: 0, ..config }).run(&proptest::num::u64::ANY, check).unwrap();
}

/// A place where a ray meets a primitive's unbounded surface.
struct Crossing {
    object: u32,
    primitive: u32,
    distance: f64,
    /// How far inside the primitive, in its own units; negative outside.
    inside: f64,
}

/// The textbook formulas, in each object's own space and in double precision.
fn brute_force(objects: &[Object], ray: &Ray) -> Vec<Crossing> {
    let mut crossings = Vec::new();
    for (placed, object) in objects.iter().zip(0..) {
        let to_local = placed.to_world.inverse();
        let origin = to_local.transform_point3(ray.origin.as_dvec3());
        let direction = to_local.transform_vector3(ray.direction.as_dvec3());
        let mut add = |primitive, distance, inside| crossings.push(Crossing { object, primitive, distance, inside });
        match &placed.shape {
            Shape::Mesh(mesh) => {
                for primitive in 0..mesh.triangles().len() as u32 {
                    let [a, b, c] = mesh.at_corners(mesh.positions(), primitive).map(|corner| corner.as_dvec3());
                    let solution = glam::DMat3::from_cols(b - a, c - a, -direction);
                    if solution.determinant().abs() > 1e-12 {
                        let DVec3 { x: u, y: v, z: distance } = solution.inverse() * (origin - a);
                        add(primitive, distance, u.min(v).min(1.0 - u - v));
                    }
                }
            }
            Shape::Disk => {
                add(0, -origin.z / direction.z, 1.0 - (origin - direction * origin.z / direction.z).length())
            }
            Shape::Sphere | Shape::Cylinder => {
                let sphere = matches!(placed.shape, Shape::Sphere);
                let [from, along] = [origin, direction].map(|vector| if sphere { vector } else { vector.with_z(0.0) });
                let (a, b, c) = (along.dot(along), 2.0 * from.dot(along), from.dot(from) - 1.0);
                for sign in [-1.0, 1.0] {
                    let distance = (-b + sign * (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
                    add(0, distance, if sphere { 1.0 } else { 0.5 - (origin.z + distance * direction.z - 0.5).abs() });
                }
            }
        }
    }
    crossings.retain(|crossing| crossing.inside > -1e-3 && crossing.distance.is_finite());
    crossings
}

/// Every hit is one that brute force allows, and none that it is sure of is nearer. Returns how many rays hit.
fn assert_matches_brute_force(objects: &[Object], random: &mut Rng, ray_count: usize) -> usize {
    let mut ray = |number| {
        let along_axis = Vec3::AXES[number % 3] * if random.bool() { 1.0 } else { -1.0 };
        let ray = Ray::new(1.2 * in_cube(random), if number % 4 == 0 { along_axis } else { direction(random) });
        (ray, if random.bool() { f32::INFINITY } else { 2.0 * random.f32() }, brute_force(objects, &ray))
    };
    let rays: Vec<_> = (0..ray_count).map(&mut ray).collect();
    let mut hits = 0;
    on_each_kernel(objects.to_vec(), |geometry| {
        hits = 0;
        for (ray, max_distance, crossings) in &rays {
            let hit = geometry.intersect(ray, *max_distance);
            assert_eq!(geometry.occluded(ray, *max_distance), hit.is_some());
            let reach = f64::from(hit.map_or(*max_distance, |hit| hit.distance));
            let missed =
                |crossing: &Crossing| crossing.inside > 1e-3 && (1e-3..reach - 1e-3).contains(&crossing.distance);
            assert!(!crossings.iter().any(missed), "{ray:?} passes through a surface before {hit:?}");
            assert_finds_all(geometry, ray, *max_distance, crossings);
            if let Some(hit) = hit {
                let same = |crossing: &Crossing| {
                    (crossing.object, crossing.primitive) == (hit.object, hit.primitive)
                        && (crossing.distance - reach).abs() < 1e-3
                };
                assert!(crossings.iter().any(same), "{ray:?} cannot make {hit:?}");
                assert!(hit.distance > 0.0 && hit.distance < *max_distance);
                hits += 1;
            }
        }
    });
    hits
}

/// `all_hits` has each sure crossing and only possible ones, and `free_distance` ends before all.
fn assert_finds_all(geometry: &Geometry, ray: &Ray, max_distance: f32, crossings: &[Crossing]) {
    let hits = geometry.all_hits(ray, max_distance);
    let same = |hit: &crate::Hit, crossing: &Crossing| {
        (crossing.object, crossing.primitive) == (hit.object, hit.primitive)
            && (crossing.distance - f64::from(hit.distance)).abs() < 1e-3
    };
    let range = 1e-3..f64::from(max_distance) - 1e-3;
    let mut sure = crossings.iter().filter(|crossing| crossing.inside > 1e-3 && range.contains(&crossing.distance));
    assert!(sure.all(|crossing| hits.iter().any(|hit| same(hit, crossing))), "{ray:?} misses a surface");
    assert!(hits.iter().all(|hit| crossings.iter().any(|crossing| same(hit, crossing))), "{ray:?} invents a surface");
    assert!(hits.is_sorted_by_key(|hit| hit.distance));
    if let Some(first) = hits.first() {
        let free = geometry.free_distance(ray.origin.as_dvec3(), ray.direction.as_dvec3(), 1e-3);
        assert!(free <= first.distance.into(), "{ray:?} is not free for {free}");
    }
}

fn random_soup(random: &mut Rng, triangles: usize) -> Mesh {
    let mut triangle = |_| {
        let (center, size) = (in_cube(random), 0.03 + random.f32().powi(6));
        // A third of them lie in a plane of the axes, so their boxes are flat.
        let flat = if random.u8(..3) == 0 { Vec3::ONE - Vec3::AXES[random.usize(..3)] } else { Vec3::ONE };
        [(); 3].map(|()| center + in_cube(random) * flat * size)
    };
    soup((0..triangles).flat_map(&mut triangle).collect())
}

fn small_distortion(random: &mut Rng) -> DAffine3 {
    moved_and_scaled(in_cube(random).as_dvec3(), 0.25)
        * if random.bool() { distortion(random) } else { rotation(random) }
}

#[test]
fn scenes_of_any_size_match_brute_force() {
    for_all_seeds(60, |random| {
        let triangles = [random.usize(1..70), random.usize(70..1500)][random.usize(..2)];
        let mut objects = vec![placed(random_soup(random, triangles), DAffine3::IDENTITY)];
        objects.push(placed(Mesh::cube(Vec3::splat(-1.3), Vec3::splat(1.3)), rotation(random)));
        for _ in 0..[random.usize(..7), random.usize(7..60)][random.usize(..2)] {
            let shape = [Shape::Sphere, Shape::Disk, Shape::Cylinder][random.usize(..3)].clone();
            objects.push(Object::new(shape, small_distortion(random), random.bool()));
        }
        assert!(assert_matches_brute_force(&objects, random, 200) > 50);
    });
}

#[test]
fn instances_match_brute_force() {
    let mut random = Rng::with_seed(1);
    for (triangles, copies) in [(35_000, 3), (700, 100), (30, 2500)] {
        let mesh = Arc::new(random_soup(&mut random, triangles));
        let copy = |_| Object::new(Shape::Mesh(mesh.clone()), small_distortion(&mut random), false);
        let mut objects: Vec<_> = (0..copies).map(copy).collect();
        objects.push(placed(random_soup(&mut random, 100), DAffine3::IDENTITY));
        objects.push(Object::new(Shape::Sphere, small_distortion(&mut random), false));
        let geometry = Geometry::new(objects.clone());
        assert_eq!(geometry.triangle_count(), triangles * copies + 100);
        assert_eq!(geometry.tracer.world.stored_triangles(), 100);
        assert!(assert_matches_brute_force(&objects, &mut random, 150) > 10);
    }
}

/// Each vertex, and a point on each edge.
fn seams(object: &Object, random: &mut Rng) -> Vec<Vec3> {
    let Shape::Mesh(mesh) = &object.shape else { panic!("only meshes have seams") };
    let to_world = |corner: Vec3| object.to_world.transform_point3(corner.as_dvec3()).as_vec3();
    let mut of_triangle = |primitive| {
        let [a, b, c] = mesh.at_corners(mesh.positions(), primitive).map(to_world);
        [a, b, a.lerp(b, random.f32()), b.lerp(c, random.f32()), c.lerp(a, 0.5)]
    };
    (0..mesh.triangles().len() as u32).flat_map(&mut of_triangle).collect()
}

#[test]
fn no_ray_leaves_a_closed_mesh_through_an_edge_or_a_vertex() {
    for_all_seeds(100, |random| {
        let scale = [1e-3, 1.0, 1e4][random.usize(..3)];
        let center = in_cube(random).as_dvec3() * scale * [0.0, 1.0, 1000.0][random.usize(..3)];
        let shape = if random.bool() { distortion(random) } else { DAffine3::IDENTITY };
        let mesh =
            if random.u8(..4) == 0 { Mesh::cube(Vec3::NEG_ONE, Vec3::ONE) } else { globe(random.u32(3..20), false) };
        let object = placed(mesh, moved_and_scaled(center, scale) * shape);
        let mut ray = |target: Vec3| {
            let origin = center + in_cube(random).as_dvec3() * scale * [0.0, 0.15][random.usize(..2)];
            Ray::between(origin.as_vec3(), target).0
        };
        let rays: Vec<_> = seams(&object, &mut Rng::with_seed(1)).into_iter().map(&mut ray).collect();
        on_each_kernel(if random.u8(..4) == 0 { instanced(object) } else { vec![object] }, |geometry| {
            for ray in &rays {
                assert_eq!(geometry.intersect(ray, f32::INFINITY).map(|hit| hit.object), Some(0), "{ray:?}");
                assert!(geometry.occluded(ray, 10.0 * scale as f32), "{ray:?}");
            }
        });
    });
}

#[test]
fn no_ray_passes_between_tiles_even_along_their_boxes() {
    let mut random = Rng::with_seed(2);
    for (axis, tile_size, height) in [(0, 1.0, 0.0), (1, 0.125, 3.0), (2, 4096.0, 0.0), (2, 1.0 / 1024.0, -1.0)] {
        let [up, along, across] = [0, 1, 2].map(|step| Vec3::AXES[(axis + step) % 3]);
        let corner =
            |tile: i32| (along * (tile % 12 - 6) as f32 + across * (tile / 12 - 6) as f32) * tile_size + up * height;
        let tile = |tile| placed(Mesh::quad(corner(tile), along * tile_size, across * tile_size), DAffine3::IDENTITY);
        let objects: Vec<_> = (0..144).map(tile).collect();
        let inner = objects
            .iter()
            .zip(0..)
            .filter(|(_, tile)| (1..11).contains(&(tile % 12)) && (1..11).contains(&(tile / 12)));
        let targets: Vec<_> = inner.flat_map(|(object, _)| seams(object, &mut random)).collect();
        on_each_kernel(objects, |geometry| {
            for &target in &targets {
                let far = direction(&mut random) * tile_size * 1000.0;
                let grazing = (far.reject_from(up) + up * tile_size) * 0.1;
                for away in [up, -up, up + along, up - across, far, grazing] {
                    let (ray, _) = Ray::between(target + away, target);
                    assert!(geometry.intersect(&ray, f32::INFINITY).is_some(), "{ray:?}");
                    assert!(geometry.occluded(&ray, 2.0 * away.length()), "{ray:?}");
                }
            }
        });
    }
}

#[test]
fn pathological_meshes_build_and_trace() {
    let unit = [Vec3::new(-1.0, -1.0, 0.0), Vec3::new(1.0, -1.0, 0.0), Vec3::Y];
    let coincident = unit.repeat(30_000);
    let nested = (0..3000).flat_map(|step| unit.map(|corner| corner * 1.02f32.powi(step - 1500))).collect();
    let receding = (0..1200).flat_map(|step| unit.map(|corner| corner.with_z(1.0 - 1.07f32.powi(step)))).collect();
    let mostly_degenerate =
        [[Vec3::ZERO, Vec3::X, 2.0 * Vec3::X, Vec3::Y, Vec3::Y, Vec3::Y].repeat(500), unit.to_vec()].concat();
    let overflowing = [unit.repeat(60), unit.map(|corner| (corner * f32::MAX).with_z(-5.0)).repeat(60)].concat();
    for corners in [coincident, nested, receding, mostly_degenerate, overflowing] {
        on_each_kernel(vec![placed(soup(corners), DAffine3::IDENTITY)], |geometry| {
            let hit = geometry.intersect(&Ray::new(Vec3::new(0.1, 0.0, 2.0), Vec3::NEG_Z), f32::INFINITY);
            assert_eq!(hit.map(|hit| hit.distance), Some(2.0));
        });
    }
}

#[test]
fn nothing_is_hit_where_there_is_nothing() {
    let flattened = DAffine3::from_scale(DVec3::ZERO);
    let scenes = [
        vec![],
        vec![placed(soup(vec![]), DAffine3::IDENTITY), placed(soup(vec![Vec3::ZERO; 300]), DAffine3::IDENTITY)],
        vec![placed(globe(8, true), flattened), placed(globe(8, true), DAffine3::NAN)],
        vec![Object::new(Shape::Sphere, flattened, false); 20],
        vec![Object::new(Shape::Cylinder, DAffine3::NAN, false); 20],
    ];
    for objects in scenes {
        on_each_kernel(objects, |geometry| {
            let ray = Ray::new(Vec3::Z, Vec3::NEG_Z);
            assert!(geometry.intersect(&ray, f32::INFINITY).is_none() && !geometry.occluded(&ray, 5.0));
        });
    }
    assert!(Geometry::new(vec![]).bounds().is_empty());
}

#[test]
fn senseless_rays_hit_nothing() {
    for (rings, spheres) in [(3, 1), (12, 30)] {
        let mut objects = vec![Object::new(Shape::Sphere, DAffine3::IDENTITY, false); spheres];
        objects.push(placed(globe(rings, false), DAffine3::IDENTITY));
        on_each_kernel(objects, |geometry| {
            let sound = Ray::new(Vec3::ZERO, Vec3::X);
            let mut rays = vec![(sound, f32::NAN), (sound, 0.0), (sound, -1.0), Ray::between(Vec3::ZERO, Vec3::ZERO)];
            rays.push((Ray::new(Vec3::ZERO, Vec3::ZERO), f32::INFINITY));
            for bad in [Vec3::NAN, Vec3::INFINITY, Vec3::X.with_y(f32::NAN), Vec3::X.with_z(f32::NEG_INFINITY)] {
                rays.extend([Ray::new(bad, Vec3::X), Ray::new(Vec3::ZERO, bad)].map(|ray| (ray, f32::INFINITY)));
            }
            for (ray, max_distance) in rays {
                assert!(geometry.intersect(&ray, max_distance).is_none(), "{ray:?} to {max_distance}");
                assert!(!geometry.occluded(&ray, max_distance), "{ray:?} to {max_distance}");
            }
        });
    }
}

#[test]
fn the_tree_does_not_depend_on_the_threads() {
    let object = placed(random_soup(&mut Rng::with_seed(3), 100_000), DAffine3::IDENTITY);
    let build = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Geometry::new(vec![object.clone()])).tracer.world
    };
    assert!(build(1) == build(3));
}

#[test]
fn the_vector_kernels_give_the_same_bits() {
    let mut random = Rng::with_seed(4);
    for triangles in [40, 4000] {
        let ball = Object::new(Shape::Sphere, moved_and_scaled(DVec3::X, 0.5), false);
        let objects = vec![placed(random_soup(&mut random, triangles), DAffine3::IDENTITY), ball];
        let rays: Vec<_> = (0..5000).map(|_| Ray::new(in_cube(&mut random), direction(&mut random))).collect();
        let mut hits: Vec<Vec<_>> = Vec::new();
        on_each_kernel(objects, |geometry| hits.push(rays.iter().map(|ray| geometry.intersect(ray, 3.0)).collect()));
        // The first is the portable one, which rounds each product.
        assert!(hits[1..].windows(2).all(|pair| pair[0] == pair[1]));
    }
}
