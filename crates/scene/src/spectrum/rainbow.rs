//! Splits white light into wavelengths whose colours add up to white again.

use std::sync::LazyLock;

use glam::{DVec3, Vec3};

use super::{cie, xyz_to_rgb};

const VIOLET: f32 = 400.0;
/// Bands of one nanometre, up to 700.
const BANDS: usize = 300;

struct Band {
    /// The probability of this band and all before it.
    end: f64,
    probability: f64,
    weight: Vec3,
}

static RAINBOW: LazyLock<Vec<Band>> = LazyLock::new(|| {
    // Pure colours lie outside the gamut. Dropping their negative channels keeps them as vivid as sRGB allows.
    let colour = |band: usize| {
        let (observer, daylight) = cie::observer_and_daylight(VIOLET + band as f32 + 0.5);
        xyz_to_rgb(observer * daylight).max(Vec3::ZERO).as_dvec3()
    };
    let white: DVec3 = (0..BANDS).map(colour).sum();
    let mut end = 0.0;
    let band = |band| {
        let share = colour(band) / white;
        let probability = share.element_sum() / 3.0;
        end += probability;
        Band { end, probability, weight: (share / probability).as_vec3() }
    };
    (0..BANDS).map(band).collect()
});

/// A wavelength in nanometres, rising from 400 to 700 with `u` in [0, 1], and its colour over its density.
///
/// The colour's channels are never negative and always sum to 3. Their mean over `u` is white.
pub fn wavelength(u: f32) -> (f32, Vec3) {
    let u = f64::from(u);
    let index = RAINBOW.partition_point(|band| band.end <= u).min(BANDS - 1);
    let band = &RAINBOW[index];
    let within = (1.0 - (band.end - u) / band.probability).clamp(0.0, 1.0);
    (VIOLET + index as f32 + within as f32, band.weight)
}
