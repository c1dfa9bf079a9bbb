//! The sun of Mitsuba 0.x: that of Preetham, Shirley and Smits (1999), appendix A.1, with the spectra of their table 2.

use std::f32::consts::PI;

use glam::Vec3;
use vcm_scene::spectrum;

/// In degrees.
pub(super) const SUN_DIAMETER: f32 = 0.5358;

/// The radiance above the air in W / (m² sr nm), from 380 to 750 nm in steps of 10.
const SUN: [f32; 38] = [
    16559.0, 16233.7, 21127.5, 25888.2, 25829.1, 24232.3, 26760.5, 29658.3, 30545.4, 30057.5, 30663.7, 28830.4,
    28712.1, 27825.0, 27100.6, 27233.6, 26361.3, 25503.8, 25060.2, 25311.6, 25355.9, 25134.2, 24631.5, 24173.2,
    23685.3, 23212.1, 22827.7, 22339.8, 21970.2, 21526.7, 21097.9, 20728.3, 20240.4, 19870.8, 19427.2, 19072.4,
    18628.9, 18259.2,
];

/// Ozone's absorption per centimetre, from 450 nm.
const OZONE: [f32; 31] = [
    0.003, 0.006, 0.009, 0.014, 0.021, 0.030, 0.040, 0.048, 0.063, 0.075, 0.085, 0.103, 0.120, 0.120, 0.115, 0.125,
    0.120, 0.105, 0.090, 0.079, 0.067, 0.057, 0.048, 0.036, 0.028, 0.023, 0.018, 0.014, 0.011, 0.010, 0.009,
];

/// Water vapour's, from 690 nm. The band of the mixed gases lies beyond the sun's table.
const VAPOUR: [f32; 7] = [0.016, 0.024, 0.0125, 1.0, 0.87, 0.061, 0.001];

/// On a surface that faces a sun at this angle from the zenith.
pub(super) fn irradiance(from_zenith: f32, turbidity: f32) -> Vec3 {
    let above_limit = 93.885 - from_zenith.to_degrees();
    let air_mass = (from_zenith.cos() + 0.15 * above_limit.powf(-1.253)).recip();
    if !(above_limit > 0.0 && air_mass > 0.0) {
        return Vec3::ZERO;
    }
    let haze = 0.046_083_66 * turbidity - 0.045_860_26;
    let at_ground = |(step, radiance): (usize, f32)| {
        let nanometres = 380.0 + 10.0 * step as f32;
        let from = |first: usize, table: &[f32]| step.checked_sub(first).map_or(0.0, |index| table[index]);
        // There are 0.35 cm of ozone, and 2 cm of water.
        let (microns, water) = (nanometres / 1000.0, 2.0 * from(31, &VAPOUR) * air_mass);
        let depth = 0.008_735 * microns.powf(-4.08) + haze * microns.powf(-1.3) + 0.35 * from(7, &OZONE);
        [nanometres, radiance * (-air_mass * depth - 0.2385 * water / (1.0 + 20.07 * water).powf(0.45)).exp()]
    };
    let samples: Vec<[f32; 2]> = SUN.into_iter().enumerate().map(at_ground).collect();
    spectrum::emission(&samples) * PI * (SUN_DIAMETER / 2.0).to_radians().powi(2)
}
