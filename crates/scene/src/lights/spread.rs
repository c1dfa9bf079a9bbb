//! Emitting surfaces whose light keeps within a cone around their normal.

use glam::Vec3;

use super::point::Spot;
use crate::describe;
use crate::description::{self, SpotLight};

/// Its directions are cosine-weighted, as those of any surface, and squeezed into the cone.
pub(super) struct Spread {
    fading: Spot,
    even_intensity: bool,
    /// The sine of the cone's half angle. Its square is the cone's share of a cosine-weighted hemisphere.
    pub sine: f32,
}

impl Spread {
    pub fn new(spread: &description::Spread) -> Self {
        let description::Spread { inner_angle, outer_angle, falloff, even_intensity } = *spread;
        let fading = Spot::new(&describe!(SpotLight { inner_angle, outer_angle, falloff }), Vec3::Z);
        Self { fading, even_intensity, sine: outer_angle.to_radians().sin() }
    }

    /// From a direction of the hemisphere around +z to one of the cone.
    #[inline(never)]
    pub fn squeeze(&self, direction: Vec3) -> Vec3 {
        let (across, lost) = (direction.truncate(), (1.0 - self.sine) * (1.0 + self.sine));
        (across * self.sine).extend((direction.z * direction.z + lost * across.length_squared()).sqrt())
    }

    /// The factor on the radiance. `normal` is on the side of `direction`.
    #[inline(never)]
    pub fn share(&self, direction: Vec3, normal: Vec3) -> f32 {
        /// Bounds the radiance of a lamp that is seen edge on.
        const LEAST_COSINE: f32 = 1e-3;
        let share = self.fading.share_at(direction.distance_squared(normal) / 2.0);
        if self.even_intensity { share / direction.dot(normal).max(LEAST_COSINE) } else { share }
    }
}
