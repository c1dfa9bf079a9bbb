//! Media that scatter, against published and closed-form results.

use serde_json::{Value, json};

use crate::support::*;

/// With a mean free path of 1.
fn medium(albedo: f64, g: f64) -> Value {
    json!({ "scattering": albedo, "absorption": 1.0 - albedo, "g": g })
}

/// A layer under z = 0, seen from above to within a margin of its sides, which then do not matter.
fn layer(medium: Value, depth: f64, (view, margin): (f64, f64), lights: Value) -> Value {
    let half = view / 2.0 + margin;
    json!({
        "camera": from_above(1.0, view),
        "render": { "radius": 0.02 * view },
        "objects": [{ "shape": { "type": "cube", "min": [-half, -half, -depth], "max": [half, half, 0] }, "medium": medium }],
        "lights": lights,
    })
}

const WIDE: (f64, f64) = (900.0, 50.0);

/// From about this many subpaths from each end. Only `vcm` learns, since pilot passes would take most of the time.
#[track_caller]
fn assert_mean(scene: Value, algorithms: &[&str], thousands: u32, expected: f32) {
    let (radius, setup) = (scene["render"]["radius"].as_f64().unwrap(), Setup::new(scene));
    for &algorithm in algorithms {
        let mut settings = json!({ "algorithm": algorithm, "resolution": [200, 200] });
        if algorithm != "vcm" {
            settings["preset"] = json!("classic");
            (settings["sampler"], settings["equiangular"], settings["connections"]) =
                (json!("sobol"), json!(true), json!(0.5));
        }
        // The disks of `ppm` are level, so their size does no harm. Those of `bpm` turn any way, and jut out of the medium.
        if algorithm == "bpm" {
            settings["radius"] = json!(0.05_f64.min(radius));
        }
        if matches!(algorithm, "lt" | "ppm") {
            (settings["resolution"], settings["light_paths"]) = (json!([50, 50]), json!(160_000));
        }
        assert_near(mean(&setup.render(settings, thousands.div_ceil(40))), expected, 0.01, algorithm);
    }
}

#[test]
fn a_cloud_that_absorbs_nothing_vanishes_under_an_even_sky() {
    let uneven = json!({ "size": [2, 2, 2], "values": [0, 1, 3, 0.5, 2, 0, 1, 4], "transform": [{ "scale": 2 }, { "translate": [-1, -1, -1] }] });
    for medium in [
        json!({ "scattering": [0.3, 1.5, 4], "g": 0.6 }),
        json!({ "scattering": [2, 1, 0], "g": -0.3, "density": uneven }),
    ] {
        let scene = json!({
            "camera": from_above(2.0, 2.4),
            "render": { "radius": 0.006 },
            "objects": [{ "shape": { "type": "torus", "major_radius": 0.6, "minor_radius": 0.4 }, "medium": medium }],
            "lights": [{ "type": "sky" }],
        });
        assert_mean(scene, &ALGORITHMS, 80, 1.0);
    }
}

/// Each albedo with Chandrasekhar's H(1).
const HALF_SPACES: [(f64, f32); 3] = [(0.5, 1.25126), (0.9, 1.85010), (0.99, 2.47279)];

#[test]
fn a_half_space_under_the_sky_is_as_chandrasekhar_has_it() {
    for (albedo, h) in HALF_SPACES {
        let scene = layer(medium(albedo, 0.0), 40.0, WIDE, json!([{ "type": "sky" }]));
        assert_mean(scene, &ALGORITHMS, 120, 1.0 - h * (1.0 - albedo as f32).sqrt());
    }
}

#[test]
fn a_half_space_under_the_sun_is_as_chandrasekhar_has_it() {
    for (albedo, h) in HALF_SPACES {
        let lit =
            |size| layer(medium(albedo, 0.0), 40.0, size, json!([{ "type": "directional", "direction": [0, 0, -1] }]));
        let expected = albedo as f32 * h * h / (8.0 * std::f32::consts::PI);
        assert_mean(lit(WIDE), &["vcm", "bpt", "ppm", "lt", "pt"], 120, expected);
        // Here `bpm` has only its small disks, so the layer is no wider than light spreads in it.
        let spread = (3.0 * (1.0 - albedo)).powf(-0.5).max(1.0);
        assert_mean(lit((6.0 * spread, 4.0 * spread)), &["bpm"], 240, expected);
    }
}

#[test]
fn a_slab_that_scatters_forward_reflects_and_transmits_as_van_de_hulst_has_it() {
    for (z, expected) in [(1.5, 0.09739), (-2.5, 0.66096)] {
        let mut scene = layer(medium(0.9, 0.75), 2.0, WIDE, json!([]));
        let half_sky = json!({ "shape": level_square(500.0, z), "flip_normals": z > 0.0, "emission": {} });
        scene["objects"].as_array_mut().unwrap().push(half_sky);
        assert_mean(scene, &ALGORITHMS, 200, expected);
    }
}

#[test]
fn a_half_space_behind_glass_is_as_giovanelli_has_it() {
    let mut scene = layer(medium(0.9, 0.0), 40.0, WIDE, json!([{ "type": "sky" }]));
    scene["objects"][0]["material"] = json!({ "type": "glass", "ior": 1.5 });
    assert_mean(scene.clone(), &["bpt", "bpm", "ppm", "pt"], 200, 0.26);
    // With so wide a disk `vcm` would trace few light subpaths, and those alone decide the noise of the image's mean.
    scene["render"]["light_paths"] = json!(80_000);
    assert_mean(scene, &["vcm"], 200, 0.26);
}

#[test]
fn diffuse_light_collides_four_times_the_volume_over_the_surface() {
    // Parallel rays meet a ball as diffuse light does.
    let setup = Setup::new(json!({
        "camera": from_above(2.0, 2.0),
        "render": { "preset": "classic", "sampler": "sobol" },
        "objects": [{ "medium": { "scattering": 7.5, "g": 0.4 } }],
        "lights": [{ "type": "directional" }],
    }));
    // The ball fills π / 4 of the view, and a third of the disk around its box that the sun's rays start on.
    for (algorithm, share) in [("pt", std::f32::consts::FRAC_PI_4), ("lt", 1.0 / 3.0)] {
        let mut renderer = setup.renderer(json!({ "algorithm": algorithm }));
        let collisions: u64 = (0..100).map(|_| renderer.step()).map(|it| it.camera_vertices + it.light_vertices).sum();
        let mean = collisions as f32 / (share * (100 * SIDE * SIDE) as f32);
        assert_near(glam::Vec3::splat(mean), 10.0, 0.01, algorithm);
    }
}

#[test]
fn single_scattering_of_a_lamp_is_its_integral_along_the_ray() {
    for (g, expected) in [(0.0, 0.044569), (0.3, 0.053435)] {
        let scene = json!({
            "camera": { "position": [0, 0, 0], "look_at": [0, 0, 1], "up": [0, 1, 0], "orthographic_size": 0.2 },
            "render": { "max_scattering_events": 1 },
            "medium": { "scattering": 0.4, "absorption": 0.1, "g": g },
            "objects": [{ "shape": level_square(1.0, 4.0), "material": matte(0.0) }],
            "lights": [{ "type": "point", "position": [0.5, 0, 2], "intensity": 1 }],
        });
        let setup = Setup::new(scene);
        // The light curves up across the image's width and down along its height. At 2 : 3 its mean is the middle's.
        for algorithm in ALGORITHMS {
            let settings = json!({ "algorithm": algorithm, "resolution": [16, 24], "light_paths": if algorithm.ends_with("pt") || algorithm == "vcm" { 2000 } else { 30_000 }, "radius": 0.02 });
            assert_near(mean(&setup.render(settings, 40)), expected, 0.01, algorithm);
        }
    }
}
