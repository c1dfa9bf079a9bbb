//! From linear radiance to a display's sRGB.

use glam::Vec3;

/// A curve from radiance to a display's range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToneMap {
    /// Cuts off at 1.
    #[default]
    Clamp,
    /// x / (1 + x).
    Reinhard,
    /// An S-curve with a soft shoulder: Narkowicz's rational fit to the ACES curve.
    Filmic,
}

/// How radiance becomes 8-bit sRGB.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Develop {
    /// In stops: each doubles the brightness.
    pub exposure: f32,
    /// Applied to each channel after the exposure.
    pub tone_map: ToneMap,
}

impl Develop {
    /// Develops with this exposure, in stops, and this curve.
    pub fn new(exposure: f32, tone_map: ToneMap) -> Self {
        Self { exposure, tone_map }
    }

    /// One pixel as a display takes it.
    pub fn to_srgb8(&self, radiance: Vec3) -> [u8; 3] {
        self.tone_mapped(radiance).to_array().map(|value| (255.0 * linear_to_srgb(value)).round() as u8)
    }

    /// One pixel between 0 and 1, still linear. What is negative or not a number is black.
    pub fn tone_mapped(&self, radiance: Vec3) -> Vec3 {
        (radiance * self.exposure.exp2()).map(|value| {
            // The upper bound keeps infinity from dividing itself.
            let x = if value > 0.0 { value.min(1e9) } else { 0.0 };
            let mapped = match self.tone_map {
                ToneMap::Clamp => x,
                ToneMap::Reinhard => x / (1.0 + x),
                ToneMap::Filmic => {
                    // The fit is brighter than ACES by this much.
                    let x = 0.6 * x;
                    x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
                }
            };
            mapped.min(1.0)
        })
    }
}

fn linear_to_srgb(value: f32) -> f32 {
    if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}
