//! The searches for a hit among packets of triangles: through a tree, or through all of a few.

use super::packet::{Packet, TriangleTest};
use super::{Bvh, Search, TriangleTree};
use crate::simd::{Lanes, Query, Simd, Task};

/// Up to this many packets get no tree.
pub(super) const FEW_PACKETS: usize = 6;

/// The slot of no triangle.
pub(crate) const NO_SLOT: u32 = u32::MAX;

/// Gives the distance and slot of the nearest hit, without a branch that depends on the ray.
pub(super) struct NearestOfFew<'a>(pub &'a TriangleTree);

impl Task for NearestOfFew<'_> {
    type Output = (f32, u32);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, Query { ray, limit, max_distance }: Query) -> (f32, u32) {
        let TriangleTree { packets, balls, .. } = self.0;
        let test = TriangleTest::new(simd, ray, max_distance);
        let mut nearest = simd.splat(limit);
        if let Some(balls) = balls {
            nearest = balls.hit_distances(simd, ray, max_distance).min(nearest);
        }
        let mut first_slots = simd.splat(f32::from_bits(8 * packets.len() as u32));
        for (packet, first_slot) in packets.iter().zip((0..).step_by(8)) {
            let distances = test.hit_distances(packet);
            first_slots = distances.less(nearest).select(simd.splat(f32::from_bits(first_slot)), first_slots);
            nearest = distances.min(nearest);
        }
        let (distance, lane) = smallest_lane(nearest);
        let slot = first_slots.to_array()[lane as usize].to_bits() + lane;
        (distance, if distance < limit { slot } else { NO_SLOT })
    }
}

/// Tells whether there is any hit.
pub(super) struct AnyOfFew<'a>(pub &'a TriangleTree);

impl Task for AnyOfFew<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, Query { ray, limit, max_distance }: Query) -> bool {
        let TriangleTree { packets, balls, .. } = self.0;
        if let Some(balls) = balls
            && balls.hit_distances(simd, ray, max_distance).less(simd.splat(limit)).bits() != 0
        {
            return true;
        }
        let test = TriangleTest::new(simd, ray, max_distance);
        for (number, packet) in packets.iter().enumerate() {
            let crossing = test.crossing(packet);
            let ahead = test.ahead(crossing, simd.splat(limit));
            // A shadow ray inside a room crosses the plane of no wall. For other planes this branch is unpredictable.
            if number < self.0.wall_packets && ahead.bits() == 0 {
                continue;
            }
            let hits = ahead.and_not(test.outside(packet));
            if hits.bits() != 0 && test.before_end(packet, crossing, hits).bits() != 0 {
                return true;
            }
        }
        false
    }
}

/// Gives the distance and slot of the nearest hit, or of any.
pub(super) struct InTree<'a, const ANY_HIT: bool>(pub &'a TriangleTree, pub &'a Bvh);

impl<const ANY_HIT: bool> Task for InTree<'_, ANY_HIT> {
    type Output = (f32, u32);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, Query { ray, limit, max_distance }: Query) -> (f32, u32) {
        let Self(TriangleTree { packets, balls, .. }, bvh) = self;
        let test = TriangleTest::new(simd, ray, max_distance);
        let mut search = PacketSearch::<S, ANY_HIT> { simd, packets, test, limit, slot: NO_SLOT };
        if let Some(balls) = balls {
            let distances = balls.hit_distances(simd, ray, max_distance);
            if search.keep_nearest(packets.len(), distances, distances.less(simd.splat(limit))) && ANY_HIT {
                return (search.limit, search.slot);
            }
        }
        bvh.search(simd, &ray, &mut search);
        (search.limit, search.slot)
    }
}

/// Gives the distance and slot of every hit on a triangle, in no order.
pub(super) struct Every<'a>(pub &'a TriangleTree);

impl Task for Every<'_> {
    type Output = Vec<(f32, u32)>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, query: Query) -> Vec<(f32, u32)> {
        let TriangleTree { packets, bvh, .. } = self.0;
        let test = TriangleTest::new(simd, query.ray, query.max_distance);
        let mut hits = Vec::new();
        for leaf in (LeavesAlong { bvh: bvh.as_ref(), leaves: packets.len() }).run(simd, query) {
            let lanes = test.hit_distances(&packets[leaf]).to_array().into_iter().zip(8 * leaf as u32..);
            hits.extend(lanes.filter(|&(distance, _)| distance < query.limit));
        }
        hits
    }
}

/// Gives the leaves whose boxes the ray meets; without a tree, all of them.
pub(crate) struct LeavesAlong<'a> {
    pub bvh: Option<&'a Bvh>,
    pub leaves: usize,
}

impl Task for LeavesAlong<'_> {
    type Output = Vec<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, query: Query) -> Vec<usize> {
        let Some(bvh) = self.bvh else { return (0..self.leaves).collect() };
        let mut search = Collect { limit: query.limit, leaves: Vec::new() };
        bvh.search(simd, &query.ray, &mut search);
        search.leaves
    }
}

/// Reports no hit, so that the walk goes on to the limit.
struct Collect {
    limit: f32,
    leaves: Vec<usize>,
}

impl Search for Collect {
    const ANY_HIT: bool = true;

    #[inline(always)]
    fn limit(&self) -> f32 {
        self.limit
    }

    #[inline(always)]
    fn visit(&mut self, leaf: usize) -> bool {
        self.leaves.push(leaf);
        false
    }
}

/// The best hit so far in a walk down the tree.
struct PacketSearch<'a, S: Simd, const ANY_HIT: bool> {
    simd: S,
    packets: &'a [Packet],
    test: TriangleTest<S>,
    limit: f32,
    slot: u32,
}

impl<S: Simd, const ANY_HIT: bool> PacketSearch<'_, S, ANY_HIT> {
    /// Takes the nearest of `hits`, which are within the limit, and tells whether there is one.
    #[inline(always)]
    fn keep_nearest(&mut self, packet: usize, distances: S::Lanes, hits: S::Lanes) -> bool {
        if hits.bits() == 0 {
            return false;
        }
        let (distance, lane) = smallest_lane(hits.select(distances, self.simd.splat(f32::INFINITY)));
        (self.limit, self.slot) = (distance, 8 * packet as u32 + lane);
        true
    }
}

impl<S: Simd, const ANY_HIT: bool> Search for PacketSearch<'_, S, ANY_HIT> {
    const ANY_HIT: bool = ANY_HIT;

    #[inline(always)]
    fn limit(&self) -> f32 {
        self.limit
    }

    #[inline(always)]
    fn visit(&mut self, leaf: usize) -> bool {
        let (test, packet, limit) = (&self.test, &self.packets[leaf], self.simd.splat(self.limit));
        let crossing = test.crossing(packet);
        let hits = test.ahead(crossing, limit).and_not(test.outside(packet));
        hits.bits() != 0 && self.keep_nearest(leaf, crossing.distance, test.before_end(packet, crossing, hits))
    }
}

/// The smallest number, and the first lane that has it.
#[inline(always)]
fn smallest_lane(numbers: impl Lanes) -> (f32, u32) {
    let smallest = numbers.smallest();
    (smallest.to_array()[0], numbers.at_most(smallest).bits().trailing_zeros() % 8)
}
