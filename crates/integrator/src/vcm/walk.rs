//! One bounce of one subpath, from the camera or from a light: [`arrive`] at a surface, then [`scatter`] off it.

use glam::Vec4;
use vcm_geometry::Ray;
use vcm_scene::{Arrival, Media, Rgb};

use super::TransportMode;
use super::partial_sums::{Factors, LocalCounts};
use super::scatter::{Direction, Survival, Transport};
use super::vertex::{LightDensities, LightSample, Prefix, Vertex};
use crate::view::View;

/// A subpath in flight.
#[derive(Clone, Copy)]
pub(crate) struct PathState {
    pub ray: Ray,
    pub media: Media,
    pub throughput: Rgb,
    /// The weights' cosine at the vertex that it left.
    pub cosine: f32,
}

impl PathState {
    #[inline(always)]
    pub fn start(ray: Ray, media: Media) -> Self {
        Self { ray, media, throughput: Rgb::ONE, cosine: 1.0 }
    }
}

/// What a ray came from.
pub(crate) enum Origin<'a> {
    /// With the count of light tracing.
    Camera(&'a View, f64),
    Light(LightSample<'a>, LightDensities),
    Vertex(&'a Vertex, TransportMode),
}

/// The vertex at which a ray ends, if any path can go through it.
///
/// It has the textbook's counts and survives by its albedo. The caller may set others before going on.
#[inline(always)]
pub(crate) fn arrive(transport: &Transport, origin: Origin, state: &PathState, arrival: &Arrival) -> Option<Vertex> {
    let (scene, surface) = (transport.scene, &arrival.surface);
    let material = scene.material(surface);
    let length = if let Origin::Vertex(previous, _) = origin { previous.length() + 1 } else { 1 };
    // Whatever follows a vertex adds a segment to the path.
    if usize::from(length) >= transport.max_path_length || material.is_black() {
        return None;
    }
    let cosine = Direction::new(transport.omitted, surface, -state.ray.direction)?.cosine.weighed;
    let (throughput, prefix) = match origin {
        Origin::Camera(view, light_tracing_count) => {
            let pixel_density = view.pixel_density(surface.point.position, state.ray.direction);
            (state.throughput, Prefix::from_camera(light_tracing_count, pixel_density * cosine))
        }
        Origin::Light(sample, densities) => {
            if sample.light.radiance.max_element() <= 0.0 || densities.emission <= 0.0 {
                return None;
            }
            // Equation 5's first factor: Lₑ cos θ / p.
            let end = sample.end(scene, densities, cosine);
            let emitted = sample.light.radiance * (end.emission * scene.light_opacity(sample.ray));
            (state.throughput * emitted, Prefix::from_light(&end, sample.has_area()))
        }
        Origin::Vertex(previous, mode) => {
            let geometry = state.cosine * cosine / (arrival.distance * arrival.distance);
            (state.throughput, Prefix::after(previous, mode, transport.heuristic, geometry))
        }
    };
    let albedo = surface.albedo.max_element();
    Some(Vertex {
        surface: *surface,
        back: -state.ray.direction,
        throughput,
        prefix,
        is_connectible: material.has_smooth_lobe(),
        opacity: arrival.opacity,
        survival: Survival { from_camera: albedo, from_light: albedo },
        // On a cut-out, a merge needs a second ray to stop here too.
        counts: LocalCounts { merge: arrival.opacity, ..LocalCounts::UNIFORM },
        factors: Factors::default(),
    })
}

/// The ray by which the walk goes on, if it survives Russian roulette with this probability. Notes the vertex's factors.
#[inline(always)]
pub(crate) fn scatter(
    transport: &Transport,
    mode: TransportMode,
    vertex: &mut Vertex,
    survival: f32,
    u: Vec4,
) -> Option<PathState> {
    if u.w >= survival {
        return None;
    }
    let scatterer = vertex.scatterer(transport);
    let (onward, scattering) = scatterer.sample(mode, scatterer.direction(vertex.back)?, u.truncate())?;
    // Equation 5: f cos θ / p, where p includes the survival.
    let factor = scattering.factor(mode) / survival;
    // A direction of density 0 is the rim of a lobe, which only rounding can reach.
    if factor == f32::INFINITY {
        return None;
    }
    vertex.factors = scattering.factors(mode);
    Some(PathState {
        ray: vertex.surface.point.ray_toward(onward.vector()),
        media: transport.scene.media_toward(&vertex.surface, onward.vector()),
        throughput: vertex.throughput * scattering.bsdf * factor,
        cosine: onward.cosine.weighed,
    })
}
