//! The octahedral map between the unit square and the sphere that keeps areas (Clarberg 2008).
//!
//! The inner diamond is the upper hemisphere, and each ring of it is a circle of latitude. A small patch of the sphere
//! is a compact patch of the square, at the poles too, which is what guiding needs.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{Vec2, Vec3};

pub(super) fn direction_of(place: Vec2) -> Vec3 {
    let centered = place * 2.0 - 1.0;
    let folded = centered.abs();
    let above_horizon = 1.0 - folded.element_sum();
    let ring = 1.0 - above_horizon.abs();
    let azimuth = if ring > 0.0 { ((folded.y - folded.x) / ring + 1.0) * FRAC_PI_4 } else { 0.0 };
    let across = Vec2::from_angle(azimuth).copysign(centered) * ring * (2.0 - ring * ring).sqrt();
    across.extend((1.0 - ring * ring).copysign(above_horizon))
}

pub(super) fn place_of(local: Vec3) -> Vec2 {
    let across = local.truncate();
    let ring = across.length() / (1.0 + local.z.abs()).sqrt();
    let turned = ring * across.abs().to_angle() / FRAC_PI_2;
    let folded =
        if local.z >= 0.0 { Vec2::new(ring - turned, turned) } else { Vec2::new(1.0 - turned, 1.0 - ring + turned) };
    (folded.copysign(across) + 1.0) / 2.0
}
