//! In media: the audit, repeatability, layers, schedules and the rate of convergence.

use serde_json::{Value, json};
use vcm_integrator::{Layer, audit};

use crate::support::*;

/// Endless fog, a coloured cloud in a grid, a cloudy glass ball, and a sheet that states its sides.
pub fn many_media(is_endless: bool) -> Value {
    let grid = json!({ "size": [2, 2, 1], "values": [0, 2, 5, 1], "transform": [{ "translate": [-1.2, -0.5, 0] }] });
    let mut scene = json!({
        "camera": { "position": [0, -3, 1.2], "look_at": [0, 0, 0.4], "aperture_radius": 0.05, "fov": 50 },
        "render": { "resolution": [24, 24], "radius": 0.05, "max_path_length": 8, "max_scattering_events": 12 },
        "media": { "tea": { "scattering": [1, 2, 0.5], "absorption": 0.5, "g": 0.5, "counts_as_bounces": true } },
        "objects": [
            floor(1.5),
            { "shape": { "type": "cube", "min": [-1.2, -0.5, 0], "max": [-0.2, 0.5, 1] },
              "medium": { "scattering": [0.5, 1, 2], "absorption": 0.1, "density": grid } },
            { "shape": { "type": "sphere", "center": [0.3, -0.4, 0.45], "radius": 0.4 },
              "material": { "type": "glass", "interior": { "absorption": [0, 0.2, 0.4] } },
              "medium": { "scattering": 3, "g": -0.2 } },
            { "shape": { "type": "sphere", "center": [0.9, 0.6, 0.5], "radius": 0.45 }, "sides": { "back": "tea" } },
            { "shape": { "type": "sphere", "center": [-0.1, 0.8, 0.6], "radius": 0.1 }, "emission": { "radiance": 9 } },
        ],
        "lights": [
            { "type": "point", "position": [-0.6, 0, 0.5] },
            { "type": "point", "position": [0.9, 0.6, 0.6], "intensity": 0.3 },
            { "type": "beam", "position": [0.3, -0.4, 2], "direction": [0, 0, -1], "radius": 0.2, "power": 1 },
        ],
    });
    if is_endless {
        scene["media"]["fog"] = json!({ "scattering": 0.2, "absorption": 0.05 });
        (scene["medium"], scene["objects"][3]["sides"]["front"]) = (json!("fog"), json!("fog"));
    } else {
        let distant =
            [json!({ "type": "sky", "radiance": 0.1 }), json!({ "type": "directional", "direction": [1, 1, -2] })];
        scene["lights"].as_array_mut().unwrap().extend(distant);
    }
    scene
}

#[test]
fn the_audit_passes_in_every_algorithm_and_fails_without_transmittance_in_the_weights() {
    for setup in [true, false].map(|is_endless| Setup::new(many_media(is_endless))) {
        assert_eq!(setup.scene.warnings(), [""; 0]);
        let check = |settings: &Value| audit(&setup.scene, &setup.settings(settings.clone()), 2000).unwrap();
        let mut all = Vec::from(ALGORITHMS.map(|algorithm| json!({ "algorithm": algorithm })));
        for mis in ["balance", "power", "correlation"] {
            all.push(json!({ "mis": mis, "preset": "classic", "kernel": "epanechnikov" }));
            all.push(json!({ "mis": mis, "merging": "caustic", "first_hit_merges": true }));
        }
        for settings in &all {
            let report = check(settings);
            assert!(report.passed(), "{settings}\n{report}");
        }
        let report = check(&json!({ "merging": "all" })).to_string();
        assert!(report.contains("merging in a medium") && report.contains("equiangular sampling"), "{report}");
        let report = check(&json!({ "mis_omit": ["transmittance"] }));
        assert!(!report.passed() && report.to_string().contains("  medium  "), "{report}");
    }
}

#[test]
fn threads_shards_and_resumes_give_the_same_pixels() {
    let setup = Setup::new(many_media(false));
    for settings in [json!({}), json!({ "merging": "all", "schedule": "sppm" }), json!({ "schedule": "appm" })] {
        setup.assert_repeatable(&settings);
    }
    let shards = [1, 2].map(|shard| run(setup.renderer(json!({})).with_shard(shard, 2), 1).image());
    for (pixel, whole) in setup.render(json!({}), 2).pixels().iter().enumerate() {
        assert!(
            whole
                .abs_diff_eq(shards[0].pixels()[pixel].midpoint(shards[1].pixels()[pixel]), 1e-6 * whole.max_element())
        );
    }
}

/// A point light, a cloudy block of glass, and a camera outside it: only merges find the light in the block.
fn lamp_behind_cloudy_glass() -> Setup {
    Setup::new(json!({
        "camera": from_above(2.0, 1.0),
        "render": { "resolution": [24, 24], "max_scattering_events": 3, "radius": 0.03 },
        "objects": [{ "shape": { "type": "cube" }, "material": { "type": "glass" }, "medium": { "scattering": 0.5 } }],
        "lights": [{ "type": "point", "position": [2, 0, 0] }],
    }))
}

#[test]
fn the_caustics_layer_holds_a_caustic_in_a_medium() {
    let setup = lamp_behind_cloudy_glass();
    let renderer = run(setup.renderer(json!({})).with_layers(&[Layer::Caustics]), 2);
    assert_near(mean(&renderer.layer(Layer::Caustics).unwrap().mean()), mean(&renderer.image()).x, 1e-4, "the layer");
    assert_eq!(mean(&setup.render_by("bpt", 2)).x, 0.0);
}

#[test]
fn where_only_merges_find_the_light_the_variance_falls_as_the_schedule_says() {
    let setup = lamp_behind_cloudy_glass();
    for alpha in [1.0, 2.0 / 3.0] {
        let settings = |seed| json!({ "preset": "classic", "algorithm": "ppm", "alpha": alpha, "seed": seed, "radius": 0.01, "resolution": [40, 40] });
        let mut renderers = [1, 2].map(|seed| setup.renderer(settings(seed)));
        let [early, late] = [16, 256].map(|iterations| {
            let [a, b] = renderers.each_mut().map(|renderer| {
                while renderer.next_iteration() <= iterations {
                    renderer.step();
                }
                renderer.image()
            });
            a.pixels().iter().zip(b.pixels()).map(|(a, b)| f64::from(a.distance_squared(*b))).sum::<f64>()
        });
        let rate = (early / late).ln() / 16_f64.ln();
        assert!((rate - alpha).abs() < 0.06, "α = {alpha}: the variance falls as n^-{rate}");
    }
}

#[test]
fn the_schedules_that_follow_the_photons_see_those_in_media() {
    let setup = lamp_behind_cloudy_glass();
    for schedule in ["sppm", "appm"] {
        // With no scattering events to spare, no photon is found.
        let [found, none] = [3, 1].map(|events| {
            let settings = json!({ "schedule": schedule, "radius": 0.2, "max_scattering_events": events });
            run(setup.renderer(settings), 7).step().radius
        });
        assert!(found < 0.97 * none, "{schedule}: {found} and {none}");
    }
}
