//! Eight triangles, and the test of a ray against them.
//!
//! Whether the ray passes inside follows Woop, Benthin and Wald, "Watertight ray/triangle intersection" (2013). The
//! corners are sheared so that the ray becomes an axis. Each edge's side then depends on its two ends alone, so two
//! triangles that share an edge cannot both put the ray outside it. The distance comes from the plane's equation
//! instead, since its error does not grow with the triangle.

use glam::Vec3;

use super::Face;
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
    /// Each lane's object and primitive.
    pub owners: [[u32; 2]; 8],
}

impl Packet {
    pub fn new(faces: impl Iterator<Item = Face>) -> Self {
        let mut packet = Self::default();
        for (lane, Face { triangle, object, primitive }) in faces.enumerate() {
            for axis in 0..3 {
                for (row, corner) in packet.corners[axis].iter_mut().zip(triangle.corners) {
                    row.0[lane] = corner[axis];
                }
                packet.normals[axis].0[lane] = triangle.plane.normal[axis];
            }
            packet.heights.0[lane] = triangle.plane.height;
            packet.owners[lane] = [object, primitive];
        }
        packet
    }

    #[inline]
    pub fn triangle(&self, lane: usize) -> Triangle {
        let [x, y, z] = &self.corners;
        let corner = |corner: usize| Vec3::new(x[corner].0[lane], y[corner].0[lane], z[corner].0[lane]);
        let normal = Vec3::new(self.normals[0].0[lane], self.normals[1].0[lane], self.normals[2].0[lane]);
        Triangle { corners: [corner(0), corner(1), corner(2)], plane: Plane { normal, height: self.heights.0[lane] } }
    }
}

/// A ray, prepared for triangles.
pub(super) struct TriangleTest<'a, S: Simd> {
    simd: S,
    ray: &'a Ray,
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

impl<'a, S: Simd> TriangleTest<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, ray: &'a Ray, max_distance: f32) -> Self {
        let (origin, direction): (&[f32; 3], &[f32; 3]) = (ray.origin.as_ref(), ray.direction.as_ref());
        // Arithmetic, since branches on a random direction would be mispredicted.
        let size = ray.direction.abs();
        let (y_over_x, z_over_both) =
            (usize::from(size.y > size.x), usize::from((size.z > size.x) & (size.z > size.y)));
        let [x, y, z] = [y_over_x ^ 1, 2 - z_over_both * (2 - y_over_x), y_over_x + z_over_both * (2 - y_over_x)];
        Self {
            simd,
            ray,
            max_distance,
            axes: [x, y, z],
            origin: [simd.splat(origin[x]), simd.splat(origin[y]), simd.splat(origin[z])],
            shear: [simd.splat(-direction[x] / direction[z]), simd.splat(-direction[y] / direction[z])],
        }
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

    /// Whether the ray's line passes inside the triangle or through its border.
    #[inline(always)]
    pub fn inside(&self, packet: &Packet) -> S::Lanes {
        let ((ax, ay), (bx, by), (cx, cy)) =
            (self.sheared(packet, 0), self.sheared(packet, 1), self.sheared(packet, 2));
        // Not fused: both products must round alike, so that the neighbour gets exactly the opposite number.
        let (ab, bc, ca) = (ax * by - ay * bx, bx * cy - by * cx, cx * ay - cy * ax);
        let zero = self.simd.splat(0.0);
        zero.at_most(ab.min(bc).min(ca)).or(ab.max(bc).max(ca).at_most(zero))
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
    fn dot(&self, [x, y, z]: [S::Lanes; 3], with: Vec3) -> S::Lanes {
        z.mul_add(self.simd.splat(with.z), y.mul_add(self.simd.splat(with.y), x * self.simd.splat(with.x)))
    }
}
