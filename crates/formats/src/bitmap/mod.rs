//! Image files, for textures and environment maps.

mod tiff;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use glam::{DVec4, Vec3, Vec4};
use image::codecs::png::PngEncoder;
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader};
use vcm_film::{ExrLayer, Image, WriteOptions};
use vcm_scene::description::{Bitmap, Texels};

use crate::Error;
use crate::import::{Import, Place, read_bytes};
use crate::limits::{MAX_TEXELS, max_texels_in};

/// Decodes an image in the format that its first bytes announce. `place` is blamed for its faults.
pub(crate) fn decode(bytes: &[u8], place: &Place, import: &mut Import) -> Result<Bitmap, Error> {
    let decoded =
        if holds_radiance(bytes) { decode_radiance(Cursor::new(bytes), place, import) } else { decode_picture(bytes) };
    Ok(made_finite(decoded.map_err(|cause| place.error(cause))?, place, import))
}

/// [`decode`] for a regular file. A sky's file can be as large as its texels, so it is read piece by piece.
pub(crate) fn read(path: &Path, import: &mut Import) -> Result<Bitmap, Error> {
    let place = &Place::file(path);
    if let Ok(mut file) = File::open(path).map(BufReader::new)
        && file.fill_buf().is_ok_and(holds_radiance)
    {
        let bitmap = decode_radiance(file, place, import).map_err(|cause| place.error(cause))?;
        return Ok(made_finite(bitmap, place, import));
    }
    decode(&read_bytes(path)?, place, import)
}

fn holds_radiance(start: &[u8]) -> bool {
    matches!(start, [0x76, 0x2f, 0x31, 0x01, ..] | [b'P', b'F' | b'f', ..] | [b'#', b'?', ..])
}

fn made_finite(mut bitmap: Bitmap, place: &Place, import: &mut Import) -> Bitmap {
    if let Texels::Floats(texels) = &mut bitmap.texels {
        let values = texels.as_flattened_mut();
        if values.iter().any(|value| !value.is_finite()) {
            let brightest = values.iter().copied().filter(|value| value.is_finite()).fold(0.0, f32::max);
            for value in values.iter_mut().filter(|value| !value.is_finite()) {
                *value = if *value == f32::INFINITY { brightest } else { 0.0 };
            }
            import.warn(
                place,
                "some texels are not finite; the image's brightest value stands in for infinity, and 0 for NaN",
            );
        }
    }
    bitmap
}

fn decode_radiance(file: impl BufRead + Seek + Send, place: &Place, import: &mut Import) -> Result<Bitmap, String> {
    let vcm_film::Rgba { width, height, pixels, warnings, .. } = vcm_film::decode_rgba(file, &import.image_options)?;
    warnings.iter().for_each(|warning| import.warn(place, warning));
    Ok(Bitmap { width, height, texels: Texels::Floats(pixels) })
}

/// Returns the number of texels, each of which will take `memory` bytes while it is decoded.
fn check_size(width: u32, height: u32, file_bytes: usize, memory: usize) -> Result<usize, String> {
    let count = u64::from(width) * u64::from(height);
    if !(1..=MAX_TEXELS).contains(&count) {
        return Err(format!("an image of {width} × {height} is empty or past the limit of {MAX_TEXELS} texels"));
    }
    if count > max_texels_in(file_bytes) {
        return Err(format!("{file_bytes} bytes cannot hold an image of {width} × {height}: is it truncated?"));
    }
    // The decoders abort where memory runs out, so ask first.
    if Vec::<u8>::new().try_reserve_exact(count as usize * memory).is_err() {
        return Err(format!("there is not enough memory for an image of {width} × {height}"));
    }
    Ok(count as usize)
}

fn decode_qoi(bytes: &[u8]) -> Result<Bitmap, String> {
    let fail = |error| format!("the QOI image is truncated or damaged: {error}");
    let mut decoder = qoi::Decoder::new(bytes).map_err(fail)?.with_channels(qoi::Channels::Rgba);
    let qoi::Header { width, height, colorspace, .. } = *decoder.header();
    // One byte holds a run of at most 62 texels.
    if check_size(width, height, bytes.len(), 24)? > 62 * bytes.len() {
        return Err(format!("{} bytes cannot hold an image of {width} × {height}: is it truncated?", bytes.len()));
    }
    let stored = decoder.decode_to_vec().map_err(fail)?;
    let stored: &[[u8; 4]] = stored.as_chunks().0;
    let texels = match colorspace {
        qoi::ColorSpace::Srgb => Texels::Bytes(stored.to_vec()),
        qoi::ColorSpace::Linear => {
            Texels::Floats(stored.iter().map(|texel| texel.map(|byte| f32::from(byte) / 255.0)).collect())
        }
    };
    Ok(Bitmap { width: width as usize, height: height as usize, texels })
}

fn decode_picture(bytes: &[u8]) -> Result<Bitmap, String> {
    const UNKNOWN: &str = "this is not a PNG, JPEG, TGA, BMP, TIFF, WebP, PNM, QOI, EXR, HDR or PFM image";
    let format = match (image::guess_format(bytes), bytes) {
        (Ok(ImageFormat::Qoi), _) => return decode_qoi(bytes),
        (Ok(format), _) if format.reading_enabled() => format,
        // TGA has no signature, only a colour map flag and an image type.
        (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => ImageFormat::Tga,
        _ => return Err(UNKNOWN.into()),
    };
    if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
        return Err("the JPEG image has no end: is it truncated?".into());
    }
    if format == ImageFormat::Tiff
        && let Some(bitmap) = tiff::decode(bytes)?
    {
        return Ok(bitmap);
    }
    let fail = |error| match error {
        image::ImageError::Unsupported(what) if format == ImageFormat::Tiff => {
            format!("this kind of TIFF cannot be read here ({what}); {}", tiff::HOW_TO_CONVERT)
        }
        error => format!("the image is truncated, damaged or of an unusual kind: {error}"),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(16 * max_texels_in(bytes.len()));
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(fail)?;
    let (width, height) = decoder.dimensions();
    let channel_bytes = decoder.color_type().bytes_per_pixel() / decoder.color_type().channel_count();
    check_size(width, height, bytes.len(), 8 * usize::from(channel_bytes))?;
    let image = DynamicImage::from_decoder(decoder).map_err(fail)?;
    let texels = match channel_bytes {
        1 => Texels::Bytes(image.into_rgba8().as_chunks().0.to_vec()),
        2 => Texels::Words(image.into_rgba16().as_chunks().0.to_vec()),
        _ => Texels::Floats(image.into_rgba32f().as_chunks().0.to_vec()),
    };
    Ok(Bitmap { width: width as usize, height: height as usize, texels })
}

/// The decoder fills what is missing with grey, and says nothing.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    // The segments before the first scan are skipped, since a thumbnail in one has an end marker of its own.
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let [0xff, 0xc0..=0xd9 | 0xdb..=0xfe, high, low, ..] = *rest {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).any(|pair| pair == [0xff, 0xd9])
}

/// A file that reads back as exactly this image, and its extension.
pub(crate) fn encode(bitmap: &Bitmap) -> Result<(Vec<u8>, &'static str), String> {
    let png = |bytes: &[u8], color| {
        let mut file = Vec::new();
        let written = PngEncoder::new(&mut file).write_image(bytes, bitmap.width as u32, bitmap.height as u32, color);
        written.map(|()| (file, "png")).map_err(|error| error.to_string())
    };
    match &bitmap.texels {
        Texels::Bytes(texels) => png(texels.as_flattened(), ExtendedColorType::Rgba8),
        Texels::Words(texels) => {
            let bytes: Vec<u8> = texels.as_flattened().iter().flat_map(|word| word.to_ne_bytes()).collect();
            png(&bytes, ExtendedColorType::Rgba16)
        }
        Texels::Floats(texels) => {
            let image = |part: fn(&[f32; 4]) -> Vec3| {
                Image::from_pixels(bitmap.width, bitmap.height, texels.iter().map(part).collect())
            };
            let alpha = texels.iter().any(|texel| texel[3] != 1.0).then(|| image(|texel| Vec3::splat(texel[3])));
            let mut options = WriteOptions::default();
            options.layers.extend(alpha.iter().map(|alpha| ExrLayer::new("", &["A"], alpha)));
            Ok((vcm_film::encode(vcm_film::Format::Exr, &image(|texel| Vec3::from_slice(texel)), &options)?, "exr"))
        }
        _ => Err("its texels are of a kind that cannot be written".into()),
    }
}

/// The texels as stored, with 1 for an integer's highest value.
pub(crate) fn texels(bitmap: &Bitmap) -> Box<dyn Iterator<Item = Vec4> + '_> {
    match &bitmap.texels {
        Texels::Bytes(texels) => Box::new(texels.iter().map(|texel| Vec4::from(texel.map(f32::from)) / 255.0)),
        Texels::Words(texels) => Box::new(texels.iter().map(|texel| Vec4::from(texel.map(f32::from)) / 65_535.0)),
        Texels::Floats(texels) => Box::new(texels.iter().copied().map(Vec4::from)),
        _ => Box::new(std::iter::empty()),
    }
}

pub(crate) fn mean_texel(bitmap: &Bitmap) -> DVec4 {
    texels(bitmap).map(|texel| texel.as_dvec4()).sum::<DVec4>() / (bitmap.width * bitmap.height) as f64
}
