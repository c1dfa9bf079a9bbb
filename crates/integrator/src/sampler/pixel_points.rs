//! The Sobol points of camera subpaths, which are stratified over each pixel's iterations.
//!
//! All pixels are at the same place in the sequence, so an iteration finds its points once. Each pixel then flips their
//! bits by a pattern of its own, which keeps the points evenly spread and makes the pixels unrelated.

use glam::Vec4;

use super::{Sampler, halves, mix, sobol, units};

/// Enough for the first eight vertices.
const DECISIONS: usize = 16;

pub(crate) struct PixelPoints {
    seed: u64,
    place: u64,
    /// One for each decision; none if the samples are independent.
    points: Vec<[u32; 4]>,
}

impl PixelPoints {
    pub fn new(seed: u64, place: u64, stratified: bool) -> Self {
        let point = |decision| sobol::point(place as u32, mix(mix(!seed, place >> 32), decision as u64));
        Self { seed, place, points: (0..if stratified { DECISIONS } else { 0 }).map(point).collect() }
    }

    /// Each of a pixel's camera subpaths, numbered by `sample`, has a sequence of its own.
    #[inline(always)]
    pub fn sampler_of(&self, pixel: u32, sample: u32) -> Sampler {
        Sampler::new(mix(self.seed, u64::from(sample) << 32 | u64::from(pixel)), self.place, false)
    }

    /// As [`Sampler::decide`], for a sampler from [`Self::sampler_of`].
    #[inline(always)]
    pub fn decide(&self, sampler: &mut Sampler, decision: u32) -> Vec4 {
        let Some(&[x, y, z, w]) = self.points.get(decision as usize) else {
            return units(halves([sampler.random.u64(..), sampler.random.u64(..)]));
        };
        let key = 2 * u64::from(decision);
        let flips = halves([mix(sampler.scramble, key), mix(sampler.scramble, key + 1)]);
        units([x ^ flips[0], y ^ flips[1], z ^ flips[2], w ^ flips[3]])
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    fn numbers(place: u64, pixel: u32, decision: u32) -> Vec4 {
        let points = PixelPoints::new(7, place, true);
        points.decide(&mut points.sampler_of(pixel, 0), decision)
    }

    #[test]
    fn a_pixels_iterations_put_one_point_in_every_cell() {
        for (pixel, decision) in [(0, 0), (12_345, 2), (99, 15)] {
            let cell = |place| (numbers(place, pixel, decision) * 16.0).as_uvec4().dot([1, 16, 0, 0].into());
            let mut cells: Vec<u32> = (0..256).map(cell).collect();
            cells.sort_unstable();
            assert!(cells.into_iter().eq(0..256));
        }
    }

    #[test]
    fn within_an_iteration_neighbouring_pixels_and_decisions_are_unrelated() {
        for (step, decision, axis) in [(1, 0, 0), (0, 1, 0), (0, 0, 2), (0, 20, 3)] {
            let mut cells = [0.0_f64; 64];
            for pixel in (0..12_800).step_by(2) {
                let (x, y) = (numbers(3, pixel, 0).x, numbers(3, pixel + step, decision)[axis]);
                cells[(x * 8.0) as usize * 8 + (y * 8.0) as usize] += 1.0;
            }
            let statistic = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
            assert!(ChiSquared::new(63.0).unwrap().sf(statistic) > 1e-3);
        }
    }
}
