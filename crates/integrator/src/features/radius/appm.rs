//! Adaptive progressive photon mapping, after Kaplanyan and Dachsbacher 2013: each pixel balances blur against noise.
//!
//! One iteration at radius r has a bias of β r², where β is an eighth of the light's Laplacian, and a variance of V / r².
//! If r goes as i^(−1/6), the mean of n iterations has the least error when the last has r⁶ = V / (6 n β²).
//! β comes from the photons inside the disk, so no second, wider search is needed.

use serde::{Deserialize, Serialize};

use super::disk::DiskSums;

/// The radius stays between these multiples of the `power` schedule's, so it converges whatever is estimated.
const BOUNDS: [f64; 2] = [0.125, 2.0];

/// What a pixel has seen so far, with radii in units of its first.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Balance {
    /// Σ r⁶: an iteration's estimate of β has a variance in proportion to r⁻⁶.
    weight: f64,
    /// The estimates of β, each times its weight, and the part of their sum's square that is noise.
    curvature: f64,
    curvature_noise: f64,
    /// The sum of the estimates of V.
    variance: f64,
}

impl Balance {
    pub fn add(&mut self, sums: &DiskSums, radius: f64) {
        let area = radius * radius;
        self.weight += area.powi(3);
        self.curvature += f64::from(sums.bias) * area.powi(2);
        self.curvature_noise += f64::from(sums.bias_squares) * area.powi(4);
        self.variance += f64::from(sums.squares) * area;
    }
}

/// The radius for iteration `next`, in which `power` has the radius `power`, from this many iterations' evidence.
///
/// One pixel's β² is mostly noise, so `around` holds its neighbours too.
pub(super) fn radius(around: impl Iterator<Item = Balance>, iterations: u64, next: u64, power: f64) -> f64 {
    let (mut squared_curvature, mut variance) = (0.0, 0.0);
    for pixel in around {
        squared_curvature += (pixel.curvature.powi(2) - pixel.curvature_noise) / pixel.weight;
        variance += pixel.variance / iterations as f64 * pixel.weight;
    }
    let best = (variance / (6.0 * next as f64 * squared_curvature)).powf(1.0 / 6.0);
    // Where no blur can be told from the noise, `best` is not a number or infinite, and `min` gives the bound.
    best.min(BOUNDS[1] * power).max(BOUNDS[0] * power)
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;

    #[test]
    fn the_radius_is_the_optimum_for_light_of_known_curvature() {
        // Photons on a sunflower spiral, under light of 1 + d², whose mean over the disk is too high by β = 1/2.
        const PHOTONS: usize = 4000;
        let (mut sums, mut pixel) = (DiskSums::default(), Balance::default());
        for photon in 0..PHOTONS {
            let squared = (photon as f32 + 0.5) / PHOTONS as f32;
            sums.add(Vec2::from_angle(2.399_963 * photon as f32) * squared.sqrt(), (1.0 + squared) / PHOTONS as f32);
        }
        pixel.add(&sums, 1.0);
        let variance = 7.0 / 3.0 / PHOTONS as f64;
        let expected = (variance / (6.0 * 2.0 * 0.25)).powf(1.0 / 6.0);
        assert!((radius([pixel].into_iter(), 1, 2, 1.0) / expected - 1.0).abs() < 0.005);
        assert_eq!(radius([Balance { weight: 1.0, ..Balance::default() }].into_iter(), 1, 2, 0.5), 1.0);
    }
}
