//! Markov chains change the noise and nothing else.

use std::f32::consts::PI;

use serde_json::{Value, json};
use vcm_integrator::audit;

use crate::closed_forms::{ball_under_the_sky, glowing_enclosure, lamp_over_water};
use crate::support::*;

/// Each form of acceptance, chains of 1, 2 and 64 steps, and a wrong normalisation.
fn variants() -> [Value; 6] {
    [
        json!({ "mis_acceptance": "off", "chain_steps": 64 }),
        json!({ "mis_acceptance": "mean", "chain_steps": 64 }),
        json!({ "mis_acceptance": "proposal", "chain_steps": 64 }),
        json!({ "mis_acceptance": "mean", "chain_steps": 1 }),
        json!({ "mis_acceptance": "proposal", "chain_steps": 2 }),
        json!({ "mis_acceptance": "off", "chain_steps": 8, "mis_omit": ["normalization"] }),
    ]
    .map(|settings| with(settings, json!({ "markov_chains": "on" })))
}

fn with(mut settings: Value, more: Value) -> Value {
    settings.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    settings
}

/// A floor lit by a patch of wall next door, through a hatch: `hatch` at a size for tests, with a larger opening.
fn room_next_door() -> Setup {
    let wall = |y: f64, z: f64, width: f64, height: f64| json!({ "shape": { "type": "quad", "corner": [0, y, z], "edge_u": [0, width, 0], "edge_v": [0, 0, height] } });
    Setup::new(json!({
        "camera": { "position": [0.9, -0.9, 0.5], "look_at": [0.4, 0, -1], "fov": 70 },
        "render": { "resolution": [32, 32], "max_path_length": 6, "radius": 0.03 },
        "objects": [
            { "shape": { "type": "cube" }, "material": matte(0.6) },
            wall(-1.0, -1.0, 0.9, 2.0), wall(0.1, -1.0, 0.9, 2.0), wall(-0.1, -1.0, 0.2, 0.4), wall(-0.1, -0.4, 0.2, 1.4),
            ball([0.5, 0.0, -0.8], 0.19, json!({ "type": "glass" })),
        ],
        "lights": [{ "type": "spot", "position": [-0.1, 0, 0.5], "direction": [-1, 0, 0], "intensity": 900 }],
    }))
}

#[test]
fn the_closed_forms_hold() {
    let (enclosure, ball, (water, lit_floor)) =
        (glowing_enclosure(), ball_under_the_sky(matte(1.0)), lamp_over_water());
    for (settings, algorithm) in variants().into_iter().zip(["vcm", "bpt", "lt", "ppm", "bpm", "vcm"]) {
        let what = &format!("{algorithm} {settings}");
        let any = with(settings.clone(), json!({ "algorithm": algorithm }));
        assert_near(mean(&enclosure.render(with(any.clone(), json!({ "max_path_length": 3 })), 30)), 1.75, 0.01, what);
        assert_near(mean(&ball.render(any, 150)), 0.7, 0.01, what);
        let bare = water(json!({ "type": "point" }));
        assert_near(mean(&bare.render(with(settings, json!({ "light_paths": 20_000 })), 30)), lit_floor, 0.01, what);
    }
}

/// One even subpath in sixteen lands in view, so the chains carry nearly all the light.
#[test]
fn where_chains_carry_the_light_it_is_a_point_lights() {
    let setup = Setup::new(json!({
        "camera": from_above(0.5, 1.0),
        "render": { "preset": "classic", "sampler": "sobol", "resolution": [32, 32], "radius": 0.03, "light_paths": 12_000 },
        "objects": [floor(2.0)],
        "lights": [{ "type": "point", "position": [0, 0, 1], "intensity": 1 }],
    }));
    let solid_angle = 4.0 * (0.25_f32 / 1.25).asin();
    for settings in variants() {
        for algorithm in ["lt", "ppm"] {
            let mut renderer = setup.renderer(with(settings.clone(), json!({ "algorithm": algorithm })));
            assert!(renderer.step().chain_steps >= 12_000);
            let (image, what) = (run(renderer, 59).image(), format!("{algorithm} {settings}"));
            assert_near(mean(&image), 0.5 / PI * solid_angle, 0.01, &what);
        }
    }
}

#[test]
fn next_door_the_image_is_the_same() {
    let setup = room_next_door();
    let expected = setup.render(json!({ "markov_chains": "off", "light_paths": 30_000, "connections": 2 }), 100);
    let image = setup.render(json!({ "markov_chains": "on", "light_paths": 15_000, "connections": 2 }), 100);
    assert_alike(&image, &expected, 0.03, "with chains");
}

#[test]
fn a_pixel_that_is_joined_to_one_whole_subpath_meets_the_states_too() {
    let enclosure = glowing_enclosure();
    for light_paths in [300, 9000] {
        let settings =
            json!({ "preset": "classic", "algorithm": "bpt", "max_path_length": 8, "light_paths": light_paths });
        let image = enclosure.render(with(settings, json!({ "markov_chains": "on", "chain_steps": 4 })), 30);
        assert_near(mean(&image), 2.0 - 2_f32.powi(-7), 0.01, "the enclosure");
    }
}

#[test]
fn the_audit_passes_and_notices_a_spoiled_count() {
    for setup in [room_next_door(), Setup::new(crate::fog_weights::many_media(true))] {
        let others = [
            json!({}),
            json!({ "preset": "classic", "light_paths": 3000, "mis": "power" }),
            json!({ "mis": "correlation", "merging": "all", "first_hit_merges": true }),
            json!({ "algorithm": "bpt", "light_paths": 9000 }),
            json!({ "algorithm": "bpm", "light_paths": 9000 }),
            json!({}),
        ];
        for settings in variants().into_iter().zip(others).map(|(settings, other)| with(settings, other)) {
            let report = audit(&setup.scene, &setup.settings(settings.clone()), 2000).unwrap();
            assert_eq!(report.passed(), settings["mis_omit"].is_null(), "{settings}\n{report}");
        }
    }
}

#[test]
fn threads_and_resumes_give_the_same_pixels() {
    let setup = room_next_door();
    for settings in &variants()[1..3] {
        setup.assert_repeatable(settings);
    }
}

#[test]
fn by_default_they_run_next_door_and_not_in_a_plain_room() {
    assert!(room_next_door().renderer(json!({})).step().chain_steps > 0);
    assert_eq!(room_next_door().renderer(json!({ "preset": "classic" })).step().chain_steps, 0);
    assert_eq!(room_with_a_bright_spot().renderer(json!({ "light_paths": 9000 })).step().chain_steps, 0);
}
