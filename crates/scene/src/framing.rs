//! A camera for scenes that have none.

use glam::DVec3;

use crate::description::{Assets, Camera, SceneDescription};
use crate::{SceneError, placement};

/// A camera that sees the whole scene, from the side that `from` points to.
pub fn framing_camera(
    description: &SceneDescription,
    assets: &Assets,
    up: [f64; 3],
    from: [f64; 3],
) -> Result<Camera, SceneError> {
    description.validate()?;
    Ok(around(placement::bounds(&placement::place(description, assets)?), up.into(), from.into()))
}

/// Steps back until every corner of the box is in a square view, with a small margin.
pub(crate) fn around((min, max): (DVec3, DVec3), up: DVec3, from: DVec3) -> Camera {
    const FOV: f64 = 35.0;
    const MARGIN: f64 = 1.05;
    let (center, half, back) = ((min + max) / 2.0, (max - min) / 2.0, from.normalize());
    let right = up.cross(back).normalize();
    let slope = (FOV.to_radians() / 2.0).tan() / MARGIN;
    let distance_for = |axis: DVec3| half.dot((back + axis / slope).abs()).max(half.dot((back - axis / slope).abs()));
    let distance = distance_for(right).max(distance_for(back.cross(right)));
    let position = center + back * distance;
    Camera { position: position.into(), look_at: center.into(), up: up.into(), fov: FOV, ..Camera::default() }
}
