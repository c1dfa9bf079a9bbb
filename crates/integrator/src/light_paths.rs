//! Traces a pass's light subpaths and keeps their vertices, for connections and as photons.

use std::cell::RefCell;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use vcm_scene::materials::Walk;
use vcm_scene::{Arrival, LightEvaluation, LightRay, Rgb};

use crate::iteration::{Pass, Plan};
use crate::learning::Counts;
use crate::sampler::{Sampler, mix};
use crate::scattering::Leg;
use crate::vertex::{Subpath, Vertex, clear_for};
use crate::walk::{Traveller, Wave};
use crate::wavelengths::Hue;
use crate::weights::{Approach, LightEnd, Link};

/// The subpaths of one task. Results are gathered chunk by chunk, so they do not depend on the thread count.
const CHUNK: u64 = 256;

/// How a light subpath started.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Emission {
    pub ray: LightRay,
    /// The numbers that steered it.
    pub steering: Vec2,
    /// The density with which they and the light were chosen.
    pub density: f32,
}

#[derive(Default)]
struct LightScratch {
    wave: Wave,
    emissions: Vec<Emission>,
    vertices: Vec<Vertex>,
}

thread_local! {
    static SCRATCH: RefCell<LightScratch> = RefCell::default();
}

#[derive(Default)]
pub(crate) struct LightChunk {
    pub vertices: Vec<Vertex>,
    /// One for each subpath; kept only for an observer.
    emissions: Vec<Emission>,
    /// The vertices that a connection can be made to, subpath by subpath.
    joinable: Vec<VertexId>,
    /// Where each subpath starts among them, and where the last ends.
    starts: Vec<u32>,
    /// The vertices that a merge can be made with.
    photons: Vec<VertexId>,
    photon_positions: Vec<Vec3>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexId {
    pub chunk: u32,
    pub index: u32,
}

/// The light subpaths of one pass. The memory is used again by the next.
#[derive(Default)]
pub(crate) struct LightPaths {
    pub chunks: Vec<LightChunk>,
    /// The vertices that random connections draw from.
    pub joinable: Vec<VertexId>,
    pub photons: Vec<VertexId>,
    pub photon_positions: Vec<Vec3>,
    count: u64,
}

impl LightPaths {
    /// A few subpaths like the plan's, from random numbers of their own.
    pub fn probe(plan: Plan, light_paths: u64) -> Self {
        let (counts, mut lights) = (Counts { light_paths, passes: 1, ..plan.counts }, Self::default());
        lights.trace(&Pass::new(Plan { counts, seed: !plan.seed, ..plan }, 0, false));
        lights
    }

    #[inline(always)]
    pub fn subpath_to(&self, id: VertexId) -> Subpath<'_> {
        Subpath::new(&self.chunks[id.chunk as usize].vertices, id.index)
    }

    #[inline(always)]
    pub fn vertex(&self, id: VertexId) -> &Vertex {
        &self.chunks[id.chunk as usize].vertices[id.index as usize]
    }

    pub fn touch_photons(&self, photons: &[u32]) {
        std::hint::black_box(photons.iter().fold(0, |any, &photon| any | self.photons[photon as usize].index));
        photons.iter().for_each(|&photon| {
            std::hint::black_box(self.vertex(self.photons[photon as usize]).length);
        });
    }

    /// The number of a vertex's subpath, and how it started.
    pub fn emission_of(&self, id: VertexId) -> Option<(u64, &Emission)> {
        let path = self.vertex(id).path;
        let emission = self.chunks[id.chunk as usize].emissions.get(usize::from(path))?;
        Some((u64::from(id.chunk) * CHUNK + u64::from(path), emission))
    }

    /// The joinable vertices of the subpath that belongs to this pixel.
    #[inline(always)]
    pub fn joinable_of(&self, pixel: u32) -> &[VertexId] {
        let path = if u64::from(pixel) < self.count { pixel.into() } else { u64::from(pixel) % self.count };
        let (chunk, path) = (&self.chunks[(path / CHUNK) as usize], (path % CHUNK) as usize);
        &chunk.joinable[chunk.starts[path] as usize..chunk.starts[path + 1] as usize]
    }

    pub fn vertex_count(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.vertices.len()).sum()
    }

    pub fn joinable_count(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.joinable.len()).sum()
    }

    /// Replaces the subpaths with the pass's.
    pub fn trace(&mut self, pass: &Pass) {
        self.count = pass.light_paths;
        self.chunks.resize_with(pass.light_paths.div_ceil(CHUNK) as usize, LightChunk::default);
        self.chunks.par_iter_mut().enumerate().with_max_len(16).for_each(|(index, chunk)| {
            SCRATCH.with_borrow_mut(|scratch| chunk.trace(pass, index as u32, scratch));
        });
        if pass.draws_connections() {
            concatenate(&self.chunks, |chunk| &chunk.joinable, &mut self.joinable);
        }
        concatenate(&self.chunks, |chunk| &chunk.photons, &mut self.photons);
        concatenate(&self.chunks, |chunk| &chunk.photon_positions, &mut self.photon_positions);
    }
}

impl LightChunk {
    fn trace(&mut self, pass: &Pass, chunk: u32, LightScratch { wave, emissions, vertices }: &mut LightScratch) {
        wave.walkers.clear();
        emissions.clear();
        let first = u64::from(chunk) * CHUNK;
        let end = if pass.is_cancelled() { first } else { pass.light_paths.min(first + CHUNK) };
        for number in first..end {
            let mut sampler = Sampler::new(mix(pass.seed, u64::MAX), pass.first_light_path + number, pass.config.sobol);
            let u = pass.lattice.as_ref().map_or_else(|| sampler.decide_finely(0), |lattice| lattice.point(number));
            let (light, steering, density) = pass.guide.sample(u.truncate());
            let ray = pass.scene.emit(light, &pass.guide.target, steering, sampler.decide(1).truncate());
            emissions.push(Emission { ray, steering, density });
            wave.start(ray.ray(), pass.scene.media_of(&ray), Hue::dealt(u.z), sampler);
        }
        pass.walk(&mut FromLight { pass, emissions }, wave, vertices);
        clear_for(&mut self.vertices, vertices.len());
        self.vertices.extend_from_slice(vertices);
        self.emissions.clear();
        if pass.is_observed {
            self.emissions.extend_from_slice(emissions);
        }
        self.list_joinable(chunk);
        self.list_photons(chunk);
    }

    /// A counting sort by subpath.
    fn list_joinable(&mut self, chunk: u32) {
        // Entry p + 1 is subpath p's cursor: it begins at that subpath's start, and stops at the next one's.
        self.starts.clear();
        self.starts.resize(CHUNK as usize + 1, 0);
        for vertex in &self.vertices {
            self.starts[usize::from(vertex.path) + 1] += u32::from(vertex.can_join);
        }
        let total = self.starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
        self.joinable.resize(total as usize, VertexId::default());
        for (index, vertex) in (0..).zip(&self.vertices).filter(|(_, vertex)| vertex.can_join) {
            let cursor = &mut self.starts[usize::from(vertex.path) + 1];
            self.joinable[*cursor as usize] = VertexId { chunk, index };
            *cursor += 1;
        }
    }

    fn list_photons(&mut self, chunk: u32) {
        self.photons.clear();
        self.photon_positions.clear();
        for (index, vertex) in (0..).zip(&self.vertices) {
            if vertex.can_join & (vertex.passage.merge > 0.0) {
                self.photons.push(VertexId { chunk, index });
                self.photon_positions.push(vertex.surface.point.position);
            }
        }
    }
}

/// Copies one list from each chunk into `all`, in parallel.
pub(crate) fn concatenate<C: Sync, T: Copy + Default + Send + Sync>(
    chunks: &[C],
    list: impl Fn(&C) -> &Vec<T> + Sync,
    all: &mut Vec<T>,
) {
    all.resize(chunks.iter().map(|chunk| list(chunk).len()).sum(), T::default());
    let mut rest = all.as_mut_slice();
    let places: Vec<&mut [T]> = chunks.iter().filter_map(|chunk| rest.split_off_mut(..list(chunk).len())).collect();
    places.into_par_iter().zip(chunks).for_each(|(place, chunk)| place.copy_from_slice(list(chunk)));
}

struct FromLight<'a> {
    pass: &'a Pass<'a>,
    emissions: &'a [Emission],
}

impl Traveller for FromLight<'_> {
    const WALK: Walk = Walk::FromLight;

    #[inline(always)]
    fn begin(&mut self, path: u16, arrival: &Arrival, back: Leg) -> Option<(Rgb, Link, Approach)> {
        let (pass, Emission { ray, density, .. }) = (self.pass, &self.emissions[usize::from(path)]);
        let light = pass.scene.evaluate_light(ray, arrival.surface.point.position, &pass.guide.target);
        let end = pass.light_end(ray, &light, *density, back.weighed_cosine, arrival.distance);
        let factor = light.radiance * (end.emission * pass.scene.light_opacity(ray));
        let (link, approach) = pass.weights.link_from_light(&end);
        (factor.max_element() > 0.0 && end.emission.is_finite()).then_some((factor, link, approach))
    }
}

impl Pass<'_> {
    /// The light's part in the weights of a path whose next vertex is `distance` away, and has this cosine.
    #[inline(always)]
    pub fn light_end(
        &self,
        ray: &LightRay,
        light: &LightEvaluation,
        steering: f32,
        cosine: f32,
        distance: f32,
    ) -> LightEnd {
        LightEnd {
            emission: light.cosine / (light.emission_density * steering),
            sample_density: light.sample_density,
            hit_probability: if light.can_be_hit { self.scene.light_opacity(ray) } else { 0.0 },
            has_area: light.can_be_hit && !ray.is_distant,
            geometry: cosine * falloff(ray, light, distance),
        }
    }

    /// The density with which a light subpath would have been steered along `ray`, if one can make the path.
    #[inline(always)]
    pub fn steering_density(&self, ray: &LightRay, scattering_vertices: usize) -> f32 {
        if self.techniques.light_paths_make(scattering_vertices) { self.guide.density(self.scene, ray) } else { 1.0 }
    }
}

/// The geometry term of the segment from a light, without the cosine at the receiver.
#[inline(always)]
pub(crate) fn falloff(ray: &LightRay, light: &LightEvaluation, distance: f32) -> f32 {
    if ray.is_distant { 1.0 } else { light.cosine / (distance * distance) }
}
