//! s = 1, light tracing: a light vertex is joined to the camera, and lands on whichever pixel sees it.

use glam::Vec2;
use vcm_geometry::Ray;
use vcm_scene::{LightRay, Rgb, Scene, Shadow, Surface};

use crate::vcm::TransportMode;
use crate::vcm::partial_sums::Factors;
use crate::vcm::scatter::Scatterer;
use crate::vcm::vertex::Vertex;
use crate::view::View;

pub(crate) struct CameraConnection {
    pub unshadowed: Rgb,
    pub film: Vec2,
    /// From the camera to the vertex.
    pub ray: Ray,
    pub factors: Factors,
    /// The weights' pixels per area of the surface.
    pub pixel_density: f32,
}

impl CameraConnection {
    /// `scatterer` is the vertex's, `lens` chooses a point on the lens, and `count` light subpaths are expected to try.
    #[inline(always)]
    pub fn new(view: &View, light: &Vertex, scatterer: &Scatterer, lens: Vec2, count: f32) -> Option<Self> {
        let (film, ray) = view.project(light.position(), lens)?;
        let to_camera = scatterer.direction(-ray.direction)?;
        let scattering = scatterer.evaluate(to_camera, scatterer.direction(light.back)?)?;
        // Equation 5: the light subpath's throughput × f × G × Wₑ. The last two together are pixels per area.
        let facing = view.pixel_density(light.position(), ray.direction);
        Some(Self {
            unshadowed: light.throughput * scattering.bsdf * (facing * to_camera.cosine.actual / count),
            film,
            ray,
            factors: scattering.factors(TransportMode::FromLight),
            pixel_density: facing * to_camera.cosine.weighed,
        })
    }
}

#[inline(always)]
pub(crate) fn shadow(scene: &Scene, surface: &Surface, camera_ray: &Ray) -> Shadow {
    let (ray, distance) = Ray::between(surface.point.lifted_toward(-camera_ray.direction), camera_ray.origin);
    scene.shadow(&ray, distance, scene.media_toward(surface, -camera_ray.direction))
}

/// The shadow ray for t = 1, where the vertex is on the light itself.
pub(crate) fn shadow_from_light(scene: &Scene, light: &LightRay, camera_ray: &Ray) -> Shadow {
    let (ray, distance) = Ray::between(light.ray().origin, camera_ray.origin);
    scene.shadow(&ray, distance, scene.media_of(light))
}
