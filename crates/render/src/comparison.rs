//! An image's errors against a reference.

use serde::Serialize;
use vcm_film::{Image, metrics};

/// The measures that `vcm compare` reports. [`vcm_film::metrics`] defines each.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The mean squared error.
    pub mse: f64,
    /// The same, relative to the reference's value.
    pub relative_mse: f64,
    /// The symmetric mean absolute percentage error.
    pub smape: f64,
    /// The mean of HDR FLIP; `None` for a black reference.
    pub flip: Option<f64>,
    /// The image's mean over the reference's.
    pub mean_ratio: f64,
    /// The same for red, green and blue.
    pub channel_ratios: [f64; 3],
    /// The relative error of the mean, in the worst channel.
    pub mean_error: f64,
    /// The relative error that 95% of the block means are within.
    pub block_error: f64,
    /// The pixels that count for nothing above, since they are not finite in one of the images.
    pub left_out: usize,
}

impl Comparison {
    /// Cells along each side of the grid whose means are compared.
    pub const BLOCKS: usize = 8;

    /// Against two independent references, whose own noise is taken out of the squared errors, or against one twice.
    ///
    /// # Panics
    /// If the sizes differ.
    pub fn new(image: &Image, a: &Image, b: &Image) -> Self {
        // A pixel that is black in all three adds nothing to a sum of errors, or to either side of a ratio.
        let (width, height) = image.size();
        assert!(a.size() == image.size() && b.size() == image.size(), "the images differ in size");
        let counts = |x, y| [image, a, b].iter().all(|image| image.pixel(x, y).is_finite());
        let counted = (0..width * height).filter(|index| counts(index % width, index / width)).count();
        let [image, a, b] = &[image, a, b].map(|image| {
            Image::from_fn(width, height, |x, y| if counts(x, y) { image.pixel(x, y) } else { Default::default() })
        });
        let scale = (width * height) as f64 / counted as f64;
        let reference = &Self::midpoint(a, b);
        let [blocks, expected] = [image, reference].map(|image| metrics::block_means(image, Self::BLOCKS));
        let agreement = metrics::agreement(&blocks, &expected);
        Self {
            // The mean of (x − a)(x − b), written around the references' midpoint.
            mse: scale * (metrics::mse(image, reference) - metrics::mse(a, b) / 4.0),
            relative_mse: scale * metrics::relative_mse_of_two(image, a, b),
            smape: scale * metrics::smape(image, reference),
            flip: metrics::flip(image, reference).map(|errors| scale * errors.mean().x),
            mean_ratio: metrics::mean_ratio(image, reference),
            channel_ratios: (image.mean() / reference.mean()).to_array(),
            mean_error: agreement.mean,
            block_error: agreement.blocks,
            left_out: width * height - counted,
        }
    }

    /// The one reference that two make.
    pub fn midpoint(a: &Image, b: &Image) -> Image {
        Image::from_fn(a.width(), a.height(), |x, y| a.pixel(x, y).midpoint(b.pixel(x, y)))
    }
}
