use std::sync::Arc;

use glam::Vec3;
use serde_json::{Value, json};

use super::*;
use crate::description::{Bitmap, Texels};

fn assets() -> Assets {
    let floats = |levels: &[f32]| Texels::Floats(levels.iter().map(|&level| [level; 4]).collect());
    let mut assets = Assets::default();
    for (name, width, height, texels) in [
        ("grid", 2, 2, floats(&[3.0, 4.0, 1.0, 2.0])),
        ("bytes", 1, 1, Texels::Bytes(vec![[128, 5, 255, 51]])),
        ("words", 1, 1, Texels::Words(vec![[128 * 257, 5 * 257, 65535, 51 * 257]])),
        ("negative", 1, 1, floats(&[-1.0])),
        ("short", 2, 2, floats(&[1.0])),
        ("empty", 0, 0, floats(&[])),
        ("nan", 2, 1, floats(&[0.0, f32::NAN])),
    ] {
        assets.images.insert(name.into(), Arc::new(Bitmap { width, height, texels }));
    }
    assets
}

fn try_build(texture: Value, purpose: Purpose) -> Result<Texture, String> {
    Texture::with_purpose(&serde_json::from_value(texture).unwrap(), &assets(), purpose)
}

fn build(texture: Value) -> Texture {
    try_build(texture, Purpose::Amount).unwrap()
}

fn levels<const N: usize>(texture: Value, places: [[f32; 2]; N]) -> [f32; N] {
    let texture = build(texture);
    places.map(|uv| texture.scalar(uv.into()))
}

#[test]
fn images_start_at_the_bottom_left_and_blend_between_texel_centres() {
    let places = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.375, 0.625]];
    assert_eq!(levels(json!({"type": "image", "file": "grid"}), places), [1.0, 2.0, 3.0, 2.75]);
    assert_eq!(levels(json!({"type": "image", "file": "grid", "nearest": true}), places), [1.0, 2.0, 3.0, 3.0]);
    let turned = json!({"type": "image", "file": "grid", "uv_transform": [[0, 1, 0], [-1, 0, 1]]});
    assert_eq!(levels(turned, [[0.25, 0.25], [0.75, 0.75]]), [3.0, 2.0]);
}

#[test]
fn each_wrap_mode_continues_the_image() {
    for (wrap, expected) in [
        ("repeat", [1.0, 2.0, 1.5, 1.0, 2.0]),
        ("mirror", [2.0, 1.0, 1.0, 2.0, 1.0]),
        ("clamp", [1.0, 1.0, 1.0, 2.0, 2.0]),
        ("black", [0.0, 0.0, 0.5, 0.0, 0.0]),
    ] {
        let image = json!({"type": "image", "file": "grid", "wrap": [wrap, "clamp"]});
        assert_eq!(levels(image.clone(), [-0.75, -0.25, 0.0, 1.25, 1.75].map(|u| [u, -5.0])), expected, "{wrap}");
        assert!(
            levels(image, [[f32::NAN, 0.0], [f32::INFINITY, 1e30], [1e17, -1e17]])
                .iter()
                .all(|level| level.is_finite())
        );
    }
}

#[test]
fn stored_numbers_become_linear() {
    let srgb = Vec3::new(0.215_861, 0.001_518, 1.0);
    let stored = Vec3::new(128.0, 5.0, 255.0) / 255.0;
    for file in ["bytes", "words"] {
        for (color_space, channel, purpose, expected) in [
            (json!("auto"), "rgb", Purpose::Amount, srgb),
            (json!("auto"), "rgb", Purpose::Normals, stored),
            (json!("linear"), "rgb", Purpose::Amount, stored),
            (json!({"gamma": 2}), "rgb", Purpose::Amount, stored * stored),
            (json!("linear"), "green", Purpose::Amount, Vec3::splat(stored.y)),
            (json!("srgb"), "alpha", Purpose::Amount, Vec3::splat(0.2)),
            (json!("srgb"), "mean", Purpose::Amount, Vec3::splat(srgb.element_sum() / 3.0)),
        ] {
            let image = json!({"type": "image", "file": file, "color_space": color_space, "channel": channel});
            assert!(try_build(image.clone(), purpose).unwrap().rgb(Vec2::ZERO).abs_diff_eq(expected, 1e-6), "{image}");
        }
        assert!(assets().images[file].texel(0, 0).abs_diff_eq(srgb, 1e-6));
    }
    assert_eq!(assets().images["grid"].texel(1, 0), Vec3::splat(4.0));
    assert_eq!(build(json!({"type": "image", "file": "negative"})).rgb(Vec2::ZERO), Vec3::ZERO);
}

#[test]
fn patterns_combine_their_parts() {
    let board = json!({"type": "checkerboard", "even": 1, "odd": 3, "uv_transform": [[2, 0, 0], [0, 2, 0]]});
    assert_eq!(levels(board.clone(), [[0.1, 0.1], [0.6, 0.1], [0.6, 0.6], [-0.1, 0.1]]), [1.0, 3.0, 1.0, 3.0]);
    let grid = json!({"type": "image", "file": "grid"});
    let mix = json!({"type": "mix", "first": board, "second": {"type": "scale", "texture": grid, "factor": 4}, "amount": 0.25});
    assert_eq!(levels(mix.clone(), [[0.75, 0.25]]), [4.25]);
    assert_eq!(build(mix).mean(), Vec3::splat(4.0));
    assert!(build(json!({"type": "mix", "second": {"type": "scale", "factor": 0.5}})).is_always(0.25));
    assert!(build(json!({"type": "scale", "texture": grid, "factor": 0})).is_always(0.0));
}

#[test]
fn gradients_match_finite_differences() {
    let grid = json!({"type": "image", "file": "grid", "uv_transform": [[0.5, 0.2, 0.1], [-0.3, 0.6, 0.4]]});
    let product = json!({"type": "scale", "texture": grid, "factor": {"type": "checkerboard", "even": grid}});
    let texture = build(json!({"type": "mix", "first": grid, "second": product, "amount": grid}));
    let uv = Vec2::new(0.5, 0.4);
    let difference = |axis: Vec2| (texture.scalar(uv + 0.01 * axis) - texture.scalar(uv - 0.01 * axis)) / 0.02;
    let expected = Vec2::new(difference(Vec2::X), difference(Vec2::Y));
    assert!(texture.gradient(uv).distance(expected) < 1e-3 * expected.length(), "{expected}");
}

#[test]
fn broken_images_are_refused() {
    for (image, expected) in [
        (json!({"type": "image", "file": "missing"}), "\"missing\" was not loaded"),
        (json!({"type": "image", "file": "short"}), "is 2 × 2 and holds 1 texels"),
        (json!({"type": "image", "file": "empty"}), "is 0 × 0"),
        (json!({"type": "image", "file": "nan"}), "not finite at (1, 0)"),
        (json!({"type": "image", "file": "grid", "color_space": {"gamma": 0}}), "gamma must be above 0"),
    ] {
        let error = try_build(image, Purpose::Amount).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
