//! The recursion: what each vertex of a subpath holds for the weights, and how the next vertex follows from it.

use vcm_scene::materials::Walk;

use super::{LightEnd, Weights, only_if};
use crate::scattering::Event;
use crate::vertex::Vertex;

/// Σ R / S over the techniques with a joint behind a vertex, kept apart by the count that they still lack.
///
/// Squared terms overflow single precision in a large scene.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    /// Hitting the light, sampling it, and connecting to the camera. These have their counts.
    pub ends: f64,
    pub connections: f64,
    /// Where merges must be near the camera, a light subpath keeps them by the diffuse bounces since: none, or one.
    pub merges: [f64; 2],
}

/// How a path passes through a vertex of one of its subpaths.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Passage {
    /// The factor of this subpath's walk.
    pub onward: f32,
    /// The factor of a walk that comes the other way.
    pub back: f32,
    /// The count of a merge here, per light path: 0 where there is none.
    pub merge: f32,
    /// No technique can join the path at a specular vertex, or on a segment next to one.
    pub specular: bool,
}

impl Passage {
    /// 1 if this is a diffuse bounce: one off a surface that can cast no caustic. Otherwise 0.
    #[inline(always)]
    pub fn bounces(self, vertex: &Vertex) -> u8 {
        u8::from(!(self.specular | vertex.focuses))
    }

    #[inline(always)]
    pub fn of(event: &Event, walk: Walk, merge: f32) -> Self {
        let (onward, back) = event.onward_and_back(walk);
        Self { onward: onward.weighed, back: back.weighed, merge, specular: event.specular }
    }
}

/// A vertex's part in the weights. The sums are kept as their roots under the power heuristic, to fit single precision.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// The [`Sums`] of the joints before the last segment. These terms still lack 1 / the `back` factor, which depends
    /// on where the path goes from here.
    ends: f32,
    connections: f32,
    merges: [f32; 2],
    /// The joint on the last segment.
    last_segment: f32,
}

/// How a walk came to a vertex. The private part is for correlation-aware weights.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Approach {
    /// The last segment's geometry term.
    pub(super) geometry: f32,
    /// Per area; infinite after a specular vertex.
    pub(super) density: f32,
    /// For a light subpath's first vertex: whether `density` is also per area of the light.
    pub(super) from_area: bool,
    /// The diffuse bounces before the vertex.
    pub bounces: u8,
    /// Whether this is a camera subpath that has taken only specular lobes.
    pub is_sharp: bool,
    /// How often the disk of a merge here is halved.
    pub halvings: u8,
}

impl Approach {
    #[inline(always)]
    pub fn with_halvings(self, halvings: u8) -> Self {
        Self { halvings, ..self }
    }
}

impl Weights {
    /// The first vertex of a camera subpath. A connection to the camera has S = R × pixels per area.
    #[inline(always)]
    pub fn link_from_camera(&self, pixel_density: f32, samples: f32) -> (Link, Approach) {
        let link = Link { last_segment: self.to_camera as f32 / (pixel_density * samples), ..Link::default() };
        (link, Approach { geometry: pixel_density, density: pixel_density, is_sharp: true, ..Approach::default() })
    }

    /// The first vertex of a light subpath. Its R holds the factor of emission, which no other technique has: sampling
    /// the light has geometry / density in its place, and hitting it has this vertex's `back` factor.
    #[inline(always)]
    pub fn link_from_light(&self, light: &LightEnd) -> (Link, Approach) {
        let sampled = light.emission * light.sample_density / light.geometry;
        let link = Link {
            ends: self.hit_count(light) as f32 * light.emission,
            last_segment: if self.techniques.sample_light { sampled } else { 0.0 },
            ..Link::default()
        };
        (
            link,
            Approach {
                geometry: light.geometry,
                density: light.geometry / light.emission,
                from_area: light.has_area,
                ..Approach::default()
            },
        )
    }

    /// The vertex after `previous`. R grows by `previous`'s onward factor, and will shrink by the new `back` factor.
    #[inline(always)]
    pub fn link_after(&self, walk: Walk, previous: &Vertex, geometry: f32) -> (Link, Approach) {
        let (passage, bounces) = (previous.passage, previous.approach.bounces);
        let is_in_reach = walk == Walk::FromLight || self.techniques.merges_after(bounces);
        let merge = if is_in_reach & !passage.specular { passage.merge } else { 0.0 };
        let density = if passage.specular { f32::INFINITY } else { geometry / passage.onward };
        let ages = walk == Walk::FromLight && self.techniques.gathers && passage.bounces(previous) == 1;
        let link = specialized!(self, |weights| {
            let sums = weights.sums_through(previous, passage);
            let [new, old] = if ages { [0.0, sums.merges[0]] } else { sums.merges };
            let onward = weights.raise(passage.onward.into());
            Link {
                ends: weights.root(sums.ends * onward),
                connections: weights.root(sums.connections * onward),
                merges: [weights.root((new + weights.raise(merge.into())) * onward), weights.root(old * onward)],
                last_segment: 1.0 / density,
            }
        });
        let bounces = bounces.saturating_add(passage.bounces(previous));
        let is_sharp = previous.approach.is_sharp & passage.specular;
        (link, Approach { geometry, density, bounces, is_sharp, ..Approach::default() })
    }

    /// Completes a vertex's sums, now that the way through it is known.
    #[inline(always)]
    pub(super) fn sums_through(&self, vertex: &Vertex, passage: Passage) -> Sums {
        let (link, scale) = (&vertex.link, f64::from(1.0 / passage.back));
        let scaled = |sum: f32| self.raise(f64::from(sum) * scale);
        let last_segment = if passage.specular { 0.0 } else { self.raise(link.last_segment.into()) };
        let at_end = only_if(vertex.is_first(), last_segment);
        Sums {
            ends: scaled(link.ends) + at_end,
            connections: scaled(link.connections) + only_if(!vertex.is_first(), last_segment),
            merges: [scaled(link.merges[0]), scaled(link.merges[1])],
        }
    }
}
