//! A light subpath as a point in the space of its random numbers (Kelemen et al. 2002): the state of a Markov chain.

use glam::DVec2;

use super::decision::{Decision, Numbers, PathKey};
use super::light::LightSampler;

/// The sizes of a small step are spread evenly over the octaves between these, so that some suit any opening.
const STEP_OCTAVES: std::ops::Range<f32> = -8.0..0.0;

const ONE: f64 = (1_u64 << 32) as f64;

/// The numbers that decide where a light subpath's first [`Self::VERTICES`] lie. All others are drawn anew.
#[derive(Clone, Copy)]
pub(crate) struct PrimarySample {
    /// x, y, the wavelength, and further digits of x.
    steering: [u32; 4],
    emission: [u32; 4],
    flights: [[u32; 2]; Self::VERTICES],
    scatters: [[u32; 4]; Self::VERTICES - 1],
}

impl PrimarySample {
    pub const VERTICES: usize = 12;

    /// The numbers that a sampler gives a subpath.
    pub fn of(sampler: &LightSampler, number: u64) -> Self {
        let (key, (steering, wavelength)) = (sampler.path(number), sampler.steering_and_wavelength(number));
        let steering = [steering.x, steering.y, wavelength, (steering.x * ONE).fract()].map(|u| (u * ONE) as u32);
        Self::drawn(steering, |decision| sampler.draw(key, decision).bits())
    }

    fn drawn(steering: [u32; 4], draw: impl Fn(Decision) -> [u32; 4]) -> Self {
        let flight = |at: usize| draw(Decision::Flight { vertex: at as u16 + 1 });
        Self {
            steering,
            emission: draw(Decision::Emission),
            flights: std::array::from_fn(flight).map(|[distance, channel, ..]| [distance, channel]),
            scatters: std::array::from_fn(|at| draw(Decision::Scatter { vertex: at as u16 + 1 })),
        }
    }

    /// As [`LightSampler::steering_and_wavelength`].
    pub fn steering_and_wavelength(&self) -> (DVec2, f64) {
        let [x, y, wavelength, digits] = self.steering.map(|bits| f64::from(bits) / ONE);
        (DVec2::new((x + digits / ONE).min(1.0 - f64::EPSILON), y), wavelength)
    }

    /// `None` for a decision that is not part of it.
    #[inline(always)]
    pub fn numbers(&self, decision: Decision) -> Option<Numbers> {
        let bits = match decision {
            Decision::Emission => self.emission,
            Decision::Scatter { vertex } => *self.scatters.get(usize::from(vertex) - 1)?,
            Decision::Flight { vertex } => self.flights.get(usize::from(vertex) - 1).map(|&[x, y]| [x, y, 0, 0])?,
            _ => return None,
        };
        Some(Numbers::from_bits(bits))
    }

    /// A proposal, by the numbers of `key`, and a uniform number with which to accept it. The way back is as likely.
    ///
    /// The numbers before a random vertex take a small step, and the rest are drawn anew. So a subpath can keep its way
    /// through an opening and still forget where it went after it. If nothing is kept, that is Kelemen's large step.
    pub fn mutated(&self, key: PathKey) -> (Self, f32) {
        let u = key.independent(Decision::Mutation).all();
        let size = (STEP_OCTAVES.start + u.x * (STEP_OCTAVES.end - STEP_OCTAVES.start)).exp2();
        let kept = (u.y * (Self::VERTICES + 1) as f32) as usize;
        let step = |old: &[u32], new: &mut [u32]| {
            for (old, new) in old.iter().zip(new) {
                *new = old.wrapping_add_signed((new.cast_signed() as f32 * size) as i32);
            }
        };
        let draw = |decision| key.independent(decision).bits();
        let mut next = Self::drawn(draw(Decision::Steering), draw);
        if kept > 0 {
            step(&self.steering, &mut next.steering);
            step(&self.emission, &mut next.emission);
            self.flights.iter().zip(&mut next.flights).take(kept).for_each(|(old, new)| step(old, new));
            self.scatters.iter().zip(&mut next.scatters).take(kept - 1).for_each(|(old, new)| step(old, new));
        }
        (next, u.z)
    }
}
