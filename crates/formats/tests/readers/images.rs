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
    assert_eq!(texels(&folder, "bytes.qoi"), bytes([255, 200, 100, 0]));
    let grey_alpha = [(1, 255), (2, 200), (3, 100), (4, 0)].map(|(grey, alpha)| [grey, grey, grey, alpha]);
    assert_eq!(texels(&folder, "grey-alpha.tiff"), Texels::Bytes(grey_alpha.into()));
    for name in ["palette.tiff", "bytes.tga", "bytes.bmp", "bytes.tiff", "bytes.webp"] {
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
    assert_eq!(texels(&folder, "halves-in-planes.tiff"), floats([1.0; 4]));
    let greys = [0.5, 2.0, 4.0, 8.0].map(|grey| [grey, grey, grey, 1.0]);
    assert_eq!(texels(&folder, "grey-floats.tiff"), Texels::Floats(greys.into()));
    // A mantissa of 128 stands for the middle of its step.
    let [red, green, blue, white] = [0.5, 2.0, 4.0, 8.0].map(|level| level * 128.5 / 128.0);
    let stepped = vec![[red, 0.0, 0.0, 1.0], [0.0, green, 0.0, 1.0], [0.0, 0.0, blue, 1.0], [white, white, white, 1.0]];
    assert_eq!(texels(&folder, "floats.hdr"), Texels::Floats(stepped));
}

#[test]
fn a_cut_image_is_refused() {
    let folder = Folder::new();
    for name in [
        "bytes.png",
        "bytes.qoi",
        "bytes.bmp",
        "bytes.tga",
        "bytes.tiff",
        "bytes.webp",
        "flat.jpg",
        "floats.exr",
        "floats.pfm",
    ] {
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

#[track_caller]
fn assert_colours(texels: &Texels, expected: &[(usize, [f32; 3])]) {
    let Texels::Floats(texels) = texels else { panic!("the image does not hold floats") };
    for &(index, colour) in expected {
        let is_near = texels[index].iter().zip(colour).all(|(a, b)| (a - b).abs() < 1e-3 * b.abs().max(1.0));
        assert!(is_near, "texel {index} is {:?}, not {colour:?}", texels[index]);
    }
}

#[test]
fn xyz_and_subsampled_chroma_become_rgb() {
    let folder = Folder::new();
    assert_colours(&texels(&folder, "xyz.exr"), &[(0, [0.5, 0.0, 0.0]), (1, [0.0, 2.0, 0.0]), (3, [8.0; 3])]);
    // The files are 32 × 36, with Y = 1 + ⌊y / 4⌋, RY = 1/4 + x / 32 and BY = 1/2 + y / 64.
    let expected = [(0, 0), (5, 2), (8, 7), (29, 31), (30, 33)].map(|(x, y)| {
        let luminance = (1 + y / 4) as f32;
        let (red, blue) = (luminance * (1.25 + x as f32 / 32.0), luminance * (1.5 + y as f32 / 64.0));
        (32 * y + x, [red, (luminance - 0.2126 * red - 0.0722 * blue) / 0.7152, blue])
    });
    assert_colours(&texels(&folder, "chroma-piz.exr"), &expected);
    assert_colours(&texels(&folder, "chroma-zips.exr"), &expected);
}

fn only_image(folder: &Folder, name: &str, scene: &str) -> Texels {
    let loaded = folder.load(&format!("image/{name}"), scene).unwrap();
    loaded.assets.images.values().next().unwrap().texels.clone()
}

#[test]
fn each_format_reads_primaries_and_exposure_as_its_renderer_does() {
    let folder = Folder::new();
    let mitsuba = |file| {
        let sky = format!(r#"<emitter type="envmap"><string name="filename" value="{file}"/></emitter>"#);
        only_image(&folder, "a.xml", &format!(r#"<scene version="3.0.0">{sky}<shape type="sphere"/></scene>"#))
    };
    // Mitsuba 3 shows this for the ACES colour (0.3, 0.2, 0.12).
    assert_colours(&mitsuba("aces.exr"), &[(0, [0.4966, 0.1786, 0.0949])]);
    let v3 = r#"WorldBegin LightSource "infinite" "string mapname" "aces.exr" Shape "sphere" WorldEnd"#;
    assert_colours(&only_image(&folder, "v3.pbrt", v3), &[(0, [0.3, 0.2, 0.12])]);
    let v4 = r#"Film "rgb" WorldBegin Texture "t" "spectrum" "imagemap" "string filename" "aces.exr"
        Material "diffuse" "texture reflectance" "t" Shape "sphere""#;
    assert_colours(&only_image(&folder, "v4.pbrt", v4), &[(1, [1.0; 3])]);

    folder.write("image/exposed.hdr", b"#?RADIANCE\nEXPOSURE=4\nEXPOSURE= 0.5\n\n-Y 1 +X 1\n\x80\x40\x00\x81");
    assert_colours(&mitsuba("exposed.hdr"), &[(0, [1.0, 0.5, 0.0])]);
    assert_colours(&texels(&folder, "exposed.hdr"), &[(0, [128.5 / 256.0, 64.5 / 256.0, 0.0])]);
}

#[test]
fn a_compression_that_cannot_be_read_is_named_with_a_way_out() {
    for (file, name) in
        [("htj2k.exr", "HTJ2K"), ("zstd.exr", "ZSTD"), ("chroma-b44.exr", "subsampled channels under a lossy")]
    {
        let cause = format!("{name} compression, which cannot be read here; convert it with `oiiotool");
        assert_refused(load_image(&Folder::new(), &format!("../refused/{file}")), file, None, &cause);
    }
}
