//! An image laid over (u, v): wrapping and filtering.

use std::sync::{Arc, OnceLock};

use glam::{Affine2, DVec3, Vec2, Vec3 as Rgb};

use super::bitmap::{Curve, Decoder};
use super::{Purpose, affine, find_bitmap};
use crate::description::{Assets, Bitmap, Channel, ColorSpace, ImageTexture, Texels, Wrap};

#[derive(Debug)]
pub(crate) struct Image {
    bitmap: Arc<Bitmap>,
    decoder: Decoder,
    /// The stored channels that become red, green and blue.
    channels: [usize; 3],
    averages_channels: bool,
    wrap: [Wrap; 2],
    nearest: bool,
    gaussian: bool,
    /// From (u, v) to columns from the left and rows from the bottom.
    to_texels: Affine2,
    /// Only emitters ask for it, and it takes a pass over all texels.
    mean: OnceLock<Rgb>,
}

impl Image {
    pub(super) fn new(image: &ImageTexture, assets: &Assets, purpose: Purpose) -> Result<Self, String> {
        let bitmap = find_bitmap(&image.file, assets)?;
        let curve = match image.color_space {
            _ if image.channel == Channel::Alpha => Curve::Linear,
            ColorSpace::Auto if purpose == Purpose::Normals || matches!(bitmap.texels, Texels::Floats(_)) => {
                Curve::Linear
            }
            ColorSpace::Auto | ColorSpace::Srgb => Curve::Srgb,
            ColorSpace::Linear => Curve::Linear,
            ColorSpace::Gamma(power) if power > 0.0 && power.is_finite() => Curve::Gamma(power),
            ColorSpace::Gamma(power) => return Err(format!("gamma must be above 0, but is {power}")),
        };
        let size = Vec2::new(bitmap.width as f32, bitmap.height as f32);
        Ok(Self {
            bitmap,
            decoder: Decoder::new(curve),
            channels: match image.channel {
                Channel::Rgb | Channel::Mean => [0, 1, 2],
                Channel::Red => [0; 3],
                Channel::Green => [1; 3],
                Channel::Blue => [2; 3],
                Channel::Alpha => [3; 3],
            },
            averages_channels: image.channel == Channel::Mean,
            wrap: image.wrap,
            nearest: image.nearest,
            gaussian: image.gaussian,
            to_texels: Affine2::from_scale(size) * affine(&image.uv_transform)?,
            mean: OnceLock::new(),
        })
    }

    pub(super) fn at(&self, uv: Vec2) -> Rgb {
        if self.nearest {
            let ([x, y], _) = split(self.to_texels.transform_point2(uv));
            return self.texel(self.column(x), self.row(y));
        }
        let ([bottom, top], within) = self.surrounding(uv);
        if self.gaussian {
            return gaussian([bottom, top], within).0;
        }
        lerp(lerp(bottom[0], bottom[1], within.x), lerp(top[0], top[1], within.x), within.y)
    }

    /// By u and by v.
    pub(super) fn derivatives(&self, uv: Vec2) -> [Rgb; 2] {
        if self.nearest {
            return [Rgb::ZERO; 2];
        }
        let ([bottom, top], within) = self.surrounding(uv);
        let [by_x, by_y] = match self.gaussian {
            true => gaussian([bottom, top], within).1,
            false => [
                lerp(bottom[1] - bottom[0], top[1] - top[0], within.y),
                lerp(top[0] - bottom[0], top[1] - bottom[1], within.x),
            ],
        };
        [self.to_texels.matrix2.x_axis, self.to_texels.matrix2.y_axis].map(|step| by_x * step.x + by_y * step.y)
    }

    pub(super) fn mean(&self) -> Rgb {
        *self.mean.get_or_init(|| {
            let count = self.bitmap.width * self.bitmap.height;
            ((0..count).map(|index| self.read(index).max(Rgb::ZERO).as_dvec3()).sum::<DVec3>() / count as f64).as_vec3()
        })
    }

    /// The two rows of two texels whose centres surround `uv`, and its place between them.
    #[inline]
    fn surrounding(&self, uv: Vec2) -> ([[Rgb; 2]; 2], Vec2) {
        let ([x, y], within) = split(self.to_texels.transform_point2(uv) - 0.5);
        let (left, right) = (self.column(x), self.column(x + 1));
        let pair = |row| [self.texel(left, row), self.texel(right, row)];
        ([pair(self.row(y)), pair(self.row(y + 1))], within)
    }

    fn column(&self, x: i64) -> Option<usize> {
        wrap(self.wrap[0], x, self.bitmap.width)
    }

    fn row(&self, y: i64) -> Option<usize> {
        wrap(self.wrap[1], y, self.bitmap.height).map(|from_bottom| self.bitmap.height - 1 - from_bottom)
    }

    #[inline]
    fn texel(&self, column: Option<usize>, row: Option<usize>) -> Rgb {
        column.zip(row).map_or(Rgb::ZERO, |(column, row)| self.read(row * self.bitmap.width + column))
    }

    #[inline]
    fn read(&self, index: usize) -> Rgb {
        let rgb = self.decoder.read(&self.bitmap.texels, index, self.channels);
        if self.averages_channels { Rgb::splat(rgb.element_sum() / 3.0) } else { rgb }
    }
}

/// Exact where both ends are equal, so that an opaque region is exactly opaque.
fn lerp(start: Rgb, end: Rgb, share: f32) -> Rgb {
    start + (end - start) * share
}

/// The mean of four texels with weights exp(−2 d²) − exp(−2) up to a distance d of 1, and its derivatives.
fn gaussian(texels: [[Rgb; 2]; 2], within: Vec2) -> (Rgb, [Rgb; 2]) {
    let terms = [(0_u8, 0_u8), (1, 0), (0, 1), (1, 1)].map(|(x, y)| {
        let offset = within - Vec2::new(x.into(), y.into());
        let bell = (-2.0 * offset.length_squared()).exp();
        let weight = (bell - (-2.0_f32).exp()).max(0.0);
        let slope = if weight > 0.0 { -4.0 * bell * offset } else { Vec2::ZERO };
        (texels[usize::from(y)][usize::from(x)], weight, slope)
    });
    let total: f32 = terms.iter().map(|(_, weight, _)| weight).sum();
    let mean = terms.iter().map(|(texel, weight, _)| *texel * *weight).sum::<Rgb>() / total;
    (mean, [0, 1].map(|axis| terms.iter().map(|(texel, _, slope)| (*texel - mean) * slope[axis]).sum::<Rgb>() / total))
}

/// Whole and fractional parts. A place that is absurdly far or not a number reads as the origin.
fn split(place: Vec2) -> ([i64; 2], Vec2) {
    let place = if place.abs().cmplt(Vec2::splat(1e18)).all() { place } else { Vec2::ZERO };
    let whole = place.floor();
    ([whole.x as i64, whole.y as i64], place - whole)
}

#[inline]
fn wrap(mode: Wrap, index: i64, size: usize) -> Option<usize> {
    let size = size as i64;
    let wrapped = match mode {
        _ if (0..size).contains(&index) => index,
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Mirror => {
            let in_pair = index.rem_euclid(2 * size);
            in_pair.min(2 * size - 1 - in_pair)
        }
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Black => return None,
    };
    Some(wrapped as usize)
}
