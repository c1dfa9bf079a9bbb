use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use serde_json::{Value, json};
use statrs::distribution::{ChiSquared, ContinuousCDF};
use vcm_geometry::{Ray, warp};

use super::Target;
use crate::description::{Assets, Bitmap, Texels};
use crate::{Media, Scene};

const RECEIVER: Vec3 = Vec3::new(0.3, -0.2, 1.9);

fn scenes() -> Vec<(Value, Scene)> {
    let mut random = fastrand::Rng::with_seed(1);
    let texels = (0..64).map(|_| [random.f32().powi(3), 0.05, random.f32(), 1.0]).collect();
    let mut assets = Assets::default();
    assets.images.insert("map".into(), Arc::new(Bitmap { width: 8, height: 8, texels: Texels::Floats(texels) }));
    let skew = json!([{ "scale": [1.0, 1.6, 0.7] }, { "rotate_x": 30 }]);
    let map =
        |layout| json!({ "lights": [{ "type": "environment", "file": "map", "layout": layout, "transform": skew }] });
    let glowing = |shape: Value, transform: &Value, two_sided: bool| json!({ "objects": [{ "shape": shape, "transform": transform, "emission": { "two_sided": two_sided } }] });
    let slide = json!({ "type": "image", "file": "map" });
    let aimed = |mut light: Value| {
        light["transform"] = skew.clone();
        json!({ "lights": [light] })
    };
    let table = |system, vertical: [i32; 3]| json!({ "type": "ies", "system": system, "vertical_angles": vertical, "horizontal_angles": [0, 90], "candela": [[9, 5, 1], [9, 1, 2]] });
    [
        json!({ "lights": [{ "type": "sky" }] }),
        json!({ "lights": [{ "type": "directional", "direction": [1, 2, -1], "angular_diameter": 80 }] }),
        map("lat_long"),
        map("lat_long_poles"),
        map("equal_area"),
        glowing(json!({ "type": "sphere" }), &json!([]), false),
        glowing(json!({ "type": "sphere" }), &skew, false),
        glowing(json!({ "type": "quad" }), &skew, true),
        glowing(json!({ "type": "disk" }), &skew, false),
        glowing(json!({ "type": "cube" }), &skew, false),
        json!({ "lights": [{ "type": "point" }] }),
        json!({ "lights": [{ "type": "spot", "direction": [1, 1, 0], "outer_angle": 70 }] }),
        aimed(json!({ "type": "spot", "outer_angle": 70, "texture": slide })),
        aimed(json!({ "type": "projector", "fov": 120, "texture": slide })),
        aimed(json!({ "type": "goniometric", "texture": slide })),
        aimed(json!({ "type": "goniometric", "texture": slide, "layout": "equal_area" })),
        aimed(table("c", [0, 40, 130])),
        aimed(table("b", [-80, 10, 60])),
    ]
    .map(|text| (text.clone(), Scene::new(&serde_json::from_value(text).unwrap(), &assets).unwrap()))
    .into()
}

fn target(scene: &Scene) -> Target {
    Target::around(Vec3::splat(0.2), scene.bounds())
}

const BINS: usize = 8;

fn bin_of(direction: Vec3) -> usize {
    let cell = (warp::uniform_sphere_inverse(direction) * BINS as f32).as_usizevec2().min([BINS - 1; 2].into());
    cell.y * BINS + cell.x
}

/// Draws directions, and holds their counts against the integral of `density`. What `draw` rejects is one more bin.
fn assert_chi_square(name: &Value, mut draw: impl FnMut() -> Option<Vec3>, density: impl Fn(Vec3) -> f32) {
    const DRAWS: usize = 40_000;
    const STEPS: usize = 640;
    let (mut observed, mut expected) = ([0.0; BINS * BINS + 1], [0.0; BINS * BINS + 1]);
    (0..DRAWS).for_each(|_| observed[draw().map_or(BINS * BINS, bin_of)] += 1.0);
    for step in 0..STEPS * STEPS {
        let direction =
            warp::uniform_sphere((Vec2::new((step % STEPS) as f32, (step / STEPS) as f32) + 0.5) / STEPS as f32);
        expected[bin_of(direction)] +=
            f64::from(density(direction)) * 4.0 * std::f64::consts::PI * DRAWS as f64 / (STEPS * STEPS) as f64;
    }
    let missing = DRAWS as f64 - expected.iter().sum::<f64>();
    assert!((missing - observed[BINS * BINS]).abs() < 0.01 * DRAWS as f64, "{name}: the density's total is off");
    let terms: Vec<f64> =
        observed.iter().zip(expected).filter(|(_, e)| *e > 10.0).map(|(o, e)| (o - e).powi(2) / e).collect();
    let p_value = ChiSquared::new(terms.len() as f64).unwrap().sf(terms.iter().sum());
    assert!(p_value > 1e-3, "{name}: p = {p_value}");
}

#[test]
fn sampled_lights_follow_their_densities() {
    let mut random = fastrand::Rng::with_seed(2);
    // At a silhouette the density per steradian has a pole, which a grid cannot integrate.
    let counts = |light: &super::LightEvaluation| light.radiance != Vec3::ZERO && light.cosine > 0.3;
    for (name, scene) in scenes().into_iter().take(10) {
        let target = target(&scene);
        let draw = || {
            let ray = scene.sample_light(RECEIVER, Vec4::from([(); 4].map(|()| random.f32())));
            counts(&scene.evaluate_light(&ray, RECEIVER, &target)).then_some(-ray.direction)
        };
        let density = |direction: Vec3| {
            let ray = Ray::new(RECEIVER, direction);
            let (light, distance) = match scene.trace(&ray, Media::default(), 550.0).arrival {
                Some(arrival) => (scene.light_at(&arrival, direction), arrival.distance),
                None => (scene.lights_beyond(ray).next(), 1.0),
            };
            let lit = light.map(|light| scene.evaluate_light(&light, RECEIVER, &target));
            lit.filter(counts).map_or(0.0, |e| e.sample_density * distance * distance / e.cosine)
        };
        assert_chi_square(&name, draw, density);
    }
}

#[test]
fn emitted_directions_follow_their_densities() {
    let mut random = fastrand::Rng::with_seed(3);
    for (name, scene) in scenes().into_iter().skip(5) {
        let (target, place) = (target(&scene), Vec3::new(0.3, 0.6, 0.7));
        let start = scene.emit(0, &target, Vec2::splat(0.3), place);
        let density = |direction: Vec3| {
            let light = scene.evaluate_light(&super::LightRay { direction, ..start }, Vec3::ZERO, &target);
            // From the origin, which is inside the spheres, sampling is by area: that is the density of the start.
            if light.radiance == Vec3::ZERO { 0.0 } else { light.emission_density / light.sample_density }
        };
        let draw = || Some(scene.emit(0, &target, Vec2::new(random.f32(), random.f32()), place).direction);
        assert_chi_square(&name, draw, density);
    }
}

#[test]
fn steering_can_be_recovered_from_the_ray() {
    let mut random = fastrand::Rng::with_seed(4);
    for (name, scene) in scenes() {
        for _ in 0..200 {
            let steered = Vec2::new(random.f32(), random.f32()) * 0.98 + 0.01;
            let ray = scene.emit(0, &target(&scene), steered, Vec3::from([(); 3].map(|()| random.f32())));
            assert!(scene.steering_of(&ray, &target(&scene)).distance(steered) < 1e-3, "{name}");
        }
    }
}
