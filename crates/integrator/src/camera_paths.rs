//! Traces camera subpaths, joins their vertices to lights and light subpaths, and keeps those that may find a photon.

use std::cell::RefCell;

use glam::Vec2;
use vcm_photon_map::{Query, Sieve};
use vcm_scene::materials::Walk;
use vcm_scene::{Arrival, Rgb};

use crate::contribution::{Observer, Pixel, Tally};
use crate::iteration::Pass;
use crate::light_paths::LightPaths;
use crate::radius::share_after;
use crate::sampler::{Sampler, mix};
use crate::scattering::{Leg, Scatterer};
use crate::techniques::{Dealer, LitBy};
use crate::vertex::{Subpath, Vertex, clear_for};
use crate::walk::{Departure, Traveller, Wave};
use crate::wavelengths::Hue;
use crate::weights::{Approach, Link};

/// The pixels of one task.
pub(crate) const CHUNK: usize = 256;

/// A pass whose light subpaths are traced: all that a technique needs to make a path.
pub(crate) struct Stage<'a> {
    pub pass: &'a Pass<'a>,
    pub lights: &'a LightPaths,
    pub observer: Option<&'a dyn Observer>,
}

/// A camera subpath, ready to be joined at its last vertex.
pub(crate) struct CameraTip<'a> {
    pub pixel: &'a Pixel,
    pub subpath: Subpath<'a>,
    pub scatterer: Scatterer<'a>,
    pub back: Leg,
}

impl<'a> CameraTip<'a> {
    /// `None` if the vertex's normals disagree on the side that the camera is on.
    #[inline(always)]
    pub fn new(pass: &Pass<'a>, pixel: &'a Pixel, subpath: Subpath<'a>) -> Option<Self> {
        let vertex = subpath.last;
        let scatterer = Scatterer::new(pass, vertex, vertex.is_first());
        Some(Self { pixel, subpath, back: scatterer.leg(vertex.back)?, scatterer })
    }
}

/// What one task leaves for the merges.
#[derive(Default)]
pub(crate) struct CameraChunk {
    /// The subpaths that have a vertex to merge at.
    pub vertices: Vec<Vertex>,
    /// One for each subpath, whether it was kept or not.
    pub pixels: Vec<Pixel>,
    pub queries: Vec<Query>,
    /// For each query: this chunk's number in its batch, and the vertex.
    pub queried: Vec<(u32, u32)>,
    pub tally: Tally,
}

/// The memory that a thread uses for one task after another.
#[derive(Default)]
struct CameraScratch {
    wave: Wave,
    vertices: Vec<Vertex>,
    /// What each subpath has found.
    colors: Vec<Rgb>,
    /// For each vertex, its place among those that are kept.
    places: Vec<Option<u32>>,
}

thread_local! {
    static SCRATCH: RefCell<CameraScratch> = RefCell::default();
}

impl CameraChunk {
    /// Adds an iteration's samples to each of `colors`, which are the image's pixels from `first_pixel` on.
    pub fn trace(&mut self, stage: &Stage, sieve: &Sieve, number: u32, first_pixel: usize, colors: &mut [Rgb]) {
        SCRATCH.with_borrow_mut(|scratch| {
            self.walk_and_join(stage, scratch, first_pixel, colors);
            self.keep_for_merging(stage.pass, number, scratch, sieve);
        });
    }

    fn walk_and_join(&mut self, stage: &Stage, scratch: &mut CameraScratch, first_pixel: usize, colors: &mut [Rgb]) {
        let pass = stage.pass;
        self.start(pass, &mut scratch.wave, first_pixel..first_pixel + colors.len());
        scratch.colors.clear();
        scratch.colors.resize(self.pixels.len(), Rgb::ZERO);

        let (pixels, tally) = (&mut self.pixels[..], &mut self.tally);
        let mut traveller = FromCamera { stage, pixels, colors: &mut scratch.colors, tally };
        pass.walk(&mut traveller, &mut scratch.wave, &mut scratch.vertices);
        self.tally.vertices += scratch.vertices.len() as u64;

        if pass.techniques.sample_light {
            self.at_each_vertex(
                scratch,
                #[inline(always)]
                |pixel, camera, sampler, tally| stage.sample_light(pixel, camera, sampler, tally),
            );
        }
        if pass.techniques.connect {
            let seed = mix(mix(!pass.seed, first_pixel as u64), pass.index);
            let mut dealer = Dealer::new(seed, stage.lights.joinable.len());
            self.at_each_vertex(
                scratch,
                #[inline(always)]
                |pixel, camera, sampler, tally| {
                    stage.connect(pixel, camera, &mut dealer, sampler, tally);
                },
            );
        }
        for (pixel, found) in self.pixels.iter().zip(&scratch.colors) {
            colors[pixel.index.unwrap_or(0) as usize - first_pixel] += found;
        }
    }

    fn start(&mut self, pass: &Pass, wave: &mut Wave, pixels: std::ops::Range<usize>) {
        self.pixels.clear();
        wave.walkers.clear();
        if pass.is_cancelled() {
            return;
        }
        for index in pixels {
            let center = pass.view.center_of(index);
            let samples = pass.samples_at(center);
            for sample in 0..samples as u32 {
                let mut sampler = pass.points.sampler_of(index as u32, sample, samples as u32);
                let u = pass.points.decide(&mut sampler, 0);
                let (offset, filter_weight) = pass.view.filter.sample(Vec2::new(u.x, u.y));
                let (film, filter_weight) = (center + offset, filter_weight / samples);
                let ray = pass.view.ray(film, Vec2::new(u.z, u.w));
                let hue = if pass.disperses {
                    Hue::dealt(pass.points.decide(&mut sampler, 3).w.into())
                } else {
                    Hue::default()
                };
                self.pixels.push(Pixel { index: Some(index as u32), filter_weight, ..pass.pixel_at(film, ray) });
                wave.start(ray, pass.view.media_of(pass.scene, &ray), hue, sampler);
            }
        }
    }

    /// Calls `join` with each subpath that can be joined at its last vertex.
    #[inline(never)]
    fn at_each_vertex(
        &mut self,
        scratch: &mut CameraScratch,
        mut join: impl FnMut(&Pixel, Subpath, &mut Sampler, &mut Tally),
    ) {
        for (index, vertex) in (0..).zip(&scratch.vertices).filter(|(_, vertex)| vertex.can_join) {
            let (path, subpath) = (usize::from(vertex.path), Subpath::new(&scratch.vertices, index));
            join(&self.pixels[path], subpath, &mut scratch.wave.walkers[path].sampler, &mut self.tally);
            scratch.colors[path] += std::mem::take(&mut self.tally.sum);
        }
    }

    /// Makes a query of each vertex that may find a photon, and copies its subpath out of the scratch memory.
    fn keep_for_merging(&mut self, pass: &Pass, number: u32, scratch: &mut CameraScratch, sieve: &Sieve) {
        let CameraScratch { vertices, places, .. } = scratch;
        self.queries.clear();
        self.queried.clear();
        if sieve.passes_nothing() {
            return;
        }
        clear_for(&mut self.vertices, vertices.len());
        places.clear();
        places.resize(vertices.len(), None);
        for (index, vertex) in (0..).zip(&*vertices) {
            let radius = self.pixels[usize::from(vertex.path)].radius * share_after(vertex.approach.halvings).sqrt();
            let query = Query { position: vertex.surface.point.position, radius };
            let may_merge = pass.techniques.merges_at(1.0, vertex.is_first(), LitBy::FocusingSurface) > 0.0;
            if vertex.can_join & may_merge & pass.techniques.merges_after(vertex.approach.bounces)
                && sieve.passes(&query)
            {
                let place = self.keep(vertices, index, places);
                self.queries.push(query);
                self.queried.push((number, place));
            }
        }
    }

    /// Copies a vertex, after those before it that are not there yet, and gives its new place.
    fn keep(&mut self, vertices: &[Vertex], index: u32, places: &mut [Option<u32>]) -> u32 {
        let vertex = &vertices[index as usize];
        let previous = match places[vertex.previous as usize] {
            _ if vertex.is_first() => 0,
            Some(place) => place,
            None => self.keep(vertices, vertex.previous, places),
        };
        let place = self.vertices.len();
        self.vertices.push(*vertex);
        self.vertices[place].previous = previous;
        *places[index as usize].insert(place as u32)
    }
}

struct FromCamera<'a> {
    stage: &'a Stage<'a>,
    pixels: &'a mut [Pixel],
    colors: &'a mut [Rgb],
    tally: &'a mut Tally,
}

impl Traveller for FromCamera<'_> {
    const WALK: Walk = Walk::FromCamera;

    #[inline(always)]
    fn begin(&mut self, path: u16, arrival: &Arrival, back: Leg) -> Option<(Rgb, Link, Approach)> {
        let (pass, pixel) = (self.stage.pass, &mut self.pixels[usize::from(path)]);
        pixel.distance = arrival.distance;
        let pixel_density = pass.view.pixel_density(arrival.surface.point.position, pixel.ray.direction);
        let (link, approach) =
            pass.weights.link_from_camera(pixel_density * back.weighed_cosine, pass.samples_at(pixel.film));
        Some((Rgb::ONE, link, approach))
    }

    #[inline(always)]
    fn after_flight(&mut self, subpath: Option<Subpath>, departure: &Departure, arrival: Option<&Arrival>) {
        let (stage, scene, path) = (self.stage, self.stage.pass.scene, usize::from(departure.path));
        let mut hit = |light, distance| {
            // A copy, so that the original can stay in registers.
            stage.hit_light(&self.pixels[path], subpath, &{ *departure }, &light, distance, self.tally);
            self.colors[path] += std::mem::take(&mut self.tally.sum);
        };
        match arrival {
            Some(arrival) => {
                if let Some(light) = scene.light_at(arrival, departure.ray.direction) {
                    hit(light, arrival.distance);
                }
            }
            None => {
                for light in scene.lights_beyond(departure.ray) {
                    hit(light, f32::INFINITY);
                }
            }
        }
    }
}
