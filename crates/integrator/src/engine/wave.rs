//! The walk of many subpaths at once.
//!
//! A few hundred subpaths advance together, one segment at a time: all fly, all arrive, all scatter. Each step of one
//! subpath waits for the step before it, but the processor can overlap the same step of many.

use glam::Vec3A;
use vcm_geometry::Hit;
use vcm_scene::{Arrival, Channels};

use super::pass::Pass;
use super::subpath::{StoredVertex, Subpath};
use crate::features::chains::Crowding;
use crate::features::dispersion::Band;
use crate::features::equiangular::{self, Arm};
use crate::features::merge_rule::LitBy;
use crate::sampling::{Decision, Numbers, PathKey};
use crate::vcm::TransportMode::{self, FromCamera, FromLight};
use crate::vcm::vertex::{Origin, Vertex};
use crate::vcm::walk::{self, PathState, Step};

/// A subpath in flight.
#[derive(Clone, Copy)]
pub(super) struct Flight {
    pub state: PathState,
    /// The vertex that it left; `None` for the camera or the light.
    pub from: Option<u32>,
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
    /// By the subpath's number, in a scene with media.
    channels: Vec<Channels>,
}

/// What differs between a walk from the camera and one from a light.
pub(super) trait Endpoint {
    const MODE: TransportMode;

    fn first_vertex(&mut self, path: u16, step: &Step) -> Option<Vertex>;

    /// The numbers of a subpath, which has this key.
    fn draw(&self, path: u16, key: PathKey, decision: Decision) -> Numbers;

    /// The number of a light subpath's light.
    fn light(&self, _path: u16) -> usize {
        0
    }

    /// A subpath's new vertex is the last of these.
    fn after_vertex(&self, _path: u16, _vertices: &mut [StoredVertex]) {}

    /// In a scene with media: a ray is about to fly toward this hit.
    fn before_flight(&mut self, _vertices: &mut [StoredVertex], _flight: &Flight, _hit: Option<Hit>) {}

    /// A ray from the end of `subpath` has met a surface, or has left the scene.
    fn after_flight<const MEDIA: bool>(
        &mut self,
        _subpath: Option<Subpath>,
        _flight: &Flight,
        _arrival: Option<&Arrival>,
    ) {
    }
}

impl Wave {
    #[inline(always)]
    pub fn start(&mut self, key: PathKey, state: PathState, band: Band) {
        let path = self.paths.len() as u16;
        self.flights.push(Flight { state, from: None, path, band });
        self.paths.push((key, Vec3A::ONE));
    }

    /// Replaces `vertices` with those of the subpaths that were started: all first ones, then all second ones, and so on.
    pub fn walk<E: Endpoint>(&mut self, pass: &Pass, endpoint: &mut E, vertices: &mut Vec<StoredVertex>) {
        let Self { paths, flights, hits, channels } = self;
        channels.clear();
        vertices.clear();
        while !flights.is_empty() {
            hits.clear();
            hits.extend(flights.iter().map(|flight| pass.scene.first_hit(&flight.state.ray)));

            let first_new = vertices.len();
            if pass.scene.has_media() {
                channels.resize(paths.len(), Channels::default());
                for (flight, &hit) in flights.iter().zip(&*hits) {
                    let path = usize::from(flight.path);
                    pass.fly(endpoint, (flight, hit), (paths[path].0, &mut channels[path]), vertices);
                }
            } else {
                for (flight, &hit) in flights.iter().zip(&*hits) {
                    let (state, wavelength) = (&flight.state, pass.wavelengths.nanometres(flight.band));
                    let traced = pass.scene.trace_from(hit, &state.ray, state.media, wavelength);
                    pass.arrive::<E, false>(endpoint, *flight, traced, vertices);
                }
            }

            vertices[first_new..].iter_mut().for_each(|vertex| pass.locate(E::MODE, vertex));

            flights.clear();
            for (index, vertex) in (first_new as u32..).zip(&mut vertices[first_new..]) {
                if let Some(state) = pass.scatter(endpoint, vertex, &mut paths[usize::from(vertex.path)]) {
                    flights.push(Flight { state, from: Some(index), path: vertex.path, band: vertex.band });
                }
            }
        }
        paths.clear();
    }
}

impl Pass<'_> {
    /// Takes a ray through the media before its hit, to its next vertex.
    #[inline(never)]
    fn fly<E: Endpoint>(
        &self,
        endpoint: &mut E,
        (flight, hit): (&Flight, Option<Hit>),
        (key, channels): (PathKey, &mut Channels),
        vertices: &mut Vec<StoredVertex>,
    ) {
        endpoint.before_flight(vertices, flight, hit);
        let vertex = flight.from.map_or(1, |from| vertices[from as usize].length() + 1);
        let ((u, _), state) = (endpoint.draw(flight.path, key, Decision::Flight { vertex }).pairs(), &flight.state);
        let traced =
            self.scene.fly(hit, (&state.ray, state.media), self.wavelengths.nanometres(flight.band), channels, u);
        self.arrive::<E, true>(endpoint, *flight, traced, vertices);
    }

    /// Adds the vertex that a ray ends at, if there is one.
    #[inline(always)]
    fn arrive<E: Endpoint, const MEDIA: bool>(
        &self,
        endpoint: &mut E,
        mut flight: Flight,
        mut traced: vcm_scene::Flight,
        vertices: &mut Vec<StoredVertex>,
    ) -> Option<()> {
        let Flight { state: PathState { ray, .. }, from, path, .. } = flight;
        if E::MODE == FromCamera && from.is_none() {
            traced = self.view.clip(self.scene, &ray, traced);
        }
        flight.state = flight.state.after(&self.transport, &traced);
        endpoint.after_flight::<MEDIA>(from.map(|from| Subpath::new(vertices, from)), &flight, traced.arrival.as_ref());
        let arrival = traced.arrival.filter(|_| E::MODE == FromLight || self.techniques.hit_light)?;

        let material = self.scene.material(&arrival.surface);
        let step = Step { transport: &self.transport, state: &flight.state, arrival: &arrival };
        let (vertex, lit_by) = match from.map(|from| &mut vertices[from as usize]) {
            None => (endpoint.first_vertex(path, &step)?, LitBy::Light),
            Some(previous) => {
                // The counts depend on the neighbour toward the light, which a camera walk meets only now.
                if E::MODE == FromCamera {
                    previous.lit_by = LitBy::surface(material.focuses());
                }
                let mut end = self.end(E::MODE, previous, previous.factors, previous.lit_by);
                if MEDIA && E::MODE == FromLight && equiangular::runs_after(Some(material.has_smooth_lobe())) {
                    let camera = Arm { origin: Origin::Vertex, direction: ray.direction, length: arrival.distance };
                    end = self.with_next_events::<MEDIA>(end, previous, camera, traced.unscattered);
                }
                (step.leaving(previous, &end)?, LitBy::surface(previous.is_caster))
            }
        };
        vertices.push(self.store(E::MODE, vertex, &flight, &arrival, (lit_by, endpoint.light(path))));
        endpoint.after_vertex(path, vertices);
        Some(())
    }

    /// A vertex with the features' notes on it, but for those of [`Self::locate`]. `light` is the number of a light subpath's light.
    #[inline(always)]
    pub(super) fn store(
        &self,
        mode: TransportMode,
        vertex: Vertex,
        flight: &Flight,
        arrival: &Arrival,
        (lit_by, light): (LitBy, usize),
    ) -> StoredVertex {
        let material = self.scene.material(&arrival.surface);
        StoredVertex {
            disk: self.disk_share(mode, &vertex),
            crowding: Crowding::default(),
            vertex,
            previous: flight.from.unwrap_or(light as u32),
            path: flight.path,
            band: flight.band.after(arrival.disperses),
            is_caster: material.focuses(),
            is_connectible: material.has_smooth_lobe(),
            lit_by,
        }
    }

    /// Notes what follows from a vertex's place. In a loop of their own, the searches of many vertices overlap.
    #[inline(always)]
    pub(super) fn locate(&self, mode: TransportMode, stored: &mut StoredVertex) {
        stored.vertex.prefix.cell = self.cells.cell_of(self.scene, &stored.surface, stored.back);
        stored.vertex.survival = self.survival(stored, mode == FromCamera && stored.is_first());
        stored.crowding = self.crowding(stored);
    }

    /// The ray by which the walk goes on from a vertex, if it does.
    #[inline(always)]
    fn scatter<E: Endpoint>(
        &self,
        endpoint: &E,
        stored: &mut StoredVertex,
        path: &mut (PathKey, Vec3A),
    ) -> Option<PathState> {
        let mode = E::MODE;
        // Only a camera subpath gains from a last ray, which may hit a light.
        let is_last = !self.transport.allows(stored.length() + 2, stored.events()) && !self.scene.has_media();
        if mode == FromLight && is_last {
            return None;
        }
        let ((key, strength), roulette) = (path, &self.config.roulette);
        let decision = Decision::Scatter { vertex: stored.length() };
        let learned = self.cells.rates(stored.cell()).survival;
        let at_vertex = match mode {
            FromCamera => roulette.at(&stored.surface, learned, stored.is_first()).from_camera,
            FromLight => roulette.at(&stored.surface, learned, false).from_light,
        };
        let (u, survival) = (
            endpoint.draw(stored.path, *key, decision).all(),
            roulette.of_subpath(&stored.surface, at_vertex, strength),
        );
        let state = walk::scatter(&self.transport, mode, &mut stored.vertex, survival, u)?;
        let has_ended = mode == FromCamera && self.techniques.ends_at_non_delta && !stored.factors.is_delta;
        (!has_ended).then_some(state)
    }
}
