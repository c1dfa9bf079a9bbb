//! The defaults find light that unguided sampling misses. Every right value is a closed form.

use std::f32::consts::{FRAC_1_PI, PI};

use serde_json::{Value, json};
use vcm_film::Image;

use crate::support::*;

/// What a slab of index 1.5 lets through head-on: (1 − R) / (1 + R), with R = 0.04.
const SLAB: f32 = 0.96 / 1.04;

const DARK_FLOOR: f32 = 0.1;

/// Looks down at the floor under a small slab of glass, where all the light is a caustic.
fn under_a_slab(half_floor: f64, lamps: Vec<Value>, lights: Vec<Value>) -> Setup {
    let slab = json!({ "type": "cube", "min": [-0.5, -0.5, 3], "max": [0.5, 0.5, 3.01] });
    let mut objects = vec![
        json!({ "shape": level_square(half_floor, 0.0), "material": matte(DARK_FLOOR) }),
        json!({ "shape": slab, "material": { "type": "glass", "ior": 1.5 } }),
    ];
    objects.extend(lamps);
    let render = json!({ "resolution": [24, 24] });
    Setup::new(json!({ "camera": from_above(1.0, 0.6), "render": render, "objects": objects, "lights": lights }))
}

/// Holds the mean to 2%, and all but a few pixels to 25%: light that arrives as fireflies fails.
#[track_caller]
fn assert_evenly(setup: &Setup, iterations: u32, expected: f32, what: &str) {
    let image = setup.render(json!({}), iterations);
    assert_near(mean(&image), expected, 0.02, what);
    let off = image.pixels().iter().filter(|pixel| (pixel.y / expected - 1.0).abs() > 0.25).count();
    assert!(off * 50 <= image.pixels().len(), "{what}: {off} pixels are off");
    let report = vcm_integrator::audit(&setup.scene, &setup.settings(json!({})), 1000).unwrap();
    assert!(report.passed(), "{what}: {report}");
}

fn sum(image: &Image) -> glam::Vec3 {
    mean(image) * image.pixels().len() as f32
}

/// Point lights under the floor.
fn hidden_lights(count: usize) -> Vec<Value> {
    (0..count)
        .map(|at| json!({ "type": "point", "position": [at % 7, at % 5, -1 - at as i32 / 35], "intensity": 1e4 }))
        .collect()
}

#[test]
fn a_far_lamp_of_any_shape_casts_its_caustic() {
    let shining = |shape: Value| vec![json!({ "shape": shape, "emission": { "radiance": 1e4 } })];
    let ball = shining(json!({ "type": "sphere", "center": [0, 0, 100], "radius": 1 }));
    assert_evenly(&under_a_slab(5.0, ball, vec![]), 24, DARK_FLOOR * SLAB, "ball");
    let cube = shining(json!({ "type": "cube", "min": [-1, -1, 100], "max": [1, 1, 102] }));
    assert_evenly(&under_a_slab(5.0, cube, vec![]), 120, DARK_FLOOR * FRAC_1_PI * 4.0 * SLAB, "cube");
}

#[test]
fn the_sun_casts_its_caustic_on_a_huge_ground() {
    let sun = json!({ "type": "directional", "direction": [0, 0, -1], "irradiance": 1, "angular_diameter": 0.5 });
    assert_evenly(&under_a_slab(2e5, vec![], vec![sun]), 24, DARK_FLOOR * FRAC_1_PI * SLAB, "sun");
}

#[test]
fn a_thousand_hidden_lights_take_few_photons_and_few_shadow_rays() {
    let mut lights = hidden_lights(1000);
    lights.push(json!({ "type": "point", "position": [0, 0, 100], "intensity": 1e4 }));
    assert_evenly(&under_a_slab(50.0, vec![], lights.clone()), 24, DARK_FLOOR * FRAC_1_PI * SLAB, "caustic");

    let render = json!({ "resolution": [48, 48], "direct_splats": false });
    let open = json!({ "camera": from_above(1.0, 0.6), "render": render, "objects": [floor(50.0)], "lights": lights });
    assert_evenly(&Setup::new(open), 24, 0.5 * FRAC_1_PI, "direct light");
}

#[test]
fn the_bed_under_a_wide_sheet_of_water_is_lit() {
    let setup = Setup::new(json!({
        "camera": from_above(2.0, 2.0),
        "render": { "resolution": [24, 24], "radius": "1px" },
        "objects": [
            { "shape": level_square(2000.0, 0.0), "material": matte(DARK_FLOOR) },
            { "shape": level_square(2000.0, 1.0), "material": { "type": "glass", "ior": 1.33 } },
        ],
        "lights": [{ "type": "directional", "direction": [0, 0, -1], "irradiance": 1 }],
    }));
    // The surface lets 98% through head-on, and sends 47.2% of the bed's diffuse light back to it.
    let irradiance = 0.98 / (1.0 - 0.472 * DARK_FLOOR);
    assert_evenly(&setup, 60, irradiance * DARK_FLOOR * FRAC_1_PI * 0.98 / (1.33 * 1.33), "water");
}

/// The area of a pixel, in a view from above that is 2 wide.
const PIXEL: f32 = 4.0 / (SIDE * SIDE) as f32;

#[test]
fn a_beam_narrower_than_a_pixel_leaves_its_dot() {
    let spot = json!({
        "type": "spot", "position": [-2, 0.1, 2], "direction": [2.01, -0.07, -2],
        "intensity": 1e6, "inner_angle": 0.02, "outer_angle": 0.02,
    });
    let power = 1e6 * PI * 0.02_f32.to_radians().powi(2);
    let setup = Setup::new(json!({ "camera": from_above(5.0, 2.0), "objects": [floor(2.0)], "lights": [spot] }));
    assert_near(sum(&setup.render(json!({}), 16)), power * 0.5 * FRAC_1_PI / PIXEL, 0.03, "dot");
}

#[test]
fn a_lamp_smaller_than_a_pixel_is_seen_and_a_large_one_stays_even() {
    let lamp = |x: f64, radius: f64| json!({ "shape": { "type": "sphere", "center": [x, 0.01, 0], "radius": radius }, "emission": { "radiance": 1 } });
    let setup = Setup::new(json!({ "camera": from_above(5.0, 2.0), "objects": [lamp(-0.51, 0.002), lamp(0.5, 0.45)] }));
    let image = setup.render(json!({}), 4);
    let left = mean_of(&image, 0..SIDE / 2, 0..SIDE) * (SIDE * SIDE / 2) as f32;
    assert_near(left, PI * 0.002 * 0.002 / PIXEL, 0.02, "the small lamp");
    assert_near(mean_of(&image, 35..37, 23..25), 1.0, 1e-5, "the large lamp");
    let report = vcm_integrator::audit(&setup.scene, &setup.settings(json!({})), 1000).unwrap();
    assert!(report.passed() && report.to_string().contains("connecting to the camera"), "{report}");
}

#[test]
fn a_highlight_smaller_than_a_pixel_has_the_intensity_of_the_mirrored_light() {
    let chrome = json!({ "type": "conductor", "reflectance": 1, "roughness": { "alpha": 0.002 } });
    let setup = Setup::new(json!({
        "camera": from_above(5.0, 2.0),
        "objects": [{ "shape": level_square(2.0, 0.0), "material": chrome }],
        "lights": [{ "type": "point", "position": [0.02, 0.02, 0.5], "intensity": 1 }],
    }));
    assert_near(sum(&setup.render(json!({}), 40)), 1.0 / PIXEL, 0.05, "highlight");
}
