//! The denominator of equation 6, summed along a subpath, so that a weight costs constant time.
//!
//! With the BSDFs cancelled, a throughput S (equation 5) is a product of one factor for each vertex that a walk went on
//! from, and one term where the path is closed: a geometry term for a connection, or 1 / πr² for a merge.
//!
//! Give each vertex a reference throughput R: that of a merge there with an area of 1. A vertex carries Σ n R / S over
//! the techniques that close the path behind it. Moving R on by one vertex multiplies all those terms by one ratio: the
//! forward factor of the old vertex over the reverse factor of the new. `docs/weights.md` works an example.

use std::hint::select_unpredictable;

use super::TransportMode;

/// The exponent β to which every term n / S is raised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Heuristic {
    /// β = 1.
    Balance,
    /// β = 2.
    Power,
}

impl Heuristic {
    #[inline(always)]
    pub fn raise(self, term: impl Into<f64>) -> f64 {
        let term = term.into();
        if self == Self::Power { term * term } else { term }
    }

    #[inline(always)]
    fn root(self, sum: f64) -> f32 {
        (if self == Self::Power { sum.sqrt() } else { sum }) as f32
    }
}

/// The factors of equation 5 at one vertex, without the BSDF.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Factors {
    /// For the walk that made the vertex.
    pub forward: f32,
    /// For a walk that comes the other way.
    pub reverse: f32,
    /// No technique can close a path at a delta lobe, or on a segment next to one.
    pub is_delta: bool,
    /// Whether that lobe takes the path through the surface.
    pub is_transmitted: bool,
}

impl Factors {
    /// As the other walk has them.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self { forward: self.reverse, reverse: self.forward, ..self }
    }
}

/// A vertex has a class, which is 0 next to the camera and never falls toward the light. Only the first classes merge.
pub(crate) const MERGING_CLASSES: usize = 2;

/// What multiplies the sample counts n of equation 6 at one vertex. In the textbook all are 1, and the class stays 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LocalCounts {
    /// For the merge at the vertex, by its class.
    pub merge: [f32; MERGING_CLASSES],
    /// For the technique that closes the path on the segment by which the walk arrived.
    pub segment: f32,
    /// The same for the segment by which it goes on. A segment's count is the product of those at its two ends.
    pub onward: f32,
    /// The class of the next vertex toward the light, by this one's. A delta lobe never changes the class.
    pub next_class: [u8; MERGING_CLASSES],
}

/// Σ n R / S over the techniques that close the path behind a vertex (SmallVCM's dVCM, dVC and dVM).
///
/// Connections and merges are summed separately, because a light subpath does not know their counts: those depend on the
/// pixel and on all other light subpaths. Each sum is kept as its β-th root, to fit single precision.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PartialSums {
    /// Hitting the light, next-event estimation and light tracing, with their counts.
    pub endpoints: f32,
    pub connections: f32,
    /// By the class of the previous vertex, which a light subpath cannot know.
    pub merges: [f32; MERGING_CLASSES],
    /// The technique on the last segment. The others still lack 1 / the vertex's reverse factor, which depends on where
    /// the path goes from here.
    pub last_segment: f32,
}

/// The light at the end of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LightEnd {
    /// The factor of a walk that starts here: the cosine over the density of emission.
    pub emission: f32,
    /// The count of next-event estimation, times its density for this point.
    pub next_event: f32,
    /// The count of hitting the light, times the probability that a ray through this point stops.
    pub hits: f32,
    /// The geometry term of the segment to the next vertex.
    pub geometry: f32,
}

impl PartialSums {
    /// At a camera subpath's first vertex. Light tracing has S = R × pixels per area.
    #[inline(always)]
    pub fn from_camera(light_tracing_count: f64, pixel_density: f32) -> Self {
        Self { last_segment: light_tracing_count as f32 / pixel_density, ..Self::default() }
    }

    /// At a light subpath's first vertex. R holds the factor of emission. In its place next-event estimation has
    /// geometry / density, and hitting the light has this vertex's reverse factor.
    #[inline(always)]
    pub fn from_light(light: &LightEnd) -> Self {
        Self {
            endpoints: light.hits * light.emission,
            last_segment: light.emission * light.next_event / light.geometry,
            ..Self::default()
        }
    }
}

/// The last vertex of a subpath, once the rest of the path through it is known: all that a weight needs of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub mode: TransportMode,
    pub sums: PartialSums,
    pub factors: Factors,
    pub counts: LocalCounts,
    /// Whether the technique on its last segment joins it to the camera or a light, and is no connection.
    pub is_first: bool,
    pub class: u8,
}

/// The terms of [`PartialSums`], complete and raised to β. Squared terms would overflow single precision.
pub(super) struct Terms {
    pub endpoints: f64,
    pub connections: f64,
    /// The merges behind the vertex, and the one at it.
    pub merges: f64,
    pub own_merge: f64,
}

impl End {
    /// The class of the next vertex toward the light.
    #[inline(always)]
    pub fn class_beyond(&self) -> u8 {
        select_unpredictable(self.can_merge(), self.of_class(self.counts.next_class), self.class)
    }

    #[inline(always)]
    pub fn can_merge(&self) -> bool {
        !self.factors.is_delta & (self.class < MERGING_CLASSES as u8)
    }

    #[inline(always)]
    pub fn of_class<T>(&self, [first, second]: [T; MERGING_CLASSES]) -> T {
        select_unpredictable(self.class == 0, first, second)
    }

    #[inline(always)]
    pub(super) fn terms(&self, heuristic: Heuristic) -> Terms {
        let sums = &self.sums;
        let reverse = f64::from(1.0 / self.factors.reverse);
        let completed = |sum: f32| heuristic.raise(f64::from(sum) * reverse);
        let last_segment = only_if(!self.factors.is_delta, heuristic.raise(sums.last_segment * self.counts.segment));
        // A camera subpath knew each class as it went, and has left out the merges that do not run.
        let class_behind = if self.mode == TransportMode::FromCamera { 0 } else { self.class_beyond() };
        let merges = only_if(class_behind == 0, completed(sums.merges[0]))
            + only_if(class_behind == 1, completed(sums.merges[1]));
        Terms {
            endpoints: completed(sums.endpoints) + only_if(self.is_first, last_segment),
            connections: completed(sums.connections) + only_if(!self.is_first, last_segment),
            merges,
            own_merge: only_if(self.can_merge(), heuristic.raise(self.of_class(self.counts.merge))),
        }
    }

    /// The sums of the next vertex of the subpath, which lies across a segment with this geometry term.
    #[inline(always)]
    pub fn next_sums(&self, heuristic: Heuristic, geometry: f32) -> PartialSums {
        let moved = |sum: f64| heuristic.root(sum * heuristic.raise(self.factors.forward));
        let merges_in = |class: u8| {
            let terms = Self { class, ..*self }.terms(heuristic);
            moved(terms.merges + terms.own_merge)
        };
        let terms = self.terms(heuristic);
        PartialSums {
            endpoints: moved(terms.endpoints),
            connections: moved(terms.connections),
            merges: match self.mode {
                TransportMode::FromCamera => [merges_in(self.class), 0.0],
                TransportMode::FromLight => [merges_in(0), merges_in(1)],
            },
            // A connection across the segment has the geometry term in place of the forward factor.
            last_segment: if self.factors.is_delta {
                0.0
            } else {
                self.counts.onward * self.factors.forward / geometry
            },
        }
    }
}

/// The term, or 0. These conditions change from path to path, so a branch would be mispredicted.
#[inline(always)]
pub(super) fn only_if(condition: bool, term: f64) -> f64 {
    f64::from_bits(select_unpredictable(condition, term.to_bits(), 0))
}
