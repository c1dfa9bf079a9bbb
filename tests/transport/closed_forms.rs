//! Scenes whose radiance is known exactly.

use std::f32::consts::PI;

use glam::Vec3;
use serde_json::{Value, json};

use crate::support::*;

pub fn glowing_enclosure() -> Setup {
    Setup::new(json!({
        "camera": { "position": [0.1, -0.4, 0.2], "fov": 90 },
        "render": { "radius": 0.03 },
        "objects": [{ "shape": { "type": "sphere" }, "flip_normals": true, "material": matte(0.5), "emission": {} }],
    }))
}

#[test]
fn a_glowing_enclosure_sums_a_geometric_series() {
    let setup = glowing_enclosure();
    for preset in ["auto", "classic"] {
        for algorithm in ALGORITHMS {
            for segments in [1, 2, 3, 8] {
                let settings = json!({ "preset": preset, "algorithm": algorithm, "max_path_length": segments });
                let image = setup.render(settings.clone(), if segments == 1 { 1 } else { 30 });
                assert_near(mean(&image), 2.0 - 2_f32.powi(1 - segments), 0.01, &settings.to_string());
            }
        }
    }
}

/// The ball fills the image.
pub fn ball_under_the_sky(material: Value) -> Setup {
    Setup::new(json!({
        "camera": { "fov": 16 },
        "render": { "radius": 0.02, "max_path_length": 64 },
        "objects": [ball([0.0; 3], 1.0, material)],
        "lights": [{ "type": "sky", "radiance": 0.7 }],
    }))
}

#[test]
fn a_white_ball_under_a_uniform_sky_is_invisible() {
    let setup = ball_under_the_sky(matte(1.0));
    for algorithm in ALGORITHMS {
        assert_near(mean(&setup.render_by(algorithm, 150)), 0.7, 0.01, algorithm);
    }
}

#[test]
fn mirror_and_glass_balls_under_a_uniform_sky_are_invisible() {
    for material in ["mirror", "glass"] {
        let setup = ball_under_the_sky(json!({ "type": material }));
        for algorithm in ALGORITHMS.into_iter().filter(|&algorithm| algorithm != "lt") {
            for &pixel in setup.render_by(algorithm, 2).pixels() {
                assert_near(pixel, 0.7, 0.01, algorithm);
            }
        }
    }
}

#[test]
fn a_sky_over_nothing_fills_every_pixel() {
    let setup = Setup::new(json!({ "lights": [{ "type": "sky", "radiance": 0.7 }] }));
    for algorithm in ALGORITHMS {
        assert!(setup.render_by(algorithm, 2).pixels().iter().all(|&pixel| pixel == Vec3::splat(0.7)), "{algorithm}");
    }
}

/// Makes the scene for a kind of light, and gives the radiance of the floor under it.
pub fn lamp_over_water() -> (impl Fn(Value) -> Setup, f32) {
    let (intensity, height, depth, n, albedo) = (3.0, 1.2, 0.8_f32, 1.4_f32, 0.5);
    let transmitted = 1.0 - ((n - 1.0) / (n + 1.0)).powi(2);
    let expected = albedo * intensity * transmitted.powi(2) / (PI * n * n * (height + depth / n).powi(2));
    let lit_by = move |mut light: Value| {
        (light["position"], light["intensity"]) = (json!([0.0, 0.0, height + depth]), json!(intensity));
        Setup::new(json!({
            "camera": from_above(3.0, 0.12),
            "render": { "max_path_length": 4, "radius": 0.004 },
            "objects": [floor(2.0), { "shape": level_square(2.0, depth.into()), "material": { "type": "glass", "ior": n } }],
            "lights": [light],
        }))
    };
    (lit_by, expected)
}

#[test]
fn only_merging_sees_a_point_light_on_a_floor_under_water() {
    let (lit_by, expected) = lamp_over_water();
    let bare = lit_by(json!({ "type": "point" }));
    // Without guiding, hardly a photon of the bare light would land in view. A shade changes nothing there.
    let shaded = lit_by(json!({ "type": "spot", "inner_angle": 3.5, "outer_angle": 3.6 }));
    for algorithm in ["vcm", "bpm", "ppm"] {
        assert_near(
            mean(&bare.render(json!({ "algorithm": algorithm, "light_paths": 20_000 }), 30)),
            expected,
            0.01,
            algorithm,
        );
        assert_near(
            mean(&shaded.render(json!({ "algorithm": algorithm, "preset": "classic" }), 150)),
            expected,
            0.01,
            algorithm,
        );
    }
    for algorithm in ["pt", "lt", "bpt"] {
        assert_eq!(mean(&bare.render_by(algorithm, 4)), Vec3::ZERO, "{algorithm}");
    }
}

#[test]
fn a_mirror_ring_in_parallel_light_has_its_cusp_at_half_its_radius() {
    let setup = Setup::new(json!({
        "camera": from_above(2.0, 1.9),
        "render": { "resolution": [191, 191], "crop": [0, 95, 191, 1], "max_path_length": 3, "light_paths": 20_000 },
        "objects": [floor(1.2), { "shape": { "type": "cylinder", "height": 0.5 }, "material": { "type": "mirror" } }],
        "lights": [{ "type": "directional", "direction": [2, 0, -1] }],
    }));
    let axis = setup.render_by("vcm", 10);
    let brightest = (0..191).max_by(|&a, &b| axis.pixels()[a].x.total_cmp(&axis.pixels()[b].x)).unwrap();
    let x = (brightest as f32 - 95.0) / 191.0 * 1.9;
    // The caustic lies on the far side of its cusp, so a pixel's width shifts the peak outward.
    assert!((0.495..0.53).contains(&x), "the cusp is at {x}");
}
