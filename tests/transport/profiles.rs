//! Projectors, textured spots, goniometric lamps, measured lamps and beams.

use std::f32::consts::PI;

use glam::Vec3;
use serde_json::{Value, json};
use vcm_integrator::audit;
use vcm_scene::lights::Target;

use crate::support::*;

/// An image of 4 × 2 texels: 1 to 4 in the top row, and 5 to 8 below.
fn setup(scene: Value) -> Setup {
    Setup::with_image(scene, 4, |x, y| (1 + x + 4 * y) as f32, 2)
}

fn slide() -> Value {
    json!({ "type": "image", "file": "map", "nearest": true })
}

/// The irradiance that a light at a height of 1 gives a surface that faces it, at each of these points of the floor.
#[track_caller]
fn assert_irradiances(mut light: Value, expected: &[([f32; 2], f32)]) {
    light["position"] = json!([0, 0, 1]);
    let scene = setup(json!({ "objects": [floor(1.0)], "lights": [light] })).scene;
    for &([x, y], irradiance) in expected {
        let point = Vec3::new(x, y, 0.0);
        let ray = scene.sample_light(point, glam::Vec4::splat(0.5));
        let lit = scene.evaluate_light(&ray, point, &Target::around(Vec3::ZERO, scene.bounds()));
        let found = lit.radiance.x * lit.cosine / (lit.sample_density * ray.point.position.distance_squared(point));
        assert!((found - irradiance).abs() <= 1e-3 * irradiance, "{light} gives {found}, not {irradiance}, at {point}");
    }
}

#[test]
fn a_projector_throws_its_image_upright_and_evenly() {
    let secant = 1.625_f32.sqrt();
    let mut projector = json!({ "type": "projector", "texture": slide(), "fov": 90 });
    assert_irradiances(projector.clone(), &[([-0.75, 0.25], secant), ([0.75, -0.25], 8.0 * secant), ([0.0, 0.6], 0.0)]);
    projector["flat_field"] = false.into();
    assert_irradiances(projector, &[([0.75, -0.25], 8.0 / 1.625)]);
}

#[test]
fn a_stretched_spot_keeps_its_intensity() {
    let stretch = json!([{ "scale": [2, 1, 1] }]);
    let spot =
        json!({ "type": "spot", "inner_angle": 45, "outer_angle": 45, "texture": slide(), "transform": stretch });
    assert_irradiances(spot, &[([1.5, 0.5], 4.0 / 3.5), ([-0.5, -0.5], 6.0 / 1.5), ([0.0, 1.1], 0.0)]);
}

#[test]
fn a_goniometric_image_is_laid_out_as_a_sky_is() {
    let lamp = json!({ "type": "goniometric", "texture": slide() });
    assert_irradiances(lamp, &[([1.0, 1.0], 5.0 / 3.0), ([-1.0, 1.0], 6.0 / 3.0), ([1.0, -1.0], 8.0 / 3.0)]);
}

#[test]
fn a_photometric_table_is_interpolated_and_unfolded() {
    let lamp = |system: &str, vertical: Value, horizontal: Value, candela: Value| json!({ "type": "ies", "system": system, "vertical_angles": vertical, "horizontal_angles": horizontal, "candela": candela });
    let around = |values: [f32; 4]| {
        [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].into_iter().zip(values).collect::<Vec<_>>()
    };
    // At 45° from the nadir a lamp has half its value at 0°, and is √2 away.
    for (horizontal, candela, expected) in [
        (json!([0]), json!([[4, 0]]), [1.0; 4]),
        (json!([0, 90]), json!([[4, 0], [8, 0]]), [1.0, 2.0, 1.0, 2.0]),
        (json!([0, 180]), json!([[4, 0], [12, 0]]), [1.0, 2.0, 3.0, 2.0]),
        (json!([90, 270]), json!([[4, 0], [12, 0]]), [2.0, 1.0, 2.0, 3.0]),
        (json!([0, 90, 270]), json!([[4, 0], [8, 0], [16, 0]]), [1.0, 2.0, 3.0, 4.0]),
    ] {
        assert_irradiances(lamp("c", json!([0, 90]), horizontal, candela), &around(expected));
    }
    // The value is the vertical angle plus 90. Toward (1, 1), that angle is 35.26° in system A and 45° in B.
    let rising = |system| lamp(system, json!([-90, 90]), json!([0, 60]), json!([[0, 180], [0, 180]]));
    assert_irradiances(rising("a"), &[([1.0, 1.0], 125.264 / 3.0), ([-1.0, -1.0], 54.736 / 3.0), ([2.0, 0.0], 0.0)]);
    assert_irradiances(rising("b"), &[([1.0, 1.0], 135.0 / 3.0), ([-1.0, -1.0], 45.0 / 3.0), ([2.0, 0.0], 0.0)]);
}

#[test]
fn a_beam_spreads_its_power_over_its_aperture() {
    let beam = json!({ "type": "beam", "radius": 0.5, "power": 2 });
    assert_irradiances(beam, &[([0.3, 0.3], 8.0 / PI), ([0.4, 0.4], 0.0)]);
    let square = json!({ "type": "beam", "radius": 0.5, "aperture": "square", "texture": slide() });
    assert_irradiances(square, &[([-0.4, 0.4], 1.0), ([0.4, -0.4], 8.0), ([0.6, 0.0], 0.0)]);
    assert_irradiances(json!({ "type": "beam", "radius": 0.5, "direction": [0, 0, 1] }), &[([0.0, 0.0], 0.0)]);
}

#[test]
fn an_ideal_ray_brings_all_its_power_through_a_mirror() {
    let mirror = json!({ "shape": level_square(0.3, 1.0), "material": { "type": "mirror" } });
    let ray = json!({ "type": "beam", "position": [-0.1, 0.03, 0.5], "direction": [0.2, 0, 1] });
    let setup = setup(json!({
        "camera": from_above(0.4, 2.0),
        // All the light lands in one pixel, where roulette on shadow rays would leave about 1% of noise.
        "render": { "max_path_length": 3, "skip_faint": false },
        "objects": [floor(1.0), mirror],
        "lights": [ray],
    }));
    for algorithm in ["vcm", "lt"] {
        assert_near(mean(&setup.render_by(algorithm, 8)), 0.5 / PI / 4.0, 0.01, algorithm);
    }
}

#[test]
fn each_passes_the_audit_and_all_algorithms_agree() {
    let skew = json!([{ "scale": [1.0, 1.4, 0.9] }, { "rotate_x": 10 }]);
    let table = json!([[9, 5, 1], [9, 2, 0], [9, 7, 3]]);
    for mut light in [
        json!({ "type": "projector", "texture": slide(), "fov": 70 }),
        json!({ "type": "spot", "texture": slide(), "outer_angle": 40 }),
        json!({ "type": "goniometric", "texture": slide(), "layout": "equal_area" }),
        json!({ "type": "ies", "vertical_angles": [0, 20, 70], "horizontal_angles": [0, 50, 180], "candela": table }),
        json!({ "type": "beam", "texture": slide(), "radius": 0.5 }),
    ] {
        (light["position"], light["transform"]) = (json!([0, 0, 1.2]), skew.clone());
        let frosted = json!({ "type": "glass", "roughness": { "alpha": 0.4 } });
        let setup = setup(json!({
            "camera": from_above(0.8, 1.6),
            "render": { "max_path_length": 4, "radius": 0.015 },
            "objects": [floor(1.0), ball([0.1, 0.0, 0.25], 0.2, frosted)],
            "lights": [light, { "type": "point", "position": [0.5, 0.5, 1], "intensity": 0.2 }],
        }));
        let report = audit(&setup.scene, &setup.settings(json!({})), 300).unwrap();
        assert!(report.passed(), "{light}\n{report}");
        setup.assert_algorithms_agree(&["vcm", "pt", "lt", "bpm"], 20, 0.02);
    }
}
