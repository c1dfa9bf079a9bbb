//! Radiance's RGBE files. As in Radiance, a writer truncates each mantissa and a reader takes the middle of the step.

use std::io::{self, BufRead, Read};

use glam::Vec3;

use super::{Primaries, Rgba};
use crate::Image;
use crate::primaries::ColorSpace;

/// The most that a header may take.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// Writes no run lengths: a render has few runs, and the simplest readers know none.
pub(super) fn encode(image: &Image) -> Vec<u8> {
    let primaries: String = ColorSpace::SRGB.0.as_flattened().iter().map(|value| format!(" {value}")).collect();
    let (width, height) = image.size();
    let header = format!("#?RADIANCE\nPRIMARIES={primaries}\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n");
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

/// One half of the line that gives the size, such as `-Y 512`.
#[derive(Clone, Copy)]
struct Axis {
    is_x: bool,
    /// Whether it runs right to left, or bottom to top.
    is_reversed: bool,
    length: usize,
}

impl Axis {
    fn parse(direction: &str, length: &str) -> Option<Self> {
        let (is_x, is_reversed) = match direction {
            "+X" => (true, false),
            "-X" => (true, true),
            "-Y" => (false, false),
            "+Y" => (false, true),
            _ => return None,
        };
        Some(Self { is_x, is_reversed, length: length.parse().ok()? })
    }

    /// What the `step`th place along this axis adds to a pixel's index.
    fn offset(self, step: usize, width: usize) -> usize {
        (if self.is_reversed { self.length - 1 - step } else { step }) * if self.is_x { 1 } else { width }
    }
}

struct Header {
    /// What has been multiplied into the pixels.
    exposure: f32,
    is_xyz: bool,
    /// From one scan line to the next, and within one.
    axes: [Axis; 2],
}

fn read_header(file: impl BufRead) -> Result<Header, String> {
    let (mut exposure, mut is_xyz) = (1.0, false);
    for (index, line) in file.take(MAX_HEADER_BYTES).split(b'\n').enumerate() {
        let line = line.map_err(|error| format!("cannot read it: {error}"))?;
        let line = String::from_utf8_lossy(&line);
        let fault = |what: &str| format!("line {} of the HDR header, `{}`, {what}", index + 1, line.trim());
        if let Some(value) = line.strip_prefix("EXPOSURE=") {
            exposure *=
                value.trim().parse().ok().filter(|value: &f32| value.is_normal() && *value > 0.0).unwrap_or(1.0);
        } else if let Some(format) = line.strip_prefix("FORMAT=") {
            is_xyz = match format.trim() {
                "32-bit_rle_rgbe" => false,
                "32-bit_rle_xyze" => true,
                _ => return Err(fault("names neither RGBE nor XYZE")),
            };
        } else if ["-Y ", "+Y ", "-X ", "+X "].iter().any(|start| line.starts_with(start)) {
            let axes = match line.split_whitespace().collect::<Vec<_>>()[..] {
                [slow, lines, fast, length] => Axis::parse(slow, lines).zip(Axis::parse(fast, length)),
                _ => None,
            };
            let axes = axes.filter(|(slow, fast)| slow.is_x != fast.is_x).ok_or_else(|| fault("is not a size"))?;
            return Ok(Header { exposure, is_xyz, axes: axes.into() });
        }
    }
    Err("the HDR image is damaged or cut short: its header gives no size".into())
}

pub(super) fn decode(mut file: impl BufRead, bytes: u64, is_raw: bool) -> Result<Rgba, String> {
    let Header { exposure, is_xyz, axes: [slow, fast] } = read_header(&mut file)?;
    let (width, height) = if fast.is_x { (fast.length, slow.length) } else { (slow.length, fast.length) };
    // The longest run packs 127 pixels into 8 bytes.
    if super::check_size(width, height)? as u64 / 16 > bytes {
        return Err(format!("it is cut short: {bytes} bytes cannot hold {width} × {height} pixels"));
    }
    let (within_step, exposure) = if is_raw { (0.0, 1.0) } else { (0.5, exposure) };
    let steps: [f32; 256] = std::array::from_fn(|e| if e == 0 { 0.0 } else { 2_f64.powi(e as i32 - 136) as f32 });
    let mut image = Rgba::zeroed(width, height)?;
    let mut line = vec![[0; 4]; fast.length];
    for number in 0..slow.length {
        read_scan_line(&mut file, &mut line)
            .map_err(|error| format!("the HDR image is damaged or cut short in scan line {}: {error}", number + 1))?;
        for (step, &[r, g, b, exponent]) in line.iter().enumerate() {
            let level = |mantissa: u8| if mantissa == 0 { 0.0 } else { f32::from(mantissa) + within_step };
            let colour = Vec3::new(level(r), level(g), level(b)) * steps[usize::from(exponent)] / exposure;
            image.pixels[slow.offset(number, width) + fast.offset(step, width)] = colour.extend(1.0).into();
        }
    }
    if is_xyz {
        image.convert_from(ColorSpace::XYZ, Primaries::Convert);
    }
    Ok(image)
}

fn take<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn read_scan_line(file: &mut impl Read, line: &mut [[u8; 4]]) -> io::Result<()> {
    match take(file)? {
        // No pixel looks like this: one of its mantissas would be at least 128.
        [2, 2, high @ 0..128, low] if usize::from(u16::from_be_bytes([high, low])) == line.len() => {
            (0..4).try_for_each(|component| read_runs(file, line, component))
        }
        [2, 2, 0..128, _] if (8..0x8000).contains(&line.len()) => Err(io::Error::other("it has another length")),
        first => read_pixels(file, line, first),
    }
}

fn overrun() -> io::Error {
    io::Error::other("a run does not fit")
}

/// One component of a line, as runs of one byte and of differing bytes.
fn read_runs(file: &mut impl Read, mut line: &mut [[u8; 4]], component: usize) -> io::Result<()> {
    let mut bytes = [0; 128];
    while !line.is_empty() {
        let code = usize::from(take::<1>(file)?[0]);
        let count = if code > 128 { code - 128 } else { code };
        let run = line.split_off_mut(..count).filter(|_| count > 0).ok_or_else(overrun)?;
        if code > 128 {
            bytes[..count].fill(take::<1>(file)?[0]);
        } else {
            file.read_exact(&mut bytes[..count])?;
        }
        run.iter_mut().zip(&bytes).for_each(|(pixel, &byte)| pixel[component] = byte);
    }
    Ok(())
}

/// Whole pixels. (1, 1, 1, n) repeats the last one; several of those in a row are the digits of one count.
fn read_pixels(file: &mut impl Read, line: &mut [[u8; 4]], first: [u8; 4]) -> io::Result<()> {
    line[0] = first;
    let (mut filled, mut unit) = (1, 1_usize);
    while filled < line.len() {
        let (pixel, count) = match take(file)? {
            [1, 1, 1, digit] => {
                let count = unit.saturating_mul(digit.into());
                unit = unit.saturating_mul(256);
                (line[filled - 1], count)
            }
            pixel => {
                unit = 1;
                (pixel, 1)
            }
        };
        line[filled..].get_mut(..count).ok_or_else(overrun)?.fill(pixel);
        filled += count;
    }
    Ok(())
}
