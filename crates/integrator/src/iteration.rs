//! One iteration: light subpaths → connections to the camera → photon map → camera subpaths → merges.
//!
//! It depends only on the scene, the settings, its index and state that was frozen before it began.

use std::hint::black_box;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::Vec2;
use rayon::prelude::*;
use vcm_film::{Image, Splat};
use vcm_photon_map::{PhotonMap, Query, Sieve};
use vcm_scene::Scene;
use vcm_scene::description::Connections;

use crate::camera_paths::{self, CameraChunk, CameraTip, Stage};
use crate::contribution::{Observer, Tally};
use crate::learning::{Counts, Guide, Picture};
use crate::light_paths::{LightPaths, VertexId, concatenate};
use crate::radius::{Crowding, Radii};
use crate::sampler::{Lattice, PixelPoints, Sampler, mix};
use crate::settings::Config;
use crate::stats::{IterationStats, Stopwatch};
use crate::techniques::Techniques;
use crate::vertex::Subpath;
use crate::view::View;
use crate::wavelengths::Wavelengths;
use crate::weights::Weights;

/// Camera vertices wait for their merges in batches of this many pixels, which bounds their memory.
const BATCH: usize = 256 * camera_paths::CHUNK;

/// Roughly the camera vertices of a pixel that ask for photons.
const QUERIES_PER_PIXEL: usize = 2;

/// All that is decided before an iteration starts.
#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub scene: &'a Scene,
    pub config: &'a Config,
    pub view: &'a View,
    pub seed: u64,
    /// From 1.
    pub index: u64,
    pub radii: Radii<'a>,
    pub crowding: &'a Crowding,
    pub counts: Counts,
    pub guide: &'a Guide,
    /// Without it no shadow ray is skipped, and every pixel has one camera subpath.
    pub picture: Option<&'a Picture>,
    pub cancelled: &'a AtomicBool,
}

/// A set of light subpaths and the pixels that use them. An iteration has one, unless that would not fit in memory.
pub(crate) struct Pass<'a> {
    plan: Plan<'a>,
    pub techniques: Techniques,
    pub weights: Weights,
    pub wavelengths: Wavelengths,
    pub points: PixelPoints,
    pub lattice: Option<Lattice>,
    pub disperses: bool,
    /// In this pass.
    pub light_paths: u64,
    pub all_light_paths: u64,
    /// The place of this pass's first light path in the sequence of all iterations'.
    pub first_light_path: u64,
    pub connections: Connections,
    /// The n of a connection: 1 with one light subpath for each pixel, or else draws × light paths / vertices.
    pub connection_count: f64,
    pub is_observed: bool,
}

impl<'a> std::ops::Deref for Pass<'a> {
    type Target = Plan<'a>;

    #[inline(always)]
    fn deref(&self) -> &Plan<'a> {
        &self.plan
    }
}

impl<'a> Pass<'a> {
    pub fn new(plan: Plan<'a>, number: u64, is_observed: bool) -> Self {
        let Counts { light_paths, passes, connections } = plan.counts;
        let all_light_paths = light_paths * passes;
        let techniques =
            if light_paths > 0 { plan.config.techniques } else { plan.config.techniques.without_light_paths() };
        // Runs that start at a multiple of a power of two are the evenly spread ones.
        let stride = light_paths.next_power_of_two();
        let place = (plan.index - 1).wrapping_mul(passes).wrapping_add(number);
        Self {
            plan,
            techniques,
            weights: Weights::new(plan.config, techniques, all_light_paths, light_paths),
            wavelengths: Wavelengths::new(plan.seed, plan.index),
            points: PixelPoints::new(plan.seed, plan.index - 1, plan.config.sobol),
            lattice: plan.config.sobol.then(|| Lattice::new(mix(!plan.seed, u64::MAX), place, light_paths)),
            disperses: plan.scene.disperses(),
            light_paths,
            all_light_paths,
            first_light_path: place.wrapping_mul(stride),
            connections,
            connection_count: 0.0,
            is_observed,
        }
    }

    pub fn draws_connections(&self) -> bool {
        self.techniques.connect && self.connections != Connections::All
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    #[inline(always)]
    pub fn faint_at(&self, film: Vec2) -> f32 {
        self.picture
            .filter(|_| self.config.skip_faint)
            .map_or(0.0, |picture| picture.faint_at(film * self.view.coarseness))
    }

    /// The camera subpaths of a pixel. A pilot pass has one, since it measures the noise of one.
    #[inline(always)]
    pub fn samples_at(&self, film: Vec2) -> f32 {
        self.picture.filter(|_| self.view.coarseness == 1.0).map_or(1.0, |picture| picture.samples_at(film))
    }

    fn count_connections(&mut self, joinable: usize) {
        self.connection_count = match self.connections {
            _ if !self.techniques.connect => 0.0,
            Connections::Random(_) if joinable == 0 => 0.0,
            Connections::Random(draws) => draws * self.light_paths as f64 / joinable as f64,
            _ => 1.0,
        };
        self.techniques.connect = self.connection_count > 0.0;
        let omitted = self.config.omitted.connection_count && self.techniques.connect;
        self.weights = self.weights.with_connections(if omitted { 1.0 } else { self.connection_count });
    }
}

/// The memory that iterations use in turn, and the last one's results.
#[derive(Default)]
pub(crate) struct Workspace {
    pub image: Option<Image>,
    /// For each pixel, if this is not empty: the photons that it merged.
    pub photons_found: Vec<u32>,
    pub lights: LightPaths,
    splats: Vec<Vec<Splat>>,
    camera: Vec<CameraChunk>,
    queries: Vec<Query>,
    queried: Vec<(u32, u32)>,
}

type Watcher<'a, 'b> = Option<&'a mut (dyn Observer + 'b)>;

impl Workspace {
    /// Renders one iteration; `None` if it was cancelled.
    pub fn render(&mut self, plan: Plan, mut observer: Watcher) -> Option<(&Image, IterationStats)> {
        let (width, height) = (plan.view.size.x as usize, plan.view.size.y as usize);
        let reusable = self.image.take().filter(|image| (image.width(), image.height()) == (width, height));
        let mut image = reusable.unwrap_or_else(|| Image::new(width, height));
        let mut stats = IterationStats::of(&plan);
        let mut clock = Stopwatch::start();
        image.pixels_mut().par_chunks_mut(BATCH / 8).for_each(|pixels| pixels.fill(glam::Vec3::ZERO));
        self.photons_found.fill(0);

        for number in 0..plan.counts.passes {
            let mut pass = Pass::new(plan, number, observer.is_some());
            self.lights.trace(&pass);
            if pass.is_cancelled() {
                return None;
            }
            pass.count_connections(self.lights.joinable_count());
            stats.light_vertices += self.lights.vertex_count() as u64;
            stats.photons += self.lights.photons.len() as u64;
            clock.lap(&mut stats.seconds.light);

            if pass.techniques.connect_to_camera {
                self.connect_to_camera(&pass, observer.as_deref_mut(), &mut image);
                clock.lap(&mut stats.seconds.splat);
            }

            let photon_map = PhotonMap::new(&self.lights.photon_positions);
            let sieve = photon_map.sieve(
                plan.radii.large(plan.view),
                QUERIES_PER_PIXEL * plan.view.pixel_count() / plan.counts.passes as usize,
            );
            clock.lap(&mut stats.seconds.photon_map);

            let boundary = |number: u64| (plan.view.pixel_count() as u64 * number / plan.counts.passes) as usize;
            for first in (boundary(number)..boundary(number + 1)).step_by(BATCH) {
                let pixels = first..boundary(number + 1).min(first + BATCH);
                self.trace_camera_paths(&pass, observer.as_deref_mut(), &sieve, pixels, &mut image, &mut stats);
                clock.lap(&mut stats.seconds.camera);

                self.merge(&pass, observer.as_deref_mut(), &photon_map, &mut image, &mut stats);
                clock.lap(&mut stats.seconds.merge);
                if pass.is_cancelled() {
                    return None;
                }
            }
        }
        Some((self.image.insert(image), stats))
    }

    fn connect_to_camera(&mut self, pass: &Pass, observer: Watcher, image: &mut Image) {
        let stage = Stage { pass, lights: &self.lights, observer: observer.as_deref() };
        self.splats.resize_with(self.lights.chunks.len(), Vec::new);
        let tasks = self.lights.chunks.par_iter().zip(&mut self.splats).enumerate().with_max_len(8);
        let tallies: Vec<Tally> = tasks
            .map(|(number, (chunk, splats))| {
                let mut sampler =
                    Sampler::new(mix(mix(!pass.seed, pass.index), pass.first_light_path), number as u64, false);
                let mut tally = Tally::default();
                splats.clear();
                for index in 0..chunk.vertices.len() as u32 {
                    if let Some(splat) =
                        stage.connect_to_camera(VertexId { chunk: number as u32, index }, &mut sampler, &mut tally)
                    {
                        splats.push(splat);
                    }
                }
                tally
            })
            .collect();
        pass.view.filter.splat(image, &self.splats);
        if let Some(observer) = observer {
            tallies.iter().for_each(|tally| observer.collect(pass, &self.lights, &tally.shares));
        }
    }

    fn trace_camera_paths(
        &mut self,
        pass: &Pass,
        mut observer: Watcher,
        sieve: &Sieve,
        pixels: Range<usize>,
        image: &mut Image,
        stats: &mut IterationStats,
    ) {
        let stage = Stage { pass, lights: &self.lights, observer: observer.as_deref() };
        let chunk_count = pixels.len().div_ceil(camera_paths::CHUNK);
        self.camera.resize_with(self.camera.len().max(chunk_count), CameraChunk::default);
        let chunks = &mut self.camera[..chunk_count];
        let colors = image.pixels_mut()[pixels.clone()].par_chunks_mut(camera_paths::CHUNK);
        chunks.par_iter_mut().zip(colors).enumerate().with_max_len(8).for_each(|(number, (chunk, colors))| {
            chunk.trace(&stage, sieve, number as u32, pixels.start + number * camera_paths::CHUNK, colors);
        });
        concatenate(chunks, |chunk| &chunk.queries, &mut self.queries);
        concatenate(chunks, |chunk| &chunk.queried, &mut self.queried);
        for tally in chunks.iter_mut().map(|chunk| std::mem::take(&mut chunk.tally)) {
            stats.camera_vertices += tally.vertices;
            stats.joined += tally.connections;
            observer.iter_mut().for_each(|observer| observer.collect(pass, &self.lights, &tally.shares));
        }
    }

    /// The photon map visits the queries in spatial order, so that neighbours share their search and their photons.
    fn merge(
        &mut self,
        pass: &Pass,
        mut observer: Watcher,
        map: &PhotonMap,
        image: &mut Image,
        stats: &mut IterationStats,
    ) {
        let stage = Stage { pass, lights: &self.lights, observer: observer.as_deref() };
        let announce = |queries: &[u32], photons: &[u32]| {
            // The indices first, so that the loads which depend on them do not have to wait.
            black_box(queries.iter().fold(0, |any, &query| any | self.queried[query as usize].1));
            self.lights.touch_photons(photons);
            for (chunk, vertex) in queries.iter().map(|&query| self.queried[query as usize]) {
                self.camera[chunk as usize].vertices[vertex as usize].touch();
            }
            for (chunk, vertex) in queries.iter().map(|&query| self.queried[query as usize]) {
                let chunk = &self.camera[chunk as usize];
                let pixel = &chunk.pixels[usize::from(chunk.vertices[vertex as usize].path)];
                black_box((pixel.index, pixel.radius));
            }
        };
        let found = map.search_announcing(&self.queries, announce, |query, photons| {
            let (chunk, vertex) = self.queried[query];
            let chunk = &self.camera[chunk as usize];
            let (subpath, mut tally) = (Subpath::new(&chunk.vertices, vertex), Tally::default());
            let tip = CameraTip::new(pass, &chunk.pixels[usize::from(subpath.last.path)], subpath);
            let Some(tip) = tip.filter(|_| !pass.is_cancelled()) else { return Default::default() };
            stage.merge(&tip, photons, &mut tally);
            let shares = (!tally.shares.is_empty()).then(|| tally.shares.into_boxed_slice());
            (tip.pixel.index.unwrap_or(0), tally.sum, tally.merges as u32, shares)
        });
        for (_, (pixel, sum, merges, shares)) in found {
            image.pixels_mut()[pixel as usize] += sum;
            stats.merges += u64::from(merges);
            if let Some(count) = self.photons_found.get_mut(pixel as usize) {
                *count = count.saturating_add(merges);
            }
            if let (Some(observer), Some(shares)) = (observer.as_deref_mut(), shares) {
                observer.collect(pass, &self.lights, &shares);
            }
        }
    }
}
