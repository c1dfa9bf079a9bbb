//! Chooses the point that becomes the origin before anything is rounded to single precision.
//!
//! Rounding errors, and so ray offsets, grow with the distance from the origin. They matter most where the picture has
//! its finest detail.

use glam::DVec3;

use crate::description::Camera;
use crate::placement::Placed;

/// The origin stays while the subject is within this many of its own sizes. Ray offsets are then under 0.1% of it.
const MAX_REMOTENESS: f64 = 1000.0;

pub(crate) fn choose(placed: &[Placed], (min, max): (DVec3, DVec3), camera: &Camera) -> DVec3 {
    let center = (min + max) / 2.0;
    let for_the_whole = if center.length() > min.distance(max) { center } else { DVec3::ZERO };
    match subject(placed, camera) {
        Some((place, size)) if place.distance(for_the_whole) > MAX_REMOTENESS * size => place,
        _ => for_the_whole,
    }
}

/// The place and size of the smallest object in view. If there is only a vast ground, of what the camera looks at.
fn subject(placed: &[Placed], camera: &Camera) -> Option<(DVec3, f64)> {
    let (eye, target) = (DVec3::from(camera.position), DVec3::from(camera.look_at));
    let forward = (target - eye).normalize();
    let width_at = |depth: f64| camera.orthographic_size.unwrap_or(2.0 * (camera.fov.to_radians() / 2.0).tan() * depth);
    let in_view = placed.iter().filter_map(|shape| {
        let (min, max) = shape.object(DVec3::ZERO).bounds();
        let (center, size) = ((min + max) / 2.0, min.distance(max));
        let width = width_at((center - eye).dot(forward).max(0.0));
        let is_subject = size < 10.0 * width && (center - eye).reject_from(forward).length() < width + size / 2.0;
        // A speck in the distance needs no more precision than the pixels there have.
        is_subject.then_some((center, size.max(0.05 * width)))
    });
    // Many formats give a direction and no target. Then `look_at` is beside the camera, and only a wide view ends there.
    let is_wide = camera.orthographic_size.is_none() && camera.fov > 5.0;
    in_view.min_by(|a, b| a.1.total_cmp(&b.1)).or(is_wide.then(|| (target, width_at(eye.distance(target)))))
}
