//! Intel's Open Image Denoise, loaded at run time, so that nothing else needs it to build or to run.
//!
//! ```no_run
//! use vcm_denoise::{Denoiser, Guides};
//!
//! let noisy = vcm_film::read("noisy.exr")?;
//! let clean = Denoiser::load()?.denoise(&noisy, Guides::default())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[allow(unsafe_code, reason = "it calls a C library")]
mod oidn;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use glam::Vec3;
use vcm_film::Image;

/// The variable that names the library's file.
const VARIABLE: &str = "VCM_OIDN_LIBRARY";

/// Why there is no denoised image.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Images of the same size that tell detail from noise. Each may be left out.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Guides<'a> {
    /// From 0 to 1.
    pub albedo: Option<&'a Image>,
    /// From −1 to 1. It counts only beside an albedo.
    pub normal: Option<&'a Image>,
    /// The part of the image that is lights in view. It passes unchanged, as a tiny lamp looks like noise.
    pub emission: Option<&'a Image>,
}

/// The loaded library.
#[derive(Clone, Copy, Debug)]
pub struct Denoiser(oidn::Api);

impl Denoiser {
    /// Loads the file that `VCM_OIDN_LIBRARY` names, or else finds version 2 in the usual places.
    pub fn load() -> Result<Self, Error> {
        if let Some(path) = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()) {
            return Self::load_from(path).map_err(|error| Error(format!("{VARIABLE}: {error}")));
        }
        // An empty folder leaves the search to the system.
        let conda = std::env::var_os("CONDA_PREFIX").map(|prefix| Path::new(&prefix).join("lib"));
        let folders = conda.into_iter().chain(["", "/usr/local/lib", "/opt/homebrew/lib"].map(PathBuf::from));
        let name = format!("{DLL_PREFIX}OpenImageDenoise{DLL_SUFFIX}");
        let mut paths = folders.flat_map(|folder| [folder.join(format!("{name}.2")), folder.join(&name)]);
        let found = paths.find(|path| oidn::Api::load(path).is_ok());
        Self::load_from(found.ok_or_else(|| missing(&name, "it was not found"))?)
    }

    /// Loads the library from this file, which runs its code.
    pub fn load_from(path: impl AsRef<Path>) -> Result<Self, Error> {
        let refusal = |cause: String| missing(&path.as_ref().display().to_string(), &cause);
        let api = oidn::Api::load(path.as_ref()).map_err(refusal)?;
        let hint = "its module for the processor may need the libraries beside it on the search path";
        api.probe().map_err(|cause| refusal(format!("{cause} ({hint})")))?;
        Ok(Self(api))
    }

    /// Takes linear radiance, and as many threads as the current rayon pool has.
    pub fn denoise(&self, image: &Image, guides: Guides) -> Result<Image, Error> {
        let Guides { albedo, normal, emission } = guides;
        if [albedo, normal, emission].into_iter().flatten().any(|guide| guide.size() != image.size()) {
            return Err(Error("the denoiser's guides must have the image's size".into()));
        }
        around_emission(image, emission, |color| {
            let inputs = [(c"color", Some(color)), (c"albedo", albedo), (c"normal", albedo.and(normal))];
            let inputs: Vec<_> = inputs.into_iter().filter_map(|(name, image)| Some((name, image?))).collect();
            let denoised = self.0.filter(image.size(), &inputs, rayon::current_num_threads());
            denoised.map_err(|cause| Error(format!("Open Image Denoise failed: {cause}")))
        })
    }
}

fn missing(name: &str, cause: &str) -> Error {
    Error(format!(
        "denoising needs Open Image Denoise 2, and {name} cannot be loaded: {cause}. Install `openimagedenoise` from \
         conda-forge or `open-image-denoise` from Homebrew, or download it from https://www.openimagedenoise.org and \
         set {VARIABLE} to the library's file"
    ))
}

/// Filters the image without its emission, and adds that again.
fn around_emission(
    image: &Image,
    emission: Option<&Image>,
    filter: impl FnOnce(&Image) -> Result<Image, Error>,
) -> Result<Image, Error> {
    let Some(emission) = emission else { return filter(image) };
    let combined = |image: &Image, operation: fn(Vec3, Vec3) -> Vec3| {
        Image::from_fn(image.width(), image.height(), |x, y| operation(image.pixel(x, y), emission.pixel(x, y)))
    };
    let filtered = filter(&combined(image, |all, emitted| (all - emitted).max(Vec3::ZERO)))?;
    Ok(combined(&filtered, |scattered, emitted| scattered + emitted))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A lamp of one pixel, before a grey wall that is noisy by up to this much.
    fn lamp_and_image(noise: f32) -> (Image, Image) {
        let lamp = Image::from_fn(48, 32, |x, y| Vec3::splat(if (x, y) == (9, 7) { 64.0 } else { 0.0 }));
        let random = |x: usize, y: usize| ((x * 7919 + y * 104_729).pow(2) % 251) as f32 / 125.0 - 1.0;
        let image = Image::from_fn(48, 32, |x, y| lamp.pixel(x, y) + 0.5 + noise * random(x, y));
        (lamp, image)
    }

    #[test]
    fn a_lamp_passes_a_filter_that_would_blur_it_away() {
        let (lamp, image) = lamp_and_image(0.0);
        let blur = |image: &Image| Ok(Image::from_pixels(48, 32, vec![image.mean().as_vec3(); 48 * 32]));
        assert_eq!(around_emission(&image, Some(&lamp), blur).unwrap(), image);
    }

    #[test]
    #[ignore = "needs Open Image Denoise"]
    fn the_library_removes_noise_and_keeps_the_lamp() {
        let ((lamp, noisy), (_, clean)) = (lamp_and_image(0.3), lamp_and_image(0.0));
        let flat = Image::from_fn(48, 32, |_, _| Vec3::splat(0.5));
        let guides = Guides { albedo: Some(&flat), normal: Some(&flat), emission: Some(&lamp) };
        let denoised = Denoiser::load().unwrap().denoise(&noisy, guides).unwrap();
        assert!(vcm_film::metrics::mse(&denoised, &clean) < 0.1 * vcm_film::metrics::mse(&noisy, &clean));
    }
}
