//! The Sobol points of camera subpaths, which are stratified over each pixel's iterations.
//!
//! All pixels are at the same place in the sequence, so an iteration finds its points once. Each pixel then flips their
//! bits by a pattern of its own, which keeps the points evenly spread and makes the pixels unrelated. A pixel with
//! several subpaths an iteration takes that many points in a row.

use glam::Vec4;

use super::{Sampler, halves, mix, sobol, units};

/// Enough for the first eight vertices.
const DECISIONS: usize = 16;

/// The camera subpaths of a pixel in an iteration, at most.
pub(crate) const MOST_SAMPLES: u32 = 8;

pub(crate) struct PixelPoints {
    seed: u64,
    place: u64,
    /// For each count of subpaths and each subpath, one for each decision; none if the samples are independent.
    points: Vec<[[u32; 4]; DECISIONS]>,
}

impl PixelPoints {
    pub fn new(seed: u64, place: u64, stratified: bool) -> Self {
        let points_at = |place: u64| {
            std::array::from_fn(|decision| sobol::point(place as u32, mix(mix(!seed, place >> 32), decision as u64)))
        };
        let counts = 1..=if stratified { MOST_SAMPLES.into() } else { 0 };
        let places =
            counts.flat_map(|count| (0..count).map(move |sample| place.wrapping_mul(count).wrapping_add(sample)));
        Self { seed, place, points: places.map(points_at).collect() }
    }

    /// For the camera subpath that is number `sample` of a pixel's `count`.
    #[inline(always)]
    pub fn sampler_of(&self, pixel: u32, sample: u32, count: u32) -> Sampler {
        let sequence = mix(self.seed, u64::from(count - 1) << 32 | u64::from(pixel));
        let place = self.place.wrapping_mul(count.into()).wrapping_add(sample.into());
        Sampler { place: count * (count - 1) / 2 + sample, ..Sampler::new(sequence, place, false) }
    }

    /// As [`Sampler::decide`], for a sampler from [`Self::sampler_of`].
    #[inline(always)]
    pub fn decide(&self, sampler: &mut Sampler, decision: u32) -> Vec4 {
        let Some(&[x, y, z, w]) =
            self.points.get(sampler.place as usize).and_then(|points| points.get(decision as usize))
        else {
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
        points.decide(&mut points.sampler_of(pixel, 0, 1), decision)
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
    fn a_pixels_several_subpaths_are_spread_as_one_sequence() {
        for count in 1..=MOST_SAMPLES {
            let cell = |number: u32| {
                let points = PixelPoints::new(7, (number / count).into(), true);
                let u = points.decide(&mut points.sampler_of(5, number % count, count), 2);
                (u * 8.0).as_uvec4().dot([1, 8, 0, 0].into())
            };
            let mut cells: Vec<u32> = (0..64).map(cell).collect();
            cells.sort_unstable();
            assert!(cells.into_iter().eq(0..64));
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
