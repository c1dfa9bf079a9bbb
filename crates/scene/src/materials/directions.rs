//! Directions in the shading frame, and the choice between two lobes.

use glam::{Vec3, Vec3Swizzles};
use vcm_geometry::warp;

/// Cosines below this count as lying in the surface, so that no division by a cosine can overflow.
const GRAZING: f32 = 1e-6;

#[inline]
pub(super) fn is_grazing(direction: Vec3) -> bool {
    direction.z.abs() < GRAZING
}

/// Whether two directions are on the same side, and not both grazing.
#[inline]
pub(super) fn same_side(first: Vec3, second: Vec3) -> bool {
    first.z * second.z > GRAZING * GRAZING
}

/// The direction, or its mirror image in the surface, on the side where z has the sign of `side`.
#[inline]
pub(super) fn on_side(direction: Vec3, side: f32) -> Vec3 {
    direction.with_z(direction.z.copysign(side))
}

#[inline]
pub(super) fn mirrored(direction: Vec3) -> Vec3 {
    Vec3::new(-direction.x, -direction.y, direction.z)
}

#[inline]
pub(super) fn reflect(direction: Vec3, normal: Vec3) -> Vec3 {
    2.0 * direction.dot(normal) * normal - direction
}

/// A direction on one side, with density |z| / π.
#[inline]
pub(super) fn cosine_weighted(side: f32, u: Vec3) -> Vec3 {
    on_side(warp::cosine_hemisphere(u.xy()), side)
}

/// The probability of the first of two lobes with these weights.
#[inline]
pub(super) fn odds(first: f32, second: f32) -> f32 {
    if first > 0.0 { first / (first + second) } else { 0.0 }
}

/// Takes `second` with probability `share`, else `first`. Gives it with its probability, and `u` with z uniform again.
pub(super) fn choose<T>(first: T, second: T, share: f32, u: Vec3) -> (T, f32, Vec3) {
    let (chosen, start, probability) = if u.z < share { (second, 0.0, share) } else { (first, share, 1.0 - share) };
    (chosen, probability, u.with_z(((u.z - start) / probability).min(1.0_f32.next_down())))
}
