//! Radiance's RGBE files. As in Radiance, a writer truncates each mantissa and a reader takes the middle of the step.

use glam::Vec3;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use crate::Image;

/// Writes no run lengths: a render has few runs, and the simplest readers know none.
pub(super) fn encode(image: &Image) -> Vec<u8> {
    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {} +X {}\n", image.height(), image.width());
    header.bytes().chain(image.pixels().iter().flat_map(|&pixel| to_rgbe(pixel))).collect()
}

fn to_rgbe(pixel: Vec3) -> [u8; 4] {
    let pixel = pixel.map(|value| if value > 0.0 { value.min(1e38) } else { 0.0 });
    if pixel.max_element() < 1e-32 {
        return [0; 4];
    }
    let step = mantissa_step(pixel);
    let [r, g, b] = (pixel / step).to_array().map(|mantissa| mantissa as u8);
    // The step is 2^(e − 136), and an f32 stores its exponent plus 127.
    [r, g, b, ((step.to_bits() >> 23) + 136 - 127) as u8]
}

/// The power of two that puts the largest channel's mantissa between 128 and 255.
fn mantissa_step(pixel: Vec3) -> f32 {
    const EXPONENT_BITS: u32 = 0x7f80_0000;
    f32::from_bits(pixel.max_element().to_bits() & EXPONENT_BITS) / 128.0
}

pub(super) fn decode(bytes: &[u8]) -> Result<Image, String> {
    let broken = |error| format!("the HDR image is damaged or cut short: {error}");
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(broken)?;
    let header = decoder.metadata();
    let (width, height) = (header.width as usize, header.height as usize);
    let count = super::check_size(width, height)?;
    // The longest run packs 127 pixels into 8 bytes.
    if count / 16 > bytes.len() {
        return Err(format!("it is cut short: {} bytes cannot hold {width} × {height} pixels", bytes.len()));
    }
    let mut floats = super::filled(0, 12 * count)?;
    decoder.read_image(&mut floats).map_err(broken)?;
    let (floats, _) = floats.as_chunks::<4>();
    // The header's exposure has been multiplied into the pixels.
    let exposure = header.exposure.filter(|exposure| exposure.is_normal() && *exposure > 0.0).unwrap_or(1.0);
    let pixels = floats.as_chunks::<3>().0.iter().map(|pixel| {
        let truncated = Vec3::from_array(pixel.map(f32::from_ne_bytes));
        let half_step = 0.5 * mantissa_step(truncated);
        truncated.map(|value| if value > 0.0 { (value + half_step) / exposure } else { 0.0 })
    });
    Ok(Image::from_pixels(width, height, pixels.collect()))
}
