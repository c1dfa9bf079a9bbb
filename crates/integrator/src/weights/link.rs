//! The recursion: what each vertex of a subpath holds for the weights, and how the next vertex follows from it.

use vcm_scene::materials::Walk;

use super::{LightEnd, Weights};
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
    pub merges: f64,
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
    merges: f32,
    /// The joint on the last segment.
    last_segment: f32,
}

/// How a walk came to a vertex. Only correlation-aware weights read it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Approach {
    /// The last segment's geometry term.
    pub(super) geometry: f32,
    /// Per area; infinite after a specular vertex.
    pub(super) density: f32,
    /// For a light subpath's first vertex: whether `density` is also per area of the light.
    pub(super) from_area: bool,
}

impl Weights {
    /// The first vertex of a camera subpath. A connection to the camera has S = R × pixels per area.
    #[inline(always)]
    pub fn link_from_camera(&self, pixel_density: f32) -> (Link, Approach) {
        let link = Link { last_segment: self.to_camera as f32 / pixel_density, ..Link::default() };
        (link, Approach { geometry: pixel_density, density: pixel_density, from_area: false })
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
            Approach { geometry: light.geometry, density: light.geometry / light.emission, from_area: light.has_area },
        )
    }

    /// The vertex after `previous`. R grows by `previous`'s onward factor, and will shrink by the new `back` factor.
    #[inline(always)]
    pub fn link_after(&self, previous: &Vertex, geometry: f32) -> (Link, Approach) {
        let passage = previous.passage;
        let (merge, density) =
            if passage.specular { (0.0, f32::INFINITY) } else { (passage.merge, geometry / passage.onward) };
        let link = specialized!(self, |weights| {
            let sums = weights.sums_through(previous, passage);
            let onward = weights.raise(passage.onward.into());
            Link {
                ends: weights.root(sums.ends * onward),
                connections: weights.root(sums.connections * onward),
                merges: weights.root((sums.merges + weights.raise(merge.into())) * onward),
                last_segment: 1.0 / density,
            }
        });
        (link, Approach { geometry, density, from_area: false })
    }

    /// Completes a vertex's sums, now that the way through it is known.
    #[inline(always)]
    pub(super) fn sums_through(&self, vertex: &Vertex, passage: Passage) -> Sums {
        let (link, scale) = (&vertex.link, f64::from(1.0 / passage.back));
        let last_segment = if passage.specular { 0.0 } else { self.raise(link.last_segment.into()) };
        // A product, since a branch on the subpath's length would be mispredicted.
        let at_end = last_segment * f64::from(vertex.is_first());
        let inside = last_segment - at_end;
        Sums {
            ends: self.raise(f64::from(link.ends) * scale) + at_end,
            connections: self.raise(f64::from(link.connections) * scale) + inside,
            merges: self.raise(f64::from(link.merges) * scale),
        }
    }
}
