//! One number for each pixel of the pilot passes.

use glam::{UVec2, Vec2};

use crate::view::View;

#[derive(Clone, Debug)]
pub(crate) struct CoarseImage {
    size: [u32; 2],
    /// The full image's pixels along one of this image's.
    coarseness: f32,
    pub values: Vec<f32>,
}

impl CoarseImage {
    pub fn filled(view: &View, value: f32) -> Self {
        Self { size: view.size.into(), coarseness: view.coarseness, values: vec![value; view.pixel_count()] }
    }

    /// The pixel at a position on the full image's film.
    #[inline(always)]
    pub fn index_at(&self, film: Vec2) -> usize {
        let pixel = (film / self.coarseness).as_uvec2().min(UVec2::from(self.size) - 1);
        (pixel.y * self.size[0] + pixel.x) as usize
    }

    #[inline(always)]
    pub fn at(&self, film: Vec2) -> f32 {
        self.values[self.index_at(film)]
    }

    pub fn mean(&self) -> f32 {
        self.values.iter().sum::<f32>() / self.values.len() as f32
    }

    pub fn map(&self, change: impl Fn(f32) -> f32) -> Self {
        Self { values: self.values.iter().copied().map(change).collect(), ..*self }
    }

    /// The means of 3 × 3 pixels.
    pub fn blurred(&self) -> Self {
        let [width, height] = self.size.map(|side| side as usize);
        let near = |at: usize, size: usize| [at.saturating_sub(1), at, (at + 1).min(size - 1)];
        let mean_around = |pixel: usize| {
            let row = |y: usize| near(pixel % width, width).map(|x| self.values[y * width + x]);
            near(pixel / width, height).map(row).as_flattened().iter().sum::<f32>() / 9.0
        };
        Self { values: (0..self.values.len()).map(mean_around).collect(), ..*self }
    }
}
