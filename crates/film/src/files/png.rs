//! 8-bit sRGB pictures.

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use rayon::prelude::*;

use crate::{Develop, Image};

pub(super) fn encode(image: &Image, develop: Develop) -> Result<Vec<u8>, String> {
    let pixels: Vec<[u8; 3]> = image.pixels().par_iter().with_min_len(4096).map(|&p| develop.to_srgb8(p)).collect();
    let mut bytes = Vec::new();
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::Adaptive)
        .write_image(pixels.as_flattened(), image.width() as u32, image.height() as u32, ExtendedColorType::Rgb8)
        .map_err(|error| format!("cannot encode the PNG: {error}"))?;
    Ok(bytes)
}
