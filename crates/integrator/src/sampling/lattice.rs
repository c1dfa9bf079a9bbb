//! The numbers that steer a pass's light paths: a rank-1 lattice, the most even way to lay points over a square.
//!
//! Photons that are evenly spaced at the light stay so behind smooth glass and water, and every disk finds nearly the
//! same number. From pass to pass the whole lattice moves within one of its own cells, along a Sobol sequence.

use glam::{DVec2, DVec3, UVec4};

use super::hash::mix;
use super::sobol;

/// Neighbouring points take the parts of the spectrum in turn.
pub(crate) const WAVELENGTH_STRATA: usize = 4;

pub(super) struct Lattice {
    count: u64,
    /// Point i is (i, i × generator) / count, wrapped into the unit square.
    generator: u64,
    shift: DVec3,
    /// Light path n takes point n × step + first. Neighbouring pixels connect to neighbouring paths, and would show
    /// streaks if those were alike.
    step: u64,
    first: u64,
}

impl Lattice {
    /// The `count` points of the pass at `place` in a `sequence` of passes.
    pub fn new(sequence: u64, place: u64, count: u64) -> Self {
        let count = count.max(1);
        let generator = best_generator(count);
        let [short, long] = smallest_cell(count, generator);
        // Cells tile the square exactly, so with a uniform shift the points together have a uniform density.
        let bits = sobol::point(place as u32, mix(sequence, place >> 32));
        let u = UVec4::from(bits).as_dvec4() / (1_u64 << 32) as f64;
        let shift = (short * u.x + long * u.y).rem_euclid(DVec2::ONE).extend(u.z);
        let [mut step, first] = [0, 1].map(|number| mix(mix(!sequence, place), number) % count);
        while euclid(count, step).divisor > 1 {
            step += 1;
        }
        Self { count, generator, shift, step, first }
    }

    /// A light path's point, and a third number that deals the wavelengths out to the points in turn.
    #[inline(always)]
    pub fn point(&self, number: u64) -> DVec3 {
        let column = (number * self.step + self.first) % self.count;
        let row = column * self.generator % self.count;
        let place = DVec2::new(column as f64, row as f64) / self.count as f64;
        let point = place.extend((column % WAVELENGTH_STRATA as u64) as f64 / WAVELENGTH_STRATA as f64) + self.shift;
        point - point.as_i64vec3().as_dvec3()
    }
}

/// A lattice stays even however it is stretched if generator / count has small terms in its continued fraction.
/// The golden ratio has the smallest, so the search is near it.
fn best_generator(count: u64) -> u64 {
    const CANDIDATES: u64 = 64;
    let golden = (count as f64 * (5_f64.sqrt() - 1.0) / 2.0) as u64;
    let unevenness = |&generator: &u64| {
        // As many points as the divisor share each row.
        let Euclid { sum_of_terms, divisor } = euclid(count, generator);
        sum_of_terms + divisor
    };
    (golden..golden + CANDIDATES).map(|generator| generator % count).min_by_key(unevenness).unwrap_or(0)
}

/// The terms of a continued fraction, and the greatest common divisor.
struct Euclid {
    sum_of_terms: u64,
    divisor: u64,
}

fn euclid(mut larger: u64, mut smaller: u64) -> Euclid {
    let mut sum_of_terms = 0;
    while smaller > 0 {
        (larger, smaller, sum_of_terms) = (smaller, larger % smaller, sum_of_terms + larger / smaller);
    }
    Euclid { sum_of_terms, divisor: larger }
}

/// The two shortest vectors between points, by Gauss's reduction.
fn smallest_cell(count: u64, generator: u64) -> [DVec2; 2] {
    let (mut short, mut long) = (DVec2::new(1.0, generator as f64), DVec2::new(0.0, count as f64));
    loop {
        long -= short * (long.dot(short) / short.length_squared()).round();
        if long.length_squared() >= short.length_squared() {
            return [short, long].map(|side| side / count as f64);
        }
        (short, long) = (long, short);
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    #[test]
    fn no_two_points_are_much_nearer_than_on_a_square_grid() {
        for count in (2..600).chain([65_536, 76_800, 100_003, 1 << 30]) {
            let [first, second] = smallest_cell(count, best_generator(count));
            assert!(first.length() * (count as f64).sqrt() > 0.5, "{count}");
            assert!((first.perp_dot(second).abs() * count as f64 - 1.0).abs() < 1e-9, "{count}");
        }
    }

    #[test]
    fn passes_fill_the_square_evenly_up_to_its_edges() {
        const SIDE: usize = 24;
        for count in [1, 2, 7, 64, 100, 257] {
            let (passes, mut cells) = (1 << 17 >> (count as u32).ilog2(), [0.0; SIDE * SIDE]);
            for lattice in (0..passes).map(|place| Lattice::new(5, place, count)) {
                for cell in (0..count).map(|number| (lattice.point(number) * SIDE as f64).as_usizevec3()) {
                    cells[cell.y * SIDE + cell.x] += 1.0;
                }
            }
            let expected = (passes * count) as f64 / (SIDE * SIDE) as f64;
            let variance = cells.iter().map(|found| (found - expected).powi(2)).sum::<f64>() / cells.len() as f64;
            // Independent points would have a variance of `expected`.
            assert!(variance < expected / 8.0, "{count}: {variance} of {expected}");
        }
    }

    #[test]
    fn over_the_passes_a_light_path_is_uniform_and_unrelated_to_the_next() {
        for (count, other, axes) in [(4096, 0, [0, 1]), (4096, 1, [0, 0]), (1000, 1, [1, 1]), (1000, 0, [0, 2])] {
            let mut cells = [0.0_f64; 64];
            for lattice in (0..3200).map(|place| Lattice::new(5, place, count)) {
                let (x, y) = (lattice.point(9)[axes[0]], lattice.point(9 + other)[axes[1]]);
                cells[(x * 8.0) as usize * 8 + (y * 8.0) as usize] += 1.0;
            }
            let statistic = cells.iter().map(|found| (found - 50.0).powi(2) / 50.0).sum();
            assert!(ChiSquared::new(63.0).unwrap().sf(statistic) > 1e-3, "{count} {axes:?}");
        }
    }
}
