//! The space of a light that points somewhere: x is right in its image, y is up, and z is the way it shines.

use glam::{DAffine3, DMat3, DVec3};

use crate::description::Transform;

/// From the light's space to that of a scene whose origin is `origin`.
pub(super) fn placement(
    position: [f64; 3],
    direction: [f64; 3],
    up: Option<[f64; 3]>,
    transform: &Transform,
    origin: DVec3,
) -> DAffine3 {
    let ahead = DVec3::from(direction).normalize();
    let right = ahead.cross(up.map_or(DVec3::Z, DVec3::from)).try_normalize();
    let right = right.unwrap_or_else(|| ahead.cross(DVec3::Y));
    let aimed = DAffine3::from_mat3_translation(DMat3::from_cols(right, right.cross(ahead), ahead), position.into());
    DAffine3::from_translation(-origin) * transform.matrix() * aimed
}
