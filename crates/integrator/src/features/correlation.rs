//! Correlation-aware weights (Grittmann, Georgiev and Slusallek 2021).
//!
//! The balance heuristic counts a merge once for each light path, but all those samples share one camera subpath. Where
//! that subpath is the unlikely part, more photons do not help, and the merge's count is discounted. A discount depends
//! on both sides of the merge, so the partial sums cannot hold it: they are summed again, in a pass over the subpath.

use std::f32::consts::PI;

use crate::vcm::TransportMode;
use crate::vcm::partial_sums::{End, MERGING_CLASSES};
use crate::vcm::vertex::Vertex;

/// A subpath's vertices from the last to the first, each with the way that its walk went through it.
pub(crate) trait Backward<'a>: Iterator<Item = (&'a Vertex, End)> + Clone {}
impl<'a, T: Iterator<Item = (&'a Vertex, End)> + Clone> Backward<'a> for T {}

/// A disc that turns a density into a chance: that of landing in it. It has nothing to do with the merge radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Disc {
    area: f32,
}

impl Disc {
    /// The disc that spans 1° to each side, at the distance of the camera's first hit.
    pub fn seen_at(distance: f32) -> Self {
        const TAN_ONE_DEGREE: f32 = 0.017_455_065;
        Self { area: PI * (distance * TAN_ONE_DEGREE).powi(2) }
    }

    /// A point on an area light and the first hit share one chance.
    pub fn chance(self, density: f32, is_from_area: bool) -> f64 {
        f64::from((if is_from_area { density * self.area } else { density } * self.area).min(1.0))
    }

    pub fn chance_of<'a>(self, subpath: impl Backward<'a>) -> f64 {
        subpath.map(|(vertex, _)| self.chance(vertex.prefix.density, vertex.prefix.is_from_area)).product()
    }

    /// The end of `subpath`, with all its merges discounted. A walk from the path's other end reaches it with the chance
    /// `from_other_end`.
    pub fn discounted<'a>(self, end: End, mut subpath: impl Backward<'a>, mut from_other_end: f64) -> End {
        let mut from_own_end = self.chance_of(subpath.clone());
        let Some((last, _)) = subpath.next() else { return end };
        let mut discounted = end;
        let own = discount(end.mode, last, from_own_end, from_other_end) as f32;
        discounted.counts.merge = end.counts.merge.map(|count| count * own);

        // As in the partial sums, the end's own reverse factor is left for later.
        let (mut ratio, mut sum) = (1.0, 0.0);
        let (mut later, mut incoming, mut class) = (end.factors, last.prefix, end.class_beyond());
        for (vertex, mut here) in subpath {
            ratio *= f64::from(vertex.factors.forward);
            // The product of a very long subpath can underflow; `max` then turns 0 / 0 into 0.
            from_own_end = (from_own_end / self.chance(incoming.density, false)).max(0.0);
            if !later.is_delta {
                from_other_end *= self.chance(incoming.geometry / later.reverse, false);
            }
            if end.mode == TransportMode::FromLight {
                here.class = class;
            }
            let count = here.of_class(here.counts.merge);
            if here.can_merge() && count > 0.0 {
                sum += f64::from(count) * ratio * discount(end.mode, vertex, from_own_end, from_other_end);
            }
            ratio /= f64::from(vertex.factors.reverse);
            (later, incoming, class) = (vertex.factors, vertex.prefix, here.class_beyond());
        }
        discounted.sums.merges = [sum as f32; MERGING_CLASSES];
        discounted
    }
}

/// The chance that the camera's side succeeds, given that either side does. A merge at the first hit is not discounted.
fn discount(mode: TransportMode, vertex: &Vertex, from_own_end: f64, from_other_end: f64) -> f64 {
    let (camera, light) = match mode {
        TransportMode::FromCamera if vertex.is_first() => return 1.0,
        TransportMode::FromCamera => (from_own_end, from_other_end),
        TransportMode::FromLight => (from_other_end, from_own_end),
    };
    let either = camera + light - camera * light;
    if either > 0.0 { camera / either } else { 1.0 }
}
