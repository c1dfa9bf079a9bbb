//! Alpha, hidden lights and crops.

use glam::Vec3;
use serde_json::{Value, json};
use vcm_film::{Decoded, Image, Window, WriteOptions};

use crate::support::*;

fn square(corner: [f64; 3], width: f64, height: f64) -> Value {
    json!({ "type": "quad", "corner": corner, "edge_u": [width, 0, 0], "edge_v": [0, height, 0] })
}

/// The square from −1 to 1, seen from above in 8 × 8 pixels.
fn from_above(objects: Value, lights: Value) -> Folder {
    let camera = json!({ "position": [0, 0, 5], "look_at": [0, 0, 0], "up": [0, 1, 0], "orthographic_size": 2 });
    let render = json!({ "resolution": [8, 8], "max_path_length": 2 });
    let scene = json!({ "version": 1, "camera": camera, "render": render, "objects": objects, "lights": lights });
    let folder = Folder::new();
    folder.write("scene.json", scene.to_string());
    folder
}

fn decoded(folder: &Folder, name: &str) -> Decoded {
    vcm_film::read_decoded(folder.path(name)).unwrap()
}

#[track_caller]
fn assert_column(image: &Image, x: usize, expected: f32) {
    let mean = (0..8).map(|y| image.pixel(x, y).x).sum::<f32>() / 8.0;
    assert!((mean - expected).abs() <= 0.03 * expected, "column {x} is {mean}, not {expected}");
}

#[test]
fn a_transparent_sky_lights_the_scene_and_alpha_is_the_share_that_is_covered() {
    // The floor ends in the middle of column 4.
    let floor = json!({ "shape": square([-2.0, -2.0, 0.0], 2.125, 4.0), "material": { "type": "diffuse", "reflectance": 0.5 } });
    let folder = from_above(json!([floor]), json!([{ "type": "sky", "radiance": 1 }]));
    for filter in ["box", "mitchell"] {
        folder
            .succeed(&format!("render scene.json --transparent --filter {filter} --iterations 256 -o a.exr -o a.png"));
        let Decoded { image, alpha, .. } = decoded(&folder, "a.exr");
        let alpha = Image::from_pixels(8, 8, alpha.unwrap().into_iter().map(Vec3::splat).collect());
        for (x, covered) in [(1, 1.0), (4, 0.5), (7, 0.0)] {
            assert_column(&image, x, 0.5 * covered);
            assert_column(&alpha, x, covered);
        }
        assert_eq!(alpha.pixel(1, 3), Vec3::ONE);
        const COLOUR_TYPE: usize = 25;
        assert_eq!(folder.bytes("a.png")[COLOUR_TYPE], 6, "the PNG is RGBA");
    }
    folder.succeed("render scene.json --iterations 1 -o a.exr");
    assert_eq!((decoded(&folder, "a.exr").alpha, folder.image("a.exr").pixel(7, 0)), (None, Vec3::ONE));
}

#[test]
fn every_algorithm_sees_through_a_hidden_emitter() {
    let matte = json!({ "type": "diffuse", "reflectance": 0.5 });
    let floor = json!({ "shape": square([-1.5, -1.5, 0.0], 3.0, 3.0), "material": matte });
    // The sun lights the top of the lamp too, and its shadow misses the floor.
    let lamp =
        json!({ "shape": square([-1.0, -1.0, 3.0], 1.0, 2.0), "material": matte, "emission": { "radiance": 0.1 } });
    let sun = json!({ "type": "directional", "direction": [1, 0, -1], "irradiance": 1 });
    let folder = from_above(json!([floor, lamp]), json!([sun]));
    for (algorithm, preset) in
        [("pt", "classic"), ("lt", "classic"), ("bpt", "classic"), ("vcm", "classic"), ("vcm", "auto")]
    {
        let flags = format!("--algorithm {algorithm} --preset {preset} --light-paths 8000 --iterations 64");
        folder.succeed(&format!("render scene.json --hide-emitters {flags} -o a.exr"));
        let left = folder.image("a.exr").cropped(0, 0, 4, 8).unwrap().mean().x;
        let expected = 0.5 * 0.5_f64.sqrt() / std::f64::consts::PI;
        assert!((left / expected - 1.0).abs() < 0.03, "{algorithm}: {left} for {expected}");
    }
}

#[test]
fn a_files_crop_follows_the_resolution_and_is_the_data_window() {
    let folder = Folder::new();
    let film = r#"Film "rgb" "integer xresolution" 40 "integer yresolution" 40 "float cropwindow" [0.25 0.75 0.5 1]"#;
    folder.write("a.pbrt", format!(r#"{film} WorldBegin LightSource "infinite" Translate 0 0 5 Shape "sphere""#));
    for (flags, size, window) in [
        ("", (20, 20), Window::new([10, 20], [40, 40])),
        ("--resolution 8x16", (4, 8), Window::new([2, 8], [8, 16])),
        ("--resolution 80x80", (40, 40), Window::new([20, 40], [80, 80])),
        ("--resolution 80x80 --crop 1,2,3,4", (3, 4), Window::new([1, 2], [80, 80])),
    ] {
        folder.succeed(&format!("render a.pbrt {flags} --iterations 1 -o a.exr"));
        let read = decoded(&folder, "a.exr");
        assert_eq!((read.image.size(), read.window), (size, window), "{flags}");
    }
}

#[test]
fn compare_uses_the_windows_and_leaves_out_what_is_not_finite() {
    let folder = Folder::new();
    let write = |name: &str, image: &Image, window| {
        let mut options = WriteOptions::default();
        options.window = window;
        vcm_film::write(folder.path(name), image, &options).unwrap();
    };
    let mut whole = Image::from_fn(16, 16, |x, y| Vec3::splat((1 + x + 16 * y) as f32));
    let crop = whole.cropped(3, 5, 8, 8).unwrap();
    write("whole.exr", &whole, None);
    write("double.exr", &Image::from_fn(32, 32, |x, y| whole.pixel(x / 2, y / 2)), None);
    write("crop.exr", &crop, Some(Window::new([3, 5], [16, 16])));
    write("crop.pfm", &crop, None);
    write("apart.exr", &Image::new(2, 2), Some(Window::new([0, 0], [16, 16])));
    for pair in ["crop.exr whole.exr", "whole.exr crop.exr", "crop.exr double.exr", "crop.pfm crop.exr"] {
        let report = folder.succeed(&format!("compare {pair} --json")).json();
        assert_eq!((&report["mse"], &report["resolution"]), (&json!(0.0), &json!([8, 8])), "{pair}");
    }
    folder.refuse("compare crop.exr apart.exr", 1, &["no pixel in common"]);

    whole.pixels_mut().iter_mut().for_each(|pixel| *pixel += 2.0);
    whole.pixels_mut()[..2].copy_from_slice(&[Vec3::NAN, Vec3::INFINITY]);
    write("holes.exr", &whole, None);
    let outcome = folder.succeed("compare whole.exr holes.exr --json");
    outcome.expect(0, &["2 of 256 pixels"]);
    let report = outcome.json();
    assert!((report["mse"].as_f64().unwrap() - 4.0).abs() < 1e-9 && report["left_out"] == 2, "{report}");
}

#[test]
fn a_gltf_scene_whose_only_mesh_is_hidden_is_an_empty_picture() {
    let mut scene: Value =
        serde_json::from_str(include_str!("../../crates/formats/tests/samples/gltf/figure.gltf")).unwrap();
    scene["nodes"][0]["extensions"] = json!({ "KHR_node_visibility": { "visible": false } });
    let folder = Folder::new();
    folder.write("a.gltf", scene.to_string());
    folder.succeed("render a.gltf --strict --resolution 4x4 --iterations 1 --transparent -o a.exr");
    assert_eq!(decoded(&folder, "a.exr").alpha, Some(vec![0.0; 16]));
}
