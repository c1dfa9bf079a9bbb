//! Materials that no other renderer judges in every algorithm. Connections and merges must give what path tracing does.

use serde_json::{Value, json};
use vcm_integrator::audit;

use crate::support::*;

/// The material covers a floor and a wall, so that paths meet it in both directions and more than once.
fn check(material: Value) {
    let wall = json!({ "type": "quad", "corner": [-0.5, 0.5, 0], "edge_u": [1, 0, 0], "edge_v": [0, 0, 0.7] });
    let setup = Setup::new(json!({
        "camera": { "position": [0, -1.2, 0.7], "look_at": [0, 0.3, 0.15], "fov": 30 },
        "render": { "resolution": [24, 24], "max_path_length": 4, "radius": 0.01 },
        "objects": [
            { "shape": level_square(0.5, 0.0), "material": material },
            { "shape": wall, "material": material },
            { "shape": level_square(1.0, -0.1), "material": matte(0.5) },
            ceiling_lamp(0.5, 0.8),
        ],
    }));
    for preset in ["auto", "classic"] {
        let report = audit(&setup.scene, &setup.settings(json!({ "preset": preset })), 300).unwrap();
        assert!(report.passed(), "{material}\n{report}");
    }
    let expected = setup.render_by("pt", 256);
    for algorithm in ["vcm", "bpm"] {
        // The classic preset connects and merges wherever it can.
        let settings = json!({ "algorithm": algorithm, "preset": "classic", "sampler": "sobol", "light_paths": 1024 });
        let image = setup.render(settings, 256);
        assert_alike(&image, &expected, 0.02, &format!("{algorithm} on {material}"));
    }
}

#[test]
fn a_clear_coat_agrees() {
    check(json!({ "type": "clearcoat", "material": matte(0.1) }));
    check(json!({ "type": "clearcoat", "material": { "type": "mirror" }, "roughness": 0.4, "amount": 0.7 }));
    let leaf = json!({ "type": "metallic_roughness", "base_color": [0.2, 0.5, 0.1], "transmission": 0.5 });
    check(json!({ "type": "clearcoat", "material": leaf, "roughness": 0.3 }));
}

#[test]
fn a_specular_colour_agrees() {
    for (roughness, transmission) in [(0.0, 0.0), (0.5, 0.5)] {
        check(json!({
            "type": "metallic_roughness", "base_color": 0.3, "specular_color": [20, 5, 0],
            "roughness": roughness, "transmission": transmission,
        }));
    }
}

#[test]
fn height_correlated_masking_agrees() {
    let roughness = json!({ "alpha": 0.3, "alpha_v": 0.6, "masking": "height_correlated" });
    check(json!({ "type": "conductor", "roughness": roughness }));
    check(json!({ "type": "glass", "roughness": roughness }));
}

#[test]
fn a_layer_over_a_polished_metal_agrees() {
    for alpha in [0.0, 0.3] {
        let copper = json!({ "type": "conductor", "metal": "Cu" });
        check(json!({ "type": "coated", "base": copper, "roughness": { "alpha": alpha } }));
    }
}
