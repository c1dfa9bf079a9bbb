//! How far an image is from a reference.
//!
//! Every function here panics if its images differ in size. [`Image::shrunk_to`] fits a larger reference.

use glam::{DVec3, Vec3};

use crate::Image;

/// Added to a reference's square before dividing by it, so that black pixels do not dominate a relative error.
pub const RELATIVE_FLOOR: f64 = 0.01;

fn pairs<'a>(image: &'a Image, reference: &'a Image) -> impl Iterator<Item = (DVec3, DVec3)> + 'a {
    assert_eq!(image.size(), reference.size(), "the images differ in size");
    image.pixels().iter().zip(reference.pixels()).map(|(x, r)| (x.as_dvec3(), r.as_dvec3()))
}

fn channel_mean(value: DVec3) -> f64 {
    value.element_sum() / 3.0
}

/// The mean squared error, over pixels and channels.
pub fn mse(image: &Image, reference: &Image) -> f64 {
    pairs(image, reference).map(|(x, r)| channel_mean((x - r) * (x - r))).sum::<f64>() / image.pixels().len() as f64
}

/// The mean of (x − r)² / (r² + 0.01), without the 0.01% of pixels at each extreme.
pub fn relative_mse(image: &Image, reference: &Image) -> f64 {
    relative_mse_of_two(image, reference, reference)
}

/// [`relative_mse`] with the references' own noise taken out.
///
/// It averages (x − a)(x − b), in which the errors of two independent references cancel.
pub fn relative_mse_of_two(image: &Image, a: &Image, b: &Image) -> f64 {
    let mut errors: Vec<f64> = relative_errors(image, a, b).collect();
    errors.sort_unstable_by(f64::total_cmp);
    let cut = errors.len() / 10_000;
    let kept = &errors[cut..errors.len() - cut];
    kept.iter().sum::<f64>() / kept.len() as f64
}

fn relative_errors<'a>(image: &'a Image, a: &'a Image, b: &'a Image) -> impl Iterator<Item = f64> + 'a {
    pairs(image, a).zip(pairs(image, b)).map(|((x, a), (_, b))| {
        let reference = 0.5 * (a + b);
        channel_mean((x - a) * (x - b) / (reference * reference + RELATIVE_FLOOR))
    })
}

/// The symmetric mean absolute percentage error, from 0 to 1: the mean of |x − r| / (|x| + |r| + 0.01).
pub fn smape(image: &Image, reference: &Image) -> f64 {
    let terms =
        pairs(image, reference).map(|(x, r)| channel_mean((x - r).abs() / (x.abs() + r.abs() + RELATIVE_FLOOR)));
    terms.sum::<f64>() / image.pixels().len() as f64
}

/// Each pixel's HDR-FLIP error (Andersson et al. 2021), from 0 to 1, as a grey image. Papers report its mean.
///
/// It takes FLIP's defaults: 67 pixels to a degree, ACES, and exposures from the reference. So it is `None` for a black
/// reference, and for pixels that are not finite.
pub fn flip(image: &Image, reference: &Image) -> Option<Image> {
    assert_eq!(image.size(), reference.size(), "the images differ in size");
    let (width, height) = image.size();
    let convert = |image: &Image| {
        // A filter's negative lobes leave values that no display shows.
        let channels =
            image.pixels().iter().flat_map(Vec3::to_array).map(|value| if value < 0.0 { 0.0 } else { value });
        flip_rs::RgbImage::new(width, height, channels.collect()).ok()
    };
    let errors = flip_rs::hdr_flip(&convert(reference)?, &convert(image)?, Default::default()).ok()?.error_map;
    Some(Image::from_pixels(width, height, errors.pixels().iter().copied().map(Vec3::splat).collect()))
}

/// The image's mean over the reference's, all channels together.
pub fn mean_ratio(image: &Image, reference: &Image) -> f64 {
    assert_eq!(image.size(), reference.size(), "the images differ in size");
    image.mean().element_sum() / reference.mean().element_sum()
}

/// The means of a grid of `blocks × blocks` cells, as an image.
///
/// Where the size does not divide, the first cells are a pixel larger. A side shorter than `blocks` keeps its pixels.
pub fn block_means(image: &Image, blocks: usize) -> Image {
    let (across, down) = (blocks.min(image.width()), blocks.min(image.height()));
    let span = |cell: usize, cells: usize, size: usize| {
        let start = |cell: usize| cell * (size / cells) + cell.min(size % cells);
        start(cell)..start(cell + 1)
    };
    Image::from_fn(across, down, |x, y| {
        let (columns, rows) = (span(x, across, image.width()), span(y, down, image.height()));
        let count = (columns.len() * rows.len()) as f64;
        let cell = rows.flat_map(|row| columns.clone().map(move |column| image.pixel(column, row).as_dvec3()));
        (cell.sum::<DVec3>() / count).as_vec3()
    })
}

/// How well two grids of [`block_means`] match, as relative errors.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The error of the whole image's mean, in its worst channel.
    pub mean: f64,
    /// The error that 95% of the blocks' channels are within.
    pub blocks: f64,
}

/// Holds [`block_means`] against expected ones. A tenth of the expected level keeps dark blocks from dominating.
pub fn agreement(blocks: &Image, expected: &Image) -> Agreement {
    let floor = (0.1 * channel_mean(expected.mean())).max(f64::MIN_POSITIVE);
    let mean = (blocks.mean() - expected.mean()).abs() / expected.mean().max(DVec3::splat(floor));
    let mut errors: Vec<f64> =
        pairs(blocks, expected).flat_map(|(x, r)| ((x - r).abs() / (r + floor)).to_array()).collect();
    if errors.is_empty() || errors.iter().any(|error| error.is_nan()) {
        return Agreement { mean: f64::NAN, blocks: f64::NAN };
    }
    errors.sort_unstable_by(f64::total_cmp);
    let place = 0.95 * (errors.len() - 1) as f64;
    let (below, above) = (errors[place.floor() as usize], errors[place.ceil() as usize]);
    Agreement { mean: mean.max_element(), blocks: below + (above - below) * place.fract() }
}

/// Each pixel's relative error, the root of its term in [`relative_mse`], in false colour.
///
/// The scale is logarithmic and fixed, so that pictures can be compared: black up to 0.1%, purple at 1%, orange at 10%
/// and pale yellow from 100%. An error that is not a number is green.
pub fn error_picture(image: &Image, reference: &Image) -> Image {
    const DECADES: [Vec3; 4] =
        [Vec3::ZERO, Vec3::new(0.33, 0.09, 0.52), Vec3::new(0.93, 0.42, 0.16), Vec3::new(1.0, 0.98, 0.72)];
    let colours = relative_errors(image, reference, reference).map(|squared| {
        if squared.is_nan() {
            return Vec3::Y;
        }
        let place = (0.5 * squared.log10() + 3.0).clamp(0.0, 3.0) as f32;
        let decade = (place as usize).min(2);
        // The stops are display values, between which steps look even.
        DECADES[decade].lerp(DECADES[decade + 1], place - decade as f32).powf(2.2)
    });
    Image::from_pixels(image.width(), image.height(), colours.collect())
}
