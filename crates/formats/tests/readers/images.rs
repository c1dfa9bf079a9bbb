//! Images that other programs wrote.

use vcm_scene::description::{Bitmap, Texels};

use super::*;

fn load_image(folder: &Folder, name: &str) -> Result<Loaded, Error> {
    let scene = serde_json::json!({"version": 1, "camera": {}, "lights": [{"type": "environment", "file": name}]});
    folder.load("image/scene.json", scene.to_string())
}

fn texels(folder: &Folder, name: &str) -> Texels {
    Bitmap::clone(&load_image(folder, name).unwrap().assets.images[name]).texels
}

#[test]
fn every_format_gives_its_texels_top_row_first() {
    let folder = Folder::new();
    let bytes =
        |[a, b, c, d]: [u8; 4]| Texels::Bytes(vec![[255, 0, 0, a], [0, 255, 0, b], [0, 0, 255, c], [255, 255, 255, d]]);
    assert_eq!(texels(&folder, "bytes.png"), bytes([255, 200, 100, 0]));
    for name in ["bytes.tga", "bytes.bmp", "bytes.tiff", "bytes.webp"] {
        assert_eq!(texels(&folder, name), bytes([255; 4]), "{name}");
    }
    assert_eq!(
        texels(&folder, "words.png"),
        Texels::Words([0, 1, 300, 65_535].map(|grey| [grey, grey, grey, 65_535]).into())
    );
    let Texels::Bytes(flat) = texels(&folder, "flat.jpg") else { panic!("a JPEG holds bytes") };
    assert!(flat.iter().all(|texel| texel.iter().zip([200, 100, 50, 255]).all(|(a, b)| a.abs_diff(b) <= 2)));
    let floats = |[a, b, c, d]: [f32; 4]| {
        Texels::Floats(vec![[0.5, 0.0, 0.0, a], [0.0, 2.0, 0.0, b], [0.0, 0.0, 4.0, c], [8.0, 8.0, 8.0, d]])
    };
    assert_eq!(texels(&folder, "floats.exr"), floats([1.0, 0.5, 0.25, 0.0]));
    assert_eq!(texels(&folder, "floats.pfm"), floats([1.0; 4]));
    // A mantissa of 128 stands for the middle of its step.
    let [red, green, blue, white] = [0.5, 2.0, 4.0, 8.0].map(|level| level * 128.5 / 128.0);
    let stepped = vec![[red, 0.0, 0.0, 1.0], [0.0, green, 0.0, 1.0], [0.0, 0.0, blue, 1.0], [white, white, white, 1.0]];
    assert_eq!(texels(&folder, "floats.hdr"), Texels::Floats(stepped));
}

#[test]
fn a_cut_image_is_refused() {
    let folder = Folder::new();
    for name in
        ["bytes.png", "bytes.bmp", "bytes.tga", "bytes.tiff", "bytes.webp", "flat.jpg", "floats.exr", "floats.pfm"]
    {
        let bytes = fs::read(sample("image").join(name)).unwrap();
        folder.write("image/cut", &bytes[..if name == "flat.jpg" { bytes.len() - 4 } else { bytes.len() / 2 }]);
        assert_refused(load_image(&folder, "cut"), "cut", None, "");
    }
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    let folder = Folder::new();
    for (side, cause) in [(65_535_u16, "limit"), (20_000, "cannot hold")] {
        let mut bytes = fs::read(sample("image/bytes.tga")).unwrap();
        bytes.splice(12..16, side.to_le_bytes().repeat(2));
        folder.write("image/huge.tga", bytes);
        assert_refused(load_image(&folder, "huge.tga"), "huge.tga", None, cause);
    }
}

#[test]
fn texels_that_are_not_finite_are_replaced() {
    let folder = Folder::new();
    folder.write(
        "image/sun.pfm",
        [&b"PF\n1 1\n-1\n"[..], [f32::INFINITY, f32::NAN, 7.0].map(f32::to_le_bytes).as_flattened()].concat(),
    );
    assert_warnings(&load_image(&folder, "sun.pfm").unwrap(), &["not finite"]);
    assert_eq!(texels(&folder, "sun.pfm"), Texels::Floats(vec![[7.0, 0.0, 7.0, 1.0]]));
}
