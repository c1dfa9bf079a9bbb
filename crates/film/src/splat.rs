//! Adding light that lands anywhere on the image, as light tracing's does.

use std::ops::Range;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use crate::{Filter, Image};

/// Fewer splats than this are added sooner than they are shared out among threads.
const PARALLEL_FROM: usize = 8192;

/// Light that arrives at a point of the image plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Splat {
    /// In pixels: pixel (x, y) covers [x, x + 1) × [y, y + 1). It may lie outside the image.
    pub position: Vec2,
    /// What the pixels around it receive in all.
    pub value: Vec3,
}

/// Whole rows of an image, which one thread owns.
struct Band<'a> {
    pixels: &'a mut [Vec3],
    width: usize,
    rows: Range<usize>,
}

/// The indices of one list's splats, grouped by the band that they reach and in their own order within it.
struct Sorted {
    indices: Vec<u32>,
    /// Where each band's group ends.
    ends: Vec<usize>,
}

impl Filter {
    /// Adds each splat's value, times the filter, to the pixels around it.
    ///
    /// Each pixel takes its splats in the order given, so the sums do not depend on the number of threads.
    pub fn splat(&self, image: &mut Image, lists: &[Vec<Splat>]) {
        let (width, height) = image.size();
        let threads = rayon::current_num_threads();
        if threads == 1 || width * height == 0 || lists.iter().map(Vec::len).sum::<usize>() < PARALLEL_FROM {
            let mut whole = Band { pixels: image.pixels_mut(), width, rows: 0..height };
            return self.add(&mut whole, lists.iter().flatten());
        }
        // A caustic crowds its splats into a few rows, so each thread needs several bands to choose from.
        let band_height = height.div_ceil(4 * threads).next_power_of_two();
        let sorted: Vec<_> = lists.par_iter().map(|list| self.sort(list, height, band_height)).collect();
        image.pixels_mut().par_chunks_mut(band_height * width).enumerate().for_each(|(index, pixels)| {
            let rows = index * band_height..index * band_height + pixels.len() / width;
            let mut band = Band { pixels, width, rows };
            for (list, Sorted { indices, ends }) in lists.iter().zip(&sorted) {
                let start = index.checked_sub(1).map_or(0, |previous| ends[previous]);
                self.add(&mut band, indices[start..ends[index]].iter().map(|&splat| &list[splat as usize]));
            }
        });
    }

    /// A counting sort. `band_height` is a power of two.
    fn sort(&self, list: &[Splat], height: usize, band_height: usize) -> Sorted {
        let shift = band_height.trailing_zeros();
        let bands = |splat: &Splat| {
            let rows = self.reach(splat.position.y, 0..height);
            if rows.is_empty() { 0..0 } else { rows.start >> shift..((rows.end - 1) >> shift) + 1 }
        };
        let mut cursors = vec![0; height.div_ceil(band_height)];
        list.iter().flat_map(bands).for_each(|band| cursors[band] += 1);
        let mut total = 0;
        for cursor in &mut cursors {
            (*cursor, total) = (total, total + *cursor);
        }
        let mut indices = vec![0; total];
        for (index, splat) in (0..).zip(list) {
            for band in bands(splat) {
                indices[cursors[band]] = index;
                cursors[band] += 1;
            }
        }
        Sorted { indices, ends: cursors }
    }

    /// Those of the pixels `within` whose centre c has `position` in [c − radius, c + radius).
    #[inline]
    fn reach(&self, position: f32, within: Range<usize>) -> Range<usize> {
        // The cast rounds down, and takes what is negative or not a number to 0.
        let pixels_up_to = |edge: f32| (f64::from(position) + f64::from(edge) + 0.5) as u32 as usize;
        pixels_up_to(-self.radius()).max(within.start)..pixels_up_to(self.radius()).min(within.end)
    }

    fn add<'a>(&self, band: &mut Band, splats: impl Iterator<Item = &'a Splat>) {
        let Band { pixels, width, rows } = band;
        if self.covers_one_pixel() {
            return splats.for_each(|&Splat { position, value }| {
                let (x, y) = (position.x as u32 as usize, position.y as u32 as usize);
                if position.x >= 0.0 && position.y >= 0.0 && x < *width && rows.contains(&y) {
                    pixels[(y - rows.start) * *width + x] += value;
                }
            });
        }
        let mut across = Vec::new();
        splats.for_each(|&Splat { position, value }| {
            let columns = self.reach(position.x, 0..*width);
            if columns.is_empty() {
                return;
            }
            across.clear();
            across.extend(columns.clone().map(|x| self.profile(position.x - (x as f32 + 0.5))));
            for y in self.reach(position.y, rows.clone()) {
                let in_row = value * self.profile(position.y - (y as f32 + 0.5));
                let row = &mut pixels[(y - rows.start) * *width..][columns.clone()];
                row.iter_mut().zip(&across).for_each(|(pixel, weight)| *pixel += in_row * *weight);
            }
        });
    }
}
