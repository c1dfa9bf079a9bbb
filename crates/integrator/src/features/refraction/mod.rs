//! Next-event estimation through clear glass and water (manifold next-event estimation, Hanika et al. 2015).
//!
//! Given a receiver and a point on a light, a [`solver`] looks for the refracted path between them. It is deterministic,
//! so it finds a path always or never, and any other technique learns which by running it.
//!
//! The weights need no new term. Seen from the receiver, the light and the glass together are a light of their own:
//! [`Refracted::light_end`].

mod beam;
mod receiver;
mod solver;

use glam::Vec3;
use vcm_scene::{Arrival, LightRay, Rgb};

pub(crate) use self::receiver::{Lengths, Receiver};
pub(crate) use self::solver::{solve, surfaces_between};
use crate::vcm::partial_sums::{Factors, LightEnd};
use crate::vcm::scatter::DeltaLobe;

/// A vertex of a refracted path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refraction {
    pub arrival: Arrival,
    pub to_receiver: Vec3,
    pub to_light: Vec3,
    /// As a walk from the receiver sees it.
    pub lobe: DeltaLobe,
}

/// A path from a receiver to a light, through refractions alone.
#[derive(Clone, Debug)]
pub(crate) struct Refracted {
    /// From the receiver's end; never empty.
    pub refractions: Vec<Refraction>,
    /// To the last of them.
    pub light_ray: LightRay,
    /// What a beam of one steradian at the receiver has grown to at the light: an area, or at infinity a solid angle.
    /// It takes the place of the squared distance.
    pub spread: f32,
    /// What all the segments let through.
    pub transmittance: Rgb,
}

impl Refracted {
    /// The direction in which it leaves the receiver.
    pub fn direction(&self) -> Vec3 {
        -self.refractions[0].to_receiver
    }

    pub fn last(&self) -> &Refraction {
        &self.refractions[self.refractions.len() - 1]
    }

    /// Whether it is the path that leaves the receiver in this direction, and has so many refractions before `light`.
    pub fn is(&self, direction: Vec3, refractions: usize, light: &LightRay) -> bool {
        /// In radians. Two paths are closer only at a caustic's fold, where this technique has next to no weight.
        const SAME: f32 = 0.01;
        refractions == self.refractions.len()
            && self.direction().distance_squared(direction) < SAME * SAME
            && self.light_ray.direction.distance_squared(light.direction) < SAME * SAME
    }

    /// What the refractions multiply radiance by, apart from their losses.
    pub fn squeeze(&self) -> f32 {
        self.refractions.iter().map(|refraction| refraction.lobe.index_ratio).product::<f32>().powi(-2)
    }

    /// The light and the glass, as one end for the weights.
    ///
    /// `bare` is the light's own, with the geometry term of the whole path. `chain` has the product of the refractions'
    /// factors, for a walk from the camera.
    pub fn light_end(bare: LightEnd, chain: Factors) -> LightEnd {
        LightEnd { emission: bare.emission * chain.reverse, hits: bare.hits / chain.forward, ..bare }
    }
}
