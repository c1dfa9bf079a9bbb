//! A rectangle of linear RGB.

use glam::{DVec3, Vec3};

/// Linear RGB pixels, top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    width: usize,
    height: usize,
    pixels: Vec<Vec3>,
}

impl Image {
    /// A black image.
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![Vec3::ZERO; width * height] }
    }

    /// An image of these pixels, top row first.
    ///
    /// # Panics
    /// If there are not `width × height` of them.
    pub fn from_pixels(width: usize, height: usize, pixels: Vec<Vec3>) -> Self {
        assert_eq!(pixels.len(), width * height, "the pixels do not fill {width} × {height}");
        Self { width, height, pixels }
    }

    /// An image whose pixel (x, y) is `pixel(x, y)`.
    pub fn from_fn(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> Vec3) -> Self {
        Self { width, height, pixels: (0..width * height).map(|index| pixel(index % width, index / width)).collect() }
    }

    /// Pixels in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.height
    }

    /// The width and the height.
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// All pixels, row after row.
    #[inline]
    pub fn pixels(&self) -> &[Vec3] {
        &self.pixels
    }

    /// All pixels, row after row.
    #[inline]
    pub fn pixels_mut(&mut self) -> &mut [Vec3] {
        &mut self.pixels
    }

    /// The pixel in column `x` of row `y`.
    ///
    /// # Panics
    /// If that is outside the image.
    #[inline]
    pub fn pixel(&self, x: usize, y: usize) -> Vec3 {
        assert!(x < self.width, "column {x} is outside the image");
        self.pixels[y * self.width + x]
    }

    /// The mean of all pixels.
    pub fn mean(&self) -> DVec3 {
        self.pixels.iter().map(|pixel| pixel.as_dvec3()).sum::<DVec3>() / self.pixels.len().max(1) as f64
    }

    /// The rectangle whose top left pixel is (x, y), if it lies within the image.
    pub fn cropped(&self, x: usize, y: usize, width: usize, height: usize) -> Option<Self> {
        (x.checked_add(width)? <= self.width && y.checked_add(height)? <= self.height)
            .then(|| Self::from_fn(width, height, |column, row| self.pixel(x + column, y + row)))
    }

    /// The image averaged down to this size, if its own is a whole multiple of that.
    pub fn shrunk_to(&self, width: usize, height: usize) -> Option<Self> {
        let (across, down) = (self.width.checked_div(width)?, self.height.checked_div(height)?);
        (!self.pixels.is_empty() && (across * width, down * height) == self.size()).then(|| {
            Self::from_fn(width, height, |x, y| {
                let cell = (0..across * down).map(|i| self.pixel(x * across + i % across, y * down + i / across));
                (cell.map(|pixel| pixel.as_dvec3()).sum::<DVec3>() / (across * down) as f64).as_vec3()
            })
        })
    }
}
