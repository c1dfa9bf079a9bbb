//! Refuses images that cannot fit in memory. The subpaths always fit: they are traced in passes and batches.

use vcm_scene::description::Settings;

use crate::technique_images::LONGEST_SHOWN;
use crate::{Layer, SettingsError, resolve};

/// For each pixel: a film's sums, an iteration's image, and the copies that writing a file makes.
const FILM_BYTES: u64 = 48 + 12 + 40;
/// A weighted and an unweighted image, each as a sum, for one iteration and as a result.
const TECHNIQUE_BYTES: u64 = 2 * 3 * 12;

/// Asks the system whether it could give the memory that these images need, without taking any.
///
/// [`Renderer::new`](crate::Renderer::new) does this for the render itself. Call it before asking for more images.
pub fn check_memory(settings: &Settings, layers: &[Layer], technique_images: bool) -> Result<(), SettingsError> {
    let settings = resolve(settings)?;
    let [width, height] =
        settings.crop.map(|[_, _, width, height]| [width, height]).or(settings.resolution).unwrap_or_default();
    let longest = u64::from(settings.max_path_length.unwrap_or(LONGEST_SHOWN).min(LONGEST_SHOWN));
    let techniques = if technique_images { longest * (longest + 1) } else { 0 };
    let per_pixel = FILM_BYTES * (1 + layers.len() as u64) + TECHNIQUE_BYTES * techniques;
    let bytes = u64::from(width) * u64::from(height) * per_pixel;

    let mut probe = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing looks at may be optimised away, and then always succeeds.
    std::hint::black_box(&probe);
    let gigabytes = bytes as f64 / 1e9;
    granted.then_some(()).ok_or_else(|| {
        SettingsError(format!(
            "the images of {width}x{height} pixels need {gigabytes:.1} GB of memory, which this machine cannot give; \
             lower the resolution, or render it in crops"
        ))
    })
}

#[cfg(test)]
mod tests {
    use vcm_scene::describe;

    use super::*;

    #[test]
    #[cfg(target_os = "linux")]
    fn two_terabytes_of_technique_images_are_refused() {
        let sized = |side| describe!(Settings { resolution: Some([side; 2]) });
        assert!(check_memory(&sized(64), &[Layer::Depth], true).is_ok());
        // A kernel that is told to promise any amount cannot be asked.
        if std::fs::read_to_string("/proc/sys/vm/overcommit_memory").is_ok_and(|mode| mode.trim() != "1") {
            assert!(check_memory(&sized(16_000), &[], true).unwrap_err().to_string().contains("GB of memory"));
        }
    }
}
