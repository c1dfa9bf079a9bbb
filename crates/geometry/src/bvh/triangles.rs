//! Triangles in packets, with a tree over them if there are enough.

use glam::Vec3;
use rayon::prelude::*;

use super::balls::{Ball, Balls};
use super::packet::Packet;
use super::queries::{AnyOfFew, Every, FEW_PACKETS, InTree, NO_SLOT, NearestOfFew};
use super::{Bvh, Item};
use crate::shapes::Triangle;
use crate::simd::{Kernel, Query};

/// Gives a tree its triangles by number, so that they need not all be in memory twice.
pub(crate) trait TriangleSource: Sync {
    fn count(&self) -> u32;
    fn corners(&self, number: u32) -> [Vec3; 3];
    fn triangle(&self, number: u32) -> Triangle;
    /// The object and the primitive that a hit reports.
    fn owner(&self, number: u32) -> [u32; 2];
}

/// Triangles and perhaps a few balls, ready for rays. A triangle's slot is eight times its packet, plus its lane.
#[derive(Debug, PartialEq)]
pub(crate) struct TriangleTree {
    /// Its leaves are the packets. `None` for a few triangles.
    pub(super) bvh: Option<Bvh>,
    pub(super) packets: Vec<Packet>,
    /// Among a few triangles, how many of the first packets hold only walls.
    pub(super) wall_packets: usize,
    /// Their slots follow the last packet's.
    pub(super) balls: Option<Balls>,
    /// By slot.
    owners: Vec<[u32; 2]>,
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
        let (bvh, starts, wall_packets) = if items.len() > 8 * FEW_PACKETS {
            let (bvh, starts) = Bvh::new(&mut items, 8);
            (Some(bvh), starts, 0)
        } else {
            let starts = (0..items.len() as u32).step_by(8).chain([items.len() as u32]).collect();
            (None, starts, move_walls_first(&mut items, source))
        };
        let numbers: Vec<_> = items.iter().map(|item| item.number).collect();
        drop(items);

        let members = |range: &[u32]| &numbers[range[0] as usize..range[1] as usize];
        let pack = |range| Packet::new(members(range).iter().map(|&number| source.triangle(number)));
        let packets = starts.par_windows(2).map(pack).collect();
        let mut slots = vec![NO_SLOT; source.count() as usize];
        let mut owners = vec![[0; 2]; 8 * (starts.len() - 1)];
        for (packet, range) in starts.windows(2).enumerate() {
            for (slot, &number) in (8 * packet..).zip(members(range)) {
                (slots[number as usize], owners[slot]) = (slot as u32, source.owner(number));
            }
        }
        Self { bvh, packets, wall_packets, balls: None, owners, slots }
    }

    /// Adds up to eight balls, each with its object, which every ray is tested against.
    pub fn with_balls(mut self, balls: &[(Ball, u32)]) -> Self {
        self.balls = (!balls.is_empty()).then(|| Balls::new(balls.iter().map(|&(ball, _)| ball)));
        self.owners.reserve_exact(balls.len());
        self.owners.extend(balls.iter().map(|&(_, object)| [object, 0]));
        self
    }

    #[cfg(test)]
    pub fn stored_triangles(&self) -> usize {
        self.slots.len()
    }

    /// `None` for a triangle without area.
    #[inline]
    pub fn slot(&self, number: u32) -> Option<u32> {
        Some(self.slots[number as usize]).filter(|&slot| slot != NO_SLOT)
    }

    #[inline(always)]
    pub fn triangle(&self, slot: u32) -> Triangle {
        self.packets[slot as usize / 8].triangle(slot as usize % 8)
    }

    /// The object and the primitive in a slot.
    #[inline]
    pub fn owner(&self, slot: u32) -> [u32; 2] {
        self.owners[slot as usize]
    }

    /// The distance and slot of the first hit. Without one, the query's limit and [`NO_SLOT`].
    #[inline(always)]
    pub fn intersect(&self, kernel: Kernel, query: Query) -> (f32, u32) {
        match &self.bvh {
            Some(bvh) => kernel.run(InTree::<false>(self, bvh), query),
            None => kernel.run(NearestOfFew(self), query),
        }
    }

    /// The distance and slot of every hit on a triangle, in no order.
    pub fn all_hits(&self, kernel: Kernel, query: Query) -> Vec<(f32, u32)> {
        kernel.run(Every(self), query)
    }

    /// The objects that were added as balls.
    pub fn ball_objects(&self) -> impl Iterator<Item = u32> {
        self.owners[8 * self.packets.len()..].iter().map(|&[object, _]| object)
    }

    /// Whether there is any hit.
    #[inline(always)]
    pub fn occluded(&self, kernel: Kernel, query: Query) -> bool {
        match &self.bvh {
            Some(bvh) => kernel.run(InTree::<true>(self, bvh), query).1 != NO_SLOT,
            None => kernel.run(AnyOfFew(self), query),
        }
    }
}

/// A wall is a triangle that has all others on one side, but for a sliver. Returns how many packets hold only walls.
fn move_walls_first(items: &mut [Item], source: &impl TriangleSource) -> usize {
    let corners: Vec<_> = items.iter().flat_map(|item| source.corners(item.number)).collect();
    let is_wall = |item: &Item| {
        let plane = source.triangle(item.number).plane;
        let heights = corners.iter().map(|&corner| plane.normal.dot(corner) - plane.height);
        let (below, above) =
            heights.fold((0.0, 0.0), |(below, above), height| ((-height).max(below), height.max(above)));
        below.min(above) <= 0.01 * below.max(above)
    };
    items.sort_by_cached_key(|item| !is_wall(item));
    items.chunks(8).take_while(|packet| packet.iter().all(is_wall)).count()
}
