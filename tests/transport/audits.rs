//! The audit passes where it should, and fails where it should.

use serde_json::{Value, json};
use vcm_integrator::audit;
use vcm_scene::Scene;

use crate::support::*;

#[track_caller]
fn assert_passes(setup: &Setup, settings: Value) {
    let report = audit(&setup.scene, &setup.settings(settings.clone()), 1500).unwrap();
    assert!(report.passed(), "{settings}\n{report}");
}

/// Something of every kind that the weights treat in a way of its own.
fn a_bit_of_everything() -> Setup {
    let rough = json!({ "alpha": 0.1, "alpha_v": 0.3 });
    let holes = json!({ "type": "cutout", "opacity": 0.6, "material": { "type": "diffuse_transmission" } });
    let tea = json!({ "type": "glass", "ior": 1.33, "interior": { "absorption": [0.2, 1, 2] } });
    Setup::new(json!({
        "camera": { "position": [0, -3.5, 1.6], "look_at": [0, 0, 0.4], "aperture_radius": 0.05 },
        "render": { "resolution": [32, 32], "radius": 0.05, "filter": { "type": "mitchell" } },
        "objects": [
            { "shape": level_square(1.5, 0.0), "material": { "type": "plastic" } },
            { "shape": coarse_ball(), "material": tea, "transform": [{ "scale": 0.5 }, { "translate": [-0.6, 0, 0.5] }] },
            ball([-0.6, 0.0, 0.5], 0.2, matte(0.9)),
            ball([-0.2, -0.2, 0.4], 0.3, json!({ "type": "glass", "ior": { "glass": "sf11" } })),
            ball([0.5, -0.4, 0.31], 0.3, json!({ "type": "glass", "roughness": rough })),
            ball([0.7, 0.5, 0.41], 0.4, json!({ "type": "conductor", "metal": "Au", "roughness": { "alpha": 0.05 } })),
            { "shape": level_square(0.6, 1.1), "material": holes, "emission": { "radiance": 0.2, "two_sided": true } },
            { "shape": { "type": "sphere", "center": [0, 1, 0.5], "radius": 0.15 }, "emission": { "radiance": 9 } },
        ],
        "lights": [
            { "type": "sky", "radiance": 0.1 },
            { "type": "directional", "direction": [1, 1, -2] },
            { "type": "directional", "direction": [-1, 1, -2], "angular_diameter": 10 },
            { "type": "point", "position": [0.3, -1, 1] },
            { "type": "spot", "position": [0, 0, 2], "intensity": 5 },
        ],
    }))
}

#[test]
fn the_audit_passes_in_every_algorithm_with_every_pairing_heuristic_and_count() {
    let setup = a_bit_of_everything();
    for algorithm in ALGORITHMS {
        let pairings =
            if matches!(algorithm, "vcm" | "bpt") { vec![json!("all"), json!(1), json!(3)] } else { vec![json!(1)] };
        for connections in pairings {
            for mis in ["balance", "power", "correlation"] {
                for (preset, light_paths) in [("classic", 300), ("classic", 3000), ("auto", 700)] {
                    let settings = json!({
                        "algorithm": algorithm, "connections": connections, "mis": mis, "preset": preset, "light_paths": light_paths,
                    });
                    assert_passes(&setup, settings);
                }
            }
        }
    }
}

#[test]
fn the_audit_passes_under_every_schedule_and_unit_of_radius() {
    let setup = a_bit_of_everything();
    for schedule in ["power", "knaus-zwicker", "constant", "sppm", "appm", "cppm"] {
        for (radius, kernel) in [(json!(0.04), "box"), (json!("0.7px"), "epanechnikov"), (json!("2%"), "box")] {
            assert_passes(
                &setup,
                json!({ "schedule": schedule, "radius": radius, "kernel": kernel, "merging": "all" }),
            );
        }
    }
    assert_passes(&setup, json!({ "schedule": "table", "radii": [0.08, 0.02] }));
}

#[test]
fn the_audit_passes_whichever_photons_are_merged() {
    for setup in [a_bit_of_everything(), room_with_a_bright_spot()] {
        for merging in ["caustic", "gather"] {
            for (mis, first_hit_merges) in [("balance", true), ("power", false), ("correlation", true)] {
                let settings = json!({
                    "merging": merging, "mis": mis, "first_hit_merges": first_hit_merges,
                    "kernel": "epanechnikov", "light_paths": 8000, "connections": 1,
                });
                assert_passes(&setup, settings);
            }
        }
    }
}

#[test]
fn the_audit_passes_on_every_shipped_scene() {
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap().map(|file| file.unwrap().path());
    let scenes: Vec<_> = files.filter(|path| path.extension().is_some_and(|extension| extension == "json")).collect();
    assert!(scenes.len() >= 4);
    for path in scenes {
        let loaded = vcm_formats::load(&path, &Default::default()).unwrap();
        let scene = Scene::new(&loaded.description, &loaded.assets).unwrap();
        for settings in [json!({ "resolution": [48, 36] }), json!({ "resolution": [48, 36], "preset": "classic" })] {
            let settings = loaded.description.render.overridden_by(&serde_json::from_value(settings).unwrap());
            let report = audit(&scene, &settings, 3000).unwrap();
            assert!(report.passed(), "{}\n{report}", path.display());
        }
    }
}

#[test]
fn the_audit_fails_without_each_factor_where_that_factor_varies() {
    for (factor, setup) in [
        ("roulette", floor_under_water()),
        ("refraction", floor_under_water()),
        ("connection-count", ball_in_grazing_light()),
        ("shading-normal", ball_in_grazing_light()),
    ] {
        assert_passes(&setup, json!({ "preset": "classic", "connections": 3 }));
        let settings = setup.settings(json!({ "preset": "classic", "connections": 3, "mis_omit": [factor] }));
        let report = audit(&setup.scene, &settings, 3000).unwrap();
        assert!(!report.passed(), "{factor}");
        let differences = &serde_json::to_value(&report).unwrap()["largest_differences"];
        for still_right in ["sum_of_weights", "added_value", "used_weight", "throughputs_and_densities"] {
            assert!(differences[still_right].as_f64().unwrap() < 1e-3, "{factor}\n{report}");
        }
    }
}
