//! A node of eight boxes, and the test of a ray against them.

use glam::{Vec3, Vec3A};

use crate::simd::{Lanes, Row, Simd};
use crate::surface::ROUNDING;
use crate::{Bounds, Ray};

/// The triangle test is exact for corners that are moved, along each axis, by a few roundings of their distance from
/// the ray's origin, and the box test adds a few of its own. That distance is at most the distance to a side of the
/// box plus the box's extent, so both are stretched by this share.
const MARGIN: f32 = 12.0 * ROUNDING;

/// A node's or a leaf's number, and in the lowest bit which of the two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Child(pub u32);

impl Child {
    pub fn node(number: usize) -> Self {
        Self::new(number, 0)
    }

    pub fn leaf(number: usize) -> Self {
        Self::new(number, 1)
    }

    fn new(number: usize, kind: u32) -> Self {
        assert!(number < 1 << 29, "a tree has fewer than 2²⁹ leaves");
        Self((number as u32) << 1 | kind)
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        (self.0 >> 1) as usize
    }
}

/// Four cache lines.
#[derive(Clone, Debug, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Node {
    /// The low and the high side along x, then y, then z.
    sides: [Row<f32>; 6],
    /// Each a [`Child`].
    pub children: Row<u32>,
    /// For each octant of directions, three bits in each lane: the children from last to first.
    pub order: Row<u32>,
}

impl Node {
    /// Its boxes are inside out, so no ray meets them.
    pub fn empty() -> Self {
        let sides = std::array::from_fn(|side| Row([if side % 2 == 0 { f32::INFINITY } else { f32::NEG_INFINITY }; 8]));
        Self { sides, children: Row([Child::leaf(0).0; 8]), order: Row::default() }
    }

    pub fn set(&mut self, lane: usize, child: Child, bounds: Bounds) {
        let margin = bounds.diagonal() * MARGIN;
        // If the margin is lost in rounding, one step outward stands in for it.
        let (min, max) = ((bounds.min - margin).map(f32::next_down), (bounds.max + margin).map(f32::next_up));
        for axis in 0..3 {
            // Subnormal numbers are slow.
            self.sides[2 * axis].0[lane] = if min[axis].is_subnormal() { -f32::MIN_POSITIVE } else { min[axis] };
            self.sides[2 * axis + 1].0[lane] = if max[axis].is_subnormal() { f32::MIN_POSITIVE } else { max[axis] };
        }
        self.children.0[lane] = child.0;
    }
}

/// A ray, prepared for boxes: the distance to a side is `side * slope + intercept`.
pub(super) struct BoxTest<S: Simd> {
    simd: S,
    /// Bit i is set if the ray runs down axis i.
    pub octant: u32,
    near: [Slab<S::Lanes>; 3],
    far: [Slab<S::Lanes>; 3],
}

#[derive(Clone, Copy)]
struct Slab<L> {
    side: usize,
    slope: L,
    intercept: L,
}

impl<S: Simd> BoxTest<S> {
    #[inline(always)]
    pub fn new(simd: S, ray: &Ray) -> Self {
        let (origin, direction) = (Vec3A::from(ray.origin), Vec3A::from(ray.direction));
        // The floor keeps a ray along an axis from making 0 · ∞.
        let slope = direction.abs().max(Vec3A::splat(1e-20)).copysign(direction).recip();
        let octant = direction.is_negative_bitmask();
        let (near_slope, far_slope) = (slope * (1.0 - MARGIN), slope * (1.0 + MARGIN));
        // The intercept's rounding is a share of the origin's coordinate, not of the distance.
        let doubt = (origin * slope).abs() * (4.0 * ROUNDING);
        Self {
            simd,
            octant,
            near: Self::slabs(simd, octant, near_slope.into(), (-doubt - origin * near_slope).into()),
            far: Self::slabs(simd, !octant, far_slope.into(), (doubt - origin * far_slope).into()),
        }
    }

    #[inline(always)]
    fn slabs(simd: S, high: u32, slope: Vec3, intercept: Vec3) -> [Slab<S::Lanes>; 3] {
        let high = high as usize;
        [
            Slab { side: high & 1, slope: simd.splat(slope.x), intercept: simd.splat(intercept.x) },
            Slab { side: 2 + (high >> 1 & 1), slope: simd.splat(slope.y), intercept: simd.splat(intercept.y) },
            Slab { side: 4 + (high >> 2 & 1), slope: simd.splat(slope.z), intercept: simd.splat(intercept.z) },
        ]
    }

    /// Where the ray enters and leaves each box, within 0 and `limit`. It misses those that it leaves first.
    #[inline(always)]
    pub fn span(&self, node: &Node, limit: S::Lanes) -> (S::Lanes, S::Lanes) {
        let ([near_x, near_y, near_z], [far_x, far_y, far_z]) = (self.near, self.far);
        let enter = self.reach(node, near_x).max(self.reach(node, near_y));
        let leave = self.reach(node, far_x).min(self.reach(node, far_y));
        (enter.max(self.reach(node, near_z).max(self.simd.splat(0.0))), leave.min(self.reach(node, far_z).min(limit)))
    }

    #[inline(always)]
    fn reach(&self, node: &Node, slab: Slab<S::Lanes>) -> S::Lanes {
        self.simd.load(&node.sides[slab.side]).mul_add(slab.slope, slab.intercept)
    }
}
