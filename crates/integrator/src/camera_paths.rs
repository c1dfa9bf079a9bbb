//! Traces camera subpaths. Each finds lights and makes its connections on the way, and leaves its vertices for merging.

use glam::Vec2;
use vcm_geometry::Ray;
use vcm_photon_map::Query;
use vcm_scene::materials::Walk;
use vcm_scene::{Arrival, Rgb};

use crate::contribution::{Observer, Pixel, Tally};
use crate::iteration::Pass;
use crate::light_paths::LightPaths;
use crate::sampler::{Sampler, mix, unit_of};
use crate::scattering::{Leg, Scatterer};
use crate::walk::{Departure, Traveller, Vertex};
use crate::wavelengths::Hue;
use crate::weights::Link;

/// The pixels of one task.
pub(crate) const CHUNK: usize = 256;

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

impl CameraChunk {
    /// Adds one sample to each of `colors`, which are the image's pixels from `first_pixel` on.
    pub fn trace(&mut self, stage: &Stage, number: u32, first_pixel: usize, colors: &mut [Rgb]) {
        let pass = stage.pass;
        self.vertices.clear();
        self.pixels.clear();
        self.queries.clear();
        self.queried.clear();
        if pass.is_cancelled() {
            return;
        }
        let start = mix(mix(!pass.seed, first_pixel as u64), pass.index);
        self.tally.partner = (unit_of(start) * stage.lights.joinable.len() as f64) as usize;
        for (path, color) in (0..).zip(colors) {
            let index = first_pixel + usize::from(path);
            let mut sampler = Sampler::new(mix(pass.seed, index as u64), pass.index - 1, pass.config.sobol);
            let u = sampler.decide(0);
            let (offset, filter_weight) = pass.view.filter.sample(Vec2::new(u.x, u.y));
            let film = pass.view.center_of(index) + offset;
            let ray = pass.view.ray(film, Vec2::new(u.z, u.w));
            let hue = if pass.disperses { Hue::dealt(sampler.decide(3).w) } else { Hue::default() };

            let pixel = Pixel { index: Some(index as u32), filter_weight, ..pass.pixel_at(film, ray) };
            let mut traveller = FromCamera { stage, pixel, tally: &mut self.tally };
            let (departure, start) =
                (Departure::new(ray, pass.view.media_of(pass.scene, &ray), hue), self.vertices.len());
            pass.walk(&mut traveller, departure, path, &mut sampler, &mut self.vertices);
            let pixel = traveller.pixel;
            *color += std::mem::take(&mut self.tally.sum);
            self.tally.vertices += (self.vertices.len() - start) as u64;

            let mut kept = start;
            if !stage.lights.photons.is_empty() {
                for (at, vertex) in self.vertices.iter().enumerate().skip(start) {
                    if vertex.can_join && pass.techniques.merges_at(1.0, vertex.length == 1, true) > 0.0 {
                        self.queries.push(Query { position: vertex.surface.point.position, radius: pixel.radius });
                        self.queried.push((number, at as u32));
                        kept = at + 1;
                    }
                }
                self.pixels.push(pixel);
            }
            self.vertices.truncate(kept);
        }
    }
}

/// A pass whose light subpaths are traced: all that a technique needs to make a path.
pub(crate) struct Stage<'a> {
    pub pass: &'a Pass<'a>,
    pub lights: &'a LightPaths,
    pub observer: Option<&'a dyn Observer>,
}

struct FromCamera<'a> {
    stage: &'a Stage<'a>,
    pixel: Pixel,
    tally: &'a mut Tally,
}

impl Traveller for FromCamera<'_> {
    const WALK: Walk = Walk::FromCamera;

    #[inline(always)]
    fn begin(&mut self, arrival: &Arrival, back: Leg) -> Option<(Rgb, Link)> {
        let (pass, Ray { direction, .. }) = (self.stage.pass, self.pixel.ray);
        self.pixel.distance = arrival.distance;
        let pixel_density = pass.view.pixel_density(arrival.surface.point.position, direction) * back.weighed_cosine;
        Some((Rgb::ONE, pass.weights.link_from_camera(pixel_density)))
    }

    #[inline(always)]
    fn after_flight(&mut self, subpath: &[Vertex], departure: &Departure, arrival: Option<&Arrival>) {
        let (stage, scene) = (self.stage, self.stage.pass.scene);
        match arrival {
            Some(arrival) => {
                if let Some(light) = scene.light_at(arrival, departure.ray.direction) {
                    stage.hit_light(&self.pixel, subpath, departure, &light, arrival.distance, self.tally);
                }
            }
            None => {
                for light in scene.lights_beyond(departure.ray) {
                    stage.hit_light(&self.pixel, subpath, departure, &light, f32::INFINITY, self.tally);
                }
            }
        }
    }

    #[inline(always)]
    fn at_vertex(&mut self, subpath: &[Vertex], scatterer: &Scatterer, back: Leg, sampler: &mut Sampler) {
        if !scatterer.material.has_smooth_lobe() {
            return;
        }
        let (stage, tip) = (self.stage, CameraTip { pixel: &self.pixel, subpath, scatterer, back });
        if stage.pass.techniques.sample_light {
            stage.sample_light(&tip, sampler, self.tally);
        }
        if stage.pass.techniques.connect {
            stage.connect(&tip, sampler, self.tally);
        }
    }
}

/// A camera subpath, ready to be joined at its last vertex.
pub(crate) struct CameraTip<'a> {
    pub pixel: &'a Pixel,
    pub subpath: &'a [Vertex],
    pub scatterer: &'a Scatterer<'a>,
    pub back: Leg,
}

impl CameraTip<'_> {
    #[inline(always)]
    pub fn vertex(&self) -> &Vertex {
        &self.subpath[self.subpath.len() - 1]
    }
}
