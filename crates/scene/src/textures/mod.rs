//! Values that vary over a surface, ready to be read at (u, v).

mod bitmap;
mod image;
#[cfg(test)]
mod tests;

pub(crate) use bitmap::find_bitmap;
use glam::{Affine2, Vec2, Vec3 as Rgb};

use self::image::Image;
use crate::description::{self, Assets, Pattern, UvTransform};
use crate::spectrum::luminance;

/// A colour, or a number, for each (u, v).
#[derive(Debug)]
pub(crate) enum Texture {
    Constant(Rgb),
    Varying(Box<Varying>),
}

#[derive(Debug)]
pub(crate) enum Varying {
    Image(Image),
    Checkerboard { even: Texture, odd: Texture, to_squares: Affine2 },
    Scale(Texture, Texture),
    Mix { first: Texture, second: Texture, amount: Texture },
    Clamp { texture: Texture, bounds: [Rgb; 2] },
    Ramp { transform: Affine2, repeat: bool },
    Indirect { texture: Texture, coordinates: Texture },
}

/// What a texture's values stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// A colour, a share or a width: never negative.
    Amount,
    /// A displacement of either sign.
    Height,
    /// A direction, stored without a transfer curve.
    Normals,
}

impl Texture {
    /// A colour or another quantity that cannot be negative.
    pub(crate) fn new(texture: &description::Texture, assets: &Assets) -> Result<Self, String> {
        Self::with_purpose(texture, assets, Purpose::Amount)
    }

    pub(crate) fn with_purpose(
        texture: &description::Texture,
        assets: &Assets,
        purpose: Purpose,
    ) -> Result<Self, String> {
        match Self::build(texture, assets, purpose)? {
            Self::Constant(rgb) if purpose == Purpose::Amount && rgb.min_element() < 0.0 => {
                Err(format!("must not be negative, but holds {}", rgb.min_element()))
            }
            texture => Ok(texture),
        }
    }

    fn build(texture: &description::Texture, assets: &Assets, purpose: Purpose) -> Result<Self, String> {
        let part = |texture| Self::build(texture, assets, purpose);
        let varying = match texture {
            description::Texture::Constant(color) => return Self::constant(color.rgb()),
            description::Texture::Pattern(pattern) => match &**pattern {
                Pattern::Image(image) => Varying::Image(Image::new(image, assets, purpose)?),
                Pattern::Checkerboard(board) => Varying::Checkerboard {
                    even: part(&board.even)?,
                    odd: part(&board.odd)?,
                    to_squares: affine(&board.uv_transform)?,
                },
                Pattern::Clamp(clamp) => {
                    Varying::Clamp { texture: part(&clamp.texture)?, bounds: [clamp.min, clamp.max].map(Rgb::splat) }
                }
                Pattern::Indirect(indirect) => {
                    Varying::Indirect { texture: part(&indirect.texture)?, coordinates: part(&indirect.coordinates)? }
                }
                Pattern::Ramp(ramp) => Varying::Ramp { transform: affine(&ramp.uv_transform)?, repeat: ramp.repeat },
                Pattern::Scale(scale) => Varying::Scale(part(&scale.texture)?, part(&scale.factor)?),
                Pattern::Mix(mix) => {
                    Varying::Mix { first: part(&mix.first)?, second: part(&mix.second)?, amount: part(&mix.amount)? }
                }
            },
        };
        if varying.is_constant() {
            Self::constant(varying.at(Vec2::ZERO))
        } else {
            Ok(Self::Varying(Box::new(varying)))
        }
    }

    fn constant(rgb: Rgb) -> Result<Self, String> {
        if rgb.is_finite() { Ok(Self::Constant(rgb)) } else { Err(format!("must be finite, but is {rgb}")) }
    }

    /// The colour. Where a pattern is negative, as some texels of real HDR images are, it is 0.
    #[inline]
    pub(crate) fn rgb(&self, uv: Vec2) -> Rgb {
        match self {
            Self::Constant(rgb) => *rgb,
            Self::Varying(varying) => varying.at(uv).max(Rgb::ZERO),
        }
    }

    /// The colour's luminance.
    #[inline]
    pub(crate) fn scalar(&self, uv: Vec2) -> f32 {
        luminance(self.rgb(uv))
    }

    /// The luminance, at most 1.
    #[inline]
    pub(crate) fn share(&self, uv: Vec2) -> f32 {
        self.scalar(uv).min(1.0)
    }

    /// The luminance's derivatives by u and v. The jumps between squares or unfiltered texels do not count.
    pub(crate) fn gradient(&self, uv: Vec2) -> Vec2 {
        Vec2::from(self.derivatives(uv).map(luminance))
    }

    /// An estimate of the mean colour, which takes the parts of a product or a mix to be uncorrelated.
    pub(crate) fn mean(&self) -> Rgb {
        let mean = match self {
            Self::Constant(rgb) => return *rgb,
            Self::Varying(varying) => match &**varying {
                Varying::Image(image) => image.mean(),
                Varying::Checkerboard { even, odd, .. } => (even.mean() + odd.mean()) / 2.0,
                Varying::Clamp { texture, bounds } => clamp(texture.mean(), bounds),
                Varying::Indirect { texture, .. } => texture.mean(),
                Varying::Ramp { repeat: true, .. } => Rgb::splat(0.5),
                // Half of a ramp may be negative, and count as 0.
                Varying::Ramp { .. } => {
                    [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].iter().map(|uv| self.rgb(*uv)).sum::<Rgb>() / 4.0
                }
                Varying::Scale(texture, factor) => texture.mean() * factor.mean(),
                Varying::Mix { first, second, amount } => mix(first.mean(), second.mean(), amount.mean()),
            },
        };
        mean.max(Rgb::ZERO)
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self, Self::Constant(_))
    }

    /// Whether it is this grey everywhere.
    pub(crate) fn is_always(&self, level: f32) -> bool {
        matches!(self, Self::Constant(rgb) if *rgb == Rgb::splat(level))
    }

    fn signed(&self, uv: Vec2) -> Rgb {
        match self {
            Self::Constant(rgb) => *rgb,
            Self::Varying(varying) => varying.at(uv),
        }
    }

    fn derivatives(&self, uv: Vec2) -> [Rgb; 2] {
        match self {
            Self::Constant(_) => [Rgb::ZERO; 2],
            Self::Varying(varying) => varying.derivatives(uv),
        }
    }
}

impl Varying {
    fn at(&self, uv: Vec2) -> Rgb {
        match self {
            Self::Image(image) => image.at(uv),
            Self::Checkerboard { even, odd, to_squares } => if is_even(to_squares, uv) { even } else { odd }.signed(uv),
            Self::Clamp { texture, bounds } => clamp(texture.signed(uv), bounds),
            Self::Indirect { texture, coordinates } => texture.signed(coordinates.signed(uv).truncate()),
            Self::Ramp { transform, repeat } => {
                let level = transform.transform_point2(uv).x;
                Rgb::splat(if *repeat { level - level.floor() } else { level })
            }
            Self::Scale(texture, factor) => texture.signed(uv) * factor.signed(uv),
            Self::Mix { first, second, amount } => mix(first.signed(uv), second.signed(uv), amount.signed(uv)),
        }
    }

    fn derivatives(&self, uv: Vec2) -> [Rgb; 2] {
        let sum_of_terms = |terms: &[(&Texture, Rgb)]| {
            terms.iter().fold([Rgb::ZERO; 2], |[by_u, by_v], (texture, factor)| {
                let [du, dv] = texture.derivatives(uv);
                [by_u + du * factor, by_v + dv * factor]
            })
        };
        match self {
            Self::Image(image) => image.derivatives(uv),
            Self::Checkerboard { even, odd, to_squares } => {
                if is_even(to_squares, uv) { even } else { odd }.derivatives(uv)
            }
            Self::Clamp { texture, bounds } => {
                let value = texture.signed(uv);
                sum_of_terms(&[(texture, Rgb::select(clamp(value, bounds).cmpeq(value), Rgb::ONE, Rgb::ZERO))])
            }
            Self::Indirect { texture, coordinates } => {
                let [by_u, by_v] = texture.derivatives(coordinates.signed(uv).truncate());
                coordinates.derivatives(uv).map(|step| by_u * step.x + by_v * step.y)
            }
            Self::Ramp { transform, .. } => transform.matrix2.row(0).to_array().map(Rgb::splat),
            Self::Scale(texture, factor) => sum_of_terms(&[(texture, factor.signed(uv)), (factor, texture.signed(uv))]),
            Self::Mix { first, second, amount } => {
                let share = amount.signed(uv);
                sum_of_terms(&[(first, 1.0 - share), (second, share), (amount, second.signed(uv) - first.signed(uv))])
            }
        }
    }

    fn is_constant(&self) -> bool {
        match self {
            Self::Image(_) | Self::Checkerboard { .. } | Self::Ramp { .. } => false,
            Self::Clamp { texture, .. } => texture.is_constant(),
            Self::Indirect { texture, coordinates } => texture.is_constant() || coordinates.is_constant(),
            Self::Scale(texture, factor) => {
                (texture.is_constant() && factor.is_constant()) || texture.is_always(0.0) || factor.is_always(0.0)
            }
            Self::Mix { first, second, amount } => first.is_constant() && second.is_constant() && amount.is_constant(),
        }
    }
}

fn is_even(to_squares: &Affine2, uv: Vec2) -> bool {
    let square = to_squares.transform_point2(uv).floor();
    (square.x as i64 ^ square.y as i64) & 1 == 0
}

fn clamp(value: Rgb, [min, max]: &[Rgb; 2]) -> Rgb {
    value.max(*min).min(*max)
}

fn mix(first: Rgb, second: Rgb, amount: Rgb) -> Rgb {
    first * (1.0 - amount) + second * amount
}

fn affine(&[[a, b, c], [d, e, f]]: &UvTransform) -> Result<Affine2, String> {
    let transform = Affine2::from_cols_array(&[a, d, b, e, c, f]);
    if transform.is_finite() { Ok(transform) } else { Err("uv_transform must be finite".into()) }
}
