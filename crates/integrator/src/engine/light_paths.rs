//! Traces light subpaths, and keeps those that connections will be made to.

use std::cell::RefCell;
use std::ops::Range;

use rayon::prelude::*;
use vcm_scene::Rgb;

use super::lists::{Gathered, clear_for};
use super::pass::Pass;
use super::sources::{CHUNK, ChunkSource};
use super::subpath::{StoredVertex, Subpath};
use super::wave::{Endpoint, Wave};
use crate::features::dispersion::Band;
use crate::features::guide::Emission;
use crate::features::light_vertex_cache::connection_count;
use crate::sampling::{Decision, LightSampler, Numbers, PathKey, PrimarySample};
use crate::vcm::TransportMode;
use crate::vcm::vertex::Vertex;
use crate::vcm::walk::{PathState, Step};

/// The light vertex cache holds about one subpath for each connection, within this range. In a large image the upper end
/// is one for every [`PIXELS_PER_CACHED`].
const CACHED: std::ops::RangeInclusive<u64> = 2048..=1 << 16;
const PIXELS_PER_CACHED: u64 = 16;

#[derive(Default)]
struct Scratch {
    wave: Wave,
    emissions: Vec<Emission>,
    vertices: Vec<StoredVertex>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// Traces a chunk's subpaths, and lends their starts and their vertices to `then`.
pub(super) fn trace_chunk<R>(pass: &Pass, chunk: u32, then: impl FnOnce(&[Emission], &[StoredVertex]) -> R) -> R {
    trace_source(pass, &pass.source_of(chunk), then)
}

pub(super) fn trace_source<R>(
    pass: &Pass,
    source: &ChunkSource,
    then: impl FnOnce(&[Emission], &[StoredVertex]) -> R,
) -> R {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.trace(pass, source);
        then(&scratch.emissions, &scratch.vertices)
    })
}

impl Scratch {
    fn trace(&mut self, pass: &Pass, ChunkSource { numbers, given, scales }: &ChunkSource) {
        let Self { wave, emissions, vertices } = self;
        emissions.clear();
        for (path, number) in (if pass.is_cancelled() { 0..0 } else { numbers.clone() }).enumerate() {
            let (key, given) = (pass.lights.path(number), given.get(path));
            let (steering, wavelength) = match given {
                Some(given) => given.steering_and_wavelength(),
                None => pass.lights.steering_and_wavelength(number),
            };
            let emission =
                pass.guide.emit(pass.scene, steering, draw(&pass.lights, given, key, Decision::Emission).all());
            let mut state = PathState::start(emission.ray.ray(), pass.scene.media_of(&emission.ray));
            state.throughput = Rgb::splat(scales.get(path).copied().unwrap_or(1.0));
            wave.start(key, state, Band::drawn(wavelength));
            emissions.push(emission);
        }
        wave.walk(pass, &mut FromLight { pass, emissions, given }, vertices);
    }
}

/// A light subpath's numbers: those that it is given, or else the sampler's.
#[inline(always)]
pub(crate) fn draw(sampler: &LightSampler, given: Option<&PrimarySample>, key: PathKey, decision: Decision) -> Numbers {
    match given.and_then(|given| given.numbers(decision)) {
        Some(numbers) => numbers,
        None => sampler.draw(key, decision),
    }
}

/// The sampler's subpaths that connections are made to.
pub(super) fn connected_paths(pass: &Pass) -> u64 {
    let pixels = pass.view.pixel_count() as u64;
    pass.budget.light_paths.min(match pass.drawn_connections() {
        _ if !pass.techniques.connect => 0,
        Some(draws) => {
            let most = (pixels / PIXELS_PER_CACHED).max(*CACHED.end());
            let wanted = ((draws * pixels as f64) as u64).clamp(*CACHED.start(), most);
            wanted.min(pass.budget.most_cached).next_multiple_of(CHUNK)
        }
        None => pixels,
    })
}

struct FromLight<'a> {
    pass: &'a Pass<'a>,
    emissions: &'a [Emission],
    given: &'a [PrimarySample],
}

impl Endpoint for FromLight<'_> {
    const MODE: TransportMode = TransportMode::FromLight;

    #[inline(always)]
    fn first_vertex(&mut self, path: u16, step: &Step) -> Option<Vertex> {
        let (pass, emission) = (self.pass, &self.emissions[usize::from(path)]);
        let receiver = step.arrival.surface.point.position;
        let sample = pass.light_sample(&emission.ray, receiver, step.arrival.distance);
        let probability = pass.light_probability(emission.ray.light, receiver);
        let densities = pass.densities_from_light(&sample, emission.density(&sample.light), probability);
        step.leaving_light(&sample, densities)
    }

    #[inline(always)]
    fn draw(&self, path: u16, key: PathKey, decision: Decision) -> Numbers {
        draw(&self.pass.lights, self.given.get(usize::from(path)), key, decision)
    }

    #[inline(always)]
    fn after_vertex(&self, path: u16, vertices: &mut [StoredVertex]) {
        self.pass.count_aim_at_light_vertex(vertices, &self.emissions[usize::from(path)]);
    }

    #[inline(always)]
    fn light(&self, path: u16) -> usize {
        self.emissions[usize::from(path)].ray.light
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexId {
    pub chunk: u32,
    pub index: u32,
}

#[derive(Default)]
pub(super) struct KeptChunk {
    vertices: Vec<StoredVertex>,
    /// One for each subpath, if all subpaths are kept.
    emissions: Vec<Emission>,
    /// The vertices that a connection can be made to, subpath by subpath.
    connectible: Vec<VertexId>,
    /// Where each subpath starts among them, and where the last ends.
    starts: Vec<u32>,
}

/// Some of the light subpaths of a pass. The others leave their splats and photons as they are traced, and are forgotten.
#[derive(Default)]
pub(crate) struct LightPaths {
    /// By the chunk's number, up to the last that is kept.
    chunks: Vec<KeptChunk>,
    /// The chunks that are kept, and those that connections are made to: some of the sampler's, and some of the chains'.
    kept: [Range<usize>; 2],
    connected_chunks: [Range<usize>; 2],
    /// Whether the kept ones are traced before any splat is made.
    are_traced: bool,
    /// The light vertex cache, which drawn connections choose from.
    cache: Gathered<VertexId>,
    /// The sampler's subpaths that connections are made to. Chains add the same share of their states.
    connected: u64,
}

impl LightPaths {
    /// Traces the subpaths that the count of a connection depends on, and gives that count.
    pub(super) fn trace(&mut self, pass: &Pass) -> f64 {
        let draws = pass.drawn_connections();
        self.connected = connected_paths(pass);
        self.connected_chunks = [0..self.connected.div_ceil(CHUNK) as usize, pass.connected_state_chunks()];
        self.kept =
            if pass.keeps_light_subpaths { [0..pass.light_chunks(), 0..0] } else { self.connected_chunks.clone() };
        let last = self.kept.iter().filter_map(|chunks| chunks.clone().next_back()).max();
        self.chunks.resize_with(last.map_or(0, |last| last + 1), KeptChunk::default);
        // Without a cache the count is known already, and a chunk can be kept later, while its splats are made.
        self.are_traced = draws.is_some() || pass.keeps_light_subpaths;
        for numbers in self.kept.clone().into_iter().filter(|numbers| self.are_traced && !numbers.is_empty()) {
            self.chunks[numbers.clone()].par_iter_mut().zip(numbers).with_max_len(16).for_each(|(chunk, number)| {
                trace_chunk(pass, number as u32, |emissions, vertices| {
                    chunk.keep(pass, number as u32, if pass.keeps_light_subpaths { emissions } else { &[] }, vertices);
                });
            });
        }
        let Some(draws) = draws else { return self.share_of_partners(pass) };
        self.cache.clear();
        for numbers in self.connected_chunks.clone() {
            self.cache.append(self.chunks.get(numbers).unwrap_or_default(), |chunk| &chunk.connectible, 1.0);
        }
        connection_count(draws, self.connected, self.cache.len())
    }

    /// The count of a connection, where a pixel is joined to one whole subpath.
    pub fn share_of_partners(&self, pass: &Pass) -> f64 {
        self.connected as f64 / (self.connected + pass.sources.connected_states as u64).max(1) as f64
    }

    fn is_kept(&self, number: usize) -> bool {
        self.kept.iter().any(|numbers| numbers.contains(&number))
    }

    pub(super) fn traced_chunk(&self, number: u32) -> Option<&[StoredVertex]> {
        (self.are_traced && self.is_kept(number as usize)).then(|| &self.chunks[number as usize].vertices[..])
    }

    /// Lends out a chunk that is to be kept but is not yet traced.
    pub(super) fn lend(&mut self, number: usize) -> Option<KeptChunk> {
        (!self.are_traced && self.is_kept(number)).then(|| std::mem::take(&mut self.chunks[number]))
    }

    pub(super) fn give_back(&mut self, number: usize, chunk: KeptChunk) {
        self.chunks[number] = chunk;
    }

    #[inline(always)]
    pub fn subpath_to(&self, id: VertexId) -> Subpath<'_> {
        Subpath::new(&self.chunks[id.chunk as usize].vertices, id.index)
    }

    /// The vertices of each chunk, if all subpaths are kept.
    pub fn by_chunk(&self) -> impl Iterator<Item = &[StoredVertex]> {
        self.chunks.iter().map(|chunk| &chunk.vertices[..])
    }

    /// The number of a vertex's subpath, and how it started, if all subpaths are kept.
    pub fn emission_of(&self, id: VertexId) -> Option<(u64, &Emission)> {
        let path = self.subpath_to(id).last.path;
        let emission = self.chunks[id.chunk as usize].emissions.get(usize::from(path))?;
        Some((u64::from(id.chunk) * CHUNK + u64::from(path), emission))
    }

    #[inline(always)]
    pub(super) fn cache(&self) -> &[VertexId] {
        &self.cache
    }

    /// The subpaths whose vertices are in the cache, and those vertices, counted afresh for the audit.
    pub fn cached(&self) -> (u64, usize) {
        let chunks = self.connected_chunks.clone().into_iter().flatten().map(|number| &self.chunks[number]);
        (self.connected, chunks.map(|chunk| chunk.connectible.len()).sum())
    }

    /// The connectible vertices of the subpath that belongs to this pixel.
    #[inline(always)]
    pub(super) fn partners_of(&self, pass: &Pass, pixel: u32) -> &[VertexId] {
        let partners = self.connected + pass.sources.connected_states as u64;
        let partner = u64::from(pixel) + pass.sources.first_partner;
        let partner = if partner < partners { partner } else { partner % partners };
        let first_state = self.connected_chunks[1].start as u64 * CHUNK;
        let path = partner.checked_sub(self.connected).map_or(partner, |state| first_state + state);
        let (chunk, path) = (&self.chunks[(path / CHUNK) as usize], (path % CHUNK) as usize);
        &chunk.connectible[chunk.starts[path] as usize..chunk.starts[path + 1] as usize]
    }
}

impl KeptChunk {
    pub fn keep(&mut self, pass: &Pass, chunk: u32, emissions: &[Emission], vertices: &[StoredVertex]) {
        clear_for(&mut self.vertices, vertices.len());
        self.vertices.extend_from_slice(vertices);
        self.emissions.clear();
        self.emissions.extend_from_slice(emissions);

        let is_cached = |vertex: &&StoredVertex| {
            let (share, decision) =
                (pass.cells.rates(vertex.cell()).cached, Decision::Cached { vertex: vertex.length() });
            vertex.is_connectible
                && (share >= 1.0 || pass.light_key(chunk, vertex.path).independent(decision).x() < share)
        };
        let cached = Vec::from_iter((0..).zip(vertices).filter(|(_, vertex)| is_cached(vertex)));

        // A counting sort by subpath. Entry p + 1 is subpath p's cursor: it begins at that subpath's start, and stops at
        // the next one's.
        self.starts.clear();
        self.starts.resize(CHUNK as usize + 1, 0);
        for (_, vertex) in &cached {
            self.starts[usize::from(vertex.path) + 1] += 1;
        }
        let total = self.starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
        self.connectible.resize(total as usize, VertexId::default());
        for (index, vertex) in cached {
            let cursor = &mut self.starts[usize::from(vertex.path) + 1];
            self.connectible[*cursor as usize] = VertexId { chunk, index };
            *cursor += 1;
        }
    }
}
