//! The search against a test of every pair.

use fastrand::Rng;
use glam::{Quat, Vec3};
use proptest::prelude::{ProptestConfig, any, prop_oneof, proptest};
use proptest::strategy::Just;
use proptest::test_runner::RngSeed;
use vcm_photon_map::{PhotonMap, Query};

fn search(positions: &[Vec3], queries: &[Query]) -> Vec<(u32, Vec<u32>)> {
    let map = PhotonMap::new(positions);
    assert_eq!((map.len(), map.is_empty()), (positions.len(), positions.is_empty()));
    let results = map.search(queries, |query, photons| (query, photons.to_vec()));
    assert!(results.iter().all(|(index, (query, photons))| *index as usize == *query && !photons.is_empty()));
    let sieve = map.sieve(queries.first().map_or(1.0, |query| query.radius), queries.len());
    assert!(results.iter().all(|(index, _)| sieve.passes(&queries[*index as usize]) && !sieve.passes_nothing()));
    results.into_iter().map(|(index, (_, photons))| (index, photons)).collect()
}

/// Checks every `stride`-th query, and returns how many photons those found.
fn check_every(stride: usize, positions: &[Vec3], queries: &[Query]) -> usize {
    let mut found = vec![Vec::new(); queries.len()];
    for (query, photons) in search(positions, queries) {
        assert!(std::mem::replace(&mut found[query as usize], photons).is_empty(), "query {query} came twice");
    }
    let mut total = 0;
    for (query, mut found) in queries.iter().zip(found).step_by(stride) {
        let valid = query.radius >= 0.0 && query.position.is_finite();
        let holds = |p: Vec3| p.distance_squared(query.position) <= query.radius * query.radius && p.is_finite();
        let expected: Vec<u32> = (0..).zip(positions).filter(|(_, p)| valid && holds(**p)).map(|(i, _)| i).collect();
        found.sort_unstable();
        assert_eq!(found, expected, "{query:?}");
        total += found.len();
    }
    total
}

fn check(positions: &[Vec3], queries: &[Query]) -> usize {
    check_every(1, positions, queries)
}

fn in_cube(rng: &mut Rng) -> Vec3 {
    Vec3::new(rng.f32(), rng.f32(), rng.f32())
}

#[derive(Clone, Copy, Debug)]
enum Layout {
    Volume,
    Plane,
    TiltedPlane,
    Line,
    Lattice,
    /// Most at one point.
    Point,
    /// Most in a thousandth of the width.
    Cluster,
    /// Ever denser towards one corner.
    Focus,
}

impl Layout {
    fn sample(self, rng: &mut Rng) -> Vec3 {
        let point = in_cube(rng);
        match self {
            Self::Plane => point.with_y(0.25),
            Self::TiltedPlane => Quat::from_rotation_x(0.6) * Quat::from_rotation_y(0.8) * point.with_z(0.0),
            Self::Line => Vec3::Z * point.z,
            Self::Lattice => (point * 8.0).floor() / 8.0,
            Self::Point if rng.u8(..10) > 0 => Vec3::splat(0.5),
            Self::Cluster if rng.u8(..10) > 0 => 0.3 + point * 1e-3,
            Self::Focus => point * 0.5f32.powi(rng.i32(0..30)),
            _ => point,
        }
    }
}

const LAYOUTS: [Layout; 8] = {
    use Layout::*;
    [Volume, Plane, TiltedPlane, Line, Lattice, Point, Cluster, Focus]
};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_layout_at_any_scale_and_place(
        layout in proptest::sample::select(&LAYOUTS[..]),
        (photons, queries) in prop_oneof![(0..40usize, 0..40usize), (0..6000usize, 0..300usize), (0..300usize, 0..6000usize)],
        scale in prop_oneof![Just(1.0f32), Just(1e-6), Just(1e6)],
        distance in prop_oneof![Just(0.0f32), Just(-30.0), Just(1e5)],
        log_radius in -4.0..0.0f32,
        radius_decades in prop_oneof![Just(0.0f32), Just(1.0), Just(4.0)],
        seed in any::<u64>(),
    ) {
        let rng = &mut Rng::with_seed(seed);
        let positions: Vec<Vec3> = (0..photons).map(|_| (layout.sample(rng) + distance) * scale).collect();
        let queries: Vec<Query> = (0..queries).map(|_| {
            let radius = 10f32.powf(log_radius - radius_decades * rng.f32());
            let position = layout.sample(rng) + (in_cube(rng) - 0.5) * radius;
            Query { position: (position + distance) * scale, radius: radius * scale }
        }).collect();
        check(&positions, &queries);
    }
}

#[test]
fn large_batches_of_every_layout() {
    let rng = &mut Rng::with_seed(2);
    for layout in LAYOUTS {
        let positions: Vec<Vec3> = (0..60_000).map(|_| layout.sample(rng)).collect();
        let query = |_| Query { position: layout.sample(rng), radius: 0.03 * rng.f32() };
        let queries: Vec<Query> = (0..100).map(query).collect();
        assert!(check(&positions, &queries) > 0, "{layout:?}");

        let queries: Vec<Query> = positions.iter().map(|&position| Query { position, radius: 0.01 }).collect();
        assert!(check_every(3, &positions[..100], &queries) > 0, "{layout:?}");
    }
}

#[test]
fn many_photons_and_many_queries() {
    let rng = &mut Rng::with_seed(3);
    for (layout, radius) in [(Layout::Plane, 3e-3), (Layout::Volume, 2e-2), (Layout::Cluster, 2e-5)] {
        let positions: Vec<Vec3> = (0..100_000).map(|_| layout.sample(rng)).collect();
        let queries: Vec<Query> = (0..100_000).map(|_| Query { position: layout.sample(rng), radius }).collect();
        assert!(check_every(250, &positions, &queries) > 400, "{layout:?}");
    }
}

#[test]
fn nothing_to_find_or_nothing_asked() {
    let query = Query { position: Vec3::ZERO, radius: f32::INFINITY };
    assert_eq!(check(&[], &[query; 10]), 0);
    assert_eq!(check(&[Vec3::ZERO], &[]), 0);
    assert_eq!(check(&[], &[]), 0);
}

#[test]
fn everything_at_one_point() {
    let point = Vec3::new(1.0, -2.0, 3.0);
    let queries = [0.0, 1.0].map(|radius| Query { position: point, radius });
    assert_eq!(check(&vec![point; 300_000], &queries), 600_000);
    assert_eq!(check(&[point; 3], &vec![queries[1]; 20_000]), 60_000);
}

#[test]
fn queries_that_barely_reach_the_bounds() {
    let rng = &mut Rng::with_seed(4);
    for distance in [0.0, 1000.0] {
        let positions: Vec<Vec3> = (0..500).map(|_| in_cube(rng).with_x(0.0) + distance).collect();
        let mut queries = Vec::new();
        for (photon, side) in positions.iter().zip([Vec3::X, Vec3::NEG_X].into_iter().cycle()) {
            let position = photon + side * (0.009 + 0.001 * rng.f32());
            let radius = position.distance(*photon);
            let radii = [radius.next_down().next_down(), radius.next_down(), radius, radius.next_up()];
            queries.extend(radii.map(|radius| Query { position, radius }));
        }
        assert!((1000..2000).contains(&check(&positions, &queries)));
    }
}

#[test]
fn extreme_numbers_harm_no_other_query() {
    let rng = &mut Rng::with_seed(5);
    let odd = [Vec3::NAN, Vec3::INFINITY, Vec3::new(0.5, f32::NAN, 0.5), Vec3::MAX, Vec3::MIN];
    let positions: Vec<Vec3> = (0..500).map(|_| in_cube(rng)).chain(odd).collect();
    let mut queries: Vec<Query> = (0..5000).map(|_| Query { position: in_cube(rng), radius: 0.05 }).collect();
    queries.extend(odd.map(|position| Query { position, radius: 1.0 }));
    queries.extend([f32::NAN, -1.0, 0.0, f32::INFINITY].map(|radius| Query { position: positions[0], radius }));
    assert!(check(&positions, &queries) > 1000);
}

#[test]
fn the_order_is_the_same_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(6);
    for photons in [5000, 70_000] {
        let positions: Vec<Vec3> = (0..photons).map(|_| Layout::Cluster.sample(rng)).collect();
        let query = |_| Query { position: Layout::Cluster.sample(rng), radius: 5e-5 };
        let queries: Vec<Query> = (0..40_000).map(query).collect();
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| search(&positions, &queries))
        };
        let alone = on(1);
        assert!(alone.len() > 10_000 && alone == on(2) && alone == on(3));
    }
}
