//! Markov chains over light subpaths, after Šik et al. 2016: more subpaths where the camera looks.
//!
//! A subpath u has the target t(u), the greatest [`Importance`] of its vertices, whose mean is b. Beside the N subpaths
//! that start evenly, chains take N_c steps whose states have the density t / b. So there are
//!
//! ```text
//! n(u) = N + a N_c t(u) / b
//! ```
//!
//! samples around u, where a is 1 unless the acceptance is in the weights. Each carries 1 / n(u) in place of 1 / N.

mod importance;

use vcm_scene::description::Acceptance;

pub(crate) use self::importance::Importance;

/// What is frozen before an iteration. None of it need be right for the image to be.
#[derive(Clone)]
pub(crate) struct Chains {
    pub importance: Importance,
    /// b.
    pub normalization: f32,
    /// Whether the counts take b to be 1.
    pub omits_normalization: bool,
    /// N_c / N.
    pub steps_per_path: f32,
    /// Of one chain.
    pub steps: u32,
    pub acceptance: Acceptance,
    pub mean_acceptance: f32,
}

impl Chains {
    /// The b of the counts.
    pub fn weighed_normalization(&self) -> f32 {
        if self.omits_normalization { 1.0 } else { self.normalization }
    }

    /// a: what a state is worth as a new sample, if its next proposal is accepted with this probability.
    ///
    /// The acceptance of the move that led to it would not do: no other technique could work that out.
    pub fn worth(&self, next_acceptance: f32) -> f32 {
        match self.acceptance {
            // A state that is repeated until a move is accepted has the variance of this share of a sample.
            Acceptance::Mean => self.mean_acceptance / (2.0 - self.mean_acceptance),
            Acceptance::Proposal => next_acceptance,
            _ => 1.0,
        }
    }

    /// Whether [`Self::worth`] reads its argument.
    pub fn needs_proposals(&self) -> bool {
        self.acceptance == Acceptance::Proposal
    }

    /// n / N for the weights between techniques, at the last vertex of a light subpath.
    ///
    /// A camera subpath cannot know where a light subpath would have gone on to, or what it would have proposed. So the
    /// vertex's own importance stands in for t, and the mean for the next acceptance.
    #[inline]
    pub fn crowding(&self, importance: f32, normalization: f32) -> Crowding {
        Crowding::near(1.0 + self.worth(self.mean_acceptance) * self.steps_per_path * importance / normalization)
    }
}

/// How many times as many light subpaths come to a vertex as would without chains. The default is 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Crowding {
    quarter_octaves: u8,
}

impl Crowding {
    fn near(factor: f32) -> Self {
        Self { quarter_octaves: ((factor.to_bits() - 1_f32.to_bits() + (1 << 20)) >> 21).min(255) as u8 }
    }

    #[inline(always)]
    pub fn get(self) -> f32 {
        f32::from_bits(1_f32.to_bits() + (u32::from(self.quarter_octaves) << 21))
    }
}
