//! The principled material's second highlight: Berry's long-tailed distribution, GTR with γ = 1 (Burley 2012).

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::super::directions::{on_side, reflect, same_side};

pub(super) struct Clearcoat {
    alpha_squared: f32,
}

impl Clearcoat {
    pub fn new(gloss: f32) -> Self {
        Self { alpha_squared: (0.1 + (super::NARROWEST - 0.1) * gloss).powi(2) }
    }

    /// The BSDF over the Fresnel term, and the density of sampling either direction from the other.
    ///
    /// As in Mitsuba, the masking is GGX's at a width of 0.25, and it is not divided by the two cosines.
    pub fn evaluate(&self, first: Vec3, second: Vec3) -> (f32, f32) {
        let (normal, length) = (first + second).normalize_and_length();
        let spread = normal.xy().length_squared() + self.alpha_squared * normal.z * normal.z;
        let density = (self.alpha_squared - 1.0) / (PI * self.alpha_squared.ln() * spread);
        let masking = |v: Vec3| 2.0 / (1.0 + (1.0 + v.xy().length_squared() / (16.0 * v.z * v.z)).sqrt());
        (0.25 * density * masking(first) * masking(second), density * normal.z.abs() / (2.0 * length))
    }

    pub fn sample(&self, known: Vec3, u: Vec3) -> Option<Vec3> {
        let sine_squared = ((self.alpha_squared.powf(u.y) - self.alpha_squared) / (1.0 - self.alpha_squared)).max(0.0);
        let normal = (Vec2::from_angle(TAU * u.x) * sine_squared.sqrt()).extend((1.0 - sine_squared).max(0.0).sqrt());
        Some(reflect(known, on_side(normal, known.z))).filter(|&direction| same_side(known, direction))
    }
}
