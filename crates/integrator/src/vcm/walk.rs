//! One bounce of one subpath, from the camera or from a light: a [`Step`] to a vertex, then [`scatter`] there.

use glam::Vec4;
use vcm_geometry::Ray;
use vcm_scene::{Arrival, Flight, Media, Rgb};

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
    /// The weights' cosine at the vertex that it left. After the flight it also holds the chance of that flight.
    pub cosine: f32,
}

impl PathState {
    #[inline(always)]
    pub fn start(ray: Ray, media: Media) -> Self {
        Self { ray, media, throughput: Rgb::ONE, cosine: 1.0 }
    }

    #[inline(always)]
    pub fn after(self, transport: &Transport, flight: &Flight) -> Self {
        let cosine = self.cosine * transport.weighed(flight.unscattered);
        Self { throughput: self.throughput * flight.transmittance, cosine, ..self }
    }
}

/// A ray that has met a surface, or has stopped in a medium.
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
        self.vertex(Rgb::ONE, Prefix::from_camera(light_tracing_count, facing * self.cosines()?))
    }

    /// The first vertex of a light subpath.
    #[inline(always)]
    pub fn leaving_light(&self, sample: &LightSample, densities: LightDensities) -> Option<Vertex> {
        if sample.light.radiance.max_element() <= 0.0 || densities.emission <= 0.0 {
            return None;
        }
        let (scene, cosine) = (self.transport.scene, self.cosines()?);
        let end = sample.end(scene, densities, cosine);
        // Equation 5's first factor: Lₑ cos θ / p.
        let emitted = sample.light.radiance * (end.emission * scene.light_opacity(sample.ray));
        self.vertex(emitted, Prefix::from_light(&end, sample))
    }

    /// The vertex after `previous`. `end` is that vertex with the way that the walk went through it.
    #[inline(always)]
    pub fn leaving(&self, previous: &Vertex, end: &End) -> Option<Vertex> {
        let geometry = self.cosines()? / (self.arrival.distance * self.arrival.distance);
        self.vertex(Rgb::ONE, Prefix::after(previous, end, self.transport.heuristic, geometry))
    }

    /// The weights' cosines at both ends of the segment, if any light can scatter on arrival.
    #[inline(always)]
    fn cosines(&self) -> Option<f32> {
        let (transport, surface) = (self.transport, &self.arrival.surface);
        if transport.scene.material(surface).is_black() {
            return None;
        }
        Some(self.state.cosine * Direction::new(transport.omitted, surface, -self.state.ray.direction)?.cosine.weighed)
    }

    /// `None` if the subpath is too long to be of use.
    ///
    /// The vertex survives Russian roulette by its albedo. The caller may set other probabilities, and a cell, before going on.
    #[inline(always)]
    fn vertex(&self, factor: Rgb, mut prefix: Prefix) -> Option<Vertex> {
        let (surface, albedo) = (self.arrival.surface, self.arrival.surface.albedo.max_element());
        prefix.events += u16::from(self.transport.scene.material(&surface).is_scattering_event());
        // Whatever follows a vertex adds a segment to the path.
        if !self.transport.allows(prefix.length + 1, prefix.events) {
            return None;
        }
        Some(Vertex {
            surface,
            back: -self.state.ray.direction,
            throughput: self.state.throughput * factor,
            prefix,
            opacity: self.arrival.opacity,
            survival: Survival { from_camera: albedo, from_light: albedo },
            factors: Factors::default(),
        })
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
