//! Times the photon map beside a plain hash grid with Morton-sorted queries, on one thread.
//!
//!     cargo run --release -p vcm-photon-map --example against_hash_grid [LOAD]
//!
//! Both must find the same photons. Each sums the indices that it finds, in place of a renderer's work.

use std::time::Instant;

use fastrand::Rng;
use glam::{IVec3, Quat, Vec3};
use vcm_photon_map::{PhotonMap, Query};

const REPEATS: u32 = 5;
const SIDE: f32 = 2.56;
const RADIUS: f32 = 0.0066;

/// Cells as wide as the largest query, hashed into a bucket a photon (Teschner et al. 2003).
struct HashGrid {
    cells_per_unit: f32,
    starts: Vec<u32>,
    photons: Vec<(Vec3, u32)>,
}

impl HashGrid {
    fn new(positions: &[Vec3], largest_radius: f32) -> Self {
        let starts = vec![0; positions.len().next_power_of_two() + 1];
        let mut grid = Self { cells_per_unit: 0.499 / largest_radius, starts, photons: Vec::new() };
        let buckets: Vec<usize> = positions.iter().map(|&position| grid.bucket(grid.cell(position))).collect();
        buckets.iter().for_each(|&bucket| grid.starts[bucket] += 1);
        for bucket in 1..grid.starts.len() {
            grid.starts[bucket] += grid.starts[bucket - 1];
        }
        grid.photons = vec![(Vec3::ZERO, 0); positions.len()];
        for ((index, &position), bucket) in (0..).zip(positions).zip(buckets) {
            grid.starts[bucket] -= 1;
            grid.photons[grid.starts[bucket] as usize] = (position, index);
        }
        grid
    }

    /// The offset makes truncation round down, which is faster than `floor`.
    fn cell(&self, position: Vec3) -> IVec3 {
        (position.as_dvec3() * f64::from(self.cells_per_unit) + 1e9).as_ivec3()
    }

    fn bucket(&self, cell: IVec3) -> usize {
        let mixed = cell.wrapping_mul(IVec3::new(73_856_093, 19_349_663, 83_492_791));
        (mixed.x ^ mixed.y ^ mixed.z) as usize & (self.starts.len() - 2)
    }

    fn sum_within(&self, query: &Query) -> u64 {
        let low = self.cell(query.position - query.radius);
        let buckets: [usize; 8] = std::array::from_fn(|i| self.bucket(low + (IVec3::new(1, 2, 4) & i as i32).signum()));
        let mut sum = 0;
        for (corner, &bucket) in buckets.iter().enumerate() {
            let photons = &self.photons[self.starts[bucket] as usize..self.starts[bucket + 1] as usize];
            if !photons.is_empty() && !buckets[..corner].contains(&bucket) {
                for &(position, index) in photons {
                    let inside = position.distance_squared(query.position) <= query.radius * query.radius;
                    sum += u64::from(inside) * (u64::from(index) + 1);
                }
            }
        }
        sum
    }

    fn morton_sorted(&self, queries: &[Query]) -> Vec<Query> {
        let spread: Vec<u64> = (0..1024).map(|i| (0..10).map(|bit| (i >> bit & 1) << (3 * bit)).sum()).collect();
        let keyed = |(index, query): (u64, &Query)| {
            let [x, y, z] = self.cell(query.position).to_array().map(|cell| spread[cell as usize & 1023]);
            (x | y << 1 | z << 2) << 32 | index
        };
        let mut keys: Vec<u64> = (0..).zip(queries).map(keyed).collect();
        keys.sort_unstable();
        keys.iter().map(|&key| queries[key as u32 as usize]).collect()
    }
}

/// The thread's CPU time where Linux gives it, since other programs disturb that less; else the clock's.
fn milliseconds(since: Instant) -> f64 {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok();
    let nanoseconds = statistics.and_then(|text| text.split(' ').next()?.parse::<f64>().ok());
    nanoseconds.unwrap_or(since.elapsed().as_nanos() as f64) / 1e6
}

/// The mean time of `work`, and its result.
fn timed<T>(work: impl Fn() -> T) -> (f64, T) {
    let (mut result, clock) = (work(), Instant::now());
    let start = milliseconds(clock);
    for _ in 0..REPEATS {
        result = std::hint::black_box(work());
    }
    ((milliseconds(clock) - start) / f64::from(REPEATS), result)
}

fn compare(name: &str, positions: &[Vec3], queries: &[Query]) {
    let (build, map) = timed(|| PhotonMap::new(positions));
    let sum = |_, photons: &[u32]| photons.iter().map(|&index| u64::from(index) + 1).sum::<u64>();
    let largest_radius = queries.iter().map(|query| query.radius).fold(0.0, f32::max);
    let (search, sums) = timed(|| {
        let sieve = map.sieve(largest_radius, queries.len());
        map.search(&queries.iter().copied().filter(|query| sieve.passes(query)).collect::<Vec<_>>(), sum)
    });
    let found: usize = map.search(queries, |_, photons| photons.len()).iter().map(|result| result.1).sum();

    let (grid_build, grid) = timed(|| HashGrid::new(positions, largest_radius));
    let (grid_sort, sorted) = timed(|| grid.morton_sorted(queries));
    let (grid_search, grid_sum) = timed(|| sorted.iter().map(|query| grid.sum_within(query)).sum::<u64>());
    assert_eq!(sums.iter().map(|result| result.1).sum::<u64>(), grid_sum);

    println!(
        "{name:<10}{:>9}{:>9}{:>9.2} |{build:>7.1}{search:>8.1} |{grid_build:>7.1}{grid_sort:>7.1}{grid_search:>8.1} |{:>6.1}",
        positions.len(),
        queries.len(),
        found as f64 / queries.len() as f64,
        (grid_build + grid_sort + grid_search) / (build + search),
    );
}

fn on_walls(rng: &mut Rng) -> Vec3 {
    let mut point = Vec3::new(rng.f32(), rng.f32(), rng.f32());
    point[rng.usize(..3)] = if rng.bool() { 1.0 } else { 0.0 };
    (point - 0.5) * SIDE
}

/// On the floor, ever denser towards the middle.
fn in_caustic(rng: &mut Rng, reach: f32) -> Vec3 {
    let (sin, cos) = (std::f32::consts::TAU * rng.f32()).sin_cos();
    (Vec3::new(cos, sin, 0.0) * reach * rng.f32()).with_z(-SIDE / 2.0)
}

type Place = fn(&mut Rng) -> Vec3;
/// A name; the number and places of photons; the number and places of queries; the largest radius over the least.
type Load = (&'static str, (usize, Place), (usize, Place), f32);

fn main() {
    let tilted: Place = |rng| Quat::from_rotation_x(0.5) * Quat::from_rotation_y(0.7) * on_walls(rng);
    let caustic: Place = |rng| if rng.u8(..10) == 0 { on_walls(rng) } else { in_caustic(rng, 0.3) };
    let focus: Place = |rng| if rng.bool() { on_walls(rng) } else { in_caustic(rng, 0.05) };
    let vast: Place = |rng| on_walls(rng) * if rng.u8(..10) == 0 { 1000.0 } else { 1.0 };
    let loads: [Load; 8] = [
        ("box", (560_000, on_walls), (680_000, on_walls), 1.0),
        ("tilted", (560_000, tilted), (680_000, tilted), 1.0),
        ("radii", (560_000, on_walls), (680_000, on_walls), 10.0),
        ("caustic", (30_000, caustic), (700_000, on_walls), 1.0),
        ("focus", (560_000, focus), (680_000, on_walls), 1.0),
        ("vast", (560_000, vast), (680_000, vast), 1.0),
        ("few", (560_000, on_walls), (30_000, on_walls), 1.0),
        ("tenfold", (5_600_000, |rng| on_walls(rng) * 3.16), (6_800_000, |rng| on_walls(rng) * 3.16), 1.0),
    ];
    let chosen = std::env::args().nth(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can be started");
    println!("{:<37} |{:>15} |{:>22} |", "milliseconds", "photon map", "hash grid");
    println!("load        photons  queries    found |  build  search |  build   sort  search | ratio");
    for (name, (photons, photon_place), (queries, query_place), radius_ratio) in loads {
        if chosen.as_ref().is_none_or(|chosen| chosen == name) {
            let rng = &mut Rng::with_seed(1);
            let positions: Vec<Vec3> = (0..photons).map(|_| photon_place(rng)).collect();
            let query = |_| Query { position: query_place(rng), radius: RADIUS / radius_ratio.powf(rng.f32()) };
            let queries: Vec<Query> = (0..queries).map(query).collect();
            pool.install(|| compare(name, &positions, &queries));
        }
    }
}
