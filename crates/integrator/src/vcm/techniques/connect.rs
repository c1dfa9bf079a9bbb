//! s, t ≥ 2: a camera vertex is joined to a light vertex by a new segment.

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::{Rgb, Scene, Shadow, Surface};

use super::CameraEnd;
use crate::vcm::TransportMode::{FromCamera, FromLight};
use crate::vcm::partial_sums::Factors;
use crate::vcm::vertex::Vertex;

pub(crate) struct Connection {
    pub unshadowed: Rgb,
    /// From the camera vertex to the light vertex.
    pub direction: Vec3,
    pub camera_factors: Factors,
    pub light_factors: Factors,
    /// The weights' geometry term, if no medium is in the way.
    pub geometry: f32,
}

impl Connection {
    /// `count` is how often a camera vertex is expected to be connected to each vertex of one light subpath.
    #[inline(always)]
    pub fn new(camera: &CameraEnd, light: &Vertex, count: f32) -> Option<Self> {
        let transport = camera.scatterer.transport;
        if !transport.allows(camera.vertex.length() + light.length() + 1, camera.vertex.events() + light.events()) {
            return None;
        }
        let (direction, distance) = segment_between(&camera.vertex.surface, &light.surface);
        let (to_light, at_camera) = camera.lit_from(direction)?;
        let scatterer = light.scatterer(transport);
        let to_camera = scatterer.direction(-direction)?;
        let at_light = scatterer.evaluate(to_camera, scatterer.direction(light.back)?)?;

        // Equation 5: both subpaths' throughputs × f × G × f.
        let falloff = 1.0 / (distance * distance);
        let geometry = to_light.cosine.actual * to_camera.cosine.actual * falloff;
        Some(Self {
            unshadowed: camera.vertex.throughput
                * at_camera.bsdf
                * (light.throughput * at_light.bsdf * (geometry / count)),
            direction,
            camera_factors: at_camera.factors(FromCamera),
            light_factors: at_light.factors(FromLight),
            geometry: to_light.cosine.weighed * to_camera.cosine.weighed * falloff,
        })
    }
}

/// The direction and the distance from one surface point to another.
#[inline(always)]
pub(crate) fn segment_between(from: &Surface, to: &Surface) -> (Vec3, f32) {
    let offset = to.point.position - from.point.position;
    let distance = offset.length();
    (offset * (1.0 / distance), distance)
}

#[inline(always)]
pub(crate) fn shadow(scene: &Scene, from: &Surface, to: &Surface, direction: Vec3) -> Shadow {
    let (ray, distance) = Ray::between(from.point.lifted_toward(direction), to.point.lifted_toward(-direction));
    scene.shadow(&ray, distance, scene.media_toward(from, direction))
}
