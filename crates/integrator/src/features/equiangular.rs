//! Equiangular sampling (Kulla and Fajardo 2012): a point on a light is chosen first, and then a vertex on the camera's
//! ray, with a density that falls off as the light does.
//!
//! It makes the paths that next-event estimation makes from a medium, so the weights take it as more samples of that.
//! It runs on the rays that leave the camera, a mirror or clear glass. After wider scattering it costs more than it gains.

use std::ops::Range;

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::Collision;

use crate::vcm::vertex::{LightSample, Origin, Vertex};

/// Whether it runs on a camera ray that leaves a vertex which can be connected to or not, or else the camera.
pub(crate) fn runs_after(is_connectible: Option<bool>) -> bool {
    is_connectible != Some(true)
}

/// One of the two segments of a vertex in a medium.
#[derive(Clone, Copy)]
pub(crate) struct Arm {
    /// What is at its other end.
    pub origin: Origin,
    /// Away from the vertex.
    pub direction: Vec3,
    pub length: f32,
}

impl Arm {
    /// The segment by which a walk came to a vertex.
    pub fn behind(vertex: &Vertex, collision: &Collision) -> Self {
        Self { origin: vertex.prefix.origin, direction: vertex.back, length: collision.distance }
    }

    pub fn to(light: &LightSample) -> Self {
        Self { origin: light.origin(), direction: -light.ray.direction, length: light.distance }
    }
}

/// The equiangular samples that a path's last vertex is worth, for each one that a flight puts there.
///
/// Its ray must be one that this runs on. `unscattered` is the camera's arm's. A light subpath cannot know where the camera's ray would have ended, so here it
/// never does.
#[cold]
pub(crate) fn count(collision: &Collision, camera: Arm, unscattered: f32, light: Arm) -> f32 {
    /// A ray straight at a lamp would have a density of 0 / 0.
    const LEAST_SINE: f32 = 1e-3;
    let density = match light.origin {
        Origin::Lamp => {
            let miss = light.length * camera.direction.cross(light.direction).length().max(LEAST_SINE);
            let nearest = camera.length - light.length * camera.direction.dot(light.direction);
            miss / (miss.atan2(-nearest) * light.length * light.length)
        }
        Origin::Distant => collision.extent.recip(),
        _ => 0.0,
    };
    density / (collision.extinction * unscattered)
}

/// A distance along the ray, within `span`, and its density.
///
/// `lamp` is `None` for light from infinity. That does not fall off, so the density is nearly even over `extent`.
pub(crate) fn sample(ray: &Ray, span: Range<f32>, lamp: Option<Vec3>, extent: f32, u: f32) -> (f32, f32) {
    let (nearest, miss) = lamp.map_or((span.start, 2.0 * extent.min(span.end - span.start)), |lamp| {
        let nearest = (lamp - ray.origin).dot(ray.direction);
        (nearest, ray.at(nearest).distance(lamp).max(1e-6 * nearest.abs()))
    });
    // Far to one side of the lamp, the angles differ only in their last digits.
    let (nearest, miss) = (f64::from(nearest), f64::from(miss));
    let [first, last] = [span.start, span.end].map(|distance| (f64::from(distance) - nearest).atan2(miss));
    let along = miss * (first + f64::from(u) * (last - first)).tan();
    ((nearest + along) as f32, (miss / ((last - first) * (miss * miss + along * along))) as f32)
}
