//! The walk of many subpaths at once.
//!
//! A few hundred subpaths advance together, one segment at a time: all fly, all arrive, all scatter. Each step of one
//! subpath waits for the step before it, but the processor can overlap the same step of many.

use glam::Vec3A;
use vcm_geometry::{Hit, Ray};
use vcm_scene::{Arrival, Media};

use super::pass::Pass;
use super::subpath::{StoredVertex, Subpath};
use crate::features::dispersion::Band;
use crate::features::merge_rule::LitBy;
use crate::sampling::{Decision, PathKey};
use crate::vcm::TransportMode::{self, FromCamera, FromLight};
use crate::vcm::vertex::Vertex;
use crate::vcm::walk::{self, PathState, Step};

/// A subpath in flight.
#[derive(Clone, Copy)]
pub(super) struct Flight {
    pub state: PathState,
    /// The vertex that it left; `None` for the camera or the light.
    from: Option<u32>,
    pub path: u16,
    pub band: Band,
}

/// The subpaths that one task traces together. A thread uses this memory again, so that it stays in the cache.
#[derive(Default)]
pub(super) struct Wave {
    /// By the subpath's number: its key, and its strength for Russian roulette.
    paths: Vec<(PathKey, Vec3A)>,
    flights: Vec<Flight>,
    hits: Vec<Option<Hit>>,
}

/// What differs between a walk from the camera and one from a light.
pub(super) trait Endpoint {
    const MODE: TransportMode;

    fn first_vertex(&mut self, path: u16, step: &Step) -> Option<Vertex>;

    /// The number of a light subpath's light.
    fn light(&self, _path: u16) -> usize {
        0
    }

    /// A ray from the end of `subpath` has met a surface, or has left the scene.
    fn after_flight(&mut self, _subpath: Option<Subpath>, _flight: &Flight, _arrival: Option<&Arrival>) {}
}

impl Wave {
    #[inline(always)]
    pub fn start(&mut self, key: PathKey, ray: Ray, media: Media, band: Band) {
        let path = self.paths.len() as u16;
        self.flights.push(Flight { state: PathState::start(ray, media), from: None, path, band });
        self.paths.push((key, Vec3A::ONE));
    }

    /// Replaces `vertices` with those of the subpaths that were started: all first ones, then all second ones, and so on.
    pub fn walk<E: Endpoint>(&mut self, pass: &Pass, endpoint: &mut E, vertices: &mut Vec<StoredVertex>) {
        let Self { paths, flights, hits } = self;
        vertices.clear();
        while !flights.is_empty() {
            hits.clear();
            hits.extend(flights.iter().map(|flight| pass.scene.first_hit(&flight.state.ray)));

            let first_new = vertices.len();
            for (flight, &hit) in flights.iter().zip(&*hits) {
                pass.arrive(endpoint, *flight, hit, vertices);
            }

            flights.clear();
            for (index, vertex) in (first_new as u32..).zip(&mut vertices[first_new..]) {
                if let Some(state) = pass.scatter(E::MODE, vertex, &mut paths[usize::from(vertex.path)]) {
                    flights.push(Flight { state, from: Some(index), path: vertex.path, band: vertex.band });
                }
            }
        }
        paths.clear();
    }
}

impl Pass<'_> {
    /// Adds the vertex that a ray ends at, if there is one.
    #[inline(always)]
    fn arrive<E: Endpoint>(
        &self,
        endpoint: &mut E,
        mut flight: Flight,
        hit: Option<Hit>,
        vertices: &mut Vec<StoredVertex>,
    ) -> Option<()> {
        let Flight { state: PathState { ray, media, .. }, from, path, band } = flight;
        let mut traced = self.scene.trace_from(hit, &ray, media, self.wavelengths.nanometres(band));
        if E::MODE == FromCamera && from.is_none() {
            traced = self.view.clip(self.scene, &ray, traced);
        }
        flight.state.throughput *= traced.transmittance;
        endpoint.after_flight(from.map(|from| Subpath::new(vertices, from)), &flight, traced.arrival.as_ref());
        let arrival = traced.arrival.filter(|_| E::MODE == FromLight || self.techniques.hit_light)?;

        let material = self.scene.material(&arrival.surface);
        let step = Step { transport: &self.transport, state: &flight.state, arrival: &arrival };
        let (mut vertex, lit_by) = match from.map(|from| &mut vertices[from as usize]) {
            None => (endpoint.first_vertex(path, &step)?, LitBy::Light),
            Some(previous) => {
                // The counts depend on the neighbour toward the light, which a camera walk meets only now.
                if E::MODE == FromCamera {
                    previous.lit_by = LitBy::surface(material.focuses());
                }
                let end = self.end(E::MODE, previous, previous.factors, previous.lit_by);
                (step.leaving(previous, &end)?, LitBy::surface(previous.is_caster))
            }
        };
        vertex.survival = self.config.roulette.weighed_at(&arrival.surface, E::MODE == FromCamera && from.is_none());
        let stored = StoredVertex {
            disk: self.disk_share(E::MODE, &vertex),
            vertex,
            previous: from.unwrap_or(0),
            path,
            band: band.after(arrival.disperses),
            is_caster: material.focuses(),
            is_connectible: material.has_smooth_lobe(),
            lit_by,
            light: endpoint.light(path) as u8,
        };
        vertices.push(stored);
        Some(())
    }

    /// The ray by which the walk goes on from a vertex, if it does.
    #[inline(always)]
    fn scatter(
        &self,
        mode: TransportMode,
        stored: &mut StoredVertex,
        path: &mut (PathKey, Vec3A),
    ) -> Option<PathState> {
        // Only a camera subpath gains from a last ray, which may hit a light.
        if mode == FromLight && usize::from(stored.length()) + 1 >= self.transport.max_path_length {
            return None;
        }
        let ((key, strength), roulette) = (path, &self.config.roulette);
        let decision = Decision::Scatter { vertex: stored.length() };
        let (u, at_vertex) = match mode {
            FromCamera => {
                (self.cameras.draw(*key, decision), roulette.at(&stored.surface, stored.is_first()).from_camera)
            }
            FromLight => (self.lights.draw(*key, decision), roulette.at(&stored.surface, false).from_light),
        };
        let (u, survival) = (u.all(), roulette.of_subpath(&stored.surface, at_vertex, strength));
        let state = walk::scatter(&self.transport, mode, &mut stored.vertex, survival, u)?;
        let has_ended = mode == FromCamera && self.techniques.ends_at_non_delta && !stored.factors.is_delta;
        (!has_ended).then_some(state)
    }
}
