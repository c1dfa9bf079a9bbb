//! Different techniques estimate the same image.

use std::collections::BTreeMap;

use glam::Vec3;
use serde_json::json;
use vcm_film::metrics::block_means;

use crate::support::*;

#[test]
fn all_algorithms_agree_on_a_coarse_ball_in_grazing_light() {
    let setup = ball_in_grazing_light();
    let expected = setup.assert_algorithms_agree(&["pt", "vcm", "bpt"], 150, 0.01);
    // A photon that grazes a facet is rare and carries a large correction, so these three need more of them.
    for algorithm in ["bpm", "ppm", "lt"] {
        assert_alike(
            &setup.render(json!({ "algorithm": algorithm, "light_paths": 16_000 }), 150),
            &expected,
            0.01,
            algorithm,
        );
    }
}

#[test]
fn merges_show_no_facets() {
    let setup = Setup::new(json!({
        "camera": { "fov": 10 },
        "render": { "resolution": [16, 16], "max_path_length": 2, "radius": 0.03, "light_paths": 20_000 },
        "objects": [{ "shape": coarse_ball(), "material": matte(0.8) }],
        "lights": [{ "type": "directional", "direction": [-0.2, 1, -0.1] }],
    }));
    let [merged, shaded] = ["ppm", "pt"].map(|algorithm| block_means(&setup.render_by(algorithm, 100), 8));
    // No shadow edge is in view for the radius to blur. Without the ratio of cosines, pixels would follow the facets.
    for (&merged, shaded) in merged.pixels().iter().zip(shaded.pixels()) {
        assert_near(merged, shaded.x, 0.05, "a block");
    }
}

#[test]
fn all_algorithms_agree_on_a_floor_under_water() {
    floor_under_water().assert_algorithms_agree(&ALGORITHMS, 150, 0.01);
}

#[test]
fn all_algorithms_agree_on_a_point_light_inside_a_bumped_sphere() {
    let height = json!({ "type": "image", "file": "map", "uv_transform": [[6, 0, 0], [0, 3, 0]] });
    let scene = json!({
        "camera": { "position": [0, -0.5, 0], "fov": 80 },
        "render": { "max_path_length": 4, "radius": 0.02 },
        "objects": [{
            "shape": { "type": "sphere" },
            "material": { "type": "bump", "material": matte(0.6), "height": height, "scale": 0.05 },
        }],
        "lights": [{ "type": "point", "position": [0.5, 0.2, 0.4] }],
    });
    let wave = |at: usize| (at as f32 * std::f32::consts::TAU / 16.0).sin();
    let setup = Setup::with_image(scene, 16, |x, y| 1.0 + wave(x) * wave(y), 16);
    let image = setup.assert_algorithms_agree(&ALGORITHMS, 80, 0.02);
    assert!(image.pixels().iter().all(|pixel| pixel.x < 10.0 * mean(&image).x));
}

#[test]
fn every_setting_leaves_the_image_as_it_is() {
    let setup = floor_under_water();
    let expected = setup.render_by("pt", 200);
    for settings in [
        json!({ "preset": "classic" }),
        json!({ "preset": "classic", "light_paths": 700, "mis": "power" }),
        json!({ "preset": "classic", "light_paths": 5000, "connections": 3, "mis": "correlation" }),
        json!({ "preset": "classic", "connections": 0.3, "kernel": "epanechnikov", "schedule": "sppm", "radius": "2px" }),
        json!({ "preset": "classic", "connections": 2, "mis_omit": ["roulette", "shading-normal", "connection-count", "refraction"] }),
        json!({ "merging": "caustic", "mis": "correlation" }),
        json!({ "connections": 0, "roulette": "off", "first_hit_merges": true, "direct_splats": true }),
    ] {
        assert_alike(&setup.render(settings.clone(), 120), &expected, 0.01, &settings.to_string());
    }
}

#[test]
fn gathering_keeps_the_light_and_does_not_merge_whole_crowds() {
    let setup = room_with_a_bright_spot();
    let with = |light_paths: u32| json!({ "merging": "gather", "light_paths": light_paths, "connections": 0.1 });
    assert_alike(&setup.render(with(20_000), 20), &setup.render_by("bpt", 60), 0.01, "gathering");
    let [few, many] = [20_000, 160_000].map(|light_paths| setup.renderer(with(light_paths)).step().merges);
    assert!(few > 1000 && many < 2 * few, "{few} and {many} merges");
}

#[test]
fn noisy_pixels_get_more_camera_subpaths_and_no_more_light() {
    let setup = room_with_a_bright_spot();
    let [even, adaptive] =
        [false, true].map(|adapts| json!({ "adaptive_counts": adapts, "light_paths": 2000, "direct_splats": true }));
    let vertices = |settings: &serde_json::Value| setup.renderer(settings.clone()).step().camera_vertices as f64;
    assert!((1.1..2.0).contains(&(vertices(&adaptive) / vertices(&even))));
    assert_alike(&setup.render(adaptive, 60), &setup.render(even, 60), 0.01, "adaptive counts");
}

/// A clear pane is specular, so no technique can join a path across it. The others must then make up its share.
#[test]
fn panes_that_block_one_technique_after_another_change_nothing() {
    let with_pane_at = |z: Option<f64>| {
        let pane =
            z.map(|z| json!({ "shape": level_square(0.999, z), "material": { "type": "thin_glass", "ior": 1 } }));
        let room = json!({ "shape": { "type": "cube", "min": [-1, -1, 0], "max": [1, 1, 2] }, "material": matte(0.4) });
        Setup::new(json!({
            "camera": { "position": [0, -0.5, 0.6], "look_at": [0, 0, 0], "fov": 60 },
            "render": { "radius": 0.02 },
            "objects": ([room, ceiling_lamp(0.5, 1.95)].into_iter().chain(pane).collect::<Vec<_>>()),
        }))
    };
    let expected = with_pane_at(None).render_by("pt", 60);
    for (blocked, z) in [("light sampling", 1.94), ("inner connections", 1.0), ("camera connections", 0.3)] {
        for preset in ["auto", "classic"] {
            assert_alike(&with_pane_at(Some(z)).render(json!({ "preset": preset }), 40), &expected, 0.02, blocked);
        }
    }
}

#[test]
fn each_technique_alone_finds_all_the_light_and_their_shares_add_up() {
    let cap = json!({ "type": "checkerboard", "even": 0.2, "odd": 1, "uv_transform": [[1, 0, 0], [0, 2, 0]] });
    let setup = Setup::new(json!({
        "camera": { "position": [0.1, -0.4, 0.2], "fov": 90 },
        "render": { "max_path_length": 4, "radius": 0.04 },
        "objects": [{ "shape": { "type": "sphere" }, "flip_normals": true, "material": matte(0.7), "emission": { "radiance": cap } }],
    }));
    for connections in [json!("all"), json!(2)] {
        let renderer = run(
            setup.renderer(json!({ "preset": "classic", "connections": connections })).with_technique_images(),
            100,
        );
        let mut by_length = BTreeMap::<u32, Vec<_>>::new();
        let mut sum = vec![Vec3::ZERO; SIDE * SIDE];
        for part in renderer.technique_images() {
            sum.iter_mut().zip(part.weighted.pixels()).for_each(|(sum, pixel)| *sum += pixel);
            by_length.entry(part.technique.path_length()).or_default().push(part);
        }
        for (sum, pixel) in sum.into_iter().zip(renderer.image().pixels()) {
            assert_near(sum, pixel.x, 1e-4, "the sum of the shares");
        }
        for (length, parts) in by_length {
            assert_eq!(parts.len() as u32, if length == 1 { 1 } else { 2 * length }, "techniques of length {length}");
            let whole: f32 = parts.iter().map(|part| mean(&part.weighted).x).sum();
            for part in parts {
                assert_near(mean(&part.unweighted), whole, 0.02, &part.technique.to_string());
            }
        }
    }
}
