//! Splits the error of images from independent seeds into squared bias and variance.
//!
//! Let dₛ be seed s's image less the reference, and ⟨a, b⟩ the metric's weighted mean of a·b. The noise of two seeds
//! cancels in ⟨dₛ, dₜ⟩, so its mean over s ≠ t estimates the squared bias, plus the reference's own variance, for any
//! number of seeds S. It equals ⟨d̄, d̄⟩ − variance / S. What ⟨dₛ, dₛ⟩ has beyond it is the variance.

use glam::{DVec3, Vec3};
use vcm_film::Image;
use vcm_film::metrics::RELATIVE_FLOOR;

use super::denominator::denominator;
use super::estimate::{Estimate, Interval};
use crate::plan::Metric;

/// An error rests on outliers if this many of its terms carry this share of it.
const OUTLIERS: usize = 8;
const OUTLIERS_SHARE: f64 = 0.2;

/// The mean of some independent images, which are its parts.
pub(crate) struct Reference {
    pub image: Image,
    parts: Vec<Image>,
    /// What a relative error divides by.
    denominator: Image,
    /// The same for its own error, and nowhere below `image`, so that one firefly spoils only one pixel's worth.
    own_denominator: Image,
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
    fn new(reference: &Image, denominator: &Image, rectangle: [u32; 4], metric: Metric) -> Self {
        let reference: Vec<DVec3> = pixels(reference, rectangle).collect();
        let share = DVec3::splat(1.0 / (3 * reference.len()) as f64);
        let weight = |r: DVec3| if metric == Metric::Mse { share } else { share / (r * r + RELATIVE_FLOOR) };
        Self { rectangle, weights: pixels(denominator, rectangle).map(weight).collect(), reference }
    }

    fn deviation(&self, image: &Image) -> Vec<DVec3> {
        pixels(image, self.rectangle).zip(&self.reference).map(|(x, r)| x - r).collect()
    }

    fn product(&self, a: &[DVec3], b: &[DVec3]) -> f64 {
        a.iter().zip(b).zip(&self.weights).map(|((a, b), weight)| (a * b).dot(*weight)).sum()
    }

    fn mean_deviation(&self, images: &[Image]) -> Vec<DVec3> {
        let mut mean = vec![DVec3::ZERO; self.weights.len()];
        for image in images {
            mean.iter_mut().zip(self.deviation(image)).for_each(|(mean, d)| *mean += d / images.len() as f64);
        }
        mean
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
        let denominator = denominator(&image, &parts);
        let larger = |x, y| denominator.pixel(x, y).max(image.pixel(x, y));
        let own_denominator = Image::from_fn(image.width(), image.height(), larger);
        Self { image, parts, denominator, own_denominator }
    }

    pub fn parts(&self) -> &[Image] {
        &self.parts
    }

    fn window(&self, rectangle: [u32; 4], metric: Metric) -> Window {
        Window::new(&self.image, &self.denominator, rectangle, metric)
    }

    fn own_window(&self, rectangle: [u32; 4], metric: Metric) -> Window {
        Window::new(&self.image, &self.own_denominator, rectangle, metric)
    }

    /// Its own variance; NaN with a single part.
    pub fn variance(&self, rectangle: [u32; 4], metric: Metric) -> f64 {
        let (count, own) = (self.parts.len() as f64, self.own_window(rectangle, metric).products(&self.parts, &[]).0);
        own.iter().sum::<f64>() / (count * (count - 1.0))
    }

    /// How far these images' expectation is from its own, on the scale of [`Self::variance`].
    pub fn squared_distance(&self, images: &[Image], rectangle: [u32; 4], metric: Metric) -> Interval {
        self.decompose_in(&self.own_window(rectangle, metric), images).squared_bias.interval()
    }

    /// Each image's error, with the reference taken as exact.
    pub fn plain_errors(&self, images: &[Image], rectangle: [u32; 4], metric: Metric) -> Vec<f64> {
        self.window(rectangle, metric).products(images, &[]).0
    }

    /// What these images' error gains if `blur` is taken out of the reference, less a part that all images share.
    pub fn drift(&self, images: &[Image], blur: &Image, rectangle: [u32; 4], metric: Metric) -> f64 {
        let window = self.window(rectangle, metric);
        2.0 * window.product(&window.mean_deviation(images), &pixels(blur, rectangle).collect::<Vec<_>>())
    }

    /// Whether much of the error comes from a few pixels, each in a single seed. The jackknife then understates its spread.
    pub fn rests_on_outliers(&self, images: &[Image], rectangle: [u32; 4], metric: Metric) -> bool {
        let window = self.window(rectangle, metric);
        let (mut total, mut two_largest) = (0.0, vec![[0.0_f64; 2]; window.weights.len()]);
        for image in images {
            for ((d, weight), [first, second]) in
                window.deviation(image).iter().zip(&window.weights).zip(&mut two_largest)
            {
                let term = (d * d).dot(*weight);
                (*first, *second) = (first.max(term), second.max(first.min(term)));
                total += term;
            }
        }
        // A pixel that is as wrong in another seed is no outlier.
        let mut surpluses: Vec<f64> = two_largest.iter().map(|[first, second]| first - second).collect();
        surpluses.sort_unstable_by(|a, b| b.total_cmp(a));
        images.len() > 1 && surpluses.iter().take(OUTLIERS).sum::<f64>() > OUTLIERS_SHARE * total
    }

    /// Whether its own noise does. The scene then has rare paths, which the methods' seeds may all have missed.
    pub fn has_outliers(&self, rectangle: [u32; 4], metric: Metric) -> bool {
        self.rests_on_outliers(&self.parts, rectangle, metric)
    }

    /// The mean of one value for each seed, in a form that combines with errors.
    pub fn mean_of(&self, values: impl Iterator<Item = f64>) -> Estimate {
        let values: Vec<f64> = values.collect();
        let (sum, count) = (values.iter().sum::<f64>(), values.len() as f64);
        Estimate {
            value: sum / count,
            without_seed: values.iter().map(|value| (sum - value) / (count - 1.0)).collect(),
            without_part: vec![sum / count; if self.parts.len() > 1 { self.parts.len() } else { 0 }],
        }
    }

    /// `images` come from independent seeds.
    pub fn decompose(&self, images: &[Image], rectangle: [u32; 4], metric: Metric) -> Errors {
        self.decompose_in(&self.window(rectangle, metric), images)
    }

    fn decompose_in(&self, window: &Window, images: &[Image]) -> Errors {
        let (mean, seeds) = (window.mean_deviation(images), images.len() as f64);
        let (own, with_mean) = window.products(images, &mean);
        let with_others: Vec<f64> = own.iter().zip(with_mean).map(|(own, with_mean)| seeds * with_mean - own).collect();
        let (noise, shifts) = self.noise_and_shifts(window, &mean);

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
        if self.parts.len() < 2 {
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
