//! Traces camera subpaths, joins their vertices to lights and light subpaths, and keeps those that may find a photon.

use std::cell::RefCell;
use std::ops::Range;

use glam::Vec2;
use vcm_geometry::{Hit, Ray};
use vcm_photon_map::{Query, Sieve};
use vcm_scene::{Arrival, Rgb};

use super::along_rays::{CameraRay, MediumPhotons, RayScratch};
use super::closing::CameraSide;
use super::lists::clear_for;
use super::pass::{CameraSample, Pass};
use super::recorder::{Stage, Tally};
use super::subpath::{StoredVertex, Subpath};
use super::wave::{Endpoint, Flight, Wave};
use crate::features::dispersion::Band;
use crate::features::glints::GlintSample;
use crate::features::light_vertex_cache::Partners;
use crate::features::merge_rule::LitBy;
use crate::features::radius::DiskSums;
use crate::sampling::{Decision, Numbers, PathKey};
use crate::vcm::TransportMode;
use crate::vcm::partial_sums::MERGING_CLASSES;
use crate::vcm::techniques::hit_light;
use crate::vcm::vertex::Vertex;
use crate::vcm::walk::{PathState, Step};

/// The pixels of one task.
pub(crate) const CHUNK: usize = 256;

/// What one task leaves for the merges.
#[derive(Default)]
pub(super) struct CameraChunk {
    /// The vertices to merge at, and if the pass keeps them, those that led there.
    pub vertices: Vec<StoredVertex>,
    /// One for each subpath.
    pub samples: Vec<CameraSample>,
    pub queries: Vec<Query>,
    /// For each query: this chunk's number in its batch, and the vertex.
    pub queried: Vec<(u32, u32)>,
    pub tally: Tally,
    /// For each ray that merged in a medium: its pixel, its merges, and if that is wanted, where in the disk they were.
    pub merged: Vec<MergedAlong>,
    pub wants_disks: bool,
    /// All vertices, if a recorder asks for them.
    pub walked: Vec<StoredVertex>,
}

type MergedAlong = (u32, u32, Option<Box<DiskSums>>);

/// The memory that a thread uses for one task after another.
#[derive(Default)]
struct Scratch {
    wave: Wave,
    vertices: Vec<StoredVertex>,
    /// What each subpath has found.
    colors: Vec<Rgb>,
    /// For each vertex, its place among those that are kept.
    places: Vec<Option<u32>>,
    ray: RayScratch,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl CameraChunk {
    /// Adds an iteration's samples to each of `colors`, which are the image's pixels from `first_pixel` on.
    pub fn trace(
        &mut self,
        stage: &Stage,
        (sieve, medium): (&Sieve, MediumPhotons),
        number: u32,
        first_pixel: usize,
        colors: &mut [Rgb],
    ) {
        SCRATCH.with_borrow_mut(|scratch| {
            self.start(stage.pass, &mut scratch.wave, first_pixel..first_pixel + colors.len());
            scratch.colors.clear();
            scratch.colors.resize(self.samples.len(), Rgb::ZERO);
            let (samples, tally) = (&mut self.samples[..], &mut self.tally);
            let along =
                Along { medium, scratch: &mut scratch.ray, merged: &mut self.merged, wants_disks: self.wants_disks };
            let mut endpoint = FromCamera { stage, samples, colors: &mut scratch.colors, tally, along };
            scratch.wave.walk(stage.pass, &mut endpoint, &mut scratch.vertices);
            self.tally.vertices += scratch.vertices.len() as u64;

            match stage.pass.scene.has_media() {
                true => self.close_paths::<true>(stage, scratch),
                false => self.close_paths::<false>(stage, scratch),
            }
            for (sample, found) in self.samples.iter().zip(&scratch.colors) {
                colors[sample.pixel.unwrap_or(0) as usize - first_pixel] += found;
            }
            if stage.recorder.is_some_and(|recorder| recorder.reads_camera_subpaths()) {
                self.walked.clone_from(&scratch.vertices);
            }
            self.keep_for_merging(stage.pass, number, scratch, sieve);
        });
    }

    fn start(&mut self, pass: &Pass, wave: &mut Wave, pixels: Range<usize>) {
        self.samples.clear();
        if pass.is_cancelled() {
            return;
        }
        for pixel in pixels.clone() {
            let count = pass.pixel_samples_at(pass.view.center_of(pixel));
            for number in 0..count as u32 {
                let key = pass.cameras.path(pixel as u32, number, count as u32);
                let (film, ray, weight) = pass.view.sample(pixel, pass.cameras.draw(key, Decision::Film).pairs());
                // In a glint it leaves most of the work to the samples there.
                let weight = weight / count * pass.pixel_samples_at(film);
                self.start_at(pass, wave, (pixel as u32, key), (film, ray), weight);
            }
        }
        let [first, end] = [pixels.start, pixels.end]
            .map(|pixel| pass.glint_samples.partition_point(|it| (it.pixel as usize) < pixel));
        for &GlintSample { pixel, key, film, lens, weight } in &pass.glint_samples[first..end] {
            self.start_at(pass, wave, (pixel, key), (film, pass.view.ray(film, lens)), weight);
        }
    }

    /// `weight` is still to be divided by the camera subpaths per pixel there.
    #[inline(always)]
    fn start_at(
        &mut self,
        pass: &Pass,
        wave: &mut Wave,
        (pixel, key): (u32, PathKey),
        (film, ray): (Vec2, Ray),
        weight: f32,
    ) {
        let ray = pass.config.hidden.camera_ray(pass.scene, pass.view, ray);
        let band = match pass.scene.disperses() {
            true => Band::drawn(pass.cameras.draw(key, Decision::Wavelength).fine()[0]),
            false => Band::WHITE,
        };
        let sample = pass.sample_at(film, ray);
        self.samples.push(CameraSample { pixel: Some(pixel), key, filter_weight: weight / sample.density, ..sample });
        wave.start(key, PathState::start(ray, pass.view.media_of(pass.scene, &ray)), band);
    }

    /// Next-event estimation and connections, each for all vertices in turn.
    fn close_paths<const MEDIA: bool>(&mut self, stage: &Stage, scratch: &mut Scratch) {
        let (pass, lights) = (stage.pass, stage.lights);
        if pass.techniques.next_event {
            self.at_each_vertex(
                stage,
                scratch,
                |vertex, sample| {
                    let (rate, decision) =
                        (pass.rate_toward_light(vertex, true), Decision::NextEventRuns { vertex: vertex.length() });
                    u32::from(rate >= 1.0 || sample.key.independent(decision).x() < rate)
                },
                #[inline(always)]
                |camera, _, tally| stage.next_events::<MEDIA>(camera, tally),
            );
        }
        let Some(first) = self.samples.first().filter(|_| pass.connection_count > 0.0) else { return };
        let cache = lights.cache();
        if pass.drawn_connections().is_none() {
            // In one tight loop the cache misses overlap.
            let partners = self.samples.iter().flat_map(|sample| lights.partners_of(pass, sample.pixel.unwrap_or(0)));
            partners.for_each(|&id| lights.subpath_to(id).last.prefetch());
        }
        let start = first.key.independent(Decision::Partners).fine();
        let drawn = pass
            .drawn_connections()
            .map(|draws| RefCell::new(Partners::new(draws, (cache.len(), pass.chains.is_some()), start)));
        self.at_each_vertex(
            stage,
            scratch,
            |vertex, _| {
                drawn.as_ref().map_or(1, |drawn| drawn.borrow_mut().count(pass.rate_toward_light(vertex, false)))
            },
            #[inline(always)]
            |camera, count, tally| {
                let own =
                    if drawn.is_some() { &[] } else { lights.partners_of(pass, camera.sample.pixel.unwrap_or(0)) };
                for partner in 0..if drawn.is_some() { count } else { own.len() as u32 } {
                    let id =
                        drawn.as_ref().map_or_else(|| own[partner as usize], |drawn| cache[drawn.borrow_mut().draw()]);
                    stage.connect::<MEDIA>(camera, partner, id, tally);
                }
            },
        );
    }

    /// Calls `close` at each connectible vertex for which `count` gives more than 0.
    #[inline(never)]
    fn at_each_vertex(
        &mut self,
        stage: &Stage,
        scratch: &mut Scratch,
        count: impl Fn(&StoredVertex, &CameraSample) -> u32,
        close: impl Fn(&CameraSide, u32, &mut Tally),
    ) {
        for (index, vertex) in (0..).zip(&scratch.vertices).filter(|(_, vertex)| vertex.is_connectible) {
            let path = usize::from(vertex.path);
            let count = count(vertex, &self.samples[path]);
            if count > 0
                && let Some(camera) = &stage.camera_side(&self.samples[path], Subpath::new(&scratch.vertices, index))
            {
                close(camera, count, &mut self.tally);
                scratch.colors[path] += std::mem::take(&mut self.tally.sum);
            }
        }
    }

    /// Makes a query of each vertex that may find a photon, and copies it out of the scratch memory.
    fn keep_for_merging(&mut self, pass: &Pass, number: u32, scratch: &mut Scratch, sieve: &Sieve) {
        let Scratch { vertices, places, .. } = scratch;
        self.queries.clear();
        self.queried.clear();
        if sieve.passes_nothing() {
            return;
        }
        clear_for(&mut self.vertices, vertices.len());
        places.clear();
        places.resize(vertices.len(), None);
        for (index, vertex) in (0..).zip(&*vertices) {
            let radius = self.samples[usize::from(vertex.path)].radius * vertex.disk.get().sqrt();
            let query = Query { position: vertex.position(), radius };
            let merges = (usize::from(vertex.prefix.class) < MERGING_CLASSES) & !vertex.surface.is_in_medium();
            if vertex.is_connectible & merges & pass.merge_rule.searches(&vertex.surface, vertex.is_first())
                && sieve.passes(&query)
            {
                let place = self.keep(vertices, index, pass.keeps_camera_subpaths.then_some(places));
                self.queries.push(query);
                self.queried.push((number, place));
            }
        }
    }

    /// Copies a vertex and gives its new place. With `places`, those before it that are not there yet are copied first.
    fn keep(&mut self, vertices: &[StoredVertex], index: u32, mut places: Option<&mut [Option<u32>]>) -> u32 {
        let vertex = &vertices[index as usize];
        let previous = match places.as_deref_mut().filter(|_| !vertex.is_first()) {
            Some(places) => {
                places[vertex.previous as usize].unwrap_or_else(|| self.keep(vertices, vertex.previous, Some(places)))
            }
            None => 0,
        };
        let place = self.vertices.len();
        self.vertices.push(*vertex);
        self.vertices[place].previous = previous;
        if let Some(places) = places {
            places[index as usize] = Some(place as u32);
        }
        place as u32
    }
}

struct FromCamera<'a> {
    stage: &'a Stage<'a>,
    samples: &'a mut [CameraSample],
    colors: &'a mut [Rgb],
    tally: &'a mut Tally,
    along: Along<'a>,
}

/// For the techniques that work along rays in media.
struct Along<'a> {
    medium: MediumPhotons<'a>,
    scratch: &'a mut RayScratch,
    merged: &'a mut Vec<MergedAlong>,
    wants_disks: bool,
}

impl Endpoint for FromCamera<'_> {
    const MODE: TransportMode = TransportMode::FromCamera;

    #[inline(always)]
    fn first_vertex(&mut self, path: u16, step: &Step) -> Option<Vertex> {
        let (pass, sample) = (self.stage.pass, &mut self.samples[usize::from(path)]);
        sample.distance = step.arrival.distance;
        step.leaving_camera(pass.view, pass.light_tracing_at(sample))
    }

    #[inline(always)]
    fn draw(&self, _path: u16, key: PathKey, decision: Decision) -> Numbers {
        self.stage.pass.cameras.draw(key, decision)
    }

    fn before_flight(&mut self, vertices: &mut [StoredVertex], flight: &Flight, hit: Option<Hit>) {
        // The walk has not gone on yet, and whatever is put on this ray is in a medium.
        flight.from.into_iter().for_each(|from| vertices[from as usize].lit_by = LitBy::Diffuse);
        let (sample, Along { medium, scratch, merged, wants_disks }) =
            (&self.samples[usize::from(flight.path)], &mut self.along);
        if *wants_disks {
            self.tally.disk.get_or_insert_default();
        }
        self.stage.along((&CameraRay::new(self.stage, sample, flight, vertices), hit), *medium, scratch, self.tally);
        self.colors[usize::from(flight.path)] += std::mem::take(&mut self.tally.sum);
        if self.tally.merges > 0 {
            merged.push((sample.pixel.unwrap_or(0), std::mem::take(&mut self.tally.merges), self.tally.disk.take()));
        }
    }

    #[inline(always)]
    fn after_flight<const MEDIA: bool>(
        &mut self,
        subpath: Option<Subpath>,
        flight: &Flight,
        arrival: Option<&Arrival>,
    ) {
        let (stage, path) = (self.stage, usize::from(flight.path));
        if subpath.is_none() && arrival.is_none() && stage.pass.config.hidden.sky {
            return;
        }
        hit_light::for_each_light(
            stage.pass.scene,
            &flight.state,
            arrival,
            #[inline(always)]
            |ray, distance| {
                // A copy, so that the original can stay in registers.
                stage.hit_light::<MEDIA>(&self.samples[path], subpath, &{ *flight }, (ray, distance), self.tally);
                self.colors[path] += std::mem::take(&mut self.tally.sum);
            },
        );
    }
}
