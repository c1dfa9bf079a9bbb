//! Lamps that the camera sees directly, but so small that its rays seldom hit them.
//!
//! Points on the lamps are joined to the camera instead (s = 1, t = 1). Each point is left wholly to one of the two
//! techniques, since mixing them would add noise to a large lamp, which hitting renders with none.

use glam::{Vec2, Vec3};
use vcm_scene::lights::Target;
use vcm_scene::{LightRay, Scene};

use crate::view::View;

/// A part of a lamp is small if it gets this many points for each pixel that it covers.
const POINTS_PER_PIXEL: f32 = 32.0;

/// The default takes no points, and leaves every lamp to be hit.
#[derive(Clone, Copy, Default)]
pub(crate) struct SmallLamps {
    /// In an iteration.
    pub points: u64,
    /// Where the lamps are sampled from.
    pub eye: Vec3,
}

impl SmallLamps {
    pub fn new(scene: &Scene, view: &View) -> Self {
        let eye = view.ray(view.size.as_vec2() / 2.0, Vec2::splat(0.5)).origin;
        let points = (64 * scene.light_count() as u64).clamp(512, 1 << 14);
        // A lamp that fills much of the image is not small, however few pixels that has.
        Self { points: points.min(8 * view.pixel_count() as u64), eye }
    }

    /// The points per area of the lamp at the start of a ray to the camera, if it is small there.
    pub fn density(&self, scene: &Scene, view: &View, target: &Target, ray: &LightRay) -> Option<f32> {
        if self.points == 0 || ray.is_distant {
            return None;
        }
        let (position, mut to_eye) = (ray.point.position, *ray);
        to_eye.direction = (self.eye - position).normalize_or(ray.direction);
        let light = scene.evaluate_light(&to_eye, self.eye, target);
        let density = self.points as f32 * light.sample_density;
        let pixel_density = view.pixel_density(position, -ray.direction) * ray.direction.dot(ray.point.normal).abs();
        let is_sampled = light.can_be_hit && light.radiance.max_element() > 0.0;
        (is_sampled && density > POINTS_PER_PIXEL * pixel_density).then_some(density)
    }
}
