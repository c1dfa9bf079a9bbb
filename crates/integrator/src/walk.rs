//! The random walk that makes a subpath, from the camera or from a light.

use std::hint::black_box;

use glam::Vec3;
use vcm_geometry::Ray;
use vcm_scene::description::Roulette;
use vcm_scene::materials::Walk;
use vcm_scene::{Arrival, Media, Rgb, Surface};

use crate::iteration::Pass;
use crate::sampler::Sampler;
use crate::scattering::{Leg, Scatterer};
use crate::wavelengths::Hue;
use crate::weights::{Link, Passage};

/// With `skip_faint`, a subpath that has less than this share of its strength left is dropped at random.
const FAINT_SUBPATH: f32 = 0.7;

/// A point where a subpath met a surface. The vertices of a subpath lie one after another in memory.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Vertex {
    pub surface: Surface,
    /// The direction to the previous vertex, or to the camera or light.
    pub back: Vec3,
    /// On arrival, before scattering here.
    pub throughput: Rgb,
    pub link: Link,
    /// The probability that a ray stops here.
    pub opacity: f32,
    /// The number that chose the lobe by which the walk went on; the audit repeats the choice.
    pub lobe_choice: f32,
    /// The probability that the walk was not dropped here as faint.
    pub spared: f32,
    /// The segments from the start of the subpath to here.
    pub length: u16,
    /// The subpath's number in its chunk.
    pub path: u16,
    pub hue: Hue,
    /// Whether a connection or a merge can be made here: whether the material has a lobe that is not specular.
    pub can_join: bool,
    /// Whether the material can cast a caustic.
    pub focuses: bool,
}

impl Vertex {
    /// Reads a little from each of the vertex's three cache lines, to fetch them.
    #[inline(always)]
    pub fn touch(&self) {
        let point = &self.surface.point;
        black_box((point.position.x, point.normal.x, self.back.x, self.length));
    }
}

/// The subpath that ends at `vertices[last]`.
#[inline(always)]
pub(crate) fn subpath_to(vertices: &[Vertex], last: usize) -> &[Vertex] {
    &vertices[last + 1 - usize::from(vertices[last].length)..=last]
}

/// A ray in flight.
#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub ray: Ray,
    pub media: Media,
    pub throughput: Rgb,
    pub hue: Hue,
    /// The weights' cosine at the vertex that it left.
    pub cosine: f32,
}

impl Departure {
    pub fn new(ray: Ray, media: Media, hue: Hue) -> Self {
        Self { ray, media, throughput: Rgb::ONE, hue, cosine: 1.0 }
    }
}

/// What differs between a walk from the camera and one from a light.
pub(crate) trait Traveller {
    const WALK: Walk;

    /// The factor that the start gives the throughput, and the link of the first vertex.
    fn begin(&mut self, arrival: &Arrival, back: Leg) -> Option<(Rgb, Link)>;

    /// A ray from the end of `subpath` has met a surface, or has left the scene.
    fn after_flight(&mut self, _subpath: &[Vertex], _departure: &Departure, _arrival: Option<&Arrival>) {}

    /// `subpath` has a new last vertex.
    fn at_vertex(&mut self, _subpath: &[Vertex], _scatterer: &Scatterer, _back: Leg, _sampler: &mut Sampler) {}
}

impl Pass<'_> {
    /// Appends a subpath to `vertices`. Decision 0 has made `departure`, and each vertex has the next two.
    #[inline(always)]
    pub fn walk<T: Traveller>(
        &self,
        traveller: &mut T,
        mut departure: Departure,
        path: u16,
        sampler: &mut Sampler,
        vertices: &mut Vec<Vertex>,
    ) -> Option<()> {
        let (scene, start) = (self.scene, vertices.len());
        let from_camera = matches!(T::WALK, Walk::FromCamera);
        let longest = if from_camera && !self.techniques.hit_light { 1 } else { self.config.max_path_length };
        // Roulette by the vertex alone cannot know that a red wall after a green one leaves almost nothing.
        let drops_faint = self.config.skip_faint && self.config.roulette != Roulette::Off;
        let mut strength = Rgb::ONE;
        for length in 1.. {
            let flight = scene.trace(&departure.ray, departure.media, self.wavelengths.nanometres(departure.hue));
            departure.throughput *= flight.transmittance;
            traveller.after_flight(&vertices[start..], &departure, flight.arrival.as_ref());
            let arrival = flight.arrival.as_ref()?;

            // Whatever follows a vertex adds a segment to the path.
            if length >= longest || scene.material(&arrival.surface).is_black() {
                return None;
            }
            let scatterer = Scatterer::new(scene, self.config, &arrival.surface, from_camera && length == 1);
            let back = scatterer.leg(-departure.ray.direction)?;
            let focuses = scatterer.material.focuses();
            let link = match vertices[start..].last_mut() {
                None => {
                    let (factor, link) = traveller.begin(arrival, back)?;
                    departure.throughput *= factor;
                    link
                }
                Some(previous) => {
                    let geometry = departure.cosine * back.weighed_cosine / (arrival.distance * arrival.distance);
                    self.follow(T::WALK, previous, focuses, geometry)
                }
            };
            departure.hue.dispersed |= arrival.disperses;
            let follows_focus = vertices[start..].last().is_some_and(|previous| previous.focuses);
            vertices.push(Vertex {
                surface: arrival.surface,
                back: -departure.ray.direction,
                throughput: departure.throughput,
                link: self.with_merge_count(T::WALK, link, arrival.opacity, follows_focus),
                opacity: arrival.opacity,
                lobe_choice: 0.0,
                spared: 1.0,
                length: length as u16,
                path,
                hue: departure.hue,
                can_join: scatterer.material.has_smooth_lobe(),
                focuses,
            });
            traveller.at_vertex(&vertices[start..], &scatterer, back, sampler);

            if !from_camera && length + 1 >= longest {
                return None;
            }
            let u = sampler.decide(2 * length as u32);
            let survival = scatterer.survival(T::WALK);
            strength *= scatterer.albedo / survival;
            let spared = if drops_faint { (strength.max_element() / FAINT_SUBPATH).min(1.0) } else { 1.0 };
            if u.w >= survival * spared {
                return None;
            }
            strength /= spared;
            let (direction, onward, event) = scatterer.sample(T::WALK, back, u.truncate())?;
            let factor = event.onward_and_back(T::WALK).0.actual;
            if !factor.is_finite() || from_camera && self.techniques.one_per_path && !event.specular {
                return None;
            }
            let vertex = vertices.last_mut()?;
            vertex.link.passage = Passage { merge: vertex.link.passage.merge, ..Passage::of(&event, T::WALK) };
            (vertex.lobe_choice, vertex.spared) = (u.z, spared);
            departure.throughput *= event.value * (factor / spared);
            departure.ray = arrival.surface.point.ray_toward(direction);
            departure.media = scene.media_toward(&arrival.surface, direction);
            departure.cosine = onward.weighed_cosine;
        }
        None
    }

    /// The link of the vertex after `previous`.
    ///
    /// Whether a vertex merges depends on its neighbour toward the light, which a camera walk meets one step late.
    #[inline(always)]
    pub fn follow(&self, walk: Walk, previous: &mut Vertex, next_focuses: bool, geometry: f32) -> Link {
        if matches!(walk, Walk::FromCamera) {
            previous.link.passage.merge =
                self.techniques.merges_at(previous.opacity, previous.length == 1, next_focuses);
        }
        self.weights.link_after(&previous.link, geometry)
    }

    /// A light walk knows that neighbour on arrival.
    #[inline(always)]
    pub fn with_merge_count(&self, walk: Walk, mut link: Link, opacity: f32, follows_focus: bool) -> Link {
        if matches!(walk, Walk::FromLight) {
            link.passage.merge = self.techniques.merges_at(opacity, false, follows_focus);
        }
        link
    }
}
