//! Tests across the crate, and the random shapes that they share.

mod offsets;
mod samples;
mod surfaces;
mod tracing;
mod warps;

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::simd::Kernel;
use crate::{Geometry, Mesh, Object, Shape};

/// Runs `check` with the geometry on each instruction set that this processor has.
fn on_each_kernel(objects: Vec<Object>, mut check: impl FnMut(&Geometry)) {
    let mut geometry = Geometry::new(objects);
    for kernel in Kernel::available() {
        geometry.tracer.kernel = kernel;
        check(&geometry);
    }
}

fn placed(mesh: Mesh, to_world: DAffine3) -> Object {
    Object::new(Shape::Mesh(mesh.into()), to_world, false)
}

fn moved_and_scaled(center: DVec3, scale: f64) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(DVec3::splat(scale), DQuat::IDENTITY, center)
}

/// The object, and enough copies far above it for all to become instances.
fn instanced(object: Object) -> Vec<Object> {
    let Shape::Mesh(mesh) = &object.shape else { panic!("only meshes are instanced") };
    let (min, max) = object.bounds();
    let away = DAffine3::from_translation(DVec3::new(0.3, 0.4, 1.0) * 1e5 * min.distance(max)) * object.to_world;
    let copies = crate::assembly::COPY_BUDGET / mesh.triangles().len() + 1;
    let mut objects = vec![Object { to_world: away, ..object.clone() }; copies + 1];
    objects[0] = object;
    objects
}

fn square(random: &mut Rng) -> Vec2 {
    Vec2::new(random.f32(), random.f32())
}

fn in_cube(random: &mut Rng) -> Vec3 {
    Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}

fn direction(random: &mut Rng) -> Vec3 {
    let (z, (sin, cos)) = (2.0 * random.f64() - 1.0, (TAU * random.f64()).sin_cos());
    (DVec3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt()).with_z(z).as_vec3()
}

fn rotation(random: &mut Rng) -> DAffine3 {
    DAffine3::from_axis_angle(direction(random).as_dvec3().normalize(), TAU * random.f64())
}

/// Stretches, shears, and half of the time mirrors.
fn distortion(random: &mut Rng) -> DAffine3 {
    let scale = (in_cube(random).as_dvec3() * 0.7).exp() * if random.bool() { 1.0 } else { -1.0 };
    rotation(random) * DAffine3::from_scale(scale) * rotation(random)
}

/// A closed convex mesh in the unit sphere, facing outward. The triangles that touch a pole twice have no area.
fn globe(rings: u32, smooth: bool) -> Mesh {
    let columns = 2 * rings;
    let vertex = |number: u32| {
        let (ring, column) = (number / columns, number % columns);
        let (reach, depth) = (PI * f64::from(ring) / f64::from(rings)).sin_cos();
        let (sin, cos) = (TAU * f64::from(column) / f64::from(columns)).sin_cos();
        (DVec3::new(cos, sin, 0.0) * if ring == rings { 0.0 } else { reach }).with_z(-depth).as_vec3()
    };
    let positions: Vec<_> = (0..(rings + 1) * columns).map(vertex).collect();
    let cell = |first: u32| {
        let next = first - first % columns + (first + 1) % columns;
        [[first, next, next + columns], [first, next + columns, first + columns]]
    };
    let normals = if smooth { positions.clone() } else { Vec::new() };
    Mesh::new(positions, (0..rings * columns).flat_map(cell).collect(), normals, Vec::new()).unwrap()
}

fn soup(corners: Vec<Vec3>) -> Mesh {
    let triangles = (0..corners.len() as u32 / 3).map(|first| [3 * first, 3 * first + 1, 3 * first + 2]).collect();
    Mesh::new(corners, triangles, Vec::new(), Vec::new()).unwrap()
}

/// Pearson's test that points in the unit square have the given density.
fn assert_distributed(name: &str, mut point: impl FnMut() -> Vec2, density: impl Fn(Vec2) -> f32) {
    const CELLS: usize = 12;
    const STEPS: usize = 8;
    const POINTS: usize = 60_000;
    let mut counts = [0.0; CELLS * CELLS];
    for _ in 0..POINTS {
        let point = point();
        assert!(point.min_element() > -1e-5 && point.max_element() < 1.0 + 1e-5, "{name}: {point} is outside");
        let [x, y] = (point * CELLS as f32).to_array().map(|place| (place as usize).min(CELLS - 1));
        counts[y * CELLS + x] += 1.0;
    }
    let mut expected = [0.0; CELLS * CELLS];
    let side = CELLS * STEPS;
    for (x, y) in (0..side * side).map(|step| (step % side, step / side)) {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) / side as f32;
        expected[y / STEPS * CELLS + x / STEPS] += f64::from(density(at)) * POINTS as f64 / (side * side) as f64;
    }
    let total = expected.iter().sum::<f64>() / POINTS as f64;
    assert!((total - 1.0).abs() < 1e-3, "{name}: the density integrates to {total}");
    let statistic = counts.iter().zip(expected).map(|(count, expected)| (count - expected).powi(2) / expected).sum();
    let chance = ChiSquared::new((CELLS * CELLS - 1) as f64).unwrap().sf(statistic);
    assert!(chance > 1e-4, "{name}: chi-square is {statistic}, with a chance of {chance}");
}
