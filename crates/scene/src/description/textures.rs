//! Colours, and values that vary over a surface.

use glam::Vec3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Linear RGB with the primaries of sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Color {
    /// The same in all channels.
    Grey(f32),
    /// Red, green and blue.
    Rgb([f32; 3]),
}

impl Color {
    /// The three channels.
    pub fn rgb(self) -> Vec3 {
        match self {
            Self::Grey(level) => Vec3::splat(level),
            Self::Rgb(channels) => channels.into(),
        }
    }
}

impl From<f32> for Color {
    fn from(level: f32) -> Self {
        Self::Grey(level)
    }
}

impl From<Vec3> for Color {
    fn from(rgb: Vec3) -> Self {
        Self::Rgb(rgb.into())
    }
}

/// A number, a colour or a pattern. Where one number is needed, a colour gives its luminance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Texture {
    /// The same everywhere.
    Constant(Color),
    /// A function of the surface's (u, v).
    Pattern(Box<Pattern>),
}

impl From<f32> for Texture {
    fn from(level: f32) -> Self {
        Self::Constant(level.into())
    }
}

impl From<Vec3> for Texture {
    fn from(rgb: Vec3) -> Self {
        Self::Constant(rgb.into())
    }
}

impl From<Pattern> for Texture {
    fn from(pattern: Pattern) -> Self {
        Self::Pattern(Box::new(pattern))
    }
}

one_of! {
    /// A texture that varies.
    Pattern {
        /// An image file.
        Image(ImageTexture),
        /// Two alternating textures.
        Checkerboard(Checkerboard),
        /// The product of two textures.
        Scale(ScaleTexture),
        /// A linear blend of two textures.
        Mix(MixTexture),
        /// A texture kept within bounds.
        Clamp(ClampTexture),
        /// A grey that rises evenly.
        Ramp(Ramp),
        /// A texture read at coordinates that another gives.
        Indirect(IndirectTexture),
    }
}

/// The rows of a 2 × 3 matrix that takes (u, v, 1) to the place where a pattern is read.
pub type UvTransform = [[f32; 3]; 2];

const SAME_UV: UvTransform = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

record! {
    /// An image over the unit square, with (0, 0) at its bottom left.
    ImageTexture {
        /// The image, relative to the scene file.
        file: String = String::new(),
        /// How the stored numbers become linear.
        color_space: ColorSpace = ColorSpace::Auto,
        /// Which channels are read. Alpha is always linear.
        channel: Channel = Channel::Rgb,
        /// What lies outside the unit square, along u and along v.
        wrap: [Wrap; 2] = [Wrap::Repeat; 2],
        /// Reads the nearest texel, not a bilinear blend.
        nearest: bool = false,
        /// Weighs the four nearest texels by a Gaussian, as pbrt v3 does. It ripples a bump's slope within each texel.
        #[serde(skip_serializing_if = "super::is_default")]
        gaussian: bool = false,
        /// Applied to (u, v) first.
        uv_transform: UvTransform = SAME_UV,
    }
}

/// The encoding of an image's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ColorSpace {
    /// sRGB for integer images and linear for floating-point ones; always linear in a normal map.
    Auto,
    /// The sRGB curve.
    Srgb,
    /// As stored.
    Linear,
    /// Raised to this power.
    Gamma(f32),
}

/// A choice among an image's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Channel {
    /// The colour.
    Rgb,
    /// Red, as grey.
    Red,
    /// Green, as grey.
    Green,
    /// Blue, as grey.
    Blue,
    /// Alpha, as grey.
    Alpha,
    /// The mean of red, green and blue, as grey.
    Mean,
}

/// How an image goes on past its edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Wrap {
    /// Tiles.
    Repeat,
    /// Tiles, every other one mirrored.
    Mirror,
    /// Extends the edge.
    Clamp,
    /// Is zero.
    Black,
}

record! {
    /// Squares of side 1 in the transformed (u, v).
    Checkerboard {
        /// Where floor(u) + floor(v) is even.
        even: Texture = 0.8.into(),
        /// Where it is odd.
        odd: Texture = 0.2.into(),
        /// Applied to (u, v) first; `even` and `odd` read the surface's own (u, v).
        uv_transform: UvTransform = SAME_UV,
    }
}

record! {
    /// `texture × factor`.
    ScaleTexture {
        /// The first factor.
        texture: Texture = 1.0.into(),
        /// The second factor.
        factor: Texture = 1.0.into(),
    }
}

record! {
    /// `first × (1 − amount) + second × amount`, channel by channel.
    MixTexture {
        /// The value where `amount` is 0.
        first: Texture = 0.0.into(),
        /// The value where `amount` is 1.
        second: Texture = 1.0.into(),
        /// The share of `second`.
        amount: Texture = 0.5.into(),
    }
}

record! {
    /// `texture`, with each channel kept from `min` to `max`.
    ClampTexture {
        /// The texture.
        texture: Texture = 0.0.into(),
        /// The least value.
        min: f32 = 0.0,
        /// The greatest value.
        max: f32 = 1.0,
    }
}

record! {
    /// The grey whose level is the transformed u.
    Ramp {
        /// Keeps only the fractional part.
        repeat: bool = false,
        /// Applied to (u, v) first.
        uv_transform: UvTransform = SAME_UV,
    }
}

record! {
    /// `texture`, read with the red and green of `coordinates` as its (u, v).
    IndirectTexture {
        /// What is read.
        texture: Texture = 0.0.into(),
        /// Where it is read.
        coordinates: Texture = 0.0.into(),
    }
}
