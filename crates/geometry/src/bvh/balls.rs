//! A few round spheres, tested at once and in single precision, beside the triangles.

use glam::{DVec3, Vec3};

use crate::Ray;
use crate::simd::{Lanes, Row, Simd};
use crate::surface::{END_SLACK, ROUNDING};

/// A sphere that single precision can handle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    center: Vec3,
    radius: f32,
}

impl Ball {
    /// `None` if the surface passes so near the origin that [`error`](Self::error) would dwarf the rounding of the
    /// points there, as on a huge sphere that serves as the ground.
    pub fn new(center: DVec3, radius: f64) -> Option<Self> {
        let (nearest, farthest) = ((center.length() - radius).abs(), center.length() + radius);
        (farthest <= 32.0 * nearest && (1e-9..1e9).contains(&radius) && farthest < 1e9)
            .then(|| Self { center: center.as_vec3(), radius: radius as f32 })
    }

    /// Bounds how far rounding moves the surface.
    pub fn error(&self) -> f32 {
        8.0 * ROUNDING * (self.center.length() + self.radius)
    }
}

/// Up to eight balls.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Balls {
    centers: [Row<f32>; 3],
    /// Zero in an unused lane, which no ray hits.
    radii: Row<f32>,
}

impl Balls {
    pub fn new(balls: impl Iterator<Item = Ball>) -> Self {
        let mut packed = Self { centers: Default::default(), radii: Row::default() };
        for (lane, ball) in balls.enumerate() {
            (0..3).for_each(|axis| packed.centers[axis].0[lane] = ball.center[axis]);
            packed.radii.0[lane] = ball.radius;
        }
        packed
    }

    /// The distance of each ball's first hit before `max_distance`; NaN for a miss.
    #[inline(always)]
    pub fn hit_distances<S: Simd>(&self, simd: S, ray: Ray, max_distance: f32) -> S::Lanes {
        let ([ox, oy, oz], direction) = (simd.splat_each(ray.origin), simd.splat_each(ray.direction));
        let [cx, cy, cz] = &self.centers;
        let to_center = [simd.load(cx) - ox, simd.load(cy) - oy, simd.load(cz) - oz];
        // The cross product gives the line's distance from the centre without cancellation, however far the origin is.
        let ([x, y, z], [dx, dy, dz]) = (to_center, direction);
        let gap = [y * dz - z * dy, z * dx - x * dz, x * dy - y * dx];
        let (radius, speed_squared) = (simd.load(&self.radii), Lanes::dot(direction, direction));
        let half_chord = (radius * radius * speed_squared - Lanes::dot(gap, gap)).sqrt();
        let middle = Lanes::dot(to_center, direction);
        let distance = half_chord.less(middle).select(middle - half_chord, middle + half_chord)
            * (simd.splat(1.0) / speed_squared);
        // The half chord is also the radius times the cosine at the surface.
        let slack = radius * (ox.abs() + oy.abs() + oz.abs()) * simd.splat(END_SLACK);
        let before_end = slack.less((simd.splat(max_distance) - distance) * half_chord);
        distance.or(simd.splat(0.0).less(distance).and(before_end).not())
    }
}
