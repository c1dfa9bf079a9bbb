//! The camera, the pixel filter, and how an image is developed for display.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

record! {
    /// A pinhole, thin-lens or orthographic camera.
    Camera {
        /// Where it is.
        position: [f64; 3] = [0.0, -5.0, 0.0],
        /// A point in the middle of the view.
        look_at: [f64; 3] = [0.0; 3],
        /// A direction that is up in the image.
        up: [f64; 3] = [0.0, 0.0, 1.0],
        /// The angle that the image spans along `fov_axis`.
        fov: f64 = 45.0,
        /// Makes the camera orthographic: the length that the image spans along `fov_axis`.
        orthographic_size: Option<f64> = None,
        /// The image's axis that `fov` or `orthographic_size` measures.
        fov_axis: FovAxis = FovAxis::Smaller,
        /// The radius of the lens; 0 is a pinhole.
        aperture_radius: f64 = 0.0,
        /// The distance to the plane in focus. Without it, the distance to `look_at`.
        focus_distance: Option<f64> = None,
        /// Moves the view right and up without turning the camera, in image widths and heights.
        shift: [f64; 2] = [0.0; 2],
        /// The width of a pixel over its height.
        pixel_aspect: f64 = 1.0,
        /// The camera sees through whatever is nearer than this plane.
        near_clip: f64 = 0.0,
        /// The camera sees nothing beyond this plane but the sky. What lies there still casts light and shadow.
        #[serde(skip_serializing_if = "Option::is_none")]
        far_clip: Option<f64> = None,
        /// Swaps left and right, as left-handed formats need.
        mirrored: bool = false,
    }
}

/// An axis of the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FovAxis {
    /// The width.
    X,
    /// The height.
    Y,
    /// The shorter of the two.
    Smaller,
    /// The longer of the two.
    Larger,
    /// The diagonal.
    Diagonal,
}

one_of! {
    /// How a sample counts toward the pixels around it. Lengths are in pixels.
    Filter {
        /// Equally, within a square.
        Box(BoxFilter),
        /// Falling linearly.
        Tent(TentFilter),
        /// A truncated Gaussian.
        Gaussian(GaussianFilter),
        /// Mitchell and Netravali's cubic, which sharpens.
        Mitchell(MitchellFilter),
    }
}

record! {
    /// A box filter.
    BoxFilter {
        /// Half the square's side.
        radius: f32 = 0.5,
    }
}

record! {
    /// A tent filter.
    TentFilter {
        /// Where it reaches zero.
        radius: f32 = 1.0,
    }
}

record! {
    /// A Gaussian, lowered so that it is zero at its radius.
    GaussianFilter {
        /// Where it reaches zero.
        radius: f32 = 1.5,
        /// The standard deviation.
        sigma: f32 = 0.5,
    }
}

record! {
    /// A Mitchell–Netravali filter.
    MitchellFilter {
        /// Where it ends.
        radius: f32 = 2.0,
        /// The blurring parameter B.
        b: f32 = 1.0 / 3.0,
        /// The ringing parameter C.
        c: f32 = 1.0 / 3.0,
    }
}

record! {
    /// How the picture is written. The exposure and the tone map apply to PNG alone: other formats hold linear radiance.
    Display {
        /// In stops: each doubles the brightness.
        exposure: f32 = 0.0,
        /// What happens to values above 1.
        tone_map: ToneMap = ToneMap::Clamp,
        /// What a pixel holds.
        #[serde(skip_serializing_if = "super::is_default")]
        pixel_format: PixelFormat = PixelFormat::Rgb,
    }
}

/// What the three channels of a written picture hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PixelFormat {
    /// Linear sRGB.
    #[default]
    Rgb,
    /// Its luminance, in all three.
    Luminance,
    /// CIE X, Y and Z in an EXR, whose chromaticities say so. Other formats hold RGB.
    Xyz,
}

/// A curve from radiance to a display's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ToneMap {
    /// Cuts off at 1.
    Clamp,
    /// x / (1 + x).
    Reinhard,
    /// An S-curve with a soft shoulder, like film's.
    Filmic,
}
