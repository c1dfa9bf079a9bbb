//! A coarse, blurred image, against which errors are judged.

use glam::{UVec2, Vec2};
use serde::{Deserialize, Serialize};
use vcm_film::Image;

/// Errors in parts darker than this share of the image's mean are hardly seen, and count as if it were that bright.
const DARK: f32 = 0.35;

/// Skipping values below this share of a pixel adds at most as much to its relative variance in an iteration.
const FAINT: f32 = 0.04;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Brightness {
    size: [u32; 2],
    /// The full image's pixels along one of this image's.
    coarseness: f32,
    /// Of the pilot passes, over the channels.
    mean: Vec<f32>,
    levels: Vec<f32>,
}

impl Brightness {
    /// With one more pilot image, which is number `count` from 1.
    pub fn updated(so_far: Option<Self>, image: &Image, coarseness: f32, count: u64) -> Self {
        let (width, height) = (image.width(), image.height());
        let mut mean = so_far.map(|known| known.mean).unwrap_or_default();
        mean.resize(width * height, 0.0);
        for (mean, pixel) in mean.iter_mut().zip(image.pixels()) {
            *mean += (pixel.element_sum() / 3.0 - *mean) / count as f32;
        }

        // A lamp in view says nothing of how bright the rest is, so the brightest pixels are capped.
        let mut sorted = mean.clone();
        let cap = *sorted.select_nth_unstable_by(mean.len() * 98 / 100, f32::total_cmp).1;
        let capped = |level: f32| if cap > 0.0 { level.min(cap) } else { level };
        let dark = DARK * mean.iter().map(|&level| capped(level)).sum::<f32>() / mean.len() as f32;

        let level = |pixel: usize| {
            let near = |at: usize, size: usize| [at.saturating_sub(1), at, (at + 1).min(size - 1)];
            let row = |y: usize| near(pixel % width, width).map(|x| capped(mean[y * width + x])).iter().sum::<f32>();
            let blurred = near(pixel / width, height).map(row).iter().sum::<f32>() / 9.0;
            blurred.hypot(dark).max(f32::MIN_POSITIVE)
        };
        let levels = (0..width * height).map(level).collect();
        Self { size: [width as u32, height as u32], coarseness, mean, levels }
    }

    pub fn is_whole(&self) -> bool {
        !self.levels.is_empty() && self.levels.len() as u64 == u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// At a film position of the full image.
    #[inline(always)]
    pub fn level_at(&self, film: Vec2) -> f32 {
        let pixel = (film / self.coarseness).as_uvec2().min(UVec2::from(self.size) - 1);
        self.levels[(pixel.y * self.size[0] + pixel.x) as usize]
    }

    #[inline(always)]
    pub fn faint_at(&self, film: Vec2) -> f32 {
        FAINT * self.level_at(film)
    }

    /// The variance of one pilot pass, relative to the brightness and summed over the pixels, from two passes.
    pub fn relative_variance(&self, first: &Image, second: &Image) -> f64 {
        let differences = first.pixels().iter().zip(second.pixels()).map(|(a, b)| (*a - *b).element_sum() / 3.0);
        let scales = self.levels.iter().zip(&self.mean).map(|(level, mean)| level.max(*mean));
        let moments = differences.zip(scales).map(|(difference, scale)| (difference / scale).powi(2) / 2.0);
        moments.map(|moment| f64::from(moment.min(super::LARGEST_MOMENT))).sum()
    }
}
