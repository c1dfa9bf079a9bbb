//! Iterations: repeatable, divisible, and level in memory.

use std::process::Command;

use serde_json::{Value, json};
use vcm_integrator::{Layer, Schedule};

use crate::support::*;

#[test]
fn one_seed_gives_the_same_pixels_on_any_number_of_threads() {
    let setup = floor_under_water();
    for settings in
        [json!({}), json!({ "preset": "classic" }), json!({ "schedule": "sppm", "filter": { "type": "gaussian" } })]
    {
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| setup.render(settings.clone(), 5))
        };
        let one = on_threads(1);
        assert!(on_threads(2).pixels() == one.pixels() && on_threads(3).pixels() == one.pixels(), "{settings}");
    }
    assert!(setup.render(json!({ "seed": 1 }), 1).pixels() != setup.render(json!({ "seed": 2 }), 1).pixels());
}

#[test]
fn a_schedule_of_the_users_own_sets_the_radius() {
    struct Halving;
    impl Schedule for Halving {
        fn scale(&self, iteration: u64) -> f64 {
            0.5_f64.powi(iteration as i32 - 1)
        }
    }
    let setup = floor_under_water();
    let mut renderer = setup.renderer(json!({ "radius": 0.125 })).with_schedule(Halving);
    assert_eq!([(); 3].map(|()| renderer.step().radius), [0.125, 0.0625, 0.03125]);
}

#[test]
fn under_sppm_the_radius_follows_the_photons_found() {
    let setup = floor_under_water();
    let mut renderer = setup.renderer(json!({ "algorithm": "ppm", "schedule": "sppm", "alpha": 0.5, "radius": 0.3 }));
    // Every pixel finds photons in so large a disk, and its first find scales r² by α.
    let radii = [(); 3].map(|()| renderer.step().radius);
    assert!((radii[1] / radii[0] - 0.5_f64.sqrt()).abs() < 1e-3 && radii[2] < radii[1], "{radii:?}");
}

#[test]
fn the_caustics_layer_holds_the_light_that_came_through_the_water_and_no_other() {
    let share_of = |setup: Setup| {
        let renderer = run(setup.renderer(json!({ "preset": "classic" })).with_layers(&[Layer::Caustics]), 3);
        mean(&renderer.layer(Layer::Caustics).unwrap().mean()).x / mean(&renderer.image()).x
    };
    assert!((share_of(floor_under_water()) - 1.0).abs() < 1e-4);
    assert_eq!(share_of(ball_in_grazing_light()), 0.0);
}

#[test]
fn guiding_finds_a_caustic_that_one_photon_in_twenty_million_would_hit() {
    let bead_on = |half_side| {
        Setup::new(json!({
            "camera": from_above(0.05, 0.3),
            "render": { "max_path_length": 4 },
            "objects": [floor(half_side), ball([0.0, 0.0, 0.2], 0.1, json!({ "type": "glass" }))],
            "lights": [{ "type": "directional" }],
        }))
    };
    assert_alike(&bead_on(300.0).render(json!({}), 60), &bead_on(0.3).render(json!({}), 60), 0.02, "on a vast floor");
}

#[test]
fn depth_is_that_of_the_first_hit_even_if_a_mirror_shows_nothing() {
    let mirror = json!({ "shape": level_square(1.0, 0.0), "material": { "type": "mirror" } });
    let setup =
        Setup::new(json!({ "camera": from_above(2.0, 1.0), "objects": [mirror], "lights": [{ "type": "sky" }] }));
    let renderer = run(setup.renderer(json!({})).with_layers(&[Layer::Depth]), 1);
    assert_near(mean(&renderer.layer(Layer::Depth).unwrap().mean()), 2.0, 1e-5, "the depth");
}

#[test]
#[cfg(target_os = "linux")]
fn ten_thousand_iterations_need_no_more_memory_than_ten() {
    let folder = tempfile::tempdir().unwrap();
    let peak_after = |iterations: &str| {
        let arguments =
            ["render", "--example", "cornell-point", "--resolution", "8x8", "--threads", "1", "--json", "--iterations"];
        let output =
            Command::new(env!("CARGO_BIN_EXE_vcm")).args(arguments).arg(iterations).current_dir(&folder).output();
        serde_json::from_slice::<Value>(&output.unwrap().stdout).unwrap()["peak_memory_bytes"].as_f64().unwrap()
    };
    let (few, many) = (peak_after("10"), peak_after("10000"));
    assert!(many < 1.15 * few, "{few} and {many} bytes");
}

#[test]
fn a_preview_looks_like_the_image_and_changes_none_of_its_pixels() {
    let (setup, settings) = (floor_under_water(), json!({ "resolution": [250, 170] }));
    let mut renderer = setup.renderer(settings.clone());
    let preview = renderer.preview(&false.into()).unwrap();
    let image = run(renderer, 1).image();
    assert_eq!(image.pixels(), setup.render(settings, 1).pixels());
    assert_eq!((preview.width(), preview.height()), (250, 170));
    assert_alike(&preview, &image, 0.02, "preview");
}
