//! The random walk that makes subpaths, from the camera or from a light.
//!
//! A few hundred subpaths advance together, one segment at a time: all fly, all arrive, all scatter. Each step of one
//! subpath waits for the step before it, but the processor can overlap the same step of many.

use glam::Vec3A;
use vcm_geometry::{Hit, Ray};
use vcm_scene::description::Roulette;
use vcm_scene::materials::Walk;
use vcm_scene::{Arrival, Media, Rgb, Surface};

use crate::iteration::Pass;
use crate::radius::share_after;
use crate::sampler::Sampler;
use crate::scattering::{Leg, Scatterer, survival_at};
use crate::techniques::LitBy;
use crate::vertex::{Subpath, Vertex};
use crate::wavelengths::Hue;
use crate::weights::{Approach, Link, Passage};

/// With `skip_faint`, a subpath that has less than this share of its strength left is dropped at random.
const FAINT_SUBPATH: f32 = 0.35;

/// A ray in flight.
#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub ray: Ray,
    pub media: Media,
    pub throughput: Rgb,
    /// The weights' cosine at the vertex that it left.
    pub cosine: f32,
    /// That vertex; `None` for the camera or the light.
    pub from: Option<u32>,
    pub path: u16,
    pub hue: Hue,
}

/// What a subpath keeps from one vertex to the next.
pub(crate) struct Walker {
    pub sampler: Sampler,
    /// The product of the albedos, over that of the probabilities of surviving.
    strength: Vec3A,
}

/// The subpaths that one task traces together. A thread uses this memory again, so that it stays in the cache.
#[derive(Default)]
pub(crate) struct Wave {
    /// By the subpath's number.
    pub walkers: Vec<Walker>,
    departures: Vec<Departure>,
    hits: Vec<Option<Hit>>,
}

impl Wave {
    /// Adds a subpath, whose first ray took the sampler's decision 0. Each vertex takes the next two.
    #[inline(always)]
    pub fn start(&mut self, ray: Ray, media: Media, hue: Hue, sampler: Sampler) {
        let path = self.walkers.len() as u16;
        self.departures.push(Departure { ray, media, throughput: Rgb::ONE, cosine: 1.0, from: None, path, hue });
        self.walkers.push(Walker { sampler, strength: Vec3A::ONE });
    }
}

/// What differs between a walk from the camera and one from a light.
pub(crate) trait Traveller {
    const WALK: Walk;

    /// The factor that the start gives the throughput, and the weights' state at the first vertex.
    fn begin(&mut self, path: u16, arrival: &Arrival, back: Leg) -> Option<(Rgb, Link, Approach)>;

    /// A ray from the end of `subpath` has met a surface, or has left the scene.
    fn after_flight(&mut self, _subpath: Option<Subpath>, _departure: &Departure, _arrival: Option<&Arrival>) {}
}

impl Pass<'_> {
    /// Replaces `vertices` with those of the subpaths that were started: all first ones, then all second ones, and so on.
    pub fn walk<T: Traveller>(&self, traveller: &mut T, wave: &mut Wave, vertices: &mut Vec<Vertex>) {
        let Wave { walkers, departures, hits } = wave;
        vertices.clear();
        while !departures.is_empty() {
            hits.clear();
            hits.extend(departures.iter().map(|departure| self.scene.first_hit(&departure.ray)));

            let first_new = vertices.len();
            for (departure, &hit) in departures.iter().zip(&*hits) {
                self.arrive(traveller, *departure, hit, vertices);
            }

            departures.clear();
            for (index, vertex) in (first_new as u32..).zip(&mut vertices[first_new..]) {
                if let Some(departure) = self.scatter(T::WALK, index, vertex, &mut walkers[usize::from(vertex.path)]) {
                    departures.push(departure);
                }
            }
        }
    }

    /// The segments that a subpath may have.
    #[inline(always)]
    fn longest(&self, walk: Walk) -> usize {
        if walk == Walk::FromCamera && !self.techniques.hit_light { 1 } else { self.config.max_path_length }
    }

    /// Adds the vertex that a ray ends at, if there is one.
    #[inline(always)]
    fn arrive<T: Traveller>(
        &self,
        traveller: &mut T,
        mut departure: Departure,
        hit: Option<Hit>,
        vertices: &mut Vec<Vertex>,
    ) -> Option<()> {
        let Departure { ray, media, from, path, hue, .. } = departure;
        let flight = self.scene.trace_from(hit, &ray, media, self.wavelengths.nanometres(hue));
        departure.throughput *= flight.transmittance;
        traveller.after_flight(from.map(|from| Subpath::new(vertices, from)), &departure, flight.arrival.as_ref());
        let arrival = flight.arrival?;

        let previous = from.map(|from| &mut vertices[from as usize]);
        let (length, lit_by) =
            previous.as_ref().map_or((1, LitBy::Light), |last| (last.length + 1, LitBy::surface(last.focuses)));
        let material = self.scene.material(&arrival.surface);
        // Whatever follows a vertex adds a segment to the path.
        if usize::from(length) >= self.longest(T::WALK) || material.is_black() {
            return None;
        }
        let back = Leg::new(self.config, &arrival.surface, -ray.direction)?;
        let (factor, link, approach) = match previous {
            None => traveller.begin(path, &arrival, back)?,
            Some(previous) => {
                let geometry = departure.cosine * back.weighed_cosine / (arrival.distance * arrival.distance);
                let (link, approach) = self.follow(T::WALK, previous, material.focuses(), geometry);
                (Rgb::ONE, link, approach)
            }
        };
        let (approach, merge) = self.merge_on_arrival(T::WALK, &arrival.surface, arrival.opacity, approach, lit_by);
        vertices.push(Vertex {
            back: -ray.direction,
            throughput: departure.throughput * factor,
            link,
            length,
            path,
            hue: Hue { dispersed: hue.dispersed | arrival.disperses, ..hue },
            can_join: material.has_smooth_lobe(),
            focuses: material.focuses(),
            surface: arrival.surface,
            opacity: arrival.opacity,
            survival: survival_at(self.config, &arrival.surface),
            passage: Passage { merge, ..Passage::default() },
            approach,
            previous: from.unwrap_or(0),
            lobe_choice: 0.0,
            spared: 1.0,
        });
        Some(())
    }

    /// The ray by which the walk goes on from the vertex at `index`, if it does.
    #[inline(always)]
    fn scatter(&self, walk: Walk, index: u32, vertex: &mut Vertex, walker: &mut Walker) -> Option<Departure> {
        let from_camera = walk == Walk::FromCamera;
        if !from_camera && usize::from(vertex.length) + 1 >= self.longest(walk) {
            return None;
        }
        let scatterer = Scatterer::new(self, vertex, from_camera && vertex.is_first());
        let (sampler, decision) = (&mut walker.sampler, 2 * u32::from(vertex.length));
        let u = if from_camera { self.points.decide(sampler, decision) } else { sampler.decide(decision) };
        let survival = scatterer.survival(walk);
        // Roulette by the vertex alone cannot know that a red wall after a green one leaves almost nothing.
        let mut chance = survival;
        if self.config.skip_faint && self.config.roulette != Roulette::Off {
            let left = walker.strength * Vec3A::from(vertex.surface.albedo);
            chance = survival.min(left.max_element() * FAINT_SUBPATH.recip());
            walker.strength = left / chance;
        }
        if u.w >= chance {
            return None;
        }
        let spared = chance / survival;

        let (onward, event) = scatterer.sample(walk, scatterer.leg(vertex.back)?, u.truncate())?;
        let factor = event.onward_and_back(walk).0.actual;
        if !factor.is_finite() || from_camera && self.techniques.one_per_path && !event.specular {
            return None;
        }
        vertex.passage = Passage::of(&event, walk, vertex.passage.merge);
        (vertex.lobe_choice, vertex.spared) = (u.z, spared);
        Some(Departure {
            ray: vertex.surface.point.ray_toward(onward.direction()),
            media: self.scene.media_toward(&vertex.surface, onward.direction()),
            throughput: vertex.throughput * event.value * (factor / spared),
            cosine: onward.weighed_cosine,
            from: Some(index),
            path: vertex.path,
            hue: vertex.hue,
        })
    }

    /// The weights' state at the vertex after `previous`.
    ///
    /// Whether a vertex merges depends on its neighbour toward the light, which a camera walk meets one step late.
    #[inline(always)]
    pub fn follow(&self, walk: Walk, previous: &mut Vertex, next_focuses: bool, geometry: f32) -> (Link, Approach) {
        if walk == Walk::FromCamera {
            previous.passage.merge =
                self.techniques.merges_at(previous.merge_count(), previous.is_first(), LitBy::surface(next_focuses));
        }
        self.weights.link_after(walk, previous, geometry)
    }

    /// Sizes the disk of a new vertex. A light walk knows that neighbour already, and so the count of merges.
    #[inline(always)]
    pub fn merge_on_arrival(
        &self,
        walk: Walk,
        surface: &Surface,
        opacity: f32,
        approach: Approach,
        lit_by: LitBy,
    ) -> (Approach, f32) {
        let halvings = self.crowding.halvings_at(surface.point.position) * u8::from(!approach.is_sharp);
        let count = self.techniques.merges_at(opacity * share_after(halvings), false, lit_by);
        (approach.with_halvings(halvings), if walk == Walk::FromLight { count } else { 0.0 })
    }
}
