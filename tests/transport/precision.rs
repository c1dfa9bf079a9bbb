//! Views and scenes that single precision could not hold as they are written.

use glam::{DVec3, Vec2};
use serde_json::{Value, json};
use vcm_scene::Media;

use crate::support::*;

const TARGET: DVec3 = DVec3::new(0.6, 0.1, 0.3);
const BACK: DVec3 = DVec3::new(-0.36, -0.48, 0.8);

/// Shows three units at the target, from any distance.
fn telescope(distance: f64) -> Value {
    let fov = 2.0 * (1.5 / distance).atan().to_degrees();
    json!({ "position": (TARGET + BACK * distance).to_array(), "look_at": TARGET.to_array(), "fov": fov })
}

fn grounds() -> [Value; 4] {
    let disk = json!({ "shape": { "type": "disk", "radius": 1e8 }, "material": matte(0.5) });
    [floor(10.0), floor(1e8), disk, ball([0.0, 0.0, -1e8], 1e8, matte(0.5))]
}

#[test]
fn a_far_camera_meets_the_ground_where_double_precision_does() {
    let right = (-BACK).cross(DVec3::Z).normalize();
    let down = (-BACK).cross(right);
    for (distance, ground) in [1e4, 1e6, 1e7].into_iter().flat_map(|distance| grounds().map(|it| (distance, it))) {
        let eye = TARGET + BACK * distance;
        let mut parallel = telescope(distance);
        parallel["orthographic_size"] = json!(3);
        let mut clipped = telescope(distance);
        clipped["near_clip"] = json!(distance - 20.0);
        for described in [telescope(distance), parallel, clipped] {
            let scene =
                Setup::new(json!({ "camera": described, "objects": [ground], "lights": [{ "type": "sky" }] })).scene;
            let camera = scene.camera([300, 300]);
            for film in [Vec2::new(0.25, 299.5), Vec2::new(151.3, 17.7), Vec2::new(200.1, 140.9)] {
                let across = (film.as_dvec2() - 150.0) / 100.0;
                let through = TARGET + right * across.x + down * across.y;
                let toward = if described.get("orthographic_size").is_some() { -BACK } else { through - eye };
                let expected = through - toward * (through.z / toward.z);

                let arrival = scene.trace(&camera.ray(film, Vec2::ZERO), Media::default(), 550.0).arrival.unwrap();
                let found = arrival.surface.point.position;
                assert!(
                    found.as_dvec3().distance(expected) < 1e-4,
                    "{described} {ground}: {found} should be {expected}"
                );
                assert!(camera.project(found, Vec2::ZERO).unwrap().film.distance(film) < 0.01);
                assert!((f64::from(camera.depth(found)) / (eye - expected).dot(BACK) - 1.0).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn a_far_camera_still_sees_what_is_in_its_way() {
    let distance = 1e5;
    let speck = ball((TARGET + BACK * distance / 2.0 + DVec3::new(0.4, -0.3, 0.0)).to_array(), 0.2, matte(0.0));
    let scene = json!({ "camera": telescope(distance), "objects": [speck, ball([0.0, 0.0, -20.0], 1.0, matte(0.0))], "lights": [{ "type": "sky" }] });
    let covered = 1.0 - mean(&Setup::new(scene).render_by("pt", 8));
    assert_near(covered, std::f32::consts::PI * 0.4 * 0.4 / 9.0, 0.03, "the speck's share of the view");
}

#[test]
fn a_far_camera_sees_the_caustic_that_a_parallel_view_does() {
    let seen_by = |camera: Value| {
        Setup::new(json!({
            "camera": camera,
            "objects": [floor(3.0), ball([0.0, 0.0, 1.0], 0.7, json!({ "type": "glass" }))],
            "lights": [{ "type": "point", "position": [-3, 0, 4.5], "intensity": 60 }],
        }))
    };
    let mut parallel = telescope(10.0);
    parallel["orthographic_size"] = json!(3);
    // Unguided light paths are the same for both cameras, so any difference comes from projecting them.
    let settings = json!({ "algorithm": "lt", "preset": "classic" });
    let [image, expected] = [telescope(1e7), parallel].map(|camera| seen_by(camera).render(settings.clone(), 8));
    let off = vcm_film::metrics::agreement(&image, &expected);
    assert!(off.mean < 0.002 && off.blocks < 0.05, "mean {}, pixels {}", off.mean, off.blocks);
}

#[test]
fn a_pebble_on_a_vast_ground_casts_its_shadow_wherever_it_lies() {
    // The sun is overhead, and the pebble is a disk that floats a hundredth of its radius above the ground.
    for (tilt, place) in [(0.0, [0.0; 3]), (0.0, [3e5, -2e5, 0.0]), (31.0, [0.0; 3]), (31.0, [3e5, -2e5, 0.0])] {
        let turn = glam::DMat3::from_rotation_x(f64::to_radians(tilt));
        let at = |offset: DVec3| (turn * (DVec3::from(place) + offset)).to_array();
        let setup = Setup::new(json!({
            "camera": { "position": at(DVec3::Z * 0.005), "look_at": at(DVec3::ZERO), "up": [1, 0, 0], "orthographic_size": 4 },
            "render": { "max_path_length": 2 },
            "objects": [
                { "shape": level_square(1e6, 0.0), "material": matte(0.5), "transform": [{ "rotate_x": tilt }] },
                {
                    "shape": { "type": "disk" },
                    "transform": [{ "translate": [place[0], place[1], 0.01] }, { "rotate_x": tilt }],
                },
            ],
            "lights": [{ "type": "directional", "direction": (turn * DVec3::NEG_Z).to_array(), "irradiance": std::f64::consts::TAU }],
        }));
        let lit = 1.0 - std::f32::consts::PI / 16.0;
        assert_near(mean(&setup.render_by("pt", 8)), lit, 0.003, &format!("at {place:?}, tilted by {tilt}"));
    }
}
