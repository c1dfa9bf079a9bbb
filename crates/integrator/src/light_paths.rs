//! Traces a pass's light subpaths and keeps their vertices, for connections and as photons.

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use vcm_scene::materials::Walk;
use vcm_scene::{Arrival, LightEvaluation, LightRay, Rgb};

use crate::iteration::Pass;
use crate::sampler::{Sampler, mix};
use crate::scattering::Leg;
use crate::walk::{Departure, Traveller, Vertex, subpath_to};
use crate::wavelengths::Hue;
use crate::weights::{LightEnd, Link};

/// The subpaths of one task. Results are gathered chunk by chunk, so they do not depend on the thread count.
const CHUNK: u64 = 512;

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
pub(crate) struct LightChunk {
    pub vertices: Vec<Vertex>,
    /// Where each subpath starts in `vertices`, and where the last ends.
    starts: Vec<u32>,
    /// One for each subpath; kept only for an observer.
    emissions: Vec<Emission>,
    /// The vertices that a connection can be made to, and those that a merge can.
    pub joinable: Vec<VertexId>,
    photons: Vec<VertexId>,
    photon_positions: Vec<Vec3>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexId {
    chunk: u32,
    index: u32,
}

/// The light subpaths of one pass. The memory is used again by the next.
#[derive(Default)]
pub(crate) struct LightPaths {
    pub chunks: Vec<LightChunk>,
    /// The vertices that random connections draw from.
    pub joinable: Vec<VertexId>,
    pub photons: Vec<VertexId>,
    pub photon_positions: Vec<Vec3>,
}

impl LightPaths {
    #[inline(always)]
    pub fn subpath_to(&self, id: VertexId) -> &[Vertex] {
        subpath_to(&self.chunks[id.chunk as usize].vertices, id.index as usize)
    }

    #[inline(always)]
    pub fn vertex(&self, id: VertexId) -> &Vertex {
        &self.chunks[id.chunk as usize].vertices[id.index as usize]
    }

    pub fn touch_photons(&self, photons: &[u32]) {
        std::hint::black_box(photons.iter().fold(0, |any, &photon| any | self.photons[photon as usize].index));
        photons.iter().for_each(|&photon| self.vertex(self.photons[photon as usize]).touch());
    }

    /// The number of a vertex's subpath, and how it started.
    pub fn emission_of(&self, id: VertexId) -> Option<(u64, &Emission)> {
        let path = self.vertex(id).path;
        let emission = self.chunks[id.chunk as usize].emissions.get(usize::from(path))?;
        Some((u64::from(id.chunk) * CHUNK + u64::from(path), emission))
    }

    /// The vertices of the subpath with this number.
    #[inline(always)]
    pub fn vertices_of(&self, path: u64) -> impl Iterator<Item = VertexId> {
        let (chunk, path) = ((path / CHUNK) as u32, (path % CHUNK) as usize);
        let starts = &self.chunks[chunk as usize].starts;
        (starts[path]..starts[path + 1]).map(move |index| VertexId { chunk, index })
    }

    pub fn vertex_count(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.vertices.len()).sum()
    }

    pub fn joinable_count(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.joinable.len()).sum()
    }

    /// Replaces the subpaths with the pass's.
    pub fn trace(&mut self, pass: &Pass) {
        self.chunks.resize_with(pass.light_paths.div_ceil(CHUNK) as usize, LightChunk::default);
        self.chunks
            .par_iter_mut()
            .enumerate()
            .with_max_len(8)
            .for_each(|(index, chunk)| chunk.trace(pass, index as u32));
        if pass.draws_connections() {
            concatenate(&self.chunks, |chunk| &chunk.joinable, &mut self.joinable);
        }
        concatenate(&self.chunks, |chunk| &chunk.photons, &mut self.photons);
        concatenate(&self.chunks, |chunk| &chunk.photon_positions, &mut self.photon_positions);
    }
}

impl LightChunk {
    fn trace(&mut self, pass: &Pass, chunk: u32) {
        self.vertices.clear();
        self.starts.clear();
        self.emissions.clear();
        self.joinable.clear();
        self.photons.clear();
        self.photon_positions.clear();
        if pass.is_cancelled() {
            return;
        }
        let first = u64::from(chunk) * CHUNK;
        for (path, number) in (0..).zip(first..pass.light_paths.min(first + CHUNK)) {
            self.starts.push(self.vertices.len() as u32);
            let mut sampler = Sampler::new(mix(pass.seed, u64::MAX), pass.first_light_path + number, pass.config.sobol);
            let (u, place) = (sampler.decide(0), sampler.decide(1));
            let (light, steering, density) = pass.guide.sample(u.z, Vec2::new(u.x, u.y));
            let ray = pass.scene.emit(light, &pass.guide.target, steering, place.truncate());
            let emission = Emission { ray, steering, density };
            let departure = Departure::new(ray.ray(), pass.scene.media_of(&ray), Hue::dealt(u.w));
            pass.walk(&mut FromLight { pass, emission: &emission }, departure, path, &mut sampler, &mut self.vertices);
            if pass.is_observed {
                self.emissions.push(emission);
            }
        }
        self.starts.push(self.vertices.len() as u32);

        for (index, vertex) in (0..).zip(&self.vertices).filter(|(_, vertex)| vertex.can_join) {
            self.joinable.push(VertexId { chunk, index });
            if vertex.link.passage.merge > 0.0 {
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
    emission: &'a Emission,
}

impl Traveller for FromLight<'_> {
    const WALK: Walk = Walk::FromLight;

    #[inline(always)]
    fn begin(&mut self, arrival: &Arrival, back: Leg) -> Option<(Rgb, Link)> {
        let (pass, ray) = (self.pass, &self.emission.ray);
        let light = pass.scene.evaluate_light(ray, arrival.surface.point.position, &pass.guide.target);
        let end = pass.light_end(ray, &light, self.emission.density, back.weighed_cosine, arrival.distance);
        let factor = light.radiance * (end.emission * pass.scene.light_opacity(ray));
        (factor.max_element() > 0.0 && end.emission.is_finite()).then(|| (factor, pass.weights.link_from_light(&end)))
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

    /// The density with which a light subpath would have been steered along `ray`.
    #[inline(always)]
    pub fn steering_density(&self, ray: &LightRay) -> f32 {
        if self.techniques.use_light_paths() { self.guide.density(self.scene, ray) } else { 1.0 }
    }
}

/// The geometry term of the segment from a light, without the cosine at the receiver.
#[inline(always)]
pub(crate) fn falloff(ray: &LightRay, light: &LightEvaluation, distance: f32) -> f32 {
    if ray.is_distant { 1.0 } else { light.cosine / (distance * distance) }
}
