//! Russian roulette, on subpaths and on shadow rays.

use glam::Vec3A;
use vcm_scene::description::Roulette as Kind;
use vcm_scene::{Rgb, Surface};

use crate::vcm::scatter::Survival;

/// By throughput, a subpath that has less than this share of its strength left is ended at random.
const WEAK: f32 = 0.35;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Roulette {
    pub kind: Kind,
    /// Whether weak subpaths are ended sooner than their last vertex alone would have it.
    pub by_throughput: bool,
    /// Whether the weights leave it out.
    pub is_omitted: bool,
    /// Multiplies one probability in the weights, to show that the audit notices.
    #[cfg(test)]
    pub spoiled: f32,
}

impl Roulette {
    pub fn weighs_subpaths(&self) -> bool {
        self.by_throughput && self.kind != Kind::Off
    }

    /// What follows from the vertex alone. `learned` multiplies the probabilities that its albedo gives.
    #[inline(always)]
    pub fn at(&self, surface: &Surface, learned: Survival, is_first_hit: bool) -> Survival {
        let albedo = surface.albedo.max_element();
        let (from_camera, from_light) = match self.kind {
            Kind::Albedo => (albedo, albedo),
            Kind::Gentle => (if is_first_hit { 1.0 } else { albedo.sqrt() }, albedo.sqrt()),
            _ => (1.0, 1.0),
        };
        Survival {
            from_camera: if is_first_hit { from_camera } else { (from_camera * learned.from_camera).min(1.0) },
            from_light: (from_light * learned.from_light).min(1.0),
        }
    }

    /// What the weights take it to be.
    #[inline(always)]
    pub fn weighed_at(&self, surface: &Surface, learned: Survival, is_first_hit: bool) -> Survival {
        let survival = if self.is_omitted {
            Survival { from_camera: 1.0, from_light: 1.0 }
        } else {
            self.at(surface, learned, is_first_hit)
        };
        #[cfg(test)]
        let survival = Survival { from_light: survival.from_light * self.spoiled, ..survival };
        survival
    }

    /// The probability with which a walk really goes on. `strength` is its albedos' product over that of these.
    ///
    /// The vertex alone cannot know that a red wall after a green one leaves almost nothing, nor that a subpath which
    /// has come through long odds already carries much.
    #[inline(always)]
    pub fn of_subpath(&self, surface: &Surface, at_vertex: f32, strength: &mut Vec3A) -> f32 {
        if !self.weighs_subpaths() {
            return at_vertex;
        }
        let left = *strength * Vec3A::from(surface.albedo);
        let survival = (at_vertex * strength.max_element().max(1.0)).min(left.max_element() * WEAK.recip()).min(1.0);
        *strength = left / survival;
        survival
    }
}

/// The probability with which a shadow ray is traced, if it is. Only a `value` below `negligible` is at risk.
///
/// This depends on the MIS weight, so it cannot be part of it; the estimate stays unbiased all the same.
#[inline(always)]
pub(crate) fn of_shadow_ray(value: Rgb, negligible: f32, u: impl FnOnce() -> f32) -> Option<f32> {
    let brightness = value.max_element();
    // A value that is not a number goes on, to be counted.
    if brightness <= negligible { (u() * negligible < brightness).then(|| brightness / negligible) } else { Some(1.0) }
}
