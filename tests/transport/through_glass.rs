//! Next-event estimation through glass. So few light subpaths are traced that nothing else could give an even image.

use std::f32::consts::FRAC_1_PI;

use serde_json::{Value, json};
use vcm_film::Image;

use crate::support::*;

/// So dark that hardly any light comes back from the glass.
const FLOOR: f32 = 0.01;

/// Looks down at a small part of the floor, from under the glass.
fn under(glass: Vec<Value>, light: Value, size: f64) -> Setup {
    let mut objects = vec![json!({ "shape": level_square(50.0, 0.0), "material": matte(FLOOR) })];
    objects.extend(glass);
    let render = json!({ "resolution": [16, 16], "light_paths": 16 });
    Setup::new(json!({ "camera": from_above(0.2, size), "render": render, "objects": objects, "lights": [light] }))
}

fn lamp(z: f64) -> Value {
    json!({ "type": "point", "position": [0, 0, z], "intensity": 1 })
}

#[track_caller]
fn render_and_audit(setup: &Setup, mut changes: Value) -> Image {
    for mis in ["balance", "power"] {
        let settings =
            setup.settings(changes.clone()).overridden_by(&serde_json::from_value(json!({ "mis": mis })).unwrap());
        let report = vcm_integrator::audit(&setup.scene, &settings, 1000).unwrap();
        assert!(report.passed() && report.to_string().contains("through glass"), "{report}");
    }
    // A rare direct splat would stand out in so few iterations.
    changes["direct_splats"] = json!(false);
    setup.render(changes, 8)
}

#[track_caller]
fn assert_everywhere(image: &Image, irradiance: f32, what: &str) {
    let expected = FLOOR * FRAC_1_PI * irradiance;
    assert_near(mean(image), expected, 0.005, what);
    assert!(image.pixels().iter().all(|pixel| (pixel.y / expected - 1.0).abs() < 0.1), "{what}");
}

#[test]
fn a_lamp_over_calm_water_lights_the_bed_as_if_that_were_shallower() {
    let water = json!({ "shape": level_square(50.0, 1.0), "material": { "type": "glass", "ior": 1.5 } });
    let image = render_and_audit(&under(vec![water], lamp(3.0), 0.1), json!({ "max_path_length": 3 }));
    assert_everywhere(&image, 0.96 / (2.0 + 1.0 / 1.5_f32).powi(2), "calm water");
}

#[test]
fn a_low_sun_reaches_the_bed_where_the_straight_line_would_be_totally_reflected() {
    let water = json!({ "shape": level_square(50.0, 1.0), "material": { "type": "glass", "ior": 1.5 } });
    let sun =
        json!({ "type": "directional", "direction": [3_f64.sqrt(), 0, -1], "irradiance": 1, "angular_diameter": 1 });
    // At 60° Fresnel's equations reflect 8.92%.
    assert_everywhere(
        &render_and_audit(&under(vec![water], sun, 0.1), json!({ "max_path_length": 3 })),
        0.5 * 0.9108,
        "low sun",
    );
}

#[test]
fn a_thin_pane_dims_a_lamp_by_both_its_faces() {
    let pane = json!({ "shape": level_square(5.0, 1.0), "material": { "type": "thin_glass", "ior": 1.5 } });
    assert_everywhere(&render_and_audit(&under(vec![pane], lamp(2.0), 0.1), json!({})), 0.96 / 1.04 / 4.0, "pane");
}

#[test]
fn a_bulb_around_a_lamp_bends_no_ray() {
    let glass = json!({ "type": "glass", "ior": 1.5 });
    let mut hollow = ball([0.0, 0.0, 2.0], 0.2, glass.clone());
    hollow["flip_normals"] = json!(true);
    let setup = under(vec![ball([0.0, 0.0, 2.0], 0.3, glass), hollow], lamp(2.0), 0.1);
    // Four segments leave out what the bulb reflects.
    assert_everywhere(&render_and_audit(&setup, json!({ "max_path_length": 4 })), 0.96 * 0.96 / 4.0, "bulb");
}

#[test]
fn a_weak_lens_gathers_light_by_the_lensmakers_equation() {
    let sun = json!({ "type": "directional", "direction": [0, 0, -1], "irradiance": 1 });
    // At its middle a ball that is squashed to a height of h has the curvature h, and so has a smooth mesh of it.
    let (height, distance) = (0.05_f32, 3.0_f32);
    // Its rim would cast a line of light along the axis, so four blades leave only its middle open.
    let blade = json!({ "type": "quad", "corner": [0.3, -2, 3.2], "edge_u": [2, 0, 0], "edge_v": [0, 4, 0] });
    let stop = [0, 90, 180, 270]
        .map(|turn| json!({ "shape": blade, "material": matte(0.0), "transform": [{ "rotate_z": turn }] }));
    let meridian = (0..=64).map(|step| (step as f64 / 64.0 * std::f64::consts::PI).sin_cos());
    let profile: Vec<[f64; 2]> = meridian.map(|(sin, cos)| [(sin * 1e9).round() / 1e9, -cos]).collect();
    for shape in [
        json!({ "type": "sphere" }),
        json!({ "type": "revolution", "profile": profile, "smooth": true, "segments": 64 }),
    ] {
        let transform = json!([{ "scale": [1, 1, height] }, { "translate": [0, 0, distance + height] }]);
        let lens = json!({ "shape": shape, "material": { "type": "glass", "ior": 1.5 }, "transform": transform });
        // A paraxial ray's height and its slope times the index, through both faces and on to the floor.
        let (power, thickness) = (0.5 * height, 2.0 * height / 1.5);
        let inside = 1.0 - power * thickness;
        let on_floor = inside - (power + power * inside) * distance;
        let image =
            render_and_audit(&under([&stop[..], &[lens]].concat(), sun.clone(), 0.1), json!({ "max_path_length": 4 }));
        assert_everywhere(&image, 0.96 * 0.96 / (on_floor * on_floor), &shape["type"].to_string());
    }
}

#[test]
fn under_gentle_waves_it_shares_the_light_with_photons_and_hits_and_loses_none() {
    let sea = json!({ "wavelengths": [0.8, 1.2], "slope": 0.08, "seed": 3 });
    let waves = json!({ "type": "waves", "size": [6, 6], "random": sea, "resolution": [96, 96] });
    let water = json!({ "type": "glass", "ior": 1.33, "interior": { "absorption": [0.1, 0.5, 1] } });
    let setup = Setup::new(json!({
        "camera": from_above(0.2, 1.0),
        "render": { "resolution": [24, 24], "max_path_length": 4 },
        "objects": [
            floor(3.0),
            { "shape": waves, "material": water, "transform": [{ "translate": [0, 0, 0.6] }] },
            { "shape": { "type": "sphere", "center": [0.5, 0, 2], "radius": 0.3 }, "emission": { "radiance": 9 } },
        ],
    }));
    let report = vcm_integrator::audit(&setup.scene, &setup.settings(json!({ "light_paths": 3000 })), 3000).unwrap();
    assert!(report.passed() && report.to_string().contains("through glass"), "{report}");
    let traced = setup.render(json!({ "algorithm": "lt", "light_paths": 20_000 }), 24);
    assert_alike(&setup.render(json!({}), 48), &traced, 0.01, "waves");
    setup.assert_repeatable(&json!({}));
}
