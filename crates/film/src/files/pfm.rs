//! Portable float maps: a text header, then 32-bit floats with the bottom row first.

use glam::Vec3;

use super::Rgba;
use crate::Image;

pub(super) fn encode(image: &Image) -> Vec<u8> {
    // A negative scale means little-endian.
    let mut bytes = format!("PF\n{} {}\n-1.0\n", image.width(), image.height()).into_bytes();
    for pixel in image.pixels().chunks(image.width()).rev().flatten() {
        bytes.extend(pixel.to_array().map(f32::to_le_bytes).as_flattened());
    }
    bytes
}

pub(super) fn decode(mut bytes: &[u8]) -> Result<Rgba, String> {
    let channels = match field::<String>(&mut bytes, "type")?.as_str() {
        "PF" => 3,
        "Pf" => 1,
        _ => return Err("the PFM header starts with neither PF nor Pf".into()),
    };
    let (width, height) = (field(&mut bytes, "width")?, field(&mut bytes, "height")?);
    let scale: f32 = field(&mut bytes, "scale")?;
    if !scale.is_normal() {
        return Err(format!("the PFM header's scale is {scale}"));
    }
    let needed = super::check_size(width, height)? * channels * 4;
    // Just one separator follows, since the first float may start with a byte that looks like another.
    let separator = if bytes.starts_with(b"\r\n") && bytes.len() >= needed + 2 { 2 } else { 1 };
    let body = bytes.get(separator..separator + needed).ok_or_else(|| {
        format!("it is cut short: {width} × {height} pixels need {needed} bytes, and {} follow", bytes.len() - 1)
    })?;
    let (floats, _) = body.as_chunks::<4>();
    let from_bytes = if scale < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes };
    let mut image = Rgba::zeroed(width, height)?;
    for (pixel, stored) in image.pixels.chunks_mut(width).rev().flatten().zip(floats.chunks(channels)) {
        let colour = Vec3::from_array([0, 1, 2].map(|channel| from_bytes(stored[channel % channels])));
        *pixel = (colour * scale.abs()).extend(1.0).into();
    }
    Ok(image)
}

/// Takes the next word, and leaves the white space after it.
fn field<T: std::str::FromStr>(bytes: &mut &[u8], name: &str) -> Result<T, String> {
    let text = bytes.trim_ascii_start();
    let length = text.iter().take(64).position(u8::is_ascii_whitespace);
    let value = length.and_then(|length| {
        *bytes = &text[length..];
        str::from_utf8(&text[..length]).ok()?.parse().ok()
    });
    value.ok_or_else(|| format!("the PFM header has no valid {name}"))
}
