//! In a medium a merge is between a photon and the camera's ray, wherever that passes within its radius: the beam
//! radiance estimate (Jarosz et al. 2008).
//!
//! The kernel is a disk across the ray. So once the ray is given a vertex beside the photon, the merge and its weight
//! are those on a surface, with the same πr².

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_photon_map::Beam;
use vcm_scene::{Course, Flight, Scene};

use crate::vcm::vertex::Vertex;

/// A beam is ended at random once less than this share of the light gets through.
///
/// The weights count it as ending where a flight would, which underrates it a little.
const FAINT: f32 = 0.25;

/// A ray that leaves a surface at a smaller cosine is not cut along it.
const GRAZING: f32 = 0.3;

/// Where a ray that left the vertex `from`, or the camera, looks for photons. `u` is uniform in [0, 1).
pub(crate) fn around(ray: &Ray, from: Option<&Vertex>, course: &Course, radius: f32, u: f32) -> Option<Beam> {
    let beam = Beam::new(ray.origin, ray.direction, course.span(FAINT * (1.0 - u))?, radius);
    // In milk, light changes with depth over much less than a radius. A disk across a slanting ray would jut out of the
    // liquid on one side and reach too deep on the other; one that is parallel to the surface does neither.
    let normal = from.map(|from| from.surface.point.normal).filter(|normal| normal.dot(ray.direction).abs() > GRAZING);
    Some(normal.map_or(beam, |normal| beam.cut_along(normal)))
}

/// The flight that ends beside a photon, at `distance` along the beam, if the ray is in the photon's medium there.
///
/// The photon's throughput already holds the scattering coefficient.
#[inline]
pub(crate) fn flight_to(
    scene: &Scene,
    course: &Course,
    distance: f32,
    (photon, medium): (Vec3, u32),
) -> Option<Flight> {
    let (mut flight, _) = course.flight_to(scene, distance, Some(photon))?;
    flight.transmittance /= (flight.transmittance.max_element() / FAINT).min(1.0);
    (scene.collision(&flight.arrival?.surface)?.medium == medium).then_some(flight)
}
