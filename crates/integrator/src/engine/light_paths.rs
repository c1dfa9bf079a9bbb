//! Traces light subpaths, and keeps those that connections will be made to.

use std::cell::RefCell;

use rayon::prelude::*;

use super::lists::{Gathered, clear_for};
use super::pass::Pass;
use super::subpath::{StoredVertex, Subpath};
use super::wave::{Endpoint, Wave};
use crate::features::dispersion::Band;
use crate::features::guide::Emission;
use crate::features::light_vertex_cache::connection_count;
use crate::sampling::Decision;
use crate::vcm::TransportMode;
use crate::vcm::vertex::Vertex;
use crate::vcm::walk::Step;

/// The subpaths of one task. Results are gathered chunk by chunk, so they do not depend on the thread count.
pub(super) const CHUNK: u64 = 256;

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
    SCRATCH.with_borrow_mut(|Scratch { wave, emissions, vertices }| {
        emissions.clear();
        let first = u64::from(chunk) * CHUNK;
        let end = if pass.is_cancelled() { first } else { pass.budget.light_paths.min(first + CHUNK) };
        for number in first..end {
            let (key, (steering, wavelength)) = (pass.lights.path(number), pass.lights.steering_and_wavelength(number));
            let emission = pass.guide.emit(pass.scene, steering, pass.lights.draw(key, Decision::Emission).all());
            wave.start(key, emission.ray.ray(), pass.scene.media_of(&emission.ray), Band::drawn(wavelength));
            emissions.push(emission);
        }
        wave.walk(pass, &mut FromLight { pass, emissions }, vertices);
        then(emissions, vertices)
    })
}

struct FromLight<'a> {
    pass: &'a Pass<'a>,
    emissions: &'a [Emission],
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
    fn light(&self, path: u16) -> usize {
        self.emissions[usize::from(path)].ray.light
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexId {
    pub(super) chunk: u32,
    pub(super) index: u32,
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

/// The first light subpaths of a pass. The others leave their splats and photons as they are traced, and are forgotten.
#[derive(Default)]
pub(crate) struct LightPaths {
    chunks: Vec<KeptChunk>,
    /// Those of them that are traced before any splat is made.
    traced: usize,
    /// The light vertex cache, which drawn connections choose from.
    cache: Gathered<VertexId>,
    /// The subpaths that connections are made to.
    connected: u64,
}

impl LightPaths {
    /// Traces the subpaths that the count of a connection depends on, and gives that count.
    pub(super) fn trace(&mut self, pass: &Pass) -> f64 {
        let (all, pixels, draws) = (pass.budget.light_paths, pass.view.pixel_count() as u64, pass.drawn_connections());
        self.connected = all.min(match draws {
            _ if !pass.techniques.connect => 0,
            Some(draws) => {
                let most = (pixels / PIXELS_PER_CACHED).max(*CACHED.end());
                let wanted = ((draws * pixels as f64) as u64).clamp(*CACHED.start(), most);
                wanted.min(pass.budget.most_cached).next_multiple_of(CHUNK)
            }
            None => pixels,
        });
        let kept = if pass.keeps_light_subpaths { all } else { self.connected };
        self.chunks.resize_with(kept.div_ceil(CHUNK) as usize, KeptChunk::default);
        // Without a cache the count is known already, and a chunk can be kept later, while its splats are made.
        self.traced = if draws.is_some() || pass.keeps_light_subpaths { self.chunks.len() } else { 0 };
        self.chunks[..self.traced].par_iter_mut().enumerate().with_max_len(16).for_each(|(number, chunk)| {
            trace_chunk(pass, number as u32, |emissions, vertices| {
                chunk.keep(number as u32, if pass.keeps_light_subpaths { emissions } else { &[] }, vertices);
            });
        });
        let Some(draws) = draws else { return f64::from(pass.techniques.connect) };
        self.cache.replace(&self.chunks[..self.connected.div_ceil(CHUNK) as usize], |chunk| &chunk.connectible);
        connection_count(draws, self.connected, self.cache.len())
    }

    pub(super) fn traced_chunk(&self, number: u32) -> Option<&[StoredVertex]> {
        self.chunks[..self.traced].get(number as usize).map(|chunk| &chunk.vertices[..])
    }

    /// Lends out a chunk that is to be kept but is not yet traced.
    pub(super) fn lend(&mut self, number: usize) -> Option<KeptChunk> {
        self.chunks.get_mut(number).filter(|_| number >= self.traced).map(std::mem::take)
    }

    pub(super) fn give_back(&mut self, number: usize, chunk: KeptChunk) {
        self.chunks[number] = chunk;
    }

    #[inline(always)]
    pub fn subpath_to(&self, id: VertexId) -> Subpath<'_> {
        Subpath::new(&self.chunks[id.chunk as usize].vertices, id.index)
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
        let chunks = self.chunks.iter().take(self.connected.div_ceil(CHUNK) as usize);
        (self.connected, chunks.map(|chunk| chunk.connectible.len()).sum())
    }

    /// The connectible vertices of the subpath that belongs to this pixel.
    #[inline(always)]
    pub(super) fn partners_of(&self, pixel: u32) -> &[VertexId] {
        let path = if u64::from(pixel) < self.connected { pixel.into() } else { u64::from(pixel) % self.connected };
        let (chunk, path) = (&self.chunks[(path / CHUNK) as usize], (path % CHUNK) as usize);
        &chunk.connectible[chunk.starts[path] as usize..chunk.starts[path + 1] as usize]
    }
}

impl KeptChunk {
    pub fn keep(&mut self, chunk: u32, emissions: &[Emission], vertices: &[StoredVertex]) {
        clear_for(&mut self.vertices, vertices.len());
        self.vertices.extend_from_slice(vertices);
        self.emissions.clear();
        self.emissions.extend_from_slice(emissions);

        // A counting sort by subpath. Entry p + 1 is subpath p's cursor: it begins at that subpath's start, and stops at
        // the next one's.
        self.starts.clear();
        self.starts.resize(CHUNK as usize + 1, 0);
        for vertex in vertices {
            self.starts[usize::from(vertex.path) + 1] += u32::from(vertex.is_connectible);
        }
        let total = self.starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
        self.connectible.resize(total as usize, VertexId::default());
        for (index, vertex) in (0..).zip(vertices).filter(|(_, vertex)| vertex.is_connectible) {
            let cursor = &mut self.starts[usize::from(vertex.path) + 1];
            self.connectible[*cursor as usize] = VertexId { chunk, index };
            *cursor += 1;
        }
    }
}
