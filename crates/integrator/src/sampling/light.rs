//! The numbers of a pass's light subpaths, which are stratified with each other.

use glam::DVec2;

use super::decision::{Decision, Numbers, PathKey};
use super::hash::mix;
use super::lattice::Lattice;
use super::sobol;

/// Later decisions gain too little from stratification to repay its cost.
const LAST_STRATIFIED: Decision = Decision::Scatter { vertex: 2 };

pub(crate) struct LightSampler {
    seed: u64,
    /// The place of this pass's first subpath in the sequence of all passes'.
    first: u64,
    /// `None` if the samples are independent.
    lattice: Option<Lattice>,
}

impl LightSampler {
    /// For the `count` subpaths of the pass that is number `pass` of the render, from 0.
    pub fn new(seed: u64, pass: u64, count: u64, stratified: bool) -> Self {
        Self {
            seed: mix(seed, u64::MAX),
            // Runs that start at a multiple of a power of two are the evenly spread ones.
            first: pass.wrapping_mul(count.next_power_of_two()),
            lattice: stratified.then(|| Lattice::new(mix(!seed, u64::MAX), pass, count)),
        }
    }

    #[inline(always)]
    pub fn path(&self, number: u64) -> PathKey {
        let place = self.first.wrapping_add(number);
        PathKey { identity: mix(self.seed, place), sequence: mix(!self.seed, place >> 32), place: place as u32 }
    }

    #[inline(always)]
    pub fn draw(&self, path: PathKey, decision: Decision) -> Numbers {
        let is_early = decision.number() <= LAST_STRATIFIED.number() || decision.place_in_media().is_some();
        if self.lattice.is_some() && is_early {
            path.numbers(decision, sobol::point(path.place, mix(path.sequence, decision.number())))
        } else {
            path.independent(decision)
        }
    }

    /// The [`Decision::Steering`] and [`Decision::Wavelength`] of a subpath, which are stratified together. The first
    /// number has digits enough both to choose a light and to steer its ray.
    #[inline(always)]
    pub fn steering_and_wavelength(&self, number: u64) -> (DVec2, f64) {
        if let Some(lattice) = &self.lattice {
            let point = lattice.point(number);
            return (point.truncate(), point.z);
        }
        let path = self.path(number);
        let [x, y, further_digits, _] = path.independent(Decision::Steering).fine();
        let x = (x + further_digits / (1_u64 << 32) as f64).min(1.0 - f64::EPSILON);
        (DVec2::new(x, y), path.independent(Decision::Wavelength).fine()[0])
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    #[test]
    fn a_run_of_sobol_points_puts_one_in_every_cell() {
        for (pass, decision) in [(0, Decision::Emission), (20, LAST_STRATIFIED)] {
            let (sampler, mut cells) = (LightSampler::new(7, pass, 1 << 18, true), vec![0; 1 << 18]);
            for number in 0..1 << 18 {
                let cell = (sampler.draw(sampler.path(number), decision).all() * 512.0).as_usizevec4();
                cells[cell.y * 512 + cell.x] += 1;
            }
            assert!(cells.iter().all(|&count| count == 1));
        }
    }

    #[test]
    fn decisions_are_uniform_and_unrelated() {
        for stratified in [false, true] {
            for (first, second) in [(0, 0), (1, 2), (2, 3), (3, 1)] {
                let mut cells = [0.0_f64; 256];
                for subpath in 0..25_600 {
                    let sampler = LightSampler::new(mix(1, subpath / 4), 0, 4, stratified);
                    let draw = |decision| sampler.draw(sampler.path(subpath % 4), decision).all();
                    let (x, y) = (draw(Decision::Emission)[first], draw(Decision::Scatter { vertex: 1 })[second]);
                    cells[(x * 16.0) as usize * 16 + (y * 16.0) as usize] += 1.0;
                }
                let statistic = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
                assert!(ChiSquared::new(255.0).unwrap().sf(statistic) > 1e-3);
            }
        }
    }
}
