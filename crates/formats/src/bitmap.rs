//! Image files, for textures and environment maps.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use vcm_scene::description::{Bitmap, Texels};

use crate::Error;
use crate::import::read_bytes;
use crate::limits::MAX_TEXELS;

pub(crate) fn read(path: &Path) -> Result<Bitmap, Error> {
    decode(&read_bytes(path)?).map_err(|cause| Error::in_file(path, cause))
}

/// Decodes an image in the format that its first bytes announce.
pub(crate) fn decode(bytes: &[u8]) -> Result<Bitmap, String> {
    let fail = |error: image::ImageError| format!("the image cannot be decoded: {error}");
    // TGA alone has no signature.
    let format = image::guess_format(bytes).unwrap_or(ImageFormat::Tga);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(fail)?;
    let (width, height) = decoder.dimensions();
    if !(1..=MAX_TEXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Err(format!("an image of {width} × {height} is empty or past the limit of {MAX_TEXELS} texels"));
    }
    let image = DynamicImage::from_decoder(decoder).map_err(fail)?;
    let texels = match image.color().bytes_per_pixel() / image.color().channel_count() {
        1 => Texels::Bytes(image.into_rgba8().as_chunks().0.to_vec()),
        2 => Texels::Words(image.into_rgba16().as_chunks().0.to_vec()),
        _ => Texels::Floats(image.into_rgba32f().as_chunks().0.to_vec()),
    };
    Ok(Bitmap { width: width as usize, height: height as usize, texels })
}
