//! The random numbers of one subpath. They depend on the seed, the iteration and the subpath's number alone.

mod lattice;
mod pixel_points;
mod sobol;

use glam::{DVec3, Vec4};

pub(crate) use self::lattice::Lattice;
pub(crate) use self::pixel_points::{MOST_SAMPLES, PixelPoints};

/// A light subpath's later decisions gain too little from stratification to repay its cost.
const STRATIFIED_DECISIONS: u32 = 5;

pub(crate) struct Sampler {
    random: fastrand::Rng,
    aside: fastrand::Rng,
    /// The subpath's place in a Sobol sequence, and the seed that scrambles the sequence.
    place: u32,
    scramble: u64,
    /// The decisions below this number take Sobol points.
    stratified: u32,
}

impl Sampler {
    /// The subpath at `place` in the `sequence` that it is stratified with.
    #[inline]
    pub fn new(sequence: u64, place: u64, sobol: bool) -> Self {
        let seed = mix(sequence, place);
        Self {
            random: fastrand::Rng::with_seed(seed),
            aside: fastrand::Rng::with_seed(!seed),
            place: place as u32,
            scramble: mix(!sequence, place >> 32),
            stratified: if sobol { STRATIFIED_DECISIONS } else { 0 },
        }
    }

    /// Four numbers in [0, 1) for the subpath's decision of this number. The first two are the best spread.
    #[inline(always)]
    pub fn decide(&mut self, decision: u32) -> Vec4 {
        let bits = if decision < self.stratified {
            sobol::point(self.place, mix(self.scramble, decision.into()))
        } else {
            halves([self.random.u64(..), self.random.u64(..)])
        };
        units(bits)
    }

    /// Three numbers, of which the first has digits enough both to choose a light and to steer it.
    #[inline(always)]
    pub fn decide_finely(&mut self, decision: u32) -> DVec3 {
        let u = self.decide(decision).as_dvec4();
        DVec3::new(u.x + u.z / f64::from(1 << 24), u.y, u.w)
    }

    /// A number in [0, 1) from a stream of its own, so that drawing it or not does not change the subpath.
    #[inline]
    pub fn uniform(&mut self) -> f32 {
        unit(self.aside.u32(..))
    }
}

#[inline(always)]
fn halves([first, second]: [u64; 2]) -> [u32; 4] {
    [first as u32, (first >> 32) as u32, second as u32, (second >> 32) as u32]
}

#[inline(always)]
fn units([x, y, z, w]: [u32; 4]) -> Vec4 {
    Vec4::new(unit(x), unit(y), unit(z), unit(w))
}

#[inline]
fn unit(bits: u32) -> f32 {
    (bits >> 8) as i32 as f32 / (1 << 24) as f32
}

/// A hash of two numbers, with the finaliser of SplitMix64.
#[inline]
pub(crate) fn mix(key: u64, value: u64) -> u64 {
    let mut hash = key.wrapping_add(value.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}

/// A number in [0, 1) from a hash.
pub(crate) fn unit_of(hash: u64) -> f64 {
    (hash >> 11) as f64 / (1_u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    #[test]
    fn a_run_of_sobol_points_puts_one_in_every_cell() {
        for (start, decision) in [(0, 0), (5 << 20, 3)] {
            let mut cells = vec![0; 1 << 18];
            for place in start..start + (1 << 18) {
                let cell = (Sampler::new(7, place, true).decide(decision) * 512.0).as_usizevec4();
                cells[cell.y * 512 + cell.x] += 1;
            }
            assert!(cells.iter().all(|&count| count == 1));
        }
    }

    #[test]
    fn decisions_are_uniform_and_unrelated() {
        for sobol in [false, true] {
            for (first, second) in [(0, 0), (1, 2), (2, 3), (3, 1)] {
                let mut cells = [0.0_f64; 256];
                for subpath in 0..25_600 {
                    let mut sampler = Sampler::new(mix(1, subpath / 4), subpath % 4, sobol);
                    let (x, y) = (sampler.decide(0)[first], sampler.decide(1)[second]);
                    cells[(x * 16.0) as usize * 16 + (y * 16.0) as usize] += 1.0;
                }
                let statistic = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
                assert!(ChiSquared::new(255.0).unwrap().sf(statistic) > 1e-3);
            }
        }
    }
}
