//! The engine gives the pixels of the integrator that is written to be read.

use serde_json::{Value, json};
use vcm_film::Film;
use vcm_integrator::simple_iteration;

use crate::support::*;

fn assert_same_pixels(mut scene: Value, what: &str) {
    const RADIUS: f32 = 0.04;
    scene["render"] = json!({ "preset": "classic", "radius": RADIUS, "alpha": 1, "seed": 5 });
    let (setup, mut film) = (Setup::new(scene), Film::new(SIDE, SIDE));
    let mut renderer = setup.renderer(json!({}));
    for iteration in 1..=2 {
        assert!(renderer.step().merges > 100, "{what}");
        film.add(&simple_iteration(&setup.scene, [SIDE as u32; 2], RADIUS, 5, iteration));
    }
    let (simple, engine) = (film.mean(), renderer.image());
    assert!(mean(&engine).max_element() > 0.01, "{what}");
    for (pixel, (simple, engine)) in simple.pixels().iter().zip(engine.pixels()).enumerate() {
        let apart = (simple - engine).abs().max_element();
        assert!(apart <= 1e-5 * engine.max_element(), "{what}, pixel {pixel}: {simple} and {engine}");
    }
}

#[test]
fn in_the_four_boxes() {
    for name in ["sun", "mirror", "point", "sky"] {
        let path = format!("{}/scenes/cornell-{name}.json", env!("CARGO_MANIFEST_DIR"));
        assert_same_pixels(serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap(), name);
    }
}

#[test]
fn with_rough_glass_shading_normals_and_a_sky() {
    let rough_glass = json!({ "type": "glass", "roughness": { "alpha": 0.2 } });
    let scene = json!({
        "camera": { "position": [0.6, -4, 1.5], "look_at": [0.4, 0, -0.3], "fov": 45 },
        "objects": [
            { "shape": coarse_ball(), "material": rough_glass },
            ball([1.5, 0.0, -0.5], 0.5, matte(0.7)),
            { "shape": level_square(2.0, -1.01), "material": matte(0.6) },
        ],
        "lights": [{ "type": "sky", "radiance": 1 }, { "type": "point", "position": [0, 0, 2.5], "intensity": 3 }],
    });
    assert_same_pixels(scene, "rough glass");
}

#[test]
fn in_media() {
    for is_endless in [true, false] {
        assert_same_pixels(crate::fog_weights::many_media(is_endless), "media");
    }
}
