//! Decoding into one array of RGBA, which a texture can keep without a copy.

use std::io::{BufRead, Read, Seek, SeekFrom};

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::{check_size, exr, hdr, pfm};
use crate::Window;
use crate::primaries::ColorSpace;

/// What to do with an EXR whose `chromaticities` are not those of sRGB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primaries {
    /// Each pixel keeps its CIE XYZ. Right for light.
    #[default]
    Convert,
    /// The file's white becomes sRGB's. Right for reflectances.
    Adapt,
    /// The numbers stay as they are.
    Ignore,
}

/// How to read a file, where programs differ. The default is what the formats specify.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReadOptions {
    /// For EXR.
    pub primaries: Primaries,
    /// For HDR: ignores `EXPOSURE`, and reads a mantissa as the bottom of its step instead of the middle.
    pub raw_hdr: bool,
}

/// What [`decode_rgba`] finds in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rgba {
    /// Pixels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Linear sRGB and alpha, top row first.
    pub pixels: Vec<[f32; 4]>,
    /// Without it, every alpha is 1.
    pub has_alpha: bool,
    /// Where the pixels lie in the whole image.
    pub window: Window,
    /// What in the file had to be set aside.
    pub warnings: Vec<String>,
}

/// Decodes an EXR, PFM or HDR file as [`decode`](super::decode) does. EXR and HDR are never in memory as a whole.
pub fn decode_rgba(mut file: impl BufRead + Seek + Send, options: &ReadOptions) -> Result<Rgba, String> {
    let unreadable = |error| format!("cannot read it: {error}");
    let mut start = Vec::new();
    let length = file.seek(SeekFrom::End(0)).map_err(unreadable)?;
    file.rewind().and_then(|()| file.by_ref().take(4).read_to_end(&mut start)).map_err(unreadable)?;
    file.rewind().map_err(unreadable)?;
    match start[..] {
        [0x76, 0x2f, 0x31, 0x01] => exr::decode(file, length, options.primaries),
        [b'#', b'?', ..] => hdr::decode(file, length, options.raw_hdr),
        [b'P', b'F' | b'f', ..] => {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).map_err(unreadable)?;
            pfm::decode(&bytes)
        }
        [0x89, b'P', b'N', b'G'] => Err("a PNG does not hold linear radiance; give an EXR, PFM or HDR file".into()),
        _ => Err("it is not an EXR, PFM or HDR image".into()),
    }
}

impl Rgba {
    /// All zeros, alpha too: the system then hands over each page only when a decoder first writes to it.
    pub(super) fn zeroed(width: usize, height: usize) -> Result<Self, String> {
        let count = check_size(width, height)?;
        // `vec!` aborts where memory runs out.
        Vec::<[f32; 4]>::new().try_reserve_exact(count).map_err(|_| "there is not enough memory for its pixels")?;
        let window = Window::new([0, 0], [width, height]);
        Ok(Self { width, height, pixels: vec![[0.0; 4]; count], has_alpha: false, window, warnings: Vec::new() })
    }

    pub(super) fn convert_from(&mut self, space: ColorSpace, primaries: Primaries) {
        match primaries {
            _ if space.is_srgb() => {}
            Primaries::Convert => self.transform(space.to_srgb()),
            Primaries::Adapt => self.transform(space.adapted_to_srgb()),
            Primaries::Ignore => {}
        }
    }

    fn transform(&mut self, matrix: Mat3) {
        self.pixels.par_iter_mut().with_min_len(1 << 14).for_each(|pixel| {
            let colour = Vec3::from_slice(pixel);
            // The matrix has entries of both signs, which would turn an infinite sun into NaN.
            if colour.is_finite() {
                (matrix * colour).write_to_slice(pixel);
            }
        });
    }
}
