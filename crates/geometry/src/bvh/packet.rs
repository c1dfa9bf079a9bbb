//! Eight triangles, and the test of a ray against them.
//!
//! Whether the ray passes inside follows Woop, Benthin and Wald, "Watertight ray/triangle intersection" (2013). The
//! corners are sheared so that the ray becomes an axis. Each edge's side then depends on its two ends alone, so two
//! triangles that share an edge cannot both put the ray outside it. The distance comes from the plane's equation
//! instead, since its error does not grow with the triangle.

use glam::Vec3;

use crate::Ray;
use crate::shapes::{Plane, Triangle};
use crate::simd::{Lanes, Row, Simd};
use crate::surface::END_SLACK;

/// An unused lane is all zeros. Its distance is 0 / 0, which passes no comparison.
#[derive(Clone, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub(super) struct Packet {
    /// By axis, then by corner.
    corners: [[Row<f32>; 3]; 3],
    normals: [Row<f32>; 3],
    heights: Row<f32>,
}

impl Packet {
    pub fn new(triangles: impl Iterator<Item = Triangle>) -> Self {
        let mut packet = Self::default();
        for (lane, triangle) in triangles.enumerate() {
            for axis in 0..3 {
                for (row, corner) in packet.corners[axis].iter_mut().zip(triangle.corners) {
                    row.0[lane] = corner[axis];
                }
                packet.normals[axis].0[lane] = triangle.plane.normal[axis];
            }
            packet.heights.0[lane] = triangle.plane.height;
        }
        packet
    }

    #[inline(always)]
    pub fn triangle(&self, lane: usize) -> Triangle {
        let [x, y, z] = &self.corners;
        let corner = |corner: usize| Vec3::new(x[corner].0[lane], y[corner].0[lane], z[corner].0[lane]);
        let normal = Vec3::new(self.normals[0].0[lane], self.normals[1].0[lane], self.normals[2].0[lane]);
        Triangle { corners: [corner(0), corner(1), corner(2)], plane: Plane { normal, height: self.heights.0[lane] } }
    }
}

/// A ray, prepared for triangles.
pub(super) struct TriangleTest<S: Simd> {
    simd: S,
    ray: Ray,
    max_distance: f32,
    /// The axis that the ray runs along most comes last.
    axes: [usize; 3],
    /// The origin, by `axes`.
    origin: [S::Lanes; 3],
    /// Minus the ray's slope along the first two `axes`.
    shear: [S::Lanes; 2],
}

/// Where a ray crosses eight planes.
#[derive(Clone, Copy)]
pub(super) struct Crossing<L> {
    pub distance: L,
    /// The direction's part along the normal.
    speed: L,
}

impl<S: Simd> TriangleTest<S> {
    #[inline(always)]
    pub fn new(simd: S, ray: Ray, max_distance: f32) -> Self {
        let (origin, direction) = (simd.splat_each(ray.origin), simd.splat_each(ray.direction));
        let (x, y, z) = (direction[0].abs(), direction[1].abs(), direction[2].abs());
        // Selects, since branches on a random direction would be mispredicted.
        let mostly = [y.max(z).less(x), x.at_most(y).and(z.less(y))];
        let (mostly_x, mostly_y) = (usize::from(mostly[0].bits() & 1), usize::from(mostly[1].bits() & 1));
        let [along_x, along_y, along_z] = Self::swap_into_last(mostly, direction);
        let back = simd.splat(0.0) - along_z;
        Self {
            simd,
            ray,
            max_distance,
            axes: [2 * mostly_x, 1 + mostly_y, (2 - 2 * mostly_x) >> mostly_y],
            origin: Self::swap_into_last(mostly, origin),
            shear: [along_x / back, along_y / back],
        }
    }

    #[inline(always)]
    fn swap_into_last([swap_x, swap_y]: [S::Lanes; 2], [x, y, z]: [S::Lanes; 3]) -> [S::Lanes; 3] {
        [swap_x.select(z, x), swap_y.select(z, y), swap_x.select(x, swap_y.select(y, z))]
    }

    #[inline(always)]
    pub fn crossing(&self, packet: &Packet) -> Crossing<S::Lanes> {
        let (simd, normals) = (self.simd, self.normals(packet));
        let speed = self.dot(normals, self.ray.direction);
        Crossing { distance: (simd.load(&packet.heights) - self.dot(normals, self.ray.origin)) / speed, speed }
    }

    /// Whether the crossing is beyond the origin and nearer than `limit`.
    #[inline(always)]
    pub fn ahead(&self, crossing: Crossing<S::Lanes>, limit: S::Lanes) -> S::Lanes {
        self.simd.splat(0.0).less(crossing.distance).and(crossing.distance.less(limit))
    }

    /// Keeps those of `candidates` whose plane the ray's end passes by more than rounding.
    #[inline(always)]
    pub fn before_end(&self, packet: &Packet, crossing: Crossing<S::Lanes>, candidates: S::Lanes) -> S::Lanes {
        if self.max_distance == f32::INFINITY {
            return candidates;
        }
        let [x, y, z] = self.normals(packet);
        let slack = self.dot([x.abs(), y.abs(), z.abs()], self.ray.origin.abs() * END_SLACK);
        candidates.and(slack.less((self.simd.splat(self.max_distance) - crossing.distance) * crossing.speed.abs()))
    }

    /// The distance of each hit, however far; NaN for a miss.
    #[inline(always)]
    pub fn hit_distances(&self, packet: &Packet) -> S::Lanes {
        let crossing = self.crossing(packet);
        let ahead = self.before_end(packet, crossing, self.simd.splat(0.0).less(crossing.distance));
        crossing.distance.or(ahead.not()).or(self.outside(packet))
    }

    /// Whether the ray's line passes outside the triangle. The border is inside.
    #[inline(always)]
    pub fn outside(&self, packet: &Packet) -> S::Lanes {
        let ((ax, ay), (bx, by), (cx, cy)) =
            (self.sheared(packet, 0), self.sheared(packet, 1), self.sheared(packet, 2));
        // Not fused: both products must round alike, so that the neighbour gets exactly the opposite number.
        let (ab, bc, ca) = (ax * by - ay * bx, bx * cy - by * cx, cx * ay - cy * ax);
        let zero = self.simd.splat(0.0);
        zero.at_most(ab.min(bc).min(ca)).or(ab.max(bc).max(ca).at_most(zero)).not()
    }

    #[inline(always)]
    fn sheared(&self, packet: &Packet, corner: usize) -> (S::Lanes, S::Lanes) {
        let x = self.simd.load(&packet.corners[self.axes[0]][corner]) - self.origin[0];
        let y = self.simd.load(&packet.corners[self.axes[1]][corner]) - self.origin[1];
        let z = self.simd.load(&packet.corners[self.axes[2]][corner]) - self.origin[2];
        (z.mul_add(self.shear[0], x), z.mul_add(self.shear[1], y))
    }

    #[inline(always)]
    fn normals(&self, packet: &Packet) -> [S::Lanes; 3] {
        [self.simd.load(&packet.normals[0]), self.simd.load(&packet.normals[1]), self.simd.load(&packet.normals[2])]
    }

    #[inline(always)]
    fn dot(&self, normals: [S::Lanes; 3], with: Vec3) -> S::Lanes {
        Lanes::dot(normals, self.simd.splat_each(with))
    }
}
