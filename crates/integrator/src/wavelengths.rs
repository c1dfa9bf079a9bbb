//! Dispersion in an RGB renderer.
//!
//! An iteration has a few wavelengths, and each subpath is dealt one. A subpath stays white until it meets dispersive
//! glass; from then on it stands for its wavelength alone. Two such subpaths can only form a path if they share it.

use vcm_scene::{Rgb, spectrum};

use crate::sampler::unit_of;

/// More leave less of a colour cast in an iteration, but fewer partners for a subpath that has dispersed.
pub(crate) const BANDS: usize = 4;

/// The wavelength that a subpath was dealt, and whether it has come to matter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hue {
    pub band: u8,
    pub dispersed: bool,
}

impl Hue {
    pub fn dealt(u: f64) -> Self {
        Self { band: (u * BANDS as f64) as u8, dispersed: false }
    }
}

/// One wavelength in nanometres from each band of the spectrum, with its colour.
pub(crate) struct Wavelengths([(f32, Rgb); BANDS]);

impl Wavelengths {
    /// Steps of the golden ratio spread the wavelengths evenly over any run of iterations.
    pub fn new(seed: u64, iteration: u64) -> Self {
        let offset = unit_of(seed.wrapping_add(iteration.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        Self(std::array::from_fn(|band| spectrum::wavelength(((band as f64 + offset) / BANDS as f64) as f32)))
    }

    #[inline]
    pub fn nanometres(&self, hue: Hue) -> f32 {
        self.0[usize::from(hue.band) % BANDS].0
    }

    /// What the path made of two subpaths is multiplied by; `None` if their wavelengths differ.
    #[inline]
    pub fn tint(&self, camera: Hue, light: Hue) -> Option<Rgb> {
        let color = |hue: Hue| self.0[usize::from(hue.band) % BANDS].1;
        match (camera.dispersed, light.dispersed) {
            (false, false) => Some(Rgb::ONE),
            (true, false) => Some(color(camera)),
            (false, true) => Some(color(light)),
            (true, true) => (camera.band == light.band).then(|| color(camera) * BANDS as f32),
        }
    }
}
