//! Radii from a formula, and radii that adapt.

use std::f32::consts::PI;
use std::sync::atomic::AtomicBool;

use serde_json::{Value, json};
use vcm_integrator::{Layer, Renderer};

use crate::support::*;

/// A point lights a floor under flat water. A roof just above the water can shade the half of it with x < 0.
fn under_water(roof: bool) -> (Setup, f32) {
    let (intensity, height, depth, n, albedo) = (3.0, 1.2, 0.8_f32, 1.4_f32, 0.5);
    let transmitted = 1.0 - ((n - 1.0) / (n + 1.0)).powi(2);
    let radiance = albedo * intensity * transmitted.powi(2) / (PI * n * n * (height + depth / n).powi(2));
    let water = json!({ "shape": level_square(2.0, depth.into()), "material": { "type": "glass", "ior": n } });
    let shade = json!({ "type": "quad", "corner": [-1, -1, 1], "edge_u": [1, 0, 0], "edge_v": [0, 2, 0] });
    let objects: Vec<Value> = [floor(2.0), water]
        .into_iter()
        .chain(roof.then(|| json!({ "shape": shade, "material": matte(0.0) })))
        .collect();
    let setup = Setup::new(json!({
        "camera": from_above(0.9, 0.12),
        "render": { "max_path_length": 4, "resolution": [16, 16], "radius": 0.02, "preset": "classic", "light_paths": 2048 },
        "objects": objects,
        "lights": [{ "type": "spot", "position": [0, 0, height + depth], "intensity": intensity, "inner_angle": 4.5, "outer_angle": 4.6 }],
    }));
    (setup, radiance)
}

#[test]
fn adaptive_radii_converge_to_the_closed_form_under_water() {
    let (setup, expected) = under_water(false);
    for schedule in ["appm", "cppm"] {
        for (preset, algorithm) in [("classic", "ppm"), ("auto", "vcm")] {
            let image = setup.render(json!({ "schedule": schedule, "preset": preset, "algorithm": algorithm }), 100);
            assert_near(mean(&image), expected, 0.01, &format!("{schedule}, {algorithm}"));
        }
    }
}

#[test]
fn adaptive_radii_shrink_at_a_shadows_edge_and_blur_it_less() {
    let (setup, lit) = under_water(true);
    let render = |schedule: &str| run(setup.renderer(json!({ "schedule": schedule, "algorithm": "ppm" })), 100);
    // The edge runs between columns 7 and 8, and the shadow is black.
    let leak = |renderer: &Renderer| mean_of(&renderer.image(), 0..8, 0..16).x / lit;
    // A disk of radius r carries a strip of light 2r / 3π wide over a straight edge, and the shadow in view is 0.06 wide.
    let mean_radius = (1..=100).map(|i| 0.02 * (i as f32).powf(-0.125)).sum::<f32>() / 100.0;
    let by_power = 2.0 * mean_radius / (3.0 * PI * 0.06);
    let measured = leak(&render("power"));
    assert!((measured / by_power - 1.0).abs() < 0.05, "power leaks {measured}, not {by_power}");
    for schedule in ["appm", "cppm"] {
        let renderer = render(schedule);
        let [edge, open] = [7..9, 12..16].map(|columns| mean_of(&renderer.radii(), columns, 0..16).x);
        assert!(edge < 0.6 * open, "{schedule}: {edge} at the edge, {open} in the open");
        // Twice the margin above, so that chance cannot pass for a gain.
        assert!(leak(&renderer) < 0.9 * by_power, "{schedule} leaks {}, and power {by_power}", leak(&renderer));
    }
}

#[test]
fn the_radius_follows_a_formula_and_its_layer_holds_the_mean() {
    let (setup, _) = under_water(false);
    let mut renderer = setup.renderer(json!({ "formula": "r1 * i^-0.2 * (1 + 1/i)" })).with_layers(&[Layer::Radius]);
    let expected = [1.0, 2.0, 3.0_f64].map(|i| 0.02 * i.powf(-0.2) * (1.0 + 1.0 / i));
    assert!(expected.iter().all(|radius| (renderer.step().radius / radius - 1.0).abs() < 1e-6));
    let layer = renderer.layer(Layer::Radius).unwrap().mean();
    assert_near(mean(&layer), expected.iter().sum::<f64>() as f32 / 3.0, 1e-5, "the radius layer");
    assert!(renderer.notes().is_empty());
}

#[test]
fn a_formula_that_fails_names_the_iteration_and_one_that_cannot_converge_says_so() {
    let (setup, _) = under_water(false);
    for formula in ["r1 * (3 - i)", "r1 / (3 - i)", "r1 * sqrt(2.5 - i)", "r1 + 100 * (i > 2)"] {
        let (mut renderer, go_on) = (setup.renderer(json!({ "formula": formula })), AtomicBool::new(false));
        let error = (0..3).find_map(|_| renderer.try_step(&go_on).err()).unwrap();
        assert!(error.to_string().contains("iteration 3"), "{formula}: {error}");
    }
    for (formula, fault) in [("r1 * (1 + 1/i)", "blur"), ("r1 / sqrt(i)", "noise")] {
        assert!(setup.renderer(json!({ "formula": formula })).notes()[0].contains(fault), "{formula}");
    }
}
