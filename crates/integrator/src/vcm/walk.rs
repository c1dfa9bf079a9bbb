//! One bounce of one subpath, from the camera or from a light: a [`Step`] to a surface, then [`scatter`] off it.

use glam::Vec4;
use vcm_geometry::Ray;
use vcm_scene::{Arrival, Media, Rgb};

use super::TransportMode;
use super::partial_sums::{End, Factors};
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

/// A ray that has met a surface.
pub(crate) struct Step<'a> {
    pub transport: &'a Transport<'a>,
    pub state: &'a PathState,
    pub arrival: &'a Arrival,
}

impl Step<'_> {
    /// The first vertex of a camera subpath, if any path can go through it.
    #[inline(always)]
    pub fn leaving_camera(&self, view: &View, light_tracing_count: f64) -> Option<Vertex> {
        let facing = view.pixel_density(self.arrival.surface.point.position, self.state.ray.direction);
        Some(self.vertex(Rgb::ONE, Prefix::from_camera(light_tracing_count, facing * self.cosine(1)?)))
    }

    /// The first vertex of a light subpath.
    #[inline(always)]
    pub fn leaving_light(&self, sample: &LightSample, densities: LightDensities) -> Option<Vertex> {
        if sample.light.radiance.max_element() <= 0.0 || densities.emission <= 0.0 {
            return None;
        }
        let (scene, cosine) = (self.transport.scene, self.cosine(1)?);
        let end = sample.end(scene, densities, cosine);
        // Equation 5's first factor: Lₑ cos θ / p.
        let emitted = sample.light.radiance * (end.emission * scene.light_opacity(sample.ray));
        Some(self.vertex(emitted, Prefix::from_light(&end, sample.has_area())))
    }

    /// The vertex after `previous`. `end` is that vertex with the way that the walk went through it.
    #[inline(always)]
    pub fn leaving(&self, previous: &Vertex, end: &End) -> Option<Vertex> {
        let (cosine, distance) = (self.cosine(previous.length() + 1)?, self.arrival.distance);
        let geometry = self.state.cosine * cosine / (distance * distance);
        Some(self.vertex(Rgb::ONE, Prefix::after(previous, end, self.transport.heuristic, geometry)))
    }

    /// The weights' cosine on arrival, if a subpath of this length can be of use.
    #[inline(always)]
    fn cosine(&self, length: u16) -> Option<f32> {
        let (transport, surface) = (self.transport, &self.arrival.surface);
        // Whatever follows a vertex adds a segment to the path.
        if usize::from(length) >= transport.max_path_length || transport.scene.material(surface).is_black() {
            return None;
        }
        Some(Direction::new(transport.omitted, surface, -self.state.ray.direction)?.cosine.weighed)
    }

    /// It survives Russian roulette by its albedo. The caller may set other probabilities before going on.
    #[inline(always)]
    fn vertex(&self, factor: Rgb, prefix: Prefix) -> Vertex {
        let (surface, albedo) = (self.arrival.surface, self.arrival.surface.albedo.max_element());
        Vertex {
            surface,
            back: -self.state.ray.direction,
            throughput: self.state.throughput * factor,
            prefix,
            opacity: self.arrival.opacity,
            survival: Survival { from_camera: albedo, from_light: albedo },
            factors: Factors::default(),
        }
    }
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
