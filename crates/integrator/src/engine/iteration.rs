//! One iteration: light subpaths → splats and photons → photon map → camera subpaths → merges.

use std::hint::black_box;
use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;
use vcm_film::{Image, Splat};
use vcm_photon_map::{BeamMap, PhotonMap, Query, Sieve};

use super::along_rays::MediumPhotons;
use super::camera_paths::{self, CameraChunk};
use super::light_paths::{LightPaths, VertexId, trace_chunk};
use super::lists::Gathered;
use super::pass::Pass;
use super::photons::{ByPlace, ChunkPhotons, Photons};
use super::plan::Plan;
use super::recorder::{Recorder, Stage, Tally};
use super::stats::{IterationStats, Stopwatch};
use super::subpath::{StoredVertex, Subpath};
use crate::features::radius::DiskSums;
use crate::sampling::{Decision, LightSampler, mix};

/// Camera vertices wait for their merges in batches of this many pixels, which bounds their memory.
const PIXEL_BATCH: usize = 256 * camera_paths::CHUNK;

/// Splats wait for the image, and photons for their list, in batches of this many chunks of light subpaths.
const LIGHT_BATCH: usize = 256;

/// Roughly the camera vertices of a pixel that ask for photons.
const QUERIES_PER_PIXEL: usize = 2;

/// The memory that iterations use in turn, and the last one's results.
#[derive(Default)]
pub(crate) struct Workspace {
    image: Option<Image>,
    pub merged: Merged,
    lights: LightPaths,
    photons: ByPlace<Photons>,
    deposits: Vec<(ByPlace<ChunkPhotons>, Tally)>,
    splats: Vec<Vec<Splat>>,
    camera: Vec<CameraChunk>,
    queries: Gathered<Query>,
    queried: Gathered<(u32, u32)>,
}

/// What each pixel merged, for the schedules that adapt. A list that is empty is not wanted.
#[derive(Default)]
pub(crate) struct Merged {
    pub photons: Vec<u32>,
    /// Where in its disk they were.
    pub disks: Vec<DiskSums>,
}

impl Merged {
    #[inline(always)]
    fn add(&mut self, pixel: u32, photons: u32, disk: Option<&DiskSums>) {
        if let Some(count) = self.photons.get_mut(pixel as usize) {
            *count = count.saturating_add(photons);
        }
        disk.into_iter().for_each(|disk| self.disks[pixel as usize].join(disk));
    }
}

/// Where an iteration's results go.
struct Output<'a, 'b> {
    image: Image,
    stats: IterationStats,
    clock: Stopwatch,
    recorder: Option<&'a mut (dyn Recorder + 'b)>,
}

impl Output<'_, '_> {
    fn collect(&mut self, pass: &Pass, lights: &LightPaths, tally: Tally) {
        self.stats.joined += tally.connections;
        self.stats.solver_rays[0] += tally.solver_rays;
        self.stats.courses += tally.courses;
        self.stats.non_finite += u64::from(tally.non_finite);
        self.recorder.iter_mut().for_each(|recorder| recorder.collect(pass, lights, &tally.records));
    }
}

impl Workspace {
    /// Renders one iteration; `None` if it was cancelled.
    pub fn render(&mut self, plan: Plan, recorder: Option<&mut dyn Recorder>) -> Option<(&Image, IterationStats)> {
        let (pixels, passes) = (plan.view.pixel_count(), plan.budget.passes);
        let size = (plan.view.size.x as usize, plan.view.size.y as usize);
        let reusable = self.image.take().filter(|image| (image.width(), image.height()) == size);
        let image = reusable.unwrap_or_else(|| plan.view.blank_image());
        let mut out = Output { image, stats: IterationStats::of(&plan), clock: Stopwatch::start(), recorder };
        out.image.pixels_mut().par_chunks_mut(PIXEL_BATCH / 8).for_each(|pixels| pixels.fill(Vec3::ZERO));
        self.merged.photons.fill(0);
        self.merged.disks.fill(DiskSums::default());

        for number in 0..passes {
            let mut pass = Pass::new(plan, number);
            pass.keeps_camera_subpaths |= out.recorder.is_some();
            pass.keeps_light_subpaths |= out.recorder.as_ref().is_some_and(|recorder| recorder.reads_light_subpaths());
            out.stats.chain_steps += pass.sources.steps;
            pass.connection_count = self.lights.trace(&pass);
            self.deposit_light(&pass, &mut out)?;
            if number == 0 {
                self.splat_small_lamps(&pass, &mut out);
            }

            let map = PhotonMap::new(&self.photons.on_surfaces.positions);
            let beam_map = BeamMap::new(&self.photons.in_media.positions);
            let sieve = map.sieve(plan.radii.large(plan.view), QUERIES_PER_PIXEL * pixels / passes as usize);
            out.clock.lap(&mut out.stats.seconds.photon_map);

            let boundary = |number: u64| (pixels as u64 * number / passes) as usize;
            for first in (boundary(number)..boundary(number + 1)).step_by(PIXEL_BATCH) {
                let pixels = first..boundary(number + 1).min(first + PIXEL_BATCH);
                self.trace_camera_paths(&pass, (&sieve, &beam_map), pixels, &mut out);
                self.merge(&pass, &map, &mut out);
                (!plan.is_cancelled()).then_some(())?;
            }
        }
        // Finite contributions can still add up to more than single precision holds.
        let spoiled =
            out.image.pixels_mut().par_iter_mut().with_min_len(PIXEL_BATCH / 8).filter(|pixel| !pixel.is_finite());
        out.stats.non_finite += spoiled.map(|pixel| *pixel = Vec3::ZERO).count() as u64;
        Some((self.image.insert(out.image), out.stats))
    }

    /// The vertices of the last pass's light subpaths, chunk by chunk, if its recorder reads them.
    pub fn light_subpaths(&self) -> Vec<&[StoredVertex]> {
        self.lights.by_chunk().collect()
    }

    /// The same for the camera subpaths of its last batch. With one for each pixel, a chunk has [`CAMERA_CHUNK`](super::CAMERA_CHUNK).
    pub fn camera_subpaths(&self) -> Vec<&[StoredVertex]> {
        self.camera.iter().map(|chunk| &chunk.walked[..]).collect()
    }

    /// Makes splats and photons of all light subpaths, tracing those that are not kept; `None` if it was cancelled.
    fn deposit_light(&mut self, pass: &Pass, out: &mut Output) -> Option<()> {
        let chunks = pass.light_chunks();
        self.photons.on_surfaces.clear();
        self.photons.in_media.clear();
        for first in (0..chunks).step_by(LIGHT_BATCH) {
            let count = LIGHT_BATCH.min(chunks - first);
            self.deposits.resize_with(self.deposits.len().max(count), Default::default);
            self.splats.resize_with(self.deposits.len(), Vec::new);
            let (deposits, splats) = (&mut self.deposits[..count], &mut self.splats[..count]);
            let mut kept: Vec<_> = (first..first + count).map(|number| self.lights.lend(number)).collect();
            let stage = Stage { pass, lights: &self.lights, recorder: out.recorder.as_deref() };
            let tasks = (&mut *deposits, &mut *splats, &mut kept).into_par_iter().enumerate().with_max_len(8);
            tasks.for_each(|(number, ((photons, tally), splats, kept))| {
                let chunk = (first + number) as u32;
                let mut deposit = |vertices: &[StoredVertex]| {
                    photons.replace(pass, chunk, vertices);
                    let splat = if pass.scene.has_media() { splat::<true> } else { splat::<false> };
                    splat(&stage, chunk, vertices, splats, tally);
                    kept.iter_mut().for_each(|kept| kept.keep(pass, chunk, &[], vertices));
                };
                match stage.lights.traced_chunk(chunk) {
                    Some(vertices) => deposit(vertices),
                    None => trace_chunk(pass, chunk, |_, vertices| deposit(vertices)),
                }
            });
            for (number, chunk) in (first..).zip(kept) {
                chunk.into_iter().for_each(|chunk| self.lights.give_back(number, chunk));
            }
            let growth = chunks as f64 / (first + count) as f64;
            self.photons.on_surfaces.append(deposits, |(photons, _)| &photons.on_surfaces, growth);
            self.photons.in_media.append(deposits, |(photons, _)| &photons.in_media, growth);
            out.clock.lap(&mut out.stats.seconds.light);

            for mut tally in deposits.iter_mut().map(|(_, tally)| std::mem::take(tally)) {
                out.stats.light_vertices += tally.vertices;
                out.stats.solver_rays[1] += std::mem::take(&mut tally.solver_rays);
                out.collect(pass, &self.lights, tally);
            }
            if pass.techniques.light_tracing {
                pass.view.filter.splat(&mut out.image, splats);
                out.clock.lap(&mut out.stats.seconds.splat);
            }
            (!pass.is_cancelled()).then_some(())?;
        }
        out.stats.photons += (self.photons.on_surfaces.all.len() + self.photons.in_media.all.len()) as u64;
        Some(())
    }

    fn splat_small_lamps(&self, pass: &Pass, out: &mut Output) {
        let stage = Stage { pass, lights: &self.lights, recorder: out.recorder.as_deref() };
        let (points, mut tally) = (pass.small_lamps.points, Tally::default());
        let sampler = LightSampler::new(mix(pass.seed, 1), pass.index - 1, points, pass.config.sobol);
        let splat = |key| {
            let (on_lamp, (_, lens)) =
                (sampler.draw(key, Decision::Emission), sampler.draw(key, Decision::Film).pairs());
            stage.small_lamp(on_lamp.all(), lens, &mut tally)
        };
        let splats: Vec<Splat> = (0..points).map(|number| sampler.path(number)).filter_map(splat).collect();
        if !splats.is_empty() {
            pass.view.filter.splat(&mut out.image, &[splats]);
        }
        out.collect(pass, &self.lights, tally);
    }

    fn trace_camera_paths(
        &mut self,
        pass: &Pass,
        (sieve, map): (&Sieve, &BeamMap),
        pixels: Range<usize>,
        out: &mut Output,
    ) {
        let (medium, wants_disks) =
            (MediumPhotons { photons: &self.photons.in_media, map }, !self.merged.disks.is_empty());
        let stage = Stage { pass, lights: &self.lights, recorder: out.recorder.as_deref() };
        let chunk_count = pixels.len().div_ceil(camera_paths::CHUNK);
        self.camera.resize_with(self.camera.len().max(chunk_count), CameraChunk::default);
        let chunks = &mut self.camera[..chunk_count];
        let colors = out.image.pixels_mut()[pixels.clone()].par_chunks_mut(camera_paths::CHUNK);
        chunks.par_iter_mut().zip(colors).enumerate().with_max_len(8).for_each(|(number, (chunk, colors))| {
            chunk.wants_disks = wants_disks;
            chunk.trace(&stage, (sieve, medium), number as u32, pixels.start + number * camera_paths::CHUNK, colors);
        });
        self.queries.replace(chunks, |chunk| &chunk.queries);
        self.queried.replace(chunks, |chunk| &chunk.queried);
        for (pixel, merges, disk) in chunks.iter_mut().flat_map(|chunk| chunk.merged.drain(..)) {
            self.merged.add(pixel, merges, disk.as_deref());
            out.stats.merges += u64::from(merges);
        }
        for tally in chunks.iter_mut().map(|chunk| std::mem::take(&mut chunk.tally)) {
            out.stats.camera_vertices += tally.vertices;
            out.collect(pass, &self.lights, tally);
        }
        out.clock.lap(&mut out.stats.seconds.camera);
    }

    /// The photon map visits the queries in spatial order, so that neighbours share their search and their photons.
    fn merge(&mut self, pass: &Pass, map: &PhotonMap, out: &mut Output) {
        let stage = Stage { pass, lights: &self.lights, recorder: out.recorder.as_deref() };
        let (queried, all_photons) = (&*self.queried, &*self.photons.on_surfaces.all);
        let prefetch = |queries: &[u32], photons: &[u32]| {
            // The indices first, so that the loads which depend on them do not have to wait.
            black_box(queries.iter().fold(0, |any, &query| any | queried[query as usize].1));
            black_box(photons.iter().fold(0, |any, &photon| any | all_photons[photon as usize].length));
            for (chunk, vertex) in queries.iter().map(|&query| queried[query as usize]) {
                self.camera[chunk as usize].vertices[vertex as usize].prefetch();
            }
            for (chunk, vertex) in queries.iter().map(|&query| queried[query as usize]) {
                let chunk = &self.camera[chunk as usize];
                let sample = &chunk.samples[usize::from(chunk.vertices[vertex as usize].path)];
                black_box((sample.pixel, sample.radius));
            }
        };
        let found = map.search_announcing(&self.queries, prefetch, |query, photons| {
            let (chunk, vertex) = queried[query];
            let chunk = &self.camera[chunk as usize];
            let (subpath, mut tally) = (Subpath::new(&chunk.vertices, vertex), Tally::default());
            let camera = stage.camera_side(&chunk.samples[usize::from(subpath.last.path)], subpath);
            let Some(camera) = camera.filter(|_| !pass.is_cancelled()) else { return Default::default() };
            tally.disk = (!self.merged.disks.is_empty()).then(Box::default);
            for &photon in photons {
                stage.merge(&camera, &self.photons.on_surfaces, photon as usize, &mut tally);
            }
            let (sum, merges) = (tally.sum, tally.merges);
            let rest =
                (!tally.records.is_empty() || tally.non_finite > 0 || tally.disk.is_some()).then(|| Box::new(tally));
            (camera.sample.pixel.unwrap_or(0), sum, merges, rest)
        });
        for (_, (pixel, sum, merges, rest)) in found {
            out.image.pixels_mut()[pixel as usize] += sum;
            out.stats.merges += u64::from(merges);
            self.merged.add(pixel, merges, rest.as_ref().and_then(|tally| tally.disk.as_deref()));
            if let Some(tally) = rest {
                out.collect(pass, &self.lights, *tally);
            }
        }
        out.clock.lap(&mut out.stats.seconds.merge);
    }
}

/// Replaces `splats` with those of a chunk's vertices.
fn splat<const MEDIA: bool>(
    stage: &Stage,
    chunk: u32,
    vertices: &[StoredVertex],
    splats: &mut Vec<Splat>,
    tally: &mut Tally,
) {
    splats.clear();
    tally.vertices += vertices.len() as u64;
    tally.solver_rays += vertices.iter().map(StoredVertex::solver_rays).sum::<u64>();
    if stage.pass.techniques.light_tracing {
        for (index, _) in (0..).zip(vertices).filter(|(_, vertex)| vertex.is_connectible) {
            if let Some(splat) =
                stage.light_tracing::<MEDIA>(Subpath::new(vertices, index), VertexId { chunk, index }, tally)
            {
                splats.push(splat);
            }
        }
    }
}
