//! Reads linear values from an image that stays in the encoding of its file.

use std::sync::{Arc, LazyLock};

use glam::Vec3 as Rgb;

use crate::description::{Assets, Bitmap, Texels};

/// The curve that makes stored numbers linear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Curve {
    Linear,
    Srgb,
    Gamma(f32),
}

impl Curve {
    #[inline]
    fn apply(self, stored: f32) -> f32 {
        match self {
            Self::Linear => stored,
            Self::Srgb if stored <= 0.040_45 => stored / 12.92,
            Self::Srgb => ((stored + 0.055) / 1.055).powf(2.4),
            Self::Gamma(power) => stored.max(0.0).powf(power),
        }
    }
}

/// A curve, tabulated for the common case of 8 bits.
#[derive(Debug)]
pub(super) struct Decoder {
    curve: Curve,
    bytes: Box<[f32; 256]>,
}

impl Decoder {
    pub(super) fn new(curve: Curve) -> Self {
        Self { curve, bytes: Box::new(std::array::from_fn(|byte| curve.apply(byte as f32 / 255.0))) }
    }

    /// Three of the channels of the texel at `index`.
    #[inline]
    pub(super) fn read(&self, texels: &Texels, index: usize, channels: [usize; 3]) -> Rgb {
        Rgb::from(match texels {
            Texels::Bytes(texels) => channels.map(|channel| self.bytes[usize::from(texels[index][channel])]),
            Texels::Words(texels) => {
                channels.map(|channel| self.curve.apply(f32::from(texels[index][channel]) / 65535.0))
            }
            Texels::Floats(texels) => channels.map(|channel| self.curve.apply(texels[index][channel])),
        })
    }
}

impl Bitmap {
    /// The linear colour in column `x` of row `y` from the top, never negative. Integer images are taken as sRGB.
    #[inline]
    pub(crate) fn texel(&self, x: usize, y: usize) -> Rgb {
        static SRGB: LazyLock<Decoder> = LazyLock::new(|| Decoder::new(Curve::Srgb));
        let index = y * self.width + x;
        match &self.texels {
            Texels::Floats(texels) => Rgb::from_slice(&texels[index]).max(Rgb::ZERO),
            integers => SRGB.read(integers, index, [0, 1, 2]),
        }
    }
}

/// The image of this name, checked: it has as many texels as it claims, at least one, and all are finite.
pub(crate) fn find_bitmap(name: &str, assets: &Assets) -> Result<Arc<Bitmap>, String> {
    let bitmap = assets.images.get(name).ok_or_else(|| format!("the image \"{name}\" was not loaded"))?;
    let Bitmap { width, height, texels } = &**bitmap;
    let (count, first_not_finite) = match texels {
        Texels::Bytes(texels) => (texels.len(), None),
        Texels::Words(texels) => (texels.len(), None),
        Texels::Floats(texels) => (texels.len(), texels.iter().position(|texel| !texel.iter().all(|c| c.is_finite()))),
    };
    if count == 0 || width.checked_mul(*height) != Some(count) {
        return Err(format!("the image \"{name}\" is {width} × {height} and holds {count} texels"));
    }
    match first_not_finite {
        Some(index) => Err(format!("the image \"{name}\" is not finite at ({}, {})", index % width, index / width)),
        None => Ok(Arc::clone(bitmap)),
    }
}
