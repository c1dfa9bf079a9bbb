//! Splats and camera rays see the same film: in crops, at borders, through filters, and with every camera.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn four_crops_of_a_caustic_show_the_whole() {
    let setup = Setup::new(json!({
        "camera": { "position": [0, -2, 2], "look_at": [0.3, 0, 0], "fov": 30 },
        "render": { "max_path_length": 6, "filter": { "type": "tent" }, "light_paths": 16_000 },
        "objects": [floor(2.0), ball([-0.4, 0.0, 0.6], 0.35, json!({ "type": "glass" }))],
        "lights": [{ "type": "point", "position": [-2, 0, 2] }],
    }));
    let whole = setup.render(json!({}), 120);
    for (x, y) in [(0, 0), (24, 0), (0, 24), (24, 24)] {
        let crop = setup.render(json!({ "crop": [x, y, 24, 24] }), 120);
        assert_near(mean(&crop), mean_of(&whole, x..x + 24, y..y + 24).x, 0.02, "a crop");
    }
}

#[test]
fn a_caustic_is_as_bright_at_the_border_as_inside() {
    let mirror = json!({ "type": "quad", "corner": [1.5, -2, 0], "edge_u": [0, 4, 0], "edge_v": [0, 0, 3] });
    let setup = Setup::new(json!({
        "camera": from_above(4.0, 1.0),
        "render": { "resolution": [64, 64], "max_path_length": 3 },
        "objects": [floor(1.5), { "shape": mirror, "material": { "type": "mirror" } }],
        "lights": [{ "type": "directional", "direction": [1, 0, -1] }],
    }));
    let twice_the_direct_light = 2.0 * 0.5 / std::f32::consts::PI * 0.5_f32.sqrt();
    for (algorithm, filter) in [("lt", "box"), ("lt", "gaussian"), ("vcm", "mitchell")] {
        let image =
            setup.render(json!({ "algorithm": algorithm, "filter": { "type": filter }, "light_paths": 20_000 }), 40);
        for (columns, rows) in [(0..64, 0..1), (0..64, 63..64), (0..1, 0..64), (63..64, 0..64), (0..64, 1..63)] {
            assert_near(mean_of(&image, columns, rows), twice_the_direct_light, 0.04, filter);
        }
    }
}

#[test]
fn splats_blur_a_sharp_edge_as_camera_rays_do() {
    let half = json!({ "type": "quad", "corner": [0.03, -1, 0], "edge_u": [1, 0, 0], "edge_v": [0, 2, 0] });
    let setup = Setup::new(json!({
        "camera": from_above(1.0, 1.0),
        "render": { "resolution": [12, 12], "max_path_length": 2, "light_paths": 10_000 },
        "objects": [{ "shape": half, "material": matte(1.0) }],
        "lights": [{ "type": "directional", "irradiance": std::f32::consts::PI }],
    }));
    for mut filter in [
        json!({ "type": "box" }),
        json!({ "type": "tent" }),
        json!({ "type": "gaussian", "sigma": 1.2 }),
        json!({ "type": "mitchell" }),
    ] {
        filter["radius"] = json!(3);
        let render =
            |algorithm, iterations| setup.render(json!({ "algorithm": algorithm, "filter": filter }), iterations);
        let (splatted, traced) = (render("lt", 15), render("pt", 512));
        let profile = |image| (0..12).map(move |x| mean_of(image, x..x + 1, 0..12).x);
        assert!(profile(&traced).filter(|level| (0.05..0.95).contains(level)).count() >= 2, "{filter} does not blur");
        for (splatted, traced) in profile(&splatted).zip(profile(&traced)) {
            assert!((splatted - traced).abs() < 0.025, "{filter}: {splatted} and {traced}");
        }
    }
}

#[test]
fn equal_spots_look_equal_through_oblique_orthographic_and_thin_lens_cameras() {
    let places = [[0.0, 0.0], [-0.7, -0.7], [0.7, -0.7], [-0.7, 0.7], [0.7, 0.7]];
    let spot = |[x, y]: [f64; 2]| json!({ "type": "spot", "position": [x, y, 1], "inner_angle": 8, "outer_angle": 12 });
    let seen_by = |camera: Value| {
        Setup::new(
            json!({ "camera": camera, "render": { "max_path_length": 2 }, "objects": [floor(2.0)], "lights": places.map(spot) }),
        )
    };
    let orthographic = seen_by(json!({ "position": [0, -2, 3], "orthographic_size": 2.1 }));
    for algorithm in ["lt", "vcm", "bpm"] {
        let image = orthographic.render(json!({ "algorithm": algorithm, "radius": 0.02 }), 100);
        let ninth = |x: usize, y: usize| mean_of(&image, 16 * x..16 * x + 16, 16 * y..16 * y + 16);
        for (x, y) in [(0, 0), (2, 0), (0, 2), (2, 2)] {
            assert_near(ninth(x, y), ninth(1, 1).x, 0.04, algorithm);
        }
    }
    orthographic.assert_algorithms_agree(&["pt", "lt"], 250, 0.02);
    let lens =
        json!({ "position": [0, -2, 3], "fov": 40, "aperture_radius": 0.3, "focus_distance": 2.5, "near_clip": 0.5 });
    seen_by(lens).assert_algorithms_agree(&["pt", "lt", "vcm"], 250, 0.02);
}
