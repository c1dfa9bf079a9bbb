//! Nested and touching dielectrics, absorption and cut-outs.

use glam::Vec3;
use serde_json::{Value, json};

use crate::support::*;

fn block(min: [f64; 3], max: [f64; 3], material: Value) -> Value {
    json!({ "shape": { "type": "cube", "min": min, "max": max }, "material": material })
}

#[test]
fn overlapping_balls_of_equal_index_show_no_black_in_a_furnace() {
    let glass = json!({ "type": "glass" });
    let setup = Setup::new(json!({
        "render": { "max_path_length": 256 },
        "objects": [ball([-0.5, 0.0, 0.0], 1.0, glass.clone()), ball([0.5, 0.1, 0.0], 0.9, glass)],
        "lights": [{ "type": "sky" }],
    }));
    let image = setup.render_by("vcm", 20);
    assert_near(mean(&image), 1.0, 0.005, "the furnace");
    assert!(image.pixels().iter().all(|pixel| pixel.x > 0.7));
}

#[test]
fn touching_media_of_equal_index_show_no_boundary() {
    let glass = || json!({ "type": "glass", "ior": 1.5, "interior": { "absorption": 0.3 } });
    let scene_of = |blocks: Vec<Value>| {
        Setup::new(json!({
            "camera": { "position": [1.5, -3, 2.5], "look_at": [0, 0, 0.3], "fov": 35 },
            "objects": (blocks.into_iter().chain([floor(2.0), ceiling_lamp(1.0, 3.0)]).collect::<Vec<_>>()),
            // Without it the upper corners are almost black, and their noise is as large as the tolerance.
            "lights": [{ "type": "sky", "radiance": 0.05 }],
        }))
    };
    let (low, high) = ([-0.7, -0.5, 0.1], [0.7, 0.5, 0.9]);
    let expected = scene_of(vec![block(low, high, glass())]).render_by("vcm", 60);
    for overlap in [0.0, 0.2] {
        let halves =
            scene_of(vec![block(low, [0.1 + overlap, 0.5, 0.9], glass()), block([0.1, -0.5, 0.1], high, glass())]);
        assert_alike(&halves.render_by("vcm", 60), &expected, 0.01, &format!("an overlap of {overlap}"));
    }
}

#[test]
fn a_boundary_between_two_media_uses_both_indices_and_the_higher_priority() {
    let transmitted = |a: f32, b: f32| 1.0 - ((a - b) / (a + b)).powi(2);
    for (water_priority, water_depth) in [(1, 0.6), (-1, 0.4)] {
        let water = json!({ "type": "glass", "ior": 1.2, "interior": { "absorption": 1, "priority": water_priority } });
        let setup = Setup::new(json!({
            "camera": from_above(3.0, 0.5),
            "render": { "max_path_length": 4 },
            "objects": [
                block([-1.0, -1.0, 1.0], [1.0, 1.0, 1.6], water),
                block([-1.1, -1.1, 0.5], [1.1, 1.1, 1.2], json!({ "type": "glass", "ior": 2.4 })),
                { "shape": level_square(1.0, 0.0), "emission": {} },
            ],
        }));
        let expected = transmitted(1.0, 1.2) * transmitted(1.2, 2.4) * transmitted(2.4, 1.0) * f32::exp(-water_depth);
        assert_near(mean(&setup.render_by("pt", 50)), expected, 0.01, "straight through");
    }
}

#[test]
fn all_algorithms_agree_on_a_lamp_in_tinted_water_from_outside_and_inside() {
    let water = json!({ "type": "glass", "ior": 1.33, "interior": { "absorption": [1.2, 0.4, 0.1] } });
    for (height, algorithms) in [(1.5, &["pt", "vcm", "bpt", "bpm"][..]), (0.5, &ALGORITHMS)] {
        let setup = Setup::new(json!({
            "camera": { "position": [0, -1.2 * height, height], "look_at": [0, -0.1, 0], "fov": 25 },
            "render": { "max_path_length": 6, "radius": 0.01 },
            "objects": [block([-2.0, -2.0, -0.1], [2.0, 2.0, 1.0], water.clone()), floor(1.5), ceiling_lamp(0.25, 0.8)],
        }));
        setup.assert_algorithms_agree(algorithms, 80, 0.02);
    }
}

#[test]
fn a_camera_that_is_half_in_a_medium_starts_each_ray_on_its_own_side() {
    let ink = json!({ "type": "glass", "ior": 1, "interior": { "absorption": 1 } });
    let image_from = |height: f64| {
        let objects = [
            block([0.0, -2.0, 0.5], [2.0, 2.0, 1.5], ink.clone()),
            json!({ "shape": level_square(1.0, 0.0), "emission": {} }),
        ];
        Setup::new(json!({ "camera": from_above(height, 1.0), "objects": objects })).render_by("pt", 4)
    };
    for (height, depth) in [(1.0, 0.5_f32), (2.0, 1.0)] {
        let image = image_from(height);
        assert_near(mean_of(&image, 0..20, 0..SIDE), 1.0, 1e-3, "beside the ink");
        assert_near(mean_of(&image, 28..SIDE, 0..SIDE), (-depth).exp(), 1e-3, "through the ink");
    }
}

fn veil(z: f64, material: Value) -> Value {
    json!({ "shape": level_square(3.0, z), "material": { "type": "cutout", "opacity": 0.5, "material": material } })
}

#[test]
fn stacked_cut_outs_multiply_in_view_and_in_shadows() {
    let veils = [veil(1.0, matte(0.0)), veil(1.1, matte(0.0))];
    let against_the_sky =
        Setup::new(json!({ "camera": from_above(2.0, 1.0), "objects": veils, "lights": [{ "type": "sky" }] }));
    assert_near(mean(&against_the_sky.render_by("vcm", 60)), 0.25, 0.02, "in view");

    let in_shadow = Setup::new(json!({
        "camera": from_above(0.5, 1.0),
        "render": { "radius": 0.02 },
        "objects": [veils[0], veils[1], floor(1.0)],
        "lights": [{ "type": "directional", "irradiance": 2.0 * std::f32::consts::PI }],
    }));
    for algorithm in ALGORITHMS {
        assert_near(mean(&in_shadow.render_by(algorithm, 100)), 0.25, 0.02, algorithm);
    }
}

#[test]
fn merging_on_a_cut_out_counts_its_opacity_once() {
    let setup = Setup::new(json!({
        "camera": from_above(2.0, 1.0),
        "render": { "radius": 0.02 },
        "objects": [veil(1.0, matte(1.0))],
        "lights": [{ "type": "directional", "irradiance": Vec3::splat(std::f32::consts::PI).to_array() }],
    }));
    for algorithm in ALGORITHMS {
        assert_near(mean(&setup.render_by(algorithm, 60)), 0.5, 0.02, algorithm);
    }
}
