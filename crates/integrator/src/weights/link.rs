//! The recursion: what each vertex of a subpath holds for the weights, and how the next vertex follows from it.

use vcm_scene::materials::Walk;

use super::{LightEnd, Weights};
use crate::scattering::Event;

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
    pub fn of(event: &Event, walk: Walk) -> Self {
        let (onward, back) = event.onward_and_back(walk);
        Self { onward: onward.weighed, back: back.weighed, merge: 0.0, specular: event.specular }
    }
}

/// A vertex's part in the weights.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// The joints before the last segment. These terms still lack 1 / the `back` factor, which depends on where the
    /// path goes from here.
    earlier: Sums,
    /// The joint on the last segment.
    last_segment: f64,
    /// The last segment's geometry term.
    pub(super) geometry: f32,
    /// The density per area with which the walk came here; infinite after a specular vertex.
    pub(super) arrival_density: f32,
    /// How the subpath's own walk went on, if it did.
    pub passage: Passage,
    is_first: bool,
    /// For a light subpath's first vertex: whether `arrival_density` is also per area of the light.
    pub(super) from_area: bool,
}

impl Weights {
    /// The first vertex of a camera subpath. A connection to the camera has S = R × pixels per area.
    #[inline(always)]
    pub fn link_from_camera(&self, pixel_density: f32) -> Link {
        Link {
            last_segment: self.raise(self.to_camera / f64::from(pixel_density)),
            geometry: pixel_density,
            arrival_density: pixel_density,
            is_first: true,
            ..Link::default()
        }
    }

    /// The first vertex of a light subpath. Its R holds the factor of emission, which no other technique has: sampling
    /// the light has geometry / density in its place, and hitting it has this vertex's `back` factor.
    #[inline(always)]
    pub fn link_from_light(&self, light: &LightEnd) -> Link {
        let emission = f64::from(light.emission);
        let sampled = emission * f64::from(light.sample_density) / f64::from(light.geometry);
        Link {
            earlier: Sums { ends: self.raise(self.hit_count(light) * emission), ..Sums::default() },
            last_segment: if self.techniques.sample_light { self.raise(sampled) } else { 0.0 },
            geometry: light.geometry,
            arrival_density: light.geometry / light.emission,
            passage: Passage::default(),
            is_first: true,
            from_area: light.has_area,
        }
    }

    /// The vertex after `previous`. R grows by `previous`'s onward factor, and will shrink by the new `back` factor.
    #[inline(always)]
    pub fn link_after(&self, previous: &Link, geometry: f32) -> Link {
        let passage = previous.passage;
        let sums = self.sums_through(previous, passage);
        let onward = self.raise(passage.onward.into());
        let merge = if passage.specular { 0.0 } else { self.raise(passage.merge.into()) };
        let arrival_density = if passage.specular { f32::INFINITY } else { geometry / passage.onward };
        Link {
            earlier: Sums {
                ends: sums.ends * onward,
                connections: sums.connections * onward,
                merges: (sums.merges + merge) * onward,
            },
            last_segment: self.raise(1.0 / f64::from(arrival_density)),
            geometry,
            arrival_density,
            ..Link::default()
        }
    }

    /// Completes a vertex's sums, now that the way through it is known.
    #[inline(always)]
    pub(super) fn sums_through(&self, link: &Link, passage: Passage) -> Sums {
        let scale = self.raise(1.0 / f64::from(passage.back));
        let last_segment = if passage.specular { 0.0 } else { link.last_segment };
        let (at_end, inside) = if link.is_first { (last_segment, 0.0) } else { (0.0, last_segment) };
        Sums {
            ends: link.earlier.ends * scale + at_end,
            connections: link.earlier.connections * scale + inside,
            merges: link.earlier.merges * scale,
        }
    }
}
