//! 8-bit sRGB pictures.

use png::{BitDepth, ColorType, Encoder, EncodingError, SrgbRenderingIntent};
use rayon::prelude::*;

use crate::{Develop, Image};

pub(super) fn encode(image: &Image, alpha: Option<&[f32]>, develop: Develop) -> Result<Vec<u8>, String> {
    let pixels = image.pixels().par_iter().with_min_len(4096);
    let written = match alpha {
        None => write(image, ColorType::Rgb, pixels.map(|&pixel| develop.to_srgb8(pixel)).collect()),
        Some(alpha) => {
            let straight = pixels.zip(alpha).map(|(&pixel, &alpha)| {
                // PNG's colours are not multiplied by alpha.
                let [r, g, b] = if alpha > 0.0 { develop.to_srgb8(pixel / alpha.min(1.0)) } else { [0; 3] };
                [r, g, b, (255.0 * alpha).round() as u8]
            });
            write(image, ColorType::Rgba, straight.collect())
        }
    };
    written.map_err(|error| format!("cannot encode the PNG: {error}"))
}

fn write<const N: usize>(image: &Image, color: ColorType, pixels: Vec<[u8; N]>) -> Result<Vec<u8>, EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, image.width() as u32, image.height() as u32);
    encoder.set_color(color);
    encoder.set_depth(BitDepth::Eight);
    encoder.set_source_srgb(SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
