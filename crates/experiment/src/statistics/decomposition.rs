//! Splits the error of images from independent seeds into squared bias and variance.
//!
//! Let dₛ be seed s's image less the reference, and ⟨a, b⟩ the metric's weighted mean of a·b. The noise of two seeds
//! cancels in ⟨dₛ, dₜ⟩, so its mean over s ≠ t estimates the squared bias, plus the reference's own variance, for any
//! number of seeds S. It equals ⟨d̄, d̄⟩ − variance / S. What ⟨dₛ, dₛ⟩ has beyond it is the variance.

use glam::{DVec3, Vec3};
use vcm_film::Image;
use vcm_film::metrics::RELATIVE_FLOOR;

use super::estimate::Estimate;
use crate::plan::Metric;

/// The mean of some independent images, which are its parts.
pub(crate) struct Reference {
    pub image: Image,
    parts: Vec<Image>,
}

/// `error` is the sum of the other two, and none holds the reference's variance.
pub(crate) struct Errors {
    pub error: Estimate,
    pub squared_bias: Estimate,
    pub variance: Estimate,
}

/// The pixels of a rectangle, as the reference has them and the metric weighs them.
struct Window {
    rectangle: [u32; 4],
    reference: Vec<DVec3>,
    weights: Vec<DVec3>,
}

impl Window {
    fn new(reference: &Image, rectangle: [u32; 4], metric: Metric) -> Self {
        let reference: Vec<DVec3> = pixels(reference, rectangle).collect();
        let share = DVec3::splat(1.0 / (3 * reference.len()) as f64);
        let weight = |r: &DVec3| if metric == Metric::Mse { share } else { share / (r * r + RELATIVE_FLOOR) };
        Self { rectangle, weights: reference.iter().map(weight).collect(), reference }
    }

    fn deviation(&self, image: &Image) -> Vec<DVec3> {
        pixels(image, self.rectangle).zip(&self.reference).map(|(x, r)| x - r).collect()
    }

    fn product(&self, a: &[DVec3], b: &[DVec3]) -> f64 {
        a.iter().zip(b).zip(&self.weights).map(|((a, b), weight)| (a * b).dot(*weight)).sum()
    }

    /// For each image's deviation d, ⟨d, d⟩ and ⟨d, other⟩.
    fn products(&self, images: &[Image], other: &[DVec3]) -> (Vec<f64>, Vec<f64>) {
        images
            .iter()
            .map(|image| self.deviation(image))
            .map(|d| (self.product(&d, &d), self.product(&d, other)))
            .unzip()
    }
}

fn pixels(image: &Image, rectangle: [u32; 4]) -> impl Iterator<Item = DVec3> {
    let [x, y, width, height] = rectangle.map(|value| value as usize);
    let rows = image.pixels().chunks(image.width()).skip(y).take(height);
    rows.flat_map(move |row| &row[x..x + width]).map(|pixel| pixel.as_dvec3())
}

impl Reference {
    /// `parts` is not empty, and all have one size.
    pub fn new(parts: Vec<Image>) -> Self {
        let mean = |x, y| -> Vec3 {
            (parts.iter().map(|part| part.pixel(x, y).as_dvec3()).sum::<DVec3>() / parts.len() as f64).as_vec3()
        };
        let image = Image::from_fn(parts[0].width(), parts[0].height(), mean);
        Self { image, parts: if parts.len() > 1 { parts } else { Vec::new() } }
    }

    /// Its own variance; NaN with a single part.
    pub fn variance(&self, rectangle: [u32; 4], metric: Metric) -> f64 {
        let count = self.parts.len() as f64;
        self.plain_errors(&self.parts, rectangle, metric).iter().sum::<f64>() / (count * (count - 1.0))
    }

    /// Each image's error, with the reference taken as exact.
    pub fn plain_errors(&self, images: &[Image], rectangle: [u32; 4], metric: Metric) -> Vec<f64> {
        Window::new(&self.image, rectangle, metric).products(images, &[]).0
    }

    /// An image's mean over the reference's.
    pub fn mean_ratio(&self, image: &Image, rectangle: [u32; 4]) -> f64 {
        let [sum, expected] = [image, &self.image].map(|image| pixels(image, rectangle).sum::<DVec3>().element_sum());
        sum / expected
    }

    /// `images` come from independent seeds.
    pub fn decompose(&self, images: &[Image], rectangle: [u32; 4], metric: Metric) -> Errors {
        let (window, seeds) = (Window::new(&self.image, rectangle, metric), images.len() as f64);
        let mut mean = vec![DVec3::ZERO; window.weights.len()];
        for image in images {
            mean.iter_mut().zip(window.deviation(image)).for_each(|(mean, deviation)| *mean += deviation / seeds);
        }
        let (own, with_mean) = window.products(images, &mean);
        let with_others: Vec<f64> = own.iter().zip(with_mean).map(|(own, with_mean)| seeds * with_mean - own).collect();
        let (noise, shifts) = self.noise_and_shifts(&window, &mean);

        // The mean of `terms` over all ordered choices of `taken` different seeds. Each seed is in `taken` of the sums.
        let estimate = |terms: &[f64], taken: u32| {
            let choices = |seeds: f64| (0..taken).map(|before| seeds - f64::from(before)).product::<f64>();
            let mean =
                |sum: f64, seeds: f64| if choices(seeds) > 0.0 { sum / choices(seeds) - noise } else { f64::NAN };
            let sum: f64 = terms.iter().sum();
            Estimate {
                value: mean(sum, seeds),
                without_seed: terms.iter().map(|term| mean(sum - f64::from(taken) * term, seeds - 1.0)).collect(),
                without_part: shifts.iter().map(|shift| mean(sum, seeds) + shift).collect(),
            }
        };
        let (error, squared_bias) = (estimate(&own, 1), estimate(&with_others, 2));
        let variance = Estimate::combine(&[&error, &squared_bias], |values| values[0] - values[1]);
        Errors { error, squared_bias, variance }
    }

    /// The reference's variance, and how errors change if each part is left out, for images with this mean deviation.
    fn noise_and_shifts(&self, window: &Window, mean: &[DVec3]) -> (f64, Vec<f64>) {
        if self.parts.is_empty() {
            return (0.0, Vec::new());
        }
        let (own, with_mean) = window.products(&self.parts, mean);
        let (count, sum) = (self.parts.len() as f64, own.iter().sum::<f64>());
        let (rest, noise) = (count - 1.0, sum / (count * (count - 1.0)));
        // Without a part, the reference moves away from it by 1 / `rest` of its deviation.
        let shifts = own.iter().zip(with_mean).map(|(own, with_mean)| {
            let their_noise = if rest > 1.0 { (sum - own * count / rest) / (rest * (rest - 1.0)) } else { 2.0 * noise };
            2.0 * with_mean / rest + own / (rest * rest) + noise - their_noise
        });
        (noise, shifts.collect())
    }
}
