//! From spectra to linear sRGB, the optical constants of named substances, and wavelengths for dispersion.
//!
//! A spectrum is a list of `[nanometres, value]` by rising wavelength. It is linear between them and zero outside.
//!
//! ```
//! use vcm_scene::spectrum;
//! let grey = spectrum::reflectance(&[[300.0, 0.5], [800.0, 0.5]]);
//! assert!(grey.abs_diff_eq(glam::Vec3::splat(0.5), 1e-5));
//! let candle = spectrum::blackbody(1900.0);
//! assert!(candle.x > candle.y && candle.y > candle.z);
//! ```

mod cie;
mod conductors;
mod dielectrics;
mod metals;
mod rainbow;
#[cfg(test)]
mod tests;

pub use conductors::conductor;
pub(crate) use conductors::conductor_reflectance;
pub(crate) use dielectrics::{D_LINE, glass_names, ior_names, sellmeier};
pub use dielectrics::{named_glass, named_ior};
use glam::{DVec3, Vec3};
pub(crate) use metals::metal_names;
pub use metals::{is_metal, named_metal};
pub use rainbow::wavelength;

/// The luminance Y of a linear sRGB colour. A grey gives exactly its level.
#[inline]
pub fn luminance(rgb: Vec3) -> f32 {
    rgb.y + 0.212_671 * (rgb.x - rgb.y) + 0.072_169 * (rgb.z - rgb.y)
}

/// CIE XYZ to linear sRGB. A colour outside the gamut has a negative channel.
pub fn xyz_to_rgb(xyz: Vec3) -> Vec3 {
    Vec3::new(
        xyz.dot(Vec3::new(3.240_479, -1.537_15, -0.498_535)),
        xyz.dot(Vec3::new(-0.969_256, 1.875_991, 0.041_556)),
        xyz.dot(Vec3::new(0.055_648, -0.204_043, 1.057_311)),
    )
}

/// The colour in daylight of a surface with this spectrum. A flat 1 is white. Negative channels become 0.
pub fn reflectance(spectrum: &[[f32; 2]]) -> Vec3 {
    let in_daylight = |spectrum| {
        xyz_to_rgb(integrate(spectrum, |nanometres| cie::observer_and_daylight(nanometres).1.into()).as_vec3())
    };
    (in_daylight(spectrum) / in_daylight(&FLAT)).max(Vec3::ZERO)
}

/// The colour of light with this spectrum. A flat 1 has luminance 1 and is a little pink, since sRGB's white is
/// daylight. Negative channels become 0.
pub fn emission(spectrum: &[[f32; 2]]) -> Vec3 {
    in_gamut(integrate(spectrum, |_| 1.0) / integrate(&FLAT, |_| 1.0).y)
}

/// The colour of a black body, with luminance 1. It is black where the body is too cold to emit anything visible.
pub fn blackbody(kelvin: f32) -> Vec3 {
    let xyz = integrate(&FLAT, |nanometres| planck(kelvin, nanometres));
    let rgb = in_gamut(xyz / xyz.y);
    if xyz.y > 0.0 { rgb / luminance(rgb) } else { Vec3::ZERO }
}

/// The [`emission`] of Planck's law in W / (m² sr nm), which is Mitsuba's unit.
pub fn blackbody_radiance(kelvin: f32) -> Vec3 {
    in_gamut(integrate(&FLAT, |nanometres| planck(kelvin, nanometres)) / integrate(&FLAT, |_| 1.0).y)
}

/// Planck's law, in W / (m² sr nm).
fn planck(kelvin: f32, nanometres: f32) -> f64 {
    const TWO_H_C_SQUARED: f64 = 1.191_042_972e-16;
    const H_C_OVER_K: f64 = 1.438_776_877e-2;
    let metres = f64::from(nanometres) * 1e-9;
    1e-9 * TWO_H_C_SQUARED / (metres.powi(5) * (H_C_OVER_K / (metres * f64::from(kelvin.max(1.0)))).exp_m1())
}

const FLAT: [[f32; 2]; 2] = [[cie::RANGE[0], 1.0], [cie::RANGE[1], 1.0]];

fn in_gamut(xyz: DVec3) -> Vec3 {
    xyz_to_rgb(xyz.as_vec3()).max(Vec3::ZERO)
}

/// XYZ of `spectrum × factor`. Each segment is summed on its own, so that no narrow line falls between two steps.
fn integrate(spectrum: &[[f32; 2]], factor: impl Fn(f32) -> f64) -> DVec3 {
    let mut xyz = DVec3::ZERO;
    for segment in spectrum.windows(2) {
        let ([start, first], [end, last]) = (segment[0], segment[1]);
        let (low, high) = (start.max(cie::RANGE[0]), end.min(cie::RANGE[1]));
        let steps = (high - low).ceil();
        let width = (high - low) / steps;
        for step in 0..steps as usize {
            let nanometres = low + (step as f32 + 0.5) * width;
            let value = first + (last - first) * (nanometres - start) / (end - start);
            xyz += cie::observer_and_daylight(nanometres).0.as_dvec3() * f64::from(value * width) * factor(nanometres);
        }
    }
    xyz
}
