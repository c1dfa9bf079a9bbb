//! What the pilot passes know of each part of the image: how bright it is, and how many camera subpaths it needs.

mod coarse_image;

use glam::Vec2;
use vcm_film::Image;
use vcm_scene::Rgb;

use self::coarse_image::CoarseImage;
use crate::sampling::MOST_SAMPLES;
use crate::view::View;

/// Errors in parts darker than this share of the image's mean are hardly seen, and count as if it were that bright.
const DARK: f32 = 0.25;

/// Skipping values below this share of a pixel adds at most as much to its relative variance in an iteration.
const NEGLIGIBLE: f32 = 0.04;

/// The camera subpaths of a pixel in an iteration, if it is as noisy as usual.
const TYPICAL_SAMPLES: f32 = 1.5;

/// Samples go with this power of the variance. A half gives the least mean error, and 1 the same error everywhere.
const EVENNESS: f32 = 0.55;

/// One sample's relative variance counts up to this, so that a lone firefly does not draw camera subpaths.
const LARGEST_VARIANCE: f32 = 30.0;

/// One sample's squared relative value counts up to this, so that a lone firefly does not take all the photons.
pub(crate) const LARGEST_MOMENT: f32 = 1000.0;

#[derive(Clone, Debug)]
pub(crate) struct PilotEstimate {
    /// Of the pilot passes, over the channels.
    mean: CoarseImage,
    /// The same without the lights that the camera sees, directly or through clear glass and in mirrors.
    lit: CoarseImage,
    /// What errors are relative to.
    levels: CoarseImage,
    /// The relative variance of camera subpaths, summed over the passes.
    noise: CoarseImage,
    samples: CoarseImage,
}

impl PilotEstimate {
    pub fn blank(pilot_view: &View) -> Self {
        let [mean, lit, levels, noise, samples] =
            [0.0, 0.0, 0.0, 0.0, 1.0].map(|value| CoarseImage::filled(pilot_view, value));
        Self { mean, lit, levels, noise, samples }
    }

    /// Adds the pilot image that is number `count` from 1, and the same without the lights in view.
    pub fn add(&mut self, image: &Image, lit: &Image, count: u64) {
        for (means, image) in [(&mut self.mean, image), (&mut self.lit, lit)] {
            for (mean, pixel) in means.values.iter_mut().zip(image.pixels()) {
                *mean += (pixel.element_sum() / 3.0 - *mean) / count as f32;
            }
        }
        // A window or a highlight says nothing of how bright the rest is.
        let mut sorted = self.lit.values.clone();
        let cap = *sorted.select_nth_unstable_by(image.pixels().len() * 98 / 100, f32::total_cmp).1;
        let capped = self.lit.map(|level| if cap > 0.0 { level.clamp(0.0, cap) } else { level.max(0.0) });
        let dark = DARK * Some(capped.mean()).filter(|&mean| mean > 0.0).unwrap_or(self.mean.mean());
        // Even if the mean has overflowed, a level stays finite, or every shadow ray would be negligible.
        self.levels = capped.blurred();
        for ((level, mean), lit) in self.levels.values.iter_mut().zip(&self.mean.values).zip(&self.lit.values) {
            *level = f32::max((*level + (mean - lit).max(0.0)).hypot(dark).min(1e30), f32::MIN_POSITIVE);
        }
    }

    /// Adds the noise of two passes' camera subpaths.
    pub fn add_camera_noise(&mut self, first: &Image, second: &Image) {
        let differences = differences(first, second);
        for ((noise, level), difference) in self.noise.values.iter_mut().zip(&self.levels.values).zip(differences) {
            *noise += ((difference / level).powi(2) / 2.0).min(LARGEST_VARIANCE);
        }
        let needs = self.noise.blurred().blurred().map(|noise| noise.powf(EVENNESS));
        let scale = TYPICAL_SAMPLES / needs.mean();
        if scale.is_finite() {
            self.samples = needs.map(|need| (need * scale).round().clamp(1.0, MOST_SAMPLES as f32));
        }
    }

    #[inline(always)]
    pub fn level_at(&self, film: Vec2) -> f32 {
        self.levels.at(film)
    }

    #[inline(always)]
    pub fn negligible_at(&self, film: Vec2) -> f32 {
        NEGLIGIBLE * self.level_at(film)
    }

    /// A whole number.
    #[inline(always)]
    pub fn samples_at(&self, film: Vec2) -> f32 {
        self.samples.at(film)
    }

    /// The variance of one pilot pass, relative to the brightness and summed over the pixels, from two passes.
    pub fn relative_variance(&self, first: &Image, second: &Image) -> f64 {
        let scales = self.levels.values.iter().zip(&self.mean.values).map(|(level, mean)| level.max(*mean));
        let moments =
            differences(first, second).zip(scales).map(|(difference, scale)| (difference / scale).powi(2) / 2.0);
        moments.map(|moment| f64::from(moment.min(LARGEST_MOMENT))).sum()
    }
}

/// The root of the channels' mean square. Their plain mean would hide the coloured noise of dispersion.
pub(crate) fn magnitude(value: Rgb) -> f32 {
    (value.as_dvec3().length_squared() / 3.0).sqrt() as f32
}

fn differences<'a>(first: &'a Image, second: &'a Image) -> impl Iterator<Item = f32> + 'a {
    first.pixels().iter().zip(second.pixels()).map(|(a, b)| magnitude(a - b))
}
