//! Keeping lights out of direct view, for compositing. They still light the scene, and show in mirrors and glass.
//!
//! A ray from the camera starts behind the hidden emitters that it would meet first. Camera subpaths and light tracing
//! both use that ray, so they agree on which paths exist, and no weight changes.

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::{LightRay, Scene};

use crate::view::View;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hidden {
    /// The lights at infinity.
    pub sky: bool,
    /// All surfaces that emit, and not only those that the scene hides.
    pub emitters: bool,
}

impl Hidden {
    /// What is left of a ray from the camera.
    #[inline(always)]
    pub fn camera_ray(self, scene: &Scene, view: &View, ray: Ray) -> Ray {
        if self.skips_emitters(scene) { self.behind_emitters(scene, view, ray) } else { ray }
    }

    /// What is left of a ray from the camera to `point`; `None` if the point lies on a hidden emitter.
    #[inline(always)]
    pub fn camera_ray_to(self, point: Vec3, scene: &Scene, view: &View, ray: Ray) -> Option<Ray> {
        /// As a share of the distance, how far rounding may move a point along the ray.
        const SLACK: f32 = 2e-5;
        if !self.skips_emitters(scene) {
            return Some(ray);
        }
        let rest = self.behind_emitters(scene, view, ray);
        ((point - rest.origin).dot(ray.direction) > SLACK * point.distance(ray.origin)).then_some(rest)
    }

    /// Whether the camera must not see this light.
    #[inline(always)]
    pub fn hides(self, scene: &Scene, light: &LightRay) -> bool {
        self.emitters && !light.is_distant || scene.is_hidden(light.light)
    }

    /// A ray that started later would lose the medium before the emitter, so with media an emitter only goes dark.
    #[inline(always)]
    fn skips_emitters(self, scene: &Scene) -> bool {
        (self.emitters || scene.has_hidden_surfaces()) && !scene.has_media()
    }

    /// What the user should know.
    pub fn caveat(self, scene: &Scene) -> Option<String> {
        let note = "in a scene with media, a hidden emitter does not shine at the camera, but its surface still shows";
        (self.emitters && scene.has_media()).then(|| note.into())
    }

    #[inline(never)]
    fn behind_emitters(self, scene: &Scene, view: &View, mut ray: Ray) -> Ray {
        /// Only bounds the work in a scene that is all lamps.
        const MOST_SKIPPED: usize = 256;
        let media = view.media_of(scene, &ray);
        let is_hidden = |light: LightRay| self.hides(scene, &light);
        for _ in 0..MOST_SKIPPED {
            let arrival = scene.trace(&ray, media, View::WAVELENGTH).arrival;
            let hidden = arrival.filter(|arrival| scene.light_at(arrival, ray.direction).is_some_and(is_hidden));
            let Some(emitter) = hidden else { break };
            ray = emitter.surface.point.ray_toward(ray.direction);
        }
        ray
    }
}
