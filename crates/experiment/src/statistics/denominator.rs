//! The image that a relative error divides by.
//!
//! Dividing by a noisy reference overstates errors, since a pixel that is dark by chance gains more weight than a bright
//! one loses. So each pixel moves toward its neighbours' mean, by the share of their spread that is noise (Lee's filter).
//! A converged reference stays as it is.

use glam::DVec3;
use vcm_film::Image;

/// `mean` is that of the independent `parts`, whose differences give its noise.
pub(super) fn denominator(mean: &Image, parts: &[Image]) -> Image {
    let ((width, height), count) = (mean.size(), parts.len() as f64);
    if parts.len() < 2 || width * height < 2 {
        return mean.clone();
    }
    let value = |x, y| mean.pixel(x, y).as_dvec3();
    let noise_at = |pixel: usize| {
        let deviations = parts.iter().map(|part| (part.pixels()[pixel] - mean.pixels()[pixel]).as_dvec3());
        deviations.map(|d| d * d).sum::<DVec3>() / (count * (count - 1.0))
    };
    let noises: Vec<DVec3> = (0..width * height).map(noise_at).collect();
    Image::from_fn(width, height, |x, y| {
        let around = |at: usize, size: usize| at.saturating_sub(1)..(at + 2).min(size);
        let window = || around(y, height).flat_map(|y| around(x, width).map(move |x| (x, y)));
        let size = window().count() as f64;
        let level = window().map(|(x, y)| value(x, y)).sum::<DVec3>() / size;
        let spread = window().map(|(x, y)| value(x, y) - level).map(|d| d * d).sum::<DVec3>() / (size - 1.0);
        let noise = window().map(|(x, y)| noises[y * width + x]).sum::<DVec3>() / size;
        let share = (noise / spread.max(DVec3::splat(f64::MIN_POSITIVE))).min(DVec3::ONE);
        (value(x, y) + share * (level - value(x, y))).as_vec3()
    })
}
