//! Fits one walk's guide in one cell to what that walk has found from there.
//!
//! The density follows the finds' values (Müller et al. 2017), which are weighted, so light that another technique finds
//! well draws no samples. The root of their second moment would be better in theory, but a few outliers decide it.

use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use vcm_geometry::Frame;

use super::allocation::cost;
use super::visits::{Find, Visit};
use crate::sampling::{BINS, Directions};

const FEWEST_FINDS: usize = 24;

/// A square of bins with fewer finds is not divided.
const FEWEST_TO_DIVIDE: u32 = 8;

/// The shares that are tried. The BSDF always keeps some, for what the pilot passes missed.
const SHARES: [f32; 3] = [0.3, 0.5, 0.7];

/// A guide spoils some stratification, so it must leave less than this share of the second moment.
const WORTHWHILE: f32 = 0.8;

/// The largest moments of a cell count as no larger than the next.
const OUTLIERS: usize = 4;

/// Lambert's law, which is assumed wherever the finds say no more. Surfaces are not all level with their cell's frame,
/// so it stays above 0.
static LAMBERT: LazyLock<[f32; BINS]> = LazyLock::new(|| {
    std::array::from_fn(|bin| {
        let (direction, solid_angle) = Directions::in_bin(bin, Vec2::splat(0.5));
        direction.z.max(0.1) * solid_angle
    })
});

/// The guide, and the noise that it removes beyond its cost. `price` is the noise that a unit of cost must remove.
pub(super) fn fit(visits: &[&Visit], price: f64) -> (Directions, f64) {
    let weighted = |visit: &&Visit| {
        visit.find.map(|find| Find { moment: find.moment * visit.weight, value: find.value * visit.weight, ..find })
    };
    let finds: Vec<Find> = visits.iter().filter_map(weighted).collect();
    if finds.len() < FEWEST_FINDS {
        return (Directions::unused(), 0.0);
    }
    let normals = visits.iter().filter(|visit| visit.find.is_some()).map(|visit| visit.place.normal);
    let frame = Frame::from_normal(normals.sum::<Vec3>().normalize_or(Vec3::Z));

    // A guide always suits the finds that it was made from, so each half is judged by the other.
    let halves = [0, 1].map(|first| Vec::from_iter(finds.iter().skip(first).step_by(2).copied()));
    let guides = halves.each_ref().map(|half| table(frame, half));
    let (mut unguided, mut guided) = (0.0, [0.0; SHARES.len()]);
    let mut sizes = Vec::from_iter(finds.iter().map(|find| find.moment / find.bsdf_density));
    let cap = *sizes.select_nth_unstable_by(OUTLIERS, |a, b| b.total_cmp(a)).1;
    for (guide, half) in guides.iter().zip(halves.iter().rev()) {
        for find in half {
            let (own, bsdf) = (guide.density(find.direction), find.bsdf_density);
            let find = Find { moment: find.moment.min(cap * bsdf), ..*find };
            unguided += find.moment / bsdf;
            guided.iter_mut().zip(SHARES).for_each(|(sum, share)| *sum += find.moment / (bsdf + share * (own - bsdf)));
        }
    }
    let cost = cost::GUIDE * visits.iter().map(|visit| f64::from(visit.weight)).sum::<f64>();
    match guided.into_iter().zip(SHARES).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((moment, share)) if moment < WORTHWHILE * unguided && f64::from(unguided - moment) > cost * price => {
            let mut guide = table(frame, &finds);
            guide.share = share;
            (guide, f64::from(unguided - moment) - cost * price)
        }
        _ => (Directions::unused(), 0.0),
    }
}

fn table(frame: Frame, finds: &[Find]) -> Directions {
    let mut bins = [(0, 0.0); BINS];
    for (find, local) in finds.iter().map(|find| (find, frame.to_local(find.direction))) {
        if local.z > 0.0 {
            let (count, value) = &mut bins[Directions::bin_of(local)];
            (*count, *value) = (*count + 1, *value + find.value);
        }
    }
    let mut masses = *LAMBERT;
    shape(&bins, f32::MIN_POSITIVE, &mut masses);
    Directions::new(frame, &masses, 0.0)
}

/// Scales the masses of a square of bins to sum to its finds' values, and `missed` more.
fn shape(bins: &[(u32, f32)], missed: f32, masses: &mut [f32]) {
    let (count, value) = bins.iter().fold((0, missed), |sum, bin| (sum.0 + bin.0, sum.1 + bin.1));
    let mass: f32 = masses.iter().sum();
    if count < FEWEST_TO_DIVIDE || bins.len() == 1 {
        return masses.iter_mut().for_each(|bin| *bin *= value / mass);
    }
    // A quarter with few finds may have been unlucky, so they all share as much again as one find brings.
    let (missed, quarter) = (missed + value / count as f32, bins.len() / 4);
    for (bins, masses) in bins.chunks(quarter).zip(masses.chunks_mut(quarter)) {
        shape(bins, missed * masses.iter().sum::<f32>() / mass, masses);
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::FRAC_1_PI;

    use vcm_geometry::warp;

    use super::*;
    use crate::features::cells::Place;

    /// Walks by Lambert's law from a floor, which find this much in each direction.
    fn guide_for(light: impl Fn(Vec3) -> f32) -> (Directions, f64) {
        let mut random = fastrand::Rng::with_seed(2);
        let visit = |_| {
            let direction = warp::cosine_hemisphere(Vec2::new(random.f32(), random.f32()));
            let (value, bsdf_density) = (light(direction), direction.z * FRAC_1_PI);
            let find =
                (value > 0.0).then_some(Find { direction, moment: value * value * bsdf_density, bsdf_density, value });
            let place = Place { position: Vec3::ZERO, normal: Vec3::Z, is_sharp: false };
            Visit {
                place,
                is_first_hit: true,
                weight: 1.0,
                next_event: 0.0,
                connections: 0.0,
                onward: 0.0,
                onward_cost: 1.0,
                find,
            }
        };
        let visits = Vec::from_iter((0..3000).map(visit));
        fit(&Vec::from_iter(&visits), 0.1)
    }

    #[test]
    fn a_window_draws_the_samples_and_an_even_sky_gets_no_guide() {
        let window = Vec3::new(0.6, 0.0, 0.8);
        let (guide, gain) = guide_for(|direction| if direction.dot(window) > 0.98 { 20.0 } else { 0.0 });
        // The window spans 0.126 steradians.
        assert!(guide.share > 0.5 && guide.density(window) > 0.5 / 0.126 && gain > 0.0, "{}", guide.density(window));
        assert_eq!(guide_for(|_| 1.0).0.share, 0.0);
    }
}
