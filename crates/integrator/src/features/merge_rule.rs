//! Where merges run. A rule is a sample count: the weights give what it leaves out to the other techniques.
//!
//! The engine and the audit ask only the three functions below, so a new rule changes this file alone.

use vcm_scene::Surface;

use crate::vcm::partial_sums::MERGING_CLASSES;

/// What comes before a vertex on the way from the light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LitBy {
    #[default]
    Light,
    Diffuse,
    /// A surface that can cast a caustic.
    Caster,
}

impl LitBy {
    #[inline(always)]
    pub fn surface(is_caster: bool) -> Self {
        if is_caster { Self::Caster } else { Self::Diffuse }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MergeRule {
    /// By [`LitBy`].
    photon_shares: [f32; 3],
    pub at_first_hit: bool,
    /// For a diffuse surface and for a caster.
    class_steps: [u8; 2],
}

impl MergeRule {
    /// The textbook's rule.
    pub const ALL: Self = Self { photon_shares: [1.0; 3], at_first_hit: true, class_steps: [0; 2] };

    pub const NONE: Self = Self { photon_shares: [0.0; 3], at_first_hit: false, ..Self::ALL };

    /// Only photons that come straight from a caster.
    pub const CAUSTIC: Self = Self { photon_shares: [0.0, 0.0, 1.0], ..Self::ALL };

    /// Photon mapping: only where the camera's walk first leaves the delta lobes.
    pub const FIRST_NON_DELTA: Self = Self { class_steps: [MERGING_CLASSES as u8; 2], ..Self::ALL };

    /// Final gathering: after at most one diffuse bounce from the camera, and with this share of the direct photons.
    pub fn gather(direct_share: f32) -> Self {
        Self { photon_shares: [direct_share, 1.0, 1.0], class_steps: [1, 0], ..Self::ALL }
    }

    /// The probability that a light vertex is stored as a photon.
    #[inline(always)]
    pub fn photon_share(&self, _surface: &Surface, lit_by: LitBy) -> f32 {
        self.photon_shares[lit_by as usize]
    }

    /// Whether a camera vertex in one of the merging classes looks for photons.
    #[inline(always)]
    pub fn searches(&self, _surface: &Surface, is_first_hit: bool) -> bool {
        self.at_first_hit | !is_first_hit
    }

    /// By how much the class rises toward the light at a vertex that does not scatter by a delta lobe.
    #[inline(always)]
    pub fn class_step(&self, is_caster: bool) -> u8 {
        self.class_steps[usize::from(is_caster)]
    }
}
