//! t = 1, next-event estimation: a camera vertex is joined to a point that it samples on a light.

use vcm_geometry::Ray;
use vcm_scene::{LightRay, Rgb, Scene, Shadow, Surface};

use super::CameraEnd;
use crate::vcm::TransportMode;
use crate::vcm::partial_sums::Factors;
use crate::vcm::scatter::{Direction, Scattering};
use crate::vcm::vertex::LightSample;

pub(crate) struct NextEvent {
    pub unshadowed: Rgb,
    /// At the camera vertex: its factors, and the weights' cosine toward the light.
    pub factors: Factors,
    pub cosine: f32,
}

impl NextEvent {
    /// `lit` is how the vertex is [lit from](CameraEnd::lit_from) the point on the light, which has this `density` per area.
    #[inline(always)]
    pub fn new(camera: &CameraEnd, lit: (Direction, Scattering), sample: &LightSample, density: f32) -> Option<Self> {
        if sample.light.radiance.max_element() <= 0.0 || sample.light.cosine <= 0.0 {
            return None;
        }
        let (to_light, scattering) = lit;
        let opacity = camera.scatterer.transport.scene.light_opacity(sample.ray);
        // Equation 5: the camera subpath's throughput × f × G × Lₑ / p.
        let geometry = to_light.cosine.actual * sample.falloff();
        Some(Self {
            unshadowed: camera.vertex.throughput
                * scattering.bsdf
                * sample.light.radiance
                * (geometry * opacity / density),
            factors: scattering.factors(TransportMode::FromCamera),
            cosine: to_light.cosine.weighed,
        })
    }
}

#[inline(always)]
pub(crate) fn shadow(scene: &Scene, surface: &Surface, light: &LightRay) -> Shadow {
    let from = surface.point.ray_toward(-light.direction);
    let (ray, distance) =
        if light.is_distant { (from, f32::INFINITY) } else { Ray::between(from.origin, light.ray().origin) };
    scene.shadow(&ray, distance, scene.media_toward(surface, from.direction))
}
