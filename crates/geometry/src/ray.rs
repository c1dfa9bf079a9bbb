//! Rays.

use glam::Vec3;

/// A half-line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts.
    pub origin: Vec3,
    /// Where it goes; of length 1.
    pub direction: Vec3,
}

impl Ray {
    /// A ray from `origin` along the unit vector `direction`.
    #[inline]
    pub const fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction }
    }

    /// The shadow ray from one point to another, and the `max_distance` to trace it with.
    ///
    /// If the points come from [`SurfacePoint::lifted_toward`](crate::SurfacePoint::lifted_toward), each toward the
    /// other, the ray hits neither's surface. Between equal points it has no length and hits nothing.
    #[inline]
    pub fn between(from: Vec3, to: Vec3) -> (Self, f32) {
        let span = to - from;
        let length = span.length();
        let direction = if length > 0.0 { span / length } else { Vec3::Z };
        (Self::new(from, direction), length * (1.0 - 4.0 * f32::EPSILON))
    }

    /// The point at `distance` from the origin.
    #[inline]
    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}
