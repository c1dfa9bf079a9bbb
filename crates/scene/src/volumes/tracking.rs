//! What flights and shadow rays share: optical depths, and the steps through a grid.

use std::ops::ControlFlow;

use vcm_geometry::Ray;

use super::Volume;
use super::medium::Coefficients;
use crate::Rgb;
use crate::tracing::{Leg, hash_of};

/// The share of light that gets through, in each channel. The length may be infinite.
#[inline]
pub(super) fn attenuation(extinction: Rgb, length: f32) -> Rgb {
    let depth = extinction * length.min(f32::MAX);
    if depth.x == depth.y && depth.y == depth.z { Rgb::splat((-depth.x).exp()) } else { (-depth).exp() }
}

/// The chance P of flying a segment unscattered, as the weights take it: a function of the segment alone.
///
/// A walk's true chance depends on its colour so far, and in a grid it is not known at all. A shadow ray's own estimate
/// would not do, as a weight that follows the estimate's noise is biased.
#[derive(Clone, Copy)]
pub(super) struct Unscattered(Rgb);

impl Unscattered {
    pub const CERTAIN: Self = Self(Rgb::ONE);

    /// The weights divide by it.
    const LEAST: f32 = 1e-9;

    #[inline]
    pub fn times(self, chance: Rgb) -> Self {
        Self(self.0 * chance)
    }

    #[inline]
    pub fn get(self) -> f32 {
        (self.0.element_sum() / 3.0).max(Self::LEAST)
    }
}

/// Random numbers for the steps through grids. They follow from the ray, so that tracing it again repeats them.
pub(super) struct Steps(u64);

/// A point at which a medium of the density `majorant` would have stopped the ray.
pub(super) struct Tentative {
    /// Along the leg.
    pub distance: f32,
    /// The optical depth to here, by the coarse cells' means.
    pub depth: f32,
    pub majorant: f32,
    pub coefficients: Coefficients,
}

impl Tentative {
    /// The chance, in each channel, that this is a null collision, which the ray passes.
    pub fn null_share(&self) -> Rgb {
        (1.0 - self.coefficients.extinction / self.majorant).max(Rgb::ZERO)
    }
}

impl Steps {
    pub fn along(ray: &Ray, salt: f32) -> Self {
        Self(hash_of(ray.origin, ray.direction) ^ u64::from(salt.to_bits()))
    }

    /// SplitMix64.
    pub fn next(&mut self) -> f32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 40) as f32 / (1 << 24) as f32
    }

    /// Visits the tentative collisions of a leg in order, the first at the optical depth `to_next` of the majorants.
    ///
    /// If none stops the walk, it gives the leg's optical depth by the cells' means, and leaves what remains of `to_next`.
    pub fn track<B>(
        &mut self,
        (volume, leg): (&Volume, &Leg),
        to_next: &mut f32,
        mut visit: impl FnMut(&mut Self, Tentative) -> ControlFlow<B>,
    ) -> ControlFlow<B, f32> {
        let mut depth = 0.0;
        for span in volume.medium.spans(&leg.ray, leg.length) {
            // Counting within the span keeps small steps from being lost in rounding.
            let (length, mut within) = (span.end - span.start, 0.0);
            while *to_next < span.majorant * (length - within) {
                within += *to_next / span.majorant;
                *to_next = optical_depth(self.next());
                let (distance, depth) = (span.start + within, depth + span.mean * within);
                let coefficients = volume.medium.at(leg.ray.at(distance));
                visit(self, Tentative { distance, depth, majorant: span.majorant, coefficients })?;
            }
            *to_next -= span.majorant * (length - within);
            depth += span.mean * length;
        }
        ControlFlow::Continue(depth)
    }
}

/// How deep a ray gets, from a uniform number in [0, 1).
#[inline]
pub(super) fn optical_depth(u: f32) -> f32 {
    // Half a step of `u`, so that no flight has a length of 0.
    -(1.0 - u).ln() + f32::EPSILON / 4.0
}
