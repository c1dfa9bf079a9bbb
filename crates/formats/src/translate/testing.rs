//! What the tests of both readers share.

use std::fs;

use glam::{Vec2, Vec3};
use tempfile::TempDir;
use vcm_scene::description::{Color, Material, MaterialChoice, Pattern, Texture};

use crate::load::load_bytes;
use crate::{Error, Loaded, Options};

const TRIANGLE_PLY: &str = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
    property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";

/// A folder that holds `textures/wood.png` and `triangle.ply`.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::create_dir(folder.0.path().join("textures")).unwrap();
        let wood = image::RgbImage::from_fn(2, 2, |x, y| image::Rgb([255 * x as u8, 255 * y as u8, 128]));
        wood.save(folder.0.path().join("textures/wood.png")).unwrap();
        folder.with("triangle.ply", TRIANGLE_PLY)
    }

    pub(crate) fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub(crate) fn load_with(&self, name: &str, content: impl AsRef<[u8]>, options: &Options) -> Result<Loaded, Error> {
        let path = self.0.path().join(name);
        fs::write(&path, content).unwrap();
        crate::load(path, options)
    }

    pub(crate) fn load(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Loaded, Error> {
        self.load_with(name, content, &Options::default())
    }

    /// The forms in which people save a text all load as the clean one does.
    pub(crate) fn assert_any_encoding_loads(&self, name: &str, text: &str) {
        assert!(text.contains('é'));
        let clean = self.load(name, text).unwrap();
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let latin1: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
        let utf16 = |order: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(order).collect();
        for bytes in
            [windows.clone().into_bytes(), latin1, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), gzip(text)]
        {
            assert_eq!(self.load(name, bytes).unwrap().description, clean.description);
        }
    }

    /// Damaged copies of a scene load or give an error, and enough of them do each for that to mean something.
    pub(crate) fn assert_survives_mutation(&self, name: &str, text: &str) {
        const ROUNDS: usize = 2500;
        const NUMBERS: [&str; 9] = ["0", "-1", "1e38", "-1e38", "1e-40", "4294967295", "nan", "0.5", "180"];
        self.load(name, text).unwrap();
        let pieces: Vec<&str> = text.split_inclusive([' ', '\n', '"']).collect();
        let is_number = |piece: &str| piece.trim_end_matches([' ', '\n', '"', ',']).parse::<f32>().is_ok();
        let mut random = fastrand::Rng::with_seed(4);
        let mut loaded = 0;
        for _ in 0..ROUNDS {
            let mut damaged: Vec<Vec<u8>> = pieces.iter().map(|piece| piece.as_bytes().to_vec()).collect();
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..pieces.len());
                match (random.u8(..8), (at..pieces.len()).find(|index| is_number(pieces[*index]))) {
                    (0, _) => damaged[at].clear(),
                    (1, _) => damaged[at] = pieces[random.usize(..pieces.len())].into(),
                    (2, _) => damaged[at].push(random.u8(..)),
                    (3, _) => damaged[at..].iter_mut().for_each(Vec::clear),
                    (_, Some(at)) => {
                        let ending = &pieces[at][pieces[at].len() - 1..];
                        damaged[at] = format!("{}{ending}", NUMBERS[random.usize(..NUMBERS.len())]).into();
                    }
                    (_, None) => {}
                }
            }
            loaded += usize::from(load_bytes(&self.0.path().join(name), damaged.concat(), &Options::default()).is_ok());
        }
        assert!((ROUNDS / 20..ROUNDS * 19 / 20).contains(&loaded), "{loaded} of {ROUNDS} loaded");
    }
}

pub(crate) fn gzip(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    std::io::copy(&mut flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast()), &mut bytes).unwrap();
    bytes
}

#[track_caller]
pub(crate) fn assert_refused(result: Result<Loaded, Error>, file: &str, line: Option<usize>, cause: &str) {
    let error = result.map(|loaded| loaded.description).unwrap_err();
    assert!(error.file().ends_with(file) && error.line() == line && error.cause().contains(cause), "{error}");
}

/// The warnings are exactly these: each a line, and a part of its cause.
#[track_caller]
pub(crate) fn assert_warnings(loaded: &Loaded, expected: &[(usize, &str)]) {
    let mut warnings: Vec<_> =
        loaded.warnings.iter().map(|warning| (warning.line().unwrap(), warning.cause())).collect();
    warnings.sort_unstable();
    let fits =
        warnings.iter().zip(expected).all(|(found, expected)| found.0 == expected.0 && found.1.contains(expected.1));
    assert!(fits && warnings.len() == expected.len(), "{warnings:#?}");
}

/// The renderer accepts the description.
#[track_caller]
pub(crate) fn assert_builds(loaded: &Loaded) {
    if let Err(error) = vcm_scene::Scene::new(&loaded.description, &loaded.assets) {
        panic!("{error}");
    }
}

pub(crate) fn material_of(loaded: &Loaded, object: usize) -> &Material {
    match loaded.description.objects[object].material.as_ref().unwrap() {
        MaterialChoice::Named(name) => &loaded.description.materials[name],
        MaterialChoice::Inline(material) => material,
    }
}

/// Where an image or a checkerboard is read for our (u, v).
pub(crate) fn looked_up_at(texture: &Texture, uv: Vec2) -> Vec2 {
    let Texture::Pattern(pattern) = texture else { panic!("{texture:?} is constant") };
    let rows = match pattern.as_ref() {
        Pattern::Image(image) => image.uv_transform,
        Pattern::Checkerboard(board) => board.uv_transform,
        other => panic!("{other:?} has no (u, v)"),
    };
    rows.map(|row| Vec3::from(row).dot(uv.extend(1.0))).into()
}

#[track_caller]
pub(crate) fn assert_color(color: Color, expected: [f32; 3], tolerance: f32) {
    let expected = Vec3::from(expected);
    assert!(color.rgb().abs_diff_eq(expected, tolerance * expected.max_element()), "{color:?} is not {expected}");
}
