//! What the pilot passes know of each part of the image: how bright it is, and how many camera subpaths it needs.

mod coarse_image;

use glam::Vec2;
use vcm_film::Image;

pub(crate) use self::coarse_image::CoarseImage;
use crate::sampling::MOST_SAMPLES;
use crate::view::View;

/// Errors in parts darker than this share of the image's mean are hardly seen, and count as if it were that bright.
const DARK: f32 = 0.35;

/// Skipping values below this share of a pixel adds at most as much to its relative variance in an iteration.
const NEGLIGIBLE: f32 = 0.04;

/// The camera subpaths of a pixel in an iteration, if it has the image's mean deviation.
const TYPICAL_SAMPLES: f32 = 1.3;

/// One sample's relative variance counts up to this, so that a lone firefly does not draw camera subpaths.
const LARGEST_VARIANCE: f32 = 30.0;

/// One sample's squared relative value counts up to this, so that a lone firefly does not take all the photons.
pub(crate) const LARGEST_MOMENT: f32 = 1000.0;

#[derive(Clone, Debug)]
pub(crate) struct PilotEstimate {
    /// Of the pilot passes, over the channels.
    mean: CoarseImage,
    /// What errors are relative to.
    levels: CoarseImage,
    /// The relative variance of camera subpaths, summed over the passes.
    noise: CoarseImage,
    samples: CoarseImage,
}

impl PilotEstimate {
    pub fn blank(pilot_view: &View) -> Self {
        let [mean, levels, noise, samples] = [0.0, 0.0, 0.0, 1.0].map(|value| CoarseImage::filled(pilot_view, value));
        Self { mean, levels, noise, samples }
    }

    /// Adds the pilot image that is number `count` from 1.
    pub fn add(&mut self, image: &Image, count: u64) {
        for (mean, pixel) in self.mean.values.iter_mut().zip(image.pixels()) {
            *mean += (pixel.element_sum() / 3.0 - *mean) / count as f32;
        }
        // A lamp in view says nothing of how bright the rest is, so the brightest pixels are capped.
        let mut sorted = self.mean.values.clone();
        let cap = *sorted.select_nth_unstable_by(image.pixels().len() * 98 / 100, f32::total_cmp).1;
        let capped = self.mean.map(|level| if cap > 0.0 { level.min(cap) } else { level });
        let dark = DARK * capped.mean();
        // Even if the mean has overflowed, a level stays finite, or every shadow ray would be negligible.
        self.levels = capped.blurred().map(|level| f32::max(level.hypot(dark).min(1e30), f32::MIN_POSITIVE));
    }

    /// Adds the noise of two passes' camera subpaths. The least error comes from samples in proportion to its root.
    pub fn add_camera_noise(&mut self, first: &CoarseImage, second: &CoarseImage) {
        let differences = first.values.iter().zip(&second.values).map(|(a, b)| a - b);
        for ((noise, level), difference) in self.noise.values.iter_mut().zip(&self.levels.values).zip(differences) {
            *noise += ((difference / level).powi(2) / 2.0).min(LARGEST_VARIANCE);
        }
        let deviations = self.noise.blurred().blurred().map(f32::sqrt);
        let scale = TYPICAL_SAMPLES / deviations.mean();
        if scale.is_finite() {
            self.samples = deviations.map(|deviation| (deviation * scale).round().clamp(1.0, MOST_SAMPLES as f32));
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
        let differences = first.pixels().iter().zip(second.pixels()).map(|(a, b)| (*a - *b).element_sum() / 3.0);
        let scales = self.levels.values.iter().zip(&self.mean.values).map(|(level, mean)| level.max(*mean));
        let moments = differences.zip(scales).map(|(difference, scale)| (difference / scale).powi(2) / 2.0);
        moments.map(|moment| f64::from(moment.min(LARGEST_MOMENT))).sum()
    }
}
