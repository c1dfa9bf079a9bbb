//! Checks on the camera.

use glam::DVec3;

use super::{At, Checked};
use crate::description::Camera;

pub(super) fn camera(camera: &Camera, at: At) -> Checked {
    at.key("position").coordinates(&camera.position)?;
    at.key("look_at").coordinates(&camera.look_at)?;
    at.key("up").direction(camera.up)?;
    let view = (DVec3::from(camera.look_at) - DVec3::from(camera.position)).normalize_or_zero();
    at.key("look_at").must(view != DVec3::ZERO, "differ from `position`")?;
    let sine = view.cross(DVec3::from(camera.up).normalize()).length();
    at.key("up").must(sine > 1e-9, format_args!("not lie along the view, as {:?} does", camera.up))?;
    let fov = camera.fov;
    at.key("fov").must(fov > 0.0 && fov < 180.0, format_args!("be between 0 and 180 degrees, not {fov:?}"))?;
    for (key, length) in [("orthographic_size", camera.orthographic_size), ("focus_distance", camera.focus_distance)] {
        length.map_or(Ok(()), |length| at.key(key).length(length))?;
    }
    for (key, length) in [("aperture_radius", camera.aperture_radius), ("near_clip", camera.near_clip)] {
        at.key(key).not_negative(length)?;
        at.key(key).coordinates(&[length])?;
    }
    at.key("far_clip").must(camera.far_clip.is_none_or(|far| far > camera.near_clip), "be above `near_clip`")?;
    at.key("shift").each(&camera.shift, |&shift, at| at.within(shift, -1000.0, 1000.0))?;
    at.key("pixel_aspect").within(camera.pixel_aspect, 0.001, 1000.0)
}
