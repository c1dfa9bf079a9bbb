//! Looks up, in the features' tables, the counts and densities that the functions of `vcm` take.

use std::ops::Range;

use glam::{Vec2, Vec3};
use vcm_geometry::Ray;
use vcm_scene::LightRay;
use vcm_scene::description::Connections;

use super::chains;
use super::plan::{Budget, Plan};
use super::sources::Sources;
use super::subpath::StoredVertex;
use crate::features::adaptive_disks::DiskShare;
use crate::features::chains::{Chains, Crowding};
use crate::features::dispersion::Wavelengths;
use crate::features::glints::GlintSample;
use crate::features::merge_rule::{Bounce, LitBy, MergeRule};
use crate::features::small_lamps::SmallLamps;
use crate::sampling::{CameraSampler, LightSampler, PathKey, mix};
use crate::settings::{FEW_LIGHTS, Techniques};
use crate::vcm::TransportMode;
use crate::vcm::partial_sums::{End, Factors, LocalCounts};
use crate::vcm::scatter::{Survival, Transport};
use crate::vcm::vertex::{LightDensities, LightSample, Vertex};

/// A set of light subpaths and the pixels that use them. An iteration has one, unless that would not fit in memory.
pub(crate) struct Pass<'a> {
    plan: Plan<'a>,
    pub transport: Transport<'a>,
    pub techniques: Techniques,
    pub merge_rule: MergeRule,
    pub small_lamps: SmallLamps,
    pub is_equiangular: bool,
    /// Whether any camera ray can merge in a medium.
    pub merges_in_media: bool,
    pub wavelengths: Wavelengths,
    pub cameras: CameraSampler,
    /// In the order of their pixels.
    pub glint_samples: Vec<GlintSample>,
    pub lights: LightSampler,
    pub sources: Sources,
    /// Those of all passes that are joined to the camera.
    pub light_tracing_count: f64,
    /// The n of a connection. It is known once the light vertex cache is filled.
    pub connection_count: f64,
    /// Whether something will look behind the last vertex of a subpath that a merge uses.
    pub keeps_camera_subpaths: bool,
    pub keeps_light_subpaths: bool,
    pub(super) has_few_lights: bool,
    /// For the later vertices of a camera subpath, and for the first.
    samples_every_light: [bool; 2],
}

impl<'a> std::ops::Deref for Pass<'a> {
    type Target = Plan<'a>;

    #[inline(always)]
    fn deref(&self) -> &Plan<'a> {
        &self.plan
    }
}

/// The camera's end of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CameraSample {
    /// The pixel that a camera subpath belongs to; `None` for a splat, which the filter spreads.
    pub pixel: Option<u32>,
    pub key: PathKey,
    pub film: Vec2,
    /// The filter's, over the pixel's camera subpaths.
    pub filter_weight: f32,
    /// The camera subpaths per pixel there.
    pub density: f32,
    pub ray: Ray,
    /// To the first vertex.
    pub distance: f32,
    /// Of the merges on any path through this film position, whichever technique found it.
    pub radius: f32,
    /// In this part of the image, a shadow ray for less than this is not always traced.
    pub negligible: f32,
}

impl<'a> Pass<'a> {
    pub(super) fn new(plan: Plan<'a>, number: u64) -> Self {
        let (config, Budget { light_paths, passes, direct_photons, .. }) = (plan.config, plan.budget);
        let techniques = if light_paths > 0 { config.techniques } else { config.techniques.without_light_paths() };
        let merge_rule =
            if techniques.merge { config.merge_rule.with_direct_share(direct_photons) } else { MergeRule::NONE };
        // A light subpath's sums hold the usual choice of one light. Only light tracing can correct them afterwards.
        let has_few_lights =
            (config.adaptive_counts || !config.direct_splats) && plan.scene.light_count() <= FEW_LIGHTS;
        let place = (plan.index - 1).wrapping_mul(passes).wrapping_add(number);
        let mut pass = Self {
            // Until the chains have run, no count is needed that depends on them.
            plan: Plan { chains: None, ..plan },
            sources: Sources::default(),
            transport: Transport { mixtures: &plan.cells.guides, ..config.transport(plan.scene) },
            techniques,
            merge_rule,
            is_equiangular: config.equiangular && techniques.next_event,
            merges_in_media: plan.scene.has_media() && merge_rule.reaches_media(plan.scene.has_sharp_lobes()),
            small_lamps: if config.splats_small_lamps() && !plan.scene.has_hidden_surfaces() {
                SmallLamps::new(plan.scene, plan.view)
            } else {
                SmallLamps::default()
            },
            wavelengths: Wavelengths::new(plan.seed, plan.index),
            cameras: CameraSampler::new(plan.seed, plan.index - 1, config.sobol),
            glint_samples: plan.glints.map_or_else(Vec::new, |glints| {
                let seed = |glint| mix(mix(plan.seed, 3), glint);
                glints.samples(plan.view, |glint, count| {
                    LightSampler::new(seed(glint), plan.index - 1, count, config.sobol)
                })
            }),
            lights: LightSampler::new(plan.seed, place, light_paths, config.sobol),
            light_tracing_count: if techniques.light_tracing { (light_paths * passes) as f64 } else { 0.0 },
            connection_count: 0.0,
            keeps_camera_subpaths: config.keeps_subpaths,
            keeps_light_subpaths: config.keeps_subpaths,
            has_few_lights,
            samples_every_light: [!techniques.use_light_paths(), !merge_rule.at_first_hit]
                .map(|is| is & has_few_lights),
        };
        if let Some(table) = plan.chains.filter(|_| light_paths > 0) {
            pass.sources = chains::run(&pass, table, mix(mix(plan.seed, 2), place));
            pass.plan = plan;
        }
        pass
    }

    /// The connections of each camera vertex, if they are drawn from the light vertex cache.
    pub fn drawn_connections(&self) -> Option<f64> {
        if let Connections::Random(draws) = self.budget.connections { Some(draws) } else { None }
    }

    #[inline(always)]
    pub(super) fn sample_at(&self, film: Vec2, ray: Ray) -> CameraSample {
        let estimate = self.estimate.filter(|_| self.config.skip_faint);
        CameraSample {
            pixel: None,
            key: PathKey::default(),
            film,
            filter_weight: 1.0,
            density: self.samples_at(film),
            ray,
            distance: 0.0,
            radius: self.radii.at(self.view, film),
            negligible: estimate.map_or(0.0, |estimate| estimate.negligible_at(film * self.view.coarseness)),
        }
    }

    /// The camera subpaths of a pixel, without those in glints.
    #[inline(always)]
    pub fn pixel_samples_at(&self, film: Vec2) -> f32 {
        self.estimate.filter(|_| self.budget.adapts_camera_paths).map_or(1.0, |estimate| estimate.samples_at(film))
    }

    /// All camera subpaths per pixel, at a place on the film.
    #[inline(always)]
    pub fn samples_at(&self, film: Vec2) -> f32 {
        self.pixel_samples_at(film) + self.glints.map_or(0.0, |glints| glints.density(film))
    }

    /// The count of light tracing for each camera subpath through a sample's place on the film.
    #[inline(always)]
    pub fn light_tracing_at(&self, sample: &CameraSample) -> f64 {
        self.light_tracing_count / f64::from(sample.density)
    }

    /// The share of the light subpaths that try light tracing from a vertex with this factor toward the light.
    ///
    /// Camera rays easily miss the highlight of a sharp lobe, so there direct light is not left to them.
    #[inline(always)]
    pub fn light_tracing_share(&self, vertex: &StoredVertex, toward_light: f32, lit_by: LitBy) -> f32 {
        let is_highlight = self.config.direct_splats & (Bounce::of(vertex.is_caster, toward_light) == Bounce::Sharp);
        if !lit_by.is_sampled_light() | is_highlight { 1.0 } else { self.budget.direct_splats }
    }

    /// The share of the pixel's disk for a merge at a vertex, as [`StoredVertex::disk`] holds it.
    #[inline(always)]
    pub fn disk_share(&self, mode: TransportMode, vertex: &Vertex) -> DiskShare {
        let is_whole = mode == TransportMode::FromCamera && vertex.prefix.class != 1;
        if is_whole { DiskShare::default() } else { self.disks.share_at(&vertex.surface) }
    }

    /// The probabilities of surviving at a vertex, as the weights take them.
    #[inline(always)]
    pub fn survival(&self, vertex: &Vertex, is_first_hit: bool) -> Survival {
        self.config.roulette.weighed_at(&vertex.surface, self.cells.rates(vertex.cell()).survival, is_first_hit)
    }

    /// What its cell multiplies a camera vertex's count of next-event estimation by, or else that of its connections.
    #[inline(always)]
    pub fn rate_toward_light(&self, vertex: &StoredVertex, ends_on_light: bool) -> f32 {
        self.cells.rates(vertex.cell()).toward_light(ends_on_light, vertex.is_first())
    }

    /// As [`StoredVertex::crowding`] holds it.
    #[inline(always)]
    pub fn crowding(&self, vertex: &Vertex) -> Crowding {
        let at =
            |chains: &Chains| chains.crowding(chains.importance.at(self.scene, vertex), chains.weighed_normalization());
        self.chains.map_or_else(Crowding::default, at)
    }

    /// A subpath's last vertex with its counts, in a path that passes through it with these factors.
    #[inline(always)]
    pub fn end(&self, mode: TransportMode, vertex: &StoredVertex, factors: Factors, lit_by: LitBy) -> End {
        let is_first_hit = mode == TransportMode::FromCamera && vertex.is_first();
        let toward_light = if mode == TransportMode::FromCamera { factors.forward } else { factors.reverse };
        let mut counts = self.counts(vertex, is_first_hit, toward_light, lit_by);
        if mode == TransportMode::FromCamera {
            let share = if is_first_hit { self.light_tracing_share(vertex, toward_light, lit_by) } else { 1.0 };
            (counts.segment, counts.onward) = (share * counts.onward, counts.segment);
        }
        let is_aimed_at = mode == TransportMode::FromLight && lit_by == LitBy::Refraction;
        let end = vertex.end(mode, factors, counts);
        End { is_first: end.is_first | is_aimed_at, ..end }
    }

    /// The same for a light vertex that turns out to be the camera's first hit.
    #[inline(always)]
    pub fn end_at_first_hit(&self, light: &StoredVertex, factors: Factors) -> End {
        let mut counts = self.counts(light, true, factors.reverse, light.lit_by);
        if light.is_first() && self.samples_every_light(true) {
            counts.segment /= self.scene.light_choice().probability(light.light());
        }
        End { is_first: light.lit_by.is_sampled_light(), ..light.end(TransportMode::FromLight, factors, counts) }
    }

    /// As a light subpath has them.
    #[inline(always)]
    fn counts(&self, vertex: &StoredVertex, is_first_hit: bool, toward_light: f32, lit_by: LitBy) -> LocalCounts {
        let rule = &self.merge_rule;
        let searches = f32::from(rule.searches(&vertex.surface, is_first_hit));
        let light_subpaths = vertex.crowding.get();
        let merge = searches * rule.photon_share(&vertex.surface, lit_by) * vertex.opacity * light_subpaths;
        let rates = self.cells.rates(vertex.cell());
        LocalCounts {
            merge: [merge, merge * vertex.disk.get()],
            segment: rates.toward_light(lit_by.is_sampled_light(), is_first_hit),
            onward: if is_first_hit { light_subpaths } else { light_subpaths * rates.cached },
            next_class: rule.next_class(Bounce::of(vertex.is_caster, toward_light)),
        }
    }

    /// The points per area that are joined to the camera, if a ray to the camera starts on a small lamp.
    pub fn small_lamp_density(&self, ray: &LightRay) -> Option<f32> {
        self.small_lamps.density(self.scene, self.view, &self.guide.target, ray)
    }

    /// Choosing between a sun and a sky is most of the noise in their direct light, so a few lights are all sampled.
    #[inline(always)]
    pub fn samples_every_light(&self, is_first_hit: bool) -> bool {
        self.samples_every_light[usize::from(is_first_hit)]
    }

    /// What a light sends to `receiver`. Its `sample_density` is still that of the scene's own choice of a light.
    #[inline(always)]
    pub fn light_sample<'r>(&self, ray: &'r LightRay, receiver: Vec3, distance: f32) -> LightSample<'r> {
        LightSample { ray, light: self.scene.evaluate_light(ray, receiver, &self.guide.target), distance }
    }

    /// The probability that next-event estimation at `receiver` chooses this light, if it chooses one.
    #[inline(always)]
    pub fn light_probability(&self, light: usize, receiver: Vec3) -> f32 {
        self.light_choice.probability(self.scene, receiver, light)
    }

    /// The lights that are sampled from `receiver`, and the probability with which each was chosen.
    #[inline(always)]
    pub fn lights_to_sample(&self, receiver: Vec3, is_first_hit: bool, u: f64) -> (Range<usize>, f32) {
        if self.samples_every_light(is_first_hit) {
            return (0..self.scene.light_count(), 1.0);
        }
        let chosen = self.light_choice.sample(self.scene, receiver, u);
        (chosen..chosen + 1, self.light_probability(chosen, receiver))
    }

    /// The density of next-event estimation, where it takes the light with this probability.
    #[inline(always)]
    pub fn next_event_density(&self, sample: &LightSample, probability: f32) -> f32 {
        sample.light.sample_density * (probability / self.scene.light_choice().probability(sample.ray.light))
    }

    /// For a light subpath, which knows the density that it was emitted with.
    #[inline(always)]
    pub fn densities_from_light(&self, sample: &LightSample, emission: f32, light_probability: f32) -> LightDensities {
        let on = self.techniques;
        LightDensities {
            emission,
            next_event: if on.next_event { self.next_event_density(sample, light_probability) } else { 0.0 },
            // A light subpath is used at a vertex that is not delta, where the camera's walk may have to end.
            hits: f32::from(on.hit_light & !on.ends_at_non_delta),
        }
    }

    /// For a camera subpath, whose last vertex takes the light with this probability.
    #[inline(always)]
    pub fn densities_from_camera(&self, sample: &LightSample, light_probability: f32) -> LightDensities {
        let is_emitted = self.techniques.use_light_paths();
        let emission = if is_emitted { self.guide.density(self.scene, sample.ray, &sample.light) } else { 0.0 };
        let hits = f32::from(self.techniques.hit_light);
        LightDensities { hits, ..self.densities_from_light(sample, emission, light_probability) }
    }

    /// The probability that next-event estimation at a camera vertex takes this light.
    #[inline(always)]
    pub fn light_probability_at(&self, light: usize, receiver: Vec3, is_first_hit: bool) -> f32 {
        if self.samples_every_light(is_first_hit) { 1.0 } else { self.light_probability(light, receiver) }
    }
}
