//! The TIFF images that the `image` crate refuses: floats of any width, grey with alpha, and palettes.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};
use vcm_scene::description::{Bitmap, Texels};

use super::check_size;

/// Values of the tags `PhotometricInterpretation`, `SampleFormat` and `PlanarConfiguration`.
const BLACK_IS_ZERO: u16 = 1;
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const FLOAT: u16 = 3;
const PLANES: u16 = 2;

pub(super) const HOW_TO_CONVERT: &str = "convert it with `oiiotool IN.tif -o OUT.exr` or `-o OUT.png`";

/// None if the image is of another kind.
pub(super) fn decode(bytes: &[u8]) -> Result<Option<Bitmap>, String> {
    let fail = |error| match error {
        TiffError::UnsupportedError(what) => {
            format!("this kind of TIFF cannot be read here ({what}); {HOW_TO_CONVERT}")
        }
        error => format!("the TIFF image is truncated or damaged: {error}"),
    };
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(fail)?;
    let mut tag = |tag| Ok(decoder.find_tag_unsigned_vec::<u16>(tag)?.and_then(|values| values.first().copied()));
    let tags = [
        Tag::PhotometricInterpretation,
        Tag::SampleFormat,
        Tag::SamplesPerPixel,
        Tag::BitsPerSample,
        Tag::PlanarConfiguration,
    ];
    let tags: Vec<Option<u16>> = tags.into_iter().map(&mut tag).collect::<TiffResult<_>>().map_err(fail)?;
    let [Some(kind), format, samples, bits, planar] = tags[..] else { return Ok(None) };
    let (samples, bits) = (usize::from(samples.unwrap_or(1)), usize::from(bits.unwrap_or(1)));
    let is_ours = match (kind, samples) {
        (PALETTE, 1) => matches!(bits, 1 | 2 | 4 | 8),
        (BLACK_IS_ZERO, 2) => matches!(bits, 8 | 16) || format == Some(FLOAT),
        (BLACK_IS_ZERO, 1) | (RGB, 3 | 4) => format == Some(FLOAT),
        _ => false,
    };
    if !is_ours {
        return Ok(None);
    }
    let (width, height) = decoder.dimensions().map_err(fail)?;
    let count = check_size(width, height, bytes.len(), 16 + samples * bits.div_ceil(8))?;
    let (width, height) = (width as usize, height as usize);
    let read = |decoder: Decoder<Cursor<&[u8]>>| {
        let (mut limits, mut stored) = (Limits::default(), DecodingResult::U8(Vec::new()));
        limits.decoding_buffer_size = count * samples * bits.div_ceil(8);
        limits.intermediate_buffer_size = bytes.len();
        decoder.with_limits(limits).read_image_to_buffer(&mut stored).map(|_| stored).map_err(fail)
    };
    let texels = if kind == PALETTE {
        let palette = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(fail)?;
        let grey =
            as_grey(bytes).ok_or_else(|| format!("a BigTIFF with a palette cannot be read here; {HOW_TO_CONVERT}"))?;
        look_up(read(Decoder::new(Cursor::new(&grey[..])).map_err(fail)?)?, &palette, width, bits)
    } else {
        Samples { count, samples, in_planes: planar == Some(PLANES) }.texels(read(decoder)?)
    };
    let texels = texels.ok_or("the TIFF image is damaged: its samples or its palette do not match its tags")?;
    Ok(Some(Bitmap { width, height, texels }))
}

/// The file, retagged so that the `tiff` crate hands out a palette's indices as greys.
fn as_grey(bytes: &[u8]) -> Option<Vec<u8>> {
    let is_little_endian = bytes.starts_with(b"II");
    let number = |at: usize, size: usize| {
        let (digits, append) = (bytes.get(at..at + size)?.iter(), |sum, &byte| sum << 8 | usize::from(byte));
        Some(if is_little_endian { digits.rev().fold(0, append) } else { digits.fold(0, append) })
    };
    // The directory is a count, then entries of 12 bytes: tag, type, count and value.
    let directory = number(4, 4).filter(|_| number(2, 2) == Some(42))?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    let entry = entries.find(|&entry| number(entry, 2) == Some(Tag::PhotometricInterpretation.to_u16().into()))?;
    let mut grey = bytes.to_vec();
    *grey.get_mut(entry + 8..entry + 12)?.iter_mut().find(|byte| u16::from(**byte) == PALETTE)? = BLACK_IS_ZERO as u8;
    Some(grey)
}

/// A palette lists all reds, then all greens, then all blues. Each row of indices starts at a whole byte.
fn look_up(indices: DecodingResult, palette: &[u16], width: usize, bits: usize) -> Option<Texels> {
    let (DecodingResult::U8(indices), true) = (indices, palette.len() == 3 << bits) else { return None };
    let texel = |row: &[u8], x: usize| {
        let index = usize::from(row[x * bits / 8] >> (8 - bits - x * bits % 8)) % (1 << bits);
        let [r, g, b] = [0, 1, 2].map(|channel| (palette[(channel << bits) + index] >> 8) as u8);
        [r, g, b, u8::MAX]
    };
    let rows = indices.chunks_exact((width * bits).div_ceil(8));
    Some(Texels::Bytes(rows.flat_map(|row| (0..width).map(move |x| texel(row, x))).collect()))
}

/// How a file lays out its samples.
struct Samples {
    count: usize,
    /// In each texel: grey or RGB, and perhaps alpha.
    samples: usize,
    in_planes: bool,
}

impl Samples {
    fn texels(&self, stored: DecodingResult) -> Option<Texels> {
        match stored {
            DecodingResult::U8(values) => self.rgba(&values, u8::MAX, |value| value).map(Texels::Bytes),
            DecodingResult::U16(values) => self.rgba(&values, u16::MAX, |value| value).map(Texels::Words),
            DecodingResult::F16(values) => self.rgba(&values, 1.0, |value| value.to_f32()).map(Texels::Floats),
            DecodingResult::F32(values) => self.rgba(&values, 1.0, |value| value).map(Texels::Floats),
            DecodingResult::F64(values) => self.rgba(&values, 1.0, |value| value as f32).map(Texels::Floats),
            _ => None,
        }
    }

    fn rgba<S: Copy, T: Copy>(&self, values: &[S], opaque: T, convert: impl Fn(S) -> T) -> Option<Vec<[T; 4]>> {
        let (texel_step, sample_step) = if self.in_planes { (1, self.count) } else { (self.samples, 1) };
        let texel = |index: usize| {
            let sample = |number: usize| convert(values[index * texel_step + number * sample_step]);
            let [r, g, b] = if self.samples < 3 { [0; 3] } else { [0, 1, 2] }.map(sample);
            [r, g, b, if self.samples.is_multiple_of(2) { sample(self.samples - 1) } else { opaque }]
        };
        (values.len() == self.count * self.samples).then(|| (0..self.count).map(texel).collect())
    }
}
