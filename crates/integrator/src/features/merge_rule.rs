//! Where merges run. A rule is a sample count: the weights give what it leaves out to the other techniques.
//!
//! The engine and the audit ask only the three functions below, so a new rule needs nothing in `vcm`.

use vcm_scene::Surface;
use vcm_scene::description::Merging;

use crate::vcm::partial_sums::MERGING_CLASSES;

/// What comes before a vertex on the way from the light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LitBy {
    #[default]
    Light,
    Diffuse,
    /// A surface that can cast a caustic.
    Caster,
    /// The same, on a path that next-event estimation through glass finds too.
    Refraction,
}

impl LitBy {
    /// Whether next-event estimation closes paths here, and not a connection.
    #[inline(always)]
    pub fn is_sampled_light(self) -> bool {
        matches!(self, Self::Light | Self::Refraction)
    }

    #[inline(always)]
    pub fn surface(is_caster: bool) -> Self {
        if is_caster { Self::Caster } else { Self::Diffuse }
    }
}

/// How widely a vertex scatters the camera's walk, by a lobe that is not delta.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bounce {
    Sharp,
    Glossy,
    Diffuse,
}

impl Bounce {
    /// `factor` is cos θ / p for the camera's walk: about the solid angle of the lobe that it took.
    #[inline(always)]
    pub fn of(is_caster: bool, factor: f32) -> Self {
        const SHARP: f32 = 0.005;
        const GLOSSY: f32 = 1.0;
        match is_caster {
            true if factor < SHARP => Self::Sharp,
            true if factor < GLOSSY => Self::Glossy,
            _ => Self::Diffuse,
        }
    }
}

/// A class that does not merge.
const NEVER: u8 = MERGING_CLASSES as u8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct MergeRule {
    /// By [`LitBy`].
    photon_shares: [f32; 4],
    pub at_first_hit: bool,
    /// Whether direct photons are stored with the learned share of direct light.
    pub takes_direct_share: bool,
    /// Whether the disks of class 1 shrink among crowded photons.
    pub adapts_disks: bool,
    /// By [`Bounce`], and then by the vertex's class.
    next_classes: [[u8; MERGING_CLASSES]; 3],
}

impl MergeRule {
    /// The textbook's rule.
    pub const ALL: Self = Self {
        photon_shares: [1.0; 4],
        at_first_hit: true,
        takes_direct_share: false,
        adapts_disks: false,
        next_classes: [[0, 1]; 3],
    };

    pub const NONE: Self = Self { photon_shares: [0.0; 4], at_first_hit: false, ..Self::ALL };

    /// Only photons that come straight from a caster.
    pub const CAUSTIC: Self = Self { photon_shares: [0.0, 0.0, 1.0, 1.0], ..Self::ALL };

    /// Photon mapping: only where the camera's walk first leaves the delta lobes.
    pub const FIRST_NON_DELTA: Self = Self { next_classes: [[NEVER; 2]; 3], ..Self::ALL };

    /// Final gathering. Class 0 is what the camera sees sharply. Any other bounce leads to class 1, and a diffuse bounce
    /// in class 1 ends the merges.
    pub const GATHER: Self = Self {
        photon_shares: [0.0, 1.0, 1.0, 1.0],
        next_classes: [[0, 1], [1, 1], [1, NEVER]],
        takes_direct_share: true,
        adapts_disks: true,
        ..Self::ALL
    };

    /// The rule that `--merging` names; `None` for a word that has none.
    pub fn named(merging: Merging) -> Option<Self> {
        match merging {
            Merging::All => Some(Self::ALL),
            Merging::Caustic => Some(Self::CAUSTIC),
            Merging::Gather => Some(Self::GATHER),
            _ => None,
        }
    }

    pub fn with_direct_share(mut self, share: f32) -> Self {
        if self.takes_direct_share {
            self.photon_shares[LitBy::Light as usize] = share;
            self.photon_shares[LitBy::Refraction as usize] = share;
        }
        self
    }

    /// Whether a camera ray in a medium can be in class 0, the only one that merges there, and look for photons.
    pub fn reaches_media(&self, has_sharp_lobes: bool) -> bool {
        self.at_first_hit || has_sharp_lobes || self.next_class(Bounce::Diffuse)[0] == 0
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

    /// The class of the next vertex toward the light, by this one's.
    #[inline(always)]
    pub fn next_class(&self, bounce: Bounce) -> [u8; MERGING_CLASSES] {
        self.next_classes[bounce as usize]
    }
}
