//! Dispersion in an RGB renderer.
//!
//! An iteration has a few wavelengths, and each subpath draws one. A subpath stays white until it meets dispersive
//! glass; from then on it stands for its wavelength alone. Two such subpaths can only form a path if they share it.

use vcm_scene::{Rgb, spectrum};

use crate::sampling::{WAVELENGTH_STRATA, unit_of};

/// More leave less of a colour cast in an iteration, but fewer partners for a subpath that has dispersed.
const BANDS: usize = WAVELENGTH_STRATA;

/// A subpath's wavelength band, and in the top bit whether it has come to matter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Band(u8);

impl Band {
    /// For the camera or a point on a light.
    pub const WHITE: Self = Self(0);

    pub fn drawn(u: f64) -> Self {
        Self((u * BANDS as f64) as u8)
    }

    #[inline(always)]
    pub fn after(self, disperses: bool) -> Self {
        Self(self.0 | u8::from(disperses) << 7)
    }

    #[inline(always)]
    fn has_dispersed(self) -> bool {
        self.0 >> 7 == 1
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
    pub fn nanometres(&self, band: Band) -> f32 {
        self.0[usize::from(band.0) % BANDS].0
    }

    /// What the path made of two subpaths is multiplied by; `None` if their wavelengths differ.
    #[inline]
    pub fn tint(&self, camera: Band, light: Band) -> Option<Rgb> {
        let color = |band: Band| self.0[usize::from(band.0) % BANDS].1;
        match (camera.has_dispersed(), light.has_dispersed()) {
            (false, false) => Some(Rgb::ONE),
            (true, false) => Some(color(camera)),
            (false, true) => Some(color(light)),
            (true, true) => (camera == light).then(|| color(camera) * BANDS as f32),
        }
    }
}
