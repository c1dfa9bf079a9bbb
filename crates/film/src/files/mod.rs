//! Image files: EXR, PFM and HDR in and out, and PNG out.

mod atomic;
mod exr;
mod hdr;
mod pfm;
mod png;
mod rgba;

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

pub use atomic::{check_writable, remove_leftovers, write_atomically};
use glam::Vec3;
pub use rgba::{Primaries, ReadOptions, Rgba, decode_rgba};

use crate::{Develop, Image, Window};

/// The most pixels that a file may hold: 16,384 × 16,384.
pub const MAX_PIXELS: usize = 1 << 28;

/// A file that could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct Error {
    /// The file.
    pub path: PathBuf,
    /// What went wrong.
    pub cause: String,
}

impl Error {
    fn new(path: &Path, cause: impl Into<String>) -> Self {
        Self { path: path.to_owned(), cause: cause.into() }
    }
}

/// A kind of image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// OpenEXR: linear, 32-bit floats, with layers and attributes.
    Exr,
    /// Portable float map: linear, 32-bit floats.
    Pfm,
    /// Radiance RGBE: linear, 8 bits and a shared exponent.
    Hdr,
    /// 8-bit sRGB.
    Png,
}

impl Format {
    /// The format that a file's extension names.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("exr") => Ok(Self::Exr),
            Some("pfm") => Ok(Self::Pfm),
            Some("hdr") => Ok(Self::Hdr),
            Some("png") => Ok(Self::Png),
            _ => Err(Error::new(path, "an image's name must end in .exr, .pfm, .hdr or .png")),
        }
    }
}

/// More channels for an EXR file, named `name.channel`.
#[derive(Clone, Copy, Debug)]
pub struct ExrLayer<'a> {
    name: &'a str,
    channels: &'a [&'a str],
    image: &'a Image,
}

impl<'a> ExrLayer<'a> {
    /// Names the image's first one, two or three components, as in `["R", "G", "B"]` or `["Z"]`.
    pub fn new(name: &'a str, channels: &'a [&'a str], image: &'a Image) -> Self {
        Self { name, channels, image }
    }
}

/// A value in an EXR file's header.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Attribute {
    /// A string, stored as UTF-8.
    Text(String),
    /// An int.
    Integer(i32),
    /// A double.
    Number(f64),
}

/// What a file holds besides the pixels. Each format takes the parts that apply to it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions<'a> {
    /// For PNG.
    pub develop: Develop,
    /// For EXR.
    pub layers: Vec<ExrLayer<'a>>,
    /// For EXR. The names of OpenEXR's standard attributes are refused.
    pub attributes: BTreeMap<String, Attribute>,
    /// For EXR and PNG: each pixel's alpha, by which the image's colours are already multiplied.
    pub alpha: Option<&'a [f32]>,
    /// For EXR: the image's place in a larger one.
    pub window: Option<Window>,
    /// For EXR: converts the image and its colour layers to CIE XYZ, and says so in the chromaticities.
    pub xyz: bool,
}

impl From<Develop> for WriteOptions<'_> {
    fn from(develop: Develop) -> Self {
        Self { develop, ..Self::default() }
    }
}

/// What [`decode`] finds in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    /// Linear, with the primaries of sRGB. Luminance fills all three channels.
    pub image: Image,
    /// Each pixel's alpha, where the file has it.
    pub alpha: Option<Vec<f32>>,
    /// Where the pixels lie in the whole image.
    pub window: Window,
}

/// Reads an EXR, PFM or HDR file, whatever its name.
pub fn read(path: impl AsRef<Path>) -> Result<Image, Error> {
    read_decoded(path).map(|decoded| decoded.image)
}

/// [`read`], with the alpha and the window.
pub fn read_decoded(path: impl AsRef<Path>) -> Result<Decoded, Error> {
    let path = path.as_ref();
    let unreadable = |error| Error::new(path, format!("cannot read it: {error}"));
    // A device or a pipe might never end.
    if !std::fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(Error::new(path, "it is not a file"));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    decode(&bytes).map_err(|cause| Error::new(path, cause))
}

/// Decodes the bytes of an EXR, PFM or HDR file, or says why it cannot.
///
/// Of an EXR's layers it takes the unnamed one, or else the one that is named like a finished render, or else the first
/// with colour. The image is that layer's data window.
pub fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let Rgba { width, height, pixels, has_alpha, window, .. } =
        decode_rgba(Cursor::new(bytes), &ReadOptions::default())?;
    let image = Image::from_pixels(width, height, pixels.iter().map(|pixel| Vec3::from_slice(pixel)).collect());
    Ok(Decoded { image, alpha: has_alpha.then(|| pixels.iter().map(|pixel| pixel[3]).collect()), window })
}

/// Replaces a file atomically with an image, in the format that its extension names.
pub fn write(path: impl AsRef<Path>, image: &Image, options: &WriteOptions) -> Result<(), Error> {
    let path = path.as_ref();
    let bytes = encode(Format::of(path)?, image, options).map_err(|cause| Error::new(path, cause))?;
    write_atomically(path, &bytes)
}

/// The bytes of an image file, or why there can be none. The same arguments give the same bytes.
pub fn encode(format: Format, image: &Image, options: &WriteOptions) -> Result<Vec<u8>, String> {
    check_size(image.width(), image.height())?;
    if let Some(alpha) = options.alpha.filter(|alpha| alpha.len() != image.pixels().len()) {
        return Err(format!("there are {} values of alpha for {} pixels", alpha.len(), image.pixels().len()));
    }
    match format {
        Format::Exr => exr::encode(image, options),
        Format::Pfm => Ok(pfm::encode(image)),
        Format::Hdr => Ok(hdr::encode(image)),
        Format::Png => png::encode(image, options.alpha, options.develop),
    }
}

/// Returns the number of pixels.
fn check_size(width: usize, height: usize) -> Result<usize, String> {
    match width.checked_mul(height) {
        Some(0) => Err(format!("an image of {width} × {height} has no pixels")),
        Some(count) if count <= MAX_PIXELS => Ok(count),
        _ => Err(format!("an image of {width} × {height} is past the limit of {MAX_PIXELS} pixels")),
    }
}
