//! The numbers of camera subpaths, which are stratified over each pixel's iterations.
//!
//! All pixels are at the same place in the sequence, so an iteration finds its points once. Each pixel then flips their
//! bits by a pattern of its own, which keeps the points evenly spread and makes the pixels unrelated. A pixel with
//! several subpaths an iteration takes that many points in a row.

use super::decision::{Decision, Numbers, PathKey};
use super::hash::{four_words, mix};
use super::sobol;

/// The decisions that are stratified: those of the first eight vertices.
const DECISIONS: usize = 20;

/// The camera subpaths of a pixel in an iteration, at most.
pub(crate) const MOST_SAMPLES: u32 = 8;

pub(crate) struct CameraSampler {
    seed: u64,
    iteration: u64,
    /// For each count of subpaths and each subpath, one for each decision; none if the samples are independent.
    points: Vec<[[u32; 4]; DECISIONS + Decision::IN_MEDIA]>,
}

impl CameraSampler {
    /// For the iteration of this number, from 0.
    pub fn new(seed: u64, iteration: u64, stratified: bool) -> Self {
        let points_at = |place: u64| {
            std::array::from_fn(|decision| sobol::point(place as u32, mix(mix(!seed, place >> 32), decision as u64)))
        };
        let counts = 1..=if stratified { MOST_SAMPLES.into() } else { 0 };
        let places =
            counts.flat_map(|count| (0..count).map(move |sample| iteration.wrapping_mul(count).wrapping_add(sample)));
        Self { seed, iteration, points: places.map(points_at).collect() }
    }

    /// The camera subpath that is number `sample` of a pixel's `count`.
    #[inline(always)]
    pub fn path(&self, pixel: u32, sample: u32, count: u32) -> PathKey {
        let sequence = mix(self.seed, u64::from(count - 1) << 32 | u64::from(pixel));
        let place = self.iteration.wrapping_mul(count.into()).wrapping_add(sample.into());
        PathKey {
            identity: mix(sequence, place),
            sequence: mix(!sequence, place >> 32),
            place: count * (count - 1) / 2 + sample,
        }
    }

    #[inline(always)]
    pub fn draw(&self, path: PathKey, decision: Decision) -> Numbers {
        let place = usize::try_from(decision.number()).ok().filter(|&place| place < DECISIONS);
        let place = place.or(decision.place_in_media().map(|place| DECISIONS + place));
        match self.points.get(path.place as usize).and_then(|points| points.get(place?)) {
            Some(point) => {
                let flips = four_words(path.sequence, decision.number());
                path.numbers(decision, std::array::from_fn(|axis| point[axis] ^ flips[axis]))
            }
            None => path.independent(decision),
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec4;
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::Decision::*;
    use super::*;

    fn numbers(place: u64, pixel: u32, decision: Decision) -> Vec4 {
        let sampler = CameraSampler::new(7, place, true);
        sampler.draw(sampler.path(pixel, 0, 1), decision).all()
    }

    #[test]
    fn a_pixels_iterations_put_one_point_in_every_cell() {
        for (pixel, decision) in [(0, Film), (12_345, Scatter { vertex: 1 }), (99, NextEvent { vertex: 8 })] {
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
                let sampler = CameraSampler::new(7, (number / count).into(), true);
                let u = sampler.draw(sampler.path(5, number % count, count), Scatter { vertex: 1 }).all();
                (u * 8.0).as_uvec4().dot([1, 8, 0, 0].into())
            };
            let mut cells: Vec<u32> = (0..64).map(cell).collect();
            cells.sort_unstable();
            assert!(cells.into_iter().eq(0..64));
        }
    }

    #[test]
    fn within_an_iteration_neighbouring_pixels_and_decisions_are_unrelated() {
        for (step, decision, axis) in [(1, Film, 0), (0, Wavelength, 0), (0, Film, 2), (0, Scatter { vertex: 10 }, 3)] {
            let mut cells = [0.0_f64; 64];
            for pixel in (0..12_800).step_by(2) {
                let (x, y) = (numbers(3, pixel, Film).x, numbers(3, pixel + step, decision)[axis]);
                cells[(x * 8.0) as usize * 8 + (y * 8.0) as usize] += 1.0;
            }
            let statistic = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
            assert!(ChiSquared::new(63.0).unwrap().sf(statistic) > 1e-3);
        }
    }
}
