//! Light through solids as people model them: against Fresnel's and Beer's laws, and from both ends of a path.

use serde_json::{Value, json};
use vcm_integrator::audit;

use crate::support::*;

fn glass(ior: f64, absorption: f64) -> Value {
    json!({ "type": "glass", "ior": ior, "interior": { "absorption": absorption } })
}

fn sheet(half_side: f64, z: f64, material: Value) -> Value {
    json!({ "shape": level_square(half_side, z), "material": material })
}

fn flipped(mut object: Value) -> Value {
    object["flip_normals"] = json!(true);
    object
}

fn transmitted(a: f32, b: f32) -> f32 {
    1.0 - ((a - b) / (a + b)).powi(2)
}

#[test]
fn a_hollow_ball_under_water_passes_what_fresnel_and_beer_say() {
    let setup = Setup::new(json!({
        "camera": from_above(9.0, 0.01),
        "render": { "max_path_length": 6 },
        "objects": [
            sheet(4.0, 3.0, glass(1.33, 0.2)),
            ball([0.0, 0.0, 1.5], 1.0, glass(1.8, 0.5)),
            flipped(ball([0.0, 0.0, 1.5], 0.6, glass(1.8, 0.5))),
            { "shape": level_square(4.0, 0.0), "emission": {} },
        ],
    }));
    let surfaces = transmitted(1.0, 1.33) * (transmitted(1.33, 1.8) * transmitted(1.8, 1.0)).powi(2);
    // Radiance falls with the square of the index as it leaves the water.
    let expected = surfaces * f32::exp(-0.2 - 0.5 * 0.8) / (1.33 * 1.33);
    assert_near(mean(&setup.render_by("pt", 30)), expected, 0.01, "straight through");
}

#[test]
fn light_that_slants_in_under_a_sheet_is_absorbed_from_its_edge_on() {
    // The beam comes in from the side, at 3 across for 1 down, and runs 1 across under the sheet to the middle.
    let setup = Setup::new(json!({
        "camera": from_above(0.2, 0.2),
        "render": { "max_path_length": 2, "radius": 0.01 },
        "objects": [floor(1.1), sheet(1.0, 0.5, glass(1.33, 0.5))],
        "lights": [{ "type": "spot", "position": [-30, 0, 10], "direction": [3, 0, -1], "intensity": 1000, "inner_angle": 0.3, "outer_angle": 0.3 }],
    }));
    let expected = 0.5 / std::f32::consts::PI / f32::sqrt(10.0) * f32::exp(-0.5 * (f32::sqrt(10.0) / 3.0 + 0.2));
    for algorithm in ALGORITHMS {
        assert_near(mean(&setup.render_by(algorithm, 20)), expected, 0.02, algorithm);
    }
}

#[test]
fn both_kinds_of_subpath_agree_among_open_and_hollow_things() {
    let tube = json!({ "type": "cylinder", "radius": 0.25, "height": 0.4 });
    let setup = Setup::new(json!({
        "camera": { "position": [0.2, -2.5, 0.55], "look_at": [0, 0, 0.1], "fov": 35 },
        "render": { "max_path_length": 8, "radius": 0.01 },
        "objects": [
            floor(1.5),
            ceiling_lamp(1.2, 1.5),
            sheet(0.7, 0.6, glass(1.33, 0.8)),
            ball([-0.6, 0.0, 0.3], 0.25, glass(1.5, 1.0)),
            flipped(ball([-0.6, 0.0, 0.3], 0.2, glass(1.5, 1.0))),
            { "shape": tube, "material": glass(1.5, 1.0), "transform": [{ "translate": [0.5, -0.3, 0.05] }] },
            sheet(0.1, 1.2, glass(1.5, 1.0)),
        ],
    }));
    setup.assert_algorithms_agree(&["pt", "vcm", "bpt", "bpm"], 60, 0.02);
    let report = audit(&setup.scene, &setup.settings(json!({})), 1500).unwrap();
    assert!(report.passed(), "{report}");
}
