//! Correlation-aware weights (Grittmann, Georgiev and Slusallek 2021).
//!
//! The balance heuristic counts a merge once for each light path, but all those samples share one camera subpath. Where
//! that subpath is the unlikely part, more photons do not help, and the merge is discounted. A discount depends on both
//! sides of the merge, so running sums cannot hold it: it takes a pass over the subpath.

use std::f32::consts::PI;

use vcm_scene::materials::Walk;

use super::End;
use crate::techniques::Techniques;
use crate::vertex::Subpath;

/// A disc that turns a density into a chance: that of landing in it. It has nothing to do with the merge radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Disc {
    area: f32,
}

impl Disc {
    /// The disc that spans 1° to each side, at the distance of the camera's first hit.
    #[inline(always)]
    pub fn seen_at(distance: f32) -> Self {
        const TAN_ONE_DEGREE: f32 = 0.017_455_065;
        Self { area: PI * (distance * TAN_ONE_DEGREE).powi(2) }
    }

    #[inline(always)]
    pub(super) fn chance(self, density: f32) -> f64 {
        f64::from((density * self.area).min(1.0))
    }

    /// A point on an area light and the first hit share one chance.
    #[inline(always)]
    pub(super) fn chance_of_emission(self, density: f32, from_area: bool) -> f64 {
        self.chance(if from_area { density * self.area } else { density })
    }

    #[inline(always)]
    pub(super) fn chance_of_subpath(self, subpath: Subpath) -> f64 {
        subpath
            .backward()
            .map(|vertex| self.chance_of_emission(vertex.approach.density, vertex.approach.from_area))
            .product()
    }

    /// The discount of a merge at the subpath's last vertex.
    #[inline(always)]
    pub(super) fn discount_at(self, end: End, from_other_end: f64) -> f64 {
        discount(end.walk, end.subpath.len() - 1, self.chance_of_subpath(end.subpath), from_other_end)
    }

    /// Σ discount × R / S over the merges before the subpath's last vertex, for a merge area of 1.
    pub(super) fn discounted_merges(self, techniques: &Techniques, end: End, mut from_other_end: f64) -> f64 {
        let mut from_own_end = self.chance_of_subpath(end.subpath);
        let (mut later, mut ratio, mut sum) = (end.passage, 1.0, 0.0);
        let (mut next, mut bounces) = (end.subpath.last.approach, end.bounces_beyond());
        for vertex in end.subpath.backward().skip(1) {
            let (passage, index) = (vertex.passage, usize::from(vertex.length) - 1);
            ratio *= f64::from(passage.onward) / f64::from(later.back);
            // The product of a very long subpath can underflow; `max` then turns 0 / 0 into 0.
            from_own_end = (from_own_end / self.chance(next.density)).max(0.0);
            if !later.specular {
                from_other_end *= self.chance(next.geometry / later.back);
            }
            let from_camera = if end.walk == Walk::FromCamera { vertex.approach.bounces } else { bounces };
            if !passage.specular && passage.merge > 0.0 && techniques.merges_after(from_camera) {
                sum += f64::from(passage.merge) * ratio * discount(end.walk, index, from_own_end, from_other_end);
            }
            (later, next, bounces) = (passage, vertex.approach, bounces.saturating_add(passage.bounces(vertex)));
        }
        sum
    }
}

/// The chance that the camera's side succeeds, given that either side does. A merge at the first hit is not discounted.
#[inline(always)]
fn discount(walk: Walk, index: usize, from_own_end: f64, from_other_end: f64) -> f64 {
    let (camera, light) = match walk {
        Walk::FromCamera if index == 0 => return 1.0,
        Walk::FromCamera => (from_own_end, from_other_end),
        Walk::FromLight => (from_other_end, from_own_end),
    };
    let either = camera + light - camera * light;
    if either > 0.0 { camera / either } else { 1.0 }
}
