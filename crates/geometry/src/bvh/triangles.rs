//! Triangles in packets, with a tree over them if there are enough.

use glam::Vec3;
use rayon::prelude::*;

use super::packet::{Packet, TriangleTest};
use super::{Bvh, Item, Search};
use crate::shapes::Triangle;
use crate::simd::{Lanes, Simd};
use crate::{Hit, Ray};

/// Up to this many triangles are all tested for each ray.
const FEW_TRIANGLES: usize = 48;

const NO_SLOT: u32 = u32::MAX;

/// A triangle, and what a hit on it reports.
pub(crate) struct Face {
    pub triangle: Triangle,
    pub object: u32,
    pub primitive: u32,
}

/// Gives a tree its triangles by number, so that they need not all be in memory twice.
pub(crate) trait TriangleSource: Sync {
    fn count(&self) -> u32;
    fn corners(&self, number: u32) -> [Vec3; 3];
    fn face(&self, number: u32) -> Face;
}

/// Triangles, ready for rays. A triangle's slot is eight times its packet, plus its lane.
#[derive(Debug, PartialEq)]
pub(crate) struct TriangleTree {
    /// Its leaves are the packets. `None` for a few triangles.
    bvh: Option<Bvh>,
    packets: Vec<Packet>,
    /// By the triangle's number in the source.
    slots: Vec<u32>,
}

impl TriangleTree {
    /// Leaves out the triangles without area.
    pub fn new(source: &impl TriangleSource) -> Self {
        let item = |number| {
            let corners = source.corners(number);
            Item {
                bounds: Triangle::bounds(corners),
                number: if Triangle::has_area(corners) { number } else { NO_SLOT },
            }
        };
        let mut items: Vec<_> = (0..source.count()).into_par_iter().map(item).collect();
        items.retain(|item| item.number != NO_SLOT);
        let (bvh, starts) = if items.len() > FEW_TRIANGLES {
            let (bvh, starts) = Bvh::new(&mut items, 8);
            (Some(bvh), starts)
        } else {
            (None, (0..items.len() as u32).step_by(8).chain([items.len() as u32]).collect())
        };
        let numbers: Vec<_> = items.iter().map(|item| item.number).collect();
        drop(items);

        let members = |range: &[u32]| &numbers[range[0] as usize..range[1] as usize];
        let pack = |range| Packet::new(members(range).iter().map(|&number| source.face(number)));
        let mut slots = vec![NO_SLOT; source.count() as usize];
        for (packet, range) in (0..).zip(starts.windows(2)) {
            (0..).zip(members(range)).for_each(|(lane, &number)| slots[number as usize] = 8 * packet + lane);
        }
        Self { bvh, packets: starts.par_windows(2).map(pack).collect(), slots }
    }

    /// `None` for a triangle without area.
    #[inline]
    pub fn slot(&self, number: u32) -> Option<u32> {
        Some(self.slots[number as usize]).filter(|&slot| slot != NO_SLOT)
    }

    #[inline]
    pub fn triangle(&self, slot: u32) -> Triangle {
        self.packets[slot as usize / 8].triangle(slot as usize % 8)
    }

    /// The first hit nearer than `limit`, on a ray that ends at `max_distance`.
    #[inline(always)]
    pub fn intersect<S: Simd>(&self, simd: S, ray: &Ray, limit: f32, max_distance: f32) -> Option<Hit> {
        let test = TriangleTest::new(simd, ray, max_distance);
        let (distance, slot) = if let Some(bvh) = &self.bvh {
            let mut search = PacketSearch::<S, false> { simd, packets: &self.packets, test, limit, slot: NO_SLOT };
            bvh.search(simd, ray, &mut search);
            (search.limit, search.slot)
        } else {
            self.nearest_of_all(simd, &test, limit)
        };
        let [object, primitive] = self.packets.get(slot as usize / 8)?.owners[slot as usize % 8];
        Some(Hit { distance, object, primitive, slot })
    }

    /// Each lane keeps its own nearest hit, so that nothing waits for a branch.
    #[inline(always)]
    fn nearest_of_all<S: Simd>(&self, simd: S, test: &TriangleTest<S>, limit: f32) -> (f32, u32) {
        let (mut nearest, mut first_slots) = (simd.splat(limit), simd.splat(0.0));
        for (number, packet) in (0..).zip(&self.packets) {
            let crossing = test.crossing(packet);
            let hits = test.before_end(packet, crossing, test.inside(packet).and(test.ahead(crossing, nearest)));
            nearest = hits.select(crossing.distance, nearest);
            first_slots = hits.select(simd.splat(f32::from_bits(8 * number)), first_slots);
        }
        let (distance, lane) = smallest_lane(nearest);
        (distance, if distance < limit { first_slots.to_array()[lane as usize].to_bits() + lane } else { NO_SLOT })
    }

    /// Whether there is any hit before `max_distance`.
    #[inline(always)]
    pub fn occluded<S: Simd>(&self, simd: S, ray: &Ray, max_distance: f32) -> bool {
        let test = TriangleTest::new(simd, ray, max_distance);
        if let Some(bvh) = &self.bvh {
            let mut search =
                PacketSearch::<S, true> { simd, packets: &self.packets, test, limit: max_distance, slot: NO_SLOT };
            bvh.search(simd, ray, &mut search);
            return search.slot != NO_SLOT;
        }
        for packet in &self.packets {
            let crossing = test.crossing(packet);
            let hits = test.inside(packet).and(test.ahead(crossing, simd.splat(max_distance)));
            if hits.bits() != 0 && test.before_end(packet, crossing, hits).bits() != 0 {
                return true;
            }
        }
        false
    }
}

/// The smallest number, and the first lane that has it.
#[inline(always)]
fn smallest_lane(numbers: impl Lanes) -> (f32, u32) {
    let smallest = numbers.smallest();
    (smallest.to_array()[0], numbers.at_most(smallest).bits().trailing_zeros() % 8)
}

/// The best hit so far in a walk down the tree.
struct PacketSearch<'a, S: Simd, const ANY_HIT: bool> {
    simd: S,
    packets: &'a [Packet],
    test: TriangleTest<'a, S>,
    limit: f32,
    slot: u32,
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
        let hits = test.inside(packet).and(test.ahead(crossing, limit));
        if hits.bits() == 0 {
            return false;
        }
        let hits = test.before_end(packet, crossing, hits);
        if hits.bits() == 0 {
            return false;
        }
        let (distance, lane) = smallest_lane(hits.select(crossing.distance, limit));
        (self.limit, self.slot) = (distance, 8 * leaf as u32 + lane);
        true
    }
}
