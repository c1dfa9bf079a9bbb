//! The decisions of a subpath. Each has four dimensions of its own.

use glam::{Vec2, Vec4};

use super::hash::four_words;

/// What a subpath needs random numbers for. A `vertex` counts from 1, along the subpath.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    /// The place in the pixel's filter (x, y) and on the lens (z, w).
    Film,
    /// For a sample in a glint: its pixel (x, y), and its rectangle (z).
    Glint,
    /// The wavelength band (x).
    Wavelength,
    /// The light, and where its ray goes (x, y).
    Steering,
    /// The rest of an emitted ray: its point on the light, or its direction from the sky.
    Emission,
    /// The point on the light (x, y, w) and the choice of the light (z).
    NextEvent { vertex: u16 },
    /// The direction (x, y), the lobe (z) and Russian roulette (w).
    Scatter { vertex: u16 },
    /// The place on the lens (x, y), whether to try (z), and Russian roulette on the shadow ray (w).
    LightTracing { vertex: u16 },
    /// Whether the vertex is stored as a photon (x).
    Photon { vertex: u16 },
    /// Whether the vertex enters the light vertex cache (x).
    Cached { vertex: u16 },
    /// Whether next-event estimation runs at the vertex (x).
    NextEventRuns { vertex: u16 },
    /// Russian roulette on the shadow ray to a light (x).
    NextEventShadow { vertex: u16, light: u32 },
    /// Russian roulette on the shadow ray of the vertex's `partner`th connection (x).
    ConnectionShadow { vertex: u16, partner: u32 },
    /// Where this subpath and those traced with it begin to draw from the light vertex cache (x, y).
    Partners,
    /// In a medium, the length of the flight to the vertex (x), and the colour channel that decides it (y).
    Flight { vertex: u16 },
    /// Where the ray to the vertex stops looking for photons (x).
    Beam { vertex: u16 },
    /// For equiangular sampling on the ray to the vertex: the distance (x), and the choice of the light (y).
    Equiangular { vertex: u16 },
    /// The point on that light (x, y, z).
    EquiangularLight { vertex: u16 },
    /// Russian roulette on the shadow ray to it (x).
    EquiangularShadow { vertex: u16, light: u32 },
    /// A Markov chain's step: its size (x), how much of the subpath it keeps (y), and whether it is accepted (z).
    Mutation,
}

impl Decision {
    /// A number that no other decision has. The decisions that gain from stratification come first, in a walk's order.
    #[inline(always)]
    pub(super) fn number(self) -> u64 {
        let late = |kind: u64, vertex: u16, repeat: u32| kind << 48 | u64::from(repeat) << 16 | u64::from(vertex);
        match self {
            Self::Film => 0,
            Self::Wavelength => 1,
            Self::Steering => 2,
            Self::Emission => 3,
            Self::NextEvent { vertex } => 2 + 2 * u64::from(vertex),
            Self::Scatter { vertex } => 3 + 2 * u64::from(vertex),
            Self::LightTracing { vertex } => late(1, vertex, 0),
            Self::Photon { vertex } => late(2, vertex, 0),
            Self::NextEventShadow { vertex, light } => late(3, vertex, light),
            Self::ConnectionShadow { vertex, partner } => late(4, vertex, partner),
            Self::Partners => late(5, 0, 0),
            Self::Flight { vertex } => late(6, vertex, 0),
            Self::Beam { vertex } => late(7, vertex, 0),
            Self::Equiangular { vertex } => late(8, vertex, 0),
            Self::EquiangularLight { vertex } => late(9, vertex, 0),
            Self::EquiangularShadow { vertex, light } => late(10, vertex, light),
            Self::Mutation => late(11, 0, 0),
            Self::Glint => late(14, 0, 0),
            Self::Cached { vertex } => late(12, vertex, 0),
            Self::NextEventRuns { vertex } => late(13, vertex, 0),
        }
    }

    /// Those that are stratified in media: the decisions on a subpath's first rays.
    pub(super) const IN_MEDIA: usize = 12;

    /// Its place among those.
    #[inline(always)]
    pub(super) fn place_in_media(self) -> Option<usize> {
        let (kind, vertex) = match self {
            Self::Flight { vertex } => (0, vertex),
            Self::Beam { vertex } => (1, vertex),
            Self::Equiangular { vertex } => (2, vertex),
            Self::EquiangularLight { vertex } => (3, vertex),
            _ => return None,
        };
        Some(4 * usize::from(vertex - 1) + kind).filter(|&place| place < Self::IN_MEDIA)
    }
}

/// Tells one subpath from all others of a render.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PathKey {
    /// A hash that is this subpath's alone.
    pub(super) identity: u64,
    /// The seed of the Sobol sequence that it shares with others, and its place there.
    pub(super) sequence: u64,
    pub(super) place: u32,
}

impl PathKey {
    /// For a camera subpath that is not one of a pixel's sequence.
    pub fn unstratified(self) -> Self {
        Self { place: u32::MAX, ..self }
    }

    /// Numbers that are not stratified with those of any other subpath.
    #[inline(always)]
    pub fn independent(self, decision: Decision) -> Numbers {
        self.numbers(decision, four_words(self.identity, decision.number()))
    }

    /// All numbers leave through here, so that a test can see which were drawn.
    #[inline(always)]
    pub(super) fn numbers(self, _decision: Decision, bits: [u32; 4]) -> Numbers {
        #[cfg(test)]
        DRAWN.with_borrow_mut(|drawn| drawn.iter_mut().for_each(|all| all.push((self.identity, _decision.number()))));
        Numbers(bits)
    }
}

#[cfg(test)]
thread_local! {
    /// While this is `Some`, it lists the subpath and the decision of every draw on this thread.
    pub(crate) static DRAWN: std::cell::RefCell<Option<Vec<(u64, u64)>>> = const { std::cell::RefCell::new(None) };
}

/// A decision's four numbers in [0, 1).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbers([u32; 4]);

impl Numbers {
    pub(super) fn from_bits(bits: [u32; 4]) -> Self {
        Self(bits)
    }

    pub(super) fn bits(self) -> [u32; 4] {
        self.0
    }

    #[inline(always)]
    pub fn all(self) -> Vec4 {
        Vec4::from(self.0.map(|bits| (bits >> 8) as i32 as f32)) / (1 << 24) as f32
    }

    #[inline(always)]
    pub fn x(self) -> f32 {
        self.all().x
    }

    /// (x, y) and (z, w).
    #[inline(always)]
    pub fn pairs(self) -> (Vec2, Vec2) {
        let u = self.all();
        (Vec2::new(u.x, u.y), Vec2::new(u.z, u.w))
    }

    /// All 32 bits of each, for choices among very many.
    #[inline(always)]
    pub fn fine(self) -> [f64; 4] {
        self.0.map(|bits| f64::from(bits) / (1_u64 << 32) as f64)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::Decision::*;

    #[test]
    fn no_two_decisions_share_a_number() {
        let mut all = vec![Film, Glint, Wavelength, Steering, Emission, Partners, Mutation];
        for vertex in (1..300).chain([u16::MAX]) {
            all.extend([NextEvent { vertex }, Scatter { vertex }, LightTracing { vertex }, Photon { vertex }]);
            all.extend([Flight { vertex }, Beam { vertex }, Equiangular { vertex }, EquiangularLight { vertex }]);
            all.extend([Cached { vertex }, NextEventRuns { vertex }]);
            for repeat in (0..40).chain([u32::MAX]) {
                all.extend([NextEventShadow { vertex, light: repeat }, ConnectionShadow { vertex, partner: repeat }]);
                all.push(EquiangularShadow { vertex, light: repeat });
            }
        }
        let numbers: HashSet<u64> = all.iter().map(|decision| decision.number()).collect();
        assert_eq!(numbers.len(), all.len());
    }
}
