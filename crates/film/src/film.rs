//! The running sums of a progressive render.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::Image;

/// Pixels in one parallel task. It is fixed, so that sums over tasks round alike on any number of threads.
const TASK: usize = 4096;
const BYTES_VERSION: u64 = 1;

/// The sum of the iterations' images, and of their squares.
#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    width: usize,
    height: usize,
    iterations: u64,
    moments: Vec<Moments>,
}

/// In f64, because an f32 sum stops growing after some millions of iterations, and a variance cancels most digits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Moments {
    sum: DVec3,
    squares: DVec3,
}

impl Moments {
    fn variance_of_mean(&self, count: f64) -> DVec3 {
        (self.squares - self.sum * self.sum / count).max(DVec3::ZERO) / (count * (count - 1.0))
    }
}

/// Why bytes are not a film.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FilmBytesError {
    /// A later release wrote them.
    #[error("the film has version {0}, and this release reads only version {BYTES_VERSION}")]
    Version(u64),
    /// There are too few or too many.
    #[error("the film's length does not match its size")]
    Length,
}

impl Film {
    /// A film with no iteration on it.
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, iterations: 0, moments: vec![Moments::default(); width * height] }
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// How many images have been added.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Adds one iteration's image.
    ///
    /// # Panics
    /// If its size is not the film's.
    pub fn add(&mut self, image: &Image) {
        assert_eq!(image.size(), (self.width, self.height), "the image's size is not the film's");
        self.moments.par_chunks_mut(TASK).zip(image.pixels().par_chunks(TASK)).for_each(|(moments, pixels)| {
            for (moments, pixel) in moments.iter_mut().zip(pixels) {
                let value = pixel.as_dvec3();
                moments.sum += value;
                moments.squares += value * value;
            }
        });
        self.iterations += 1;
    }

    /// Adds all of another film's iterations.
    ///
    /// # Panics
    /// If the sizes differ.
    pub fn absorb(&mut self, other: &Self) {
        assert_eq!((other.width, other.height), (self.width, self.height), "the films' sizes differ");
        for (ours, theirs) in self.moments.iter_mut().zip(&other.moments) {
            ours.sum += theirs.sum;
            ours.squares += theirs.squares;
        }
        self.iterations += other.iterations;
    }

    /// The mean of the iterations: the render. Black before the first.
    pub fn mean(&self) -> Image {
        let count = self.iterations.max(1) as f64;
        self.image_of(|moments| moments.sum / count)
    }

    /// The variance of [`mean`](Self::mean), estimated as if the iterations were independent. Black before the second.
    pub fn variance(&self) -> Image {
        if self.iterations < 2 {
            return Image::new(self.width, self.height);
        }
        self.image_of(|moments| moments.variance_of_mean(self.iterations as f64))
    }

    /// The root mean square, over pixels and channels, of the mean's standard error relative to its value.
    ///
    /// A tenth of the whole image's level is added to each value in quadrature, so that dark pixels do not dominate and
    /// the scene's brightness does not matter. Bias is not included. `None` before the second iteration.
    pub fn noise(&self) -> Option<f64> {
        if self.iterations < 2 {
            return None;
        }
        let count = self.iterations as f64;
        let floor = (0.1 * self.average(|moments| moments.sum.abs()) / count).powi(2) + f64::MIN_POSITIVE;
        let relative_variance = |moments: &Moments| {
            let mean = moments.sum / count;
            moments.variance_of_mean(count) / (mean * mean + floor)
        };
        Some(self.average(relative_variance).sqrt())
    }

    fn image_of(&self, pixel: impl Fn(&Moments) -> DVec3 + Sync) -> Image {
        let pixels: Vec<Vec3> = self.moments.par_iter().with_min_len(TASK).map(|m| pixel(m).as_vec3()).collect();
        Image::from_pixels(self.width, self.height, pixels)
    }

    fn average(&self, value: impl Fn(&Moments) -> DVec3 + Sync) -> f64 {
        let sums: Vec<DVec3> = self.moments.par_chunks(TASK).map(|task| task.iter().map(&value).sum()).collect();
        sums.iter().sum::<DVec3>().element_sum() / (3 * self.moments.len().max(1)) as f64
    }

    /// The whole state, little-endian: version, width, height and iterations as u64, then each pixel's three sums and
    /// three sums of squares as f64.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(32 + 48 * self.moments.len());
        for word in [BYTES_VERSION, self.width as u64, self.height as u64, self.iterations] {
            bytes.extend(word.to_le_bytes());
        }
        for Moments { sum, squares } in &self.moments {
            bytes.extend([sum.x, sum.y, sum.z, squares.x, squares.y, squares.z].map(f64::to_le_bytes).as_flattened());
        }
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FilmBytesError> {
        let (words, []) = bytes.as_chunks::<8>() else { return Err(FilmBytesError::Length) };
        let (head, body) = words.split_first_chunk::<4>().ok_or(FilmBytesError::Length)?;
        let [version, width, height, iterations] = head.map(u64::from_le_bytes);
        if version != BYTES_VERSION {
            return Err(FilmBytesError::Version(version));
        }
        let (pixels, []) = body.as_chunks::<6>() else { return Err(FilmBytesError::Length) };
        if width.checked_mul(height) != Some(pixels.len() as u64) {
            return Err(FilmBytesError::Length);
        }
        let moments = pixels.iter().map(|pixel| {
            let numbers = pixel.map(f64::from_le_bytes);
            Moments { sum: DVec3::from_slice(&numbers), squares: DVec3::from_slice(&numbers[3..]) }
        });
        Ok(Self { width: width as usize, height: height as usize, iterations, moments: moments.collect() })
    }
}
