//! What scattering at a vertex does to a throughput (equation 5), for both directions of travel.
//!
//! This is the one place that knows the factors: the walk multiplies them into its throughput, and the weights read the
//! same numbers. So whatever multiplies a throughput reaches the weights.

use glam::Vec3;
use vcm_scene::materials::{self, Sample};
use vcm_scene::{Rgb, Scene, Surface};

use super::TransportMode;
use super::partial_sums::{Factors, Heuristic};
use crate::sampling::Directions;

/// The default. With 1024, a bright medium that scatters forward, like milk, would lose 2% of its light.
pub(crate) const MAX_SCATTERING_EVENTS: u32 = 4096;

/// What is the same for all paths of a render.
#[derive(Clone, Copy)]
pub(crate) struct Transport<'a> {
    pub scene: &'a Scene,
    pub heuristic: Heuristic,
    pub omitted: Omitted,
    /// In segments.
    pub max_path_length: usize,
    /// In media that have this limit of their own, scattering adds nothing to a path's length.
    pub max_scattering_events: usize,
    /// By a vertex's cell. The textbook has none.
    pub mixtures: &'a [Mixtures],
}

impl Transport<'_> {
    /// Whether a path may have this many segments, if `events` of its vertices fall under `max_scattering_events`.
    #[inline(always)]
    pub fn allows(&self, segments: u16, events: u16) -> bool {
        (usize::from(segments - events) <= self.max_path_length) & (usize::from(events) <= self.max_scattering_events)
    }

    /// What the weights multiply a segment's geometry term by, if a walk flies it unscattered with this chance.
    ///
    /// A walk's throughput is divided by that chance. A connection's is not, and that is all that media change.
    #[inline(always)]
    pub fn weighed(&self, unscattered: f32) -> f32 {
        if self.omitted.transmittance { 1.0 } else { unscattered }
    }
}

/// Factors that the weights leave out, to measure what they are worth. Weights without them still sum to 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Omitted {
    pub shading_normal: bool,
    pub refraction: bool,
    pub transmittance: bool,
}

/// A number that multiplies a throughput, and what the weights read in its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor {
    pub actual: f32,
    pub weighed: f32,
}

/// The probabilities of surviving Russian roulette at a vertex, as the weights take them.
///
/// They must not depend on the subpath so far, because a walk in either direction has to know what the other would have
/// had. The probability that a walk really uses may differ: it divides the throughput, in [`super::walk::scatter`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Survival {
    pub from_camera: f32,
    pub from_light: f32,
}

/// The tabulated densities that each walk mixes with the BSDF's, at a surface that has no delta lobe.
#[derive(Clone)]
pub(crate) struct Mixtures {
    pub from_camera: Directions,
    pub from_light: Directions,
}

impl Mixtures {
    #[inline(always)]
    pub fn of(&self, mode: TransportMode) -> &Directions {
        if mode == TransportMode::FromCamera { &self.from_camera } else { &self.from_light }
    }
}

/// One of the two directions in which a path leaves a vertex, with its cosines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Direction {
    shaded: materials::Direction,
    /// With the geometric normal; 1 in a medium.
    pub cosine: Factor,
}

impl Direction {
    /// `None` if the two normals disagree on the direction's side: light would leak through the surface.
    #[inline(always)]
    pub fn new(omitted: Omitted, surface: &Surface, vector: Vec3) -> Option<Self> {
        let (shading, geometric) = if surface.is_in_medium() {
            (1.0, 1.0)
        } else {
            (vector.dot(surface.point.shading_normal), vector.dot(surface.point.normal))
        };
        let weighed = if omitted.shading_normal { shading } else { geometric };
        let cosine = Factor { actual: geometric.abs(), weighed: weighed.abs() };
        (shading * geometric > 1e-14)
            .then_some(Self { shaded: materials::Direction { vector, cosine: shading }, cosine })
    }

    #[inline(always)]
    pub fn vector(&self) -> Vec3 {
        self.shaded.vector
    }
}

/// The BSDF for a pair of directions, and what else a walk through them multiplies its throughput by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scattering {
    /// All techniques share this part, so it cancels in the weights.
    pub bsdf: Rgb,
    /// For a walk that comes from the camera.
    toward_light: Factor,
    /// For a walk that comes from the light.
    toward_camera: Factor,
    is_delta: bool,
    is_transmitted: bool,
}

impl Scattering {
    /// What a walk's throughput is multiplied by, before Russian roulette.
    #[inline(always)]
    pub fn factor(&self, mode: TransportMode) -> f32 {
        if mode == TransportMode::FromCamera { self.toward_light.actual } else { self.toward_camera.actual }
    }

    #[inline(always)]
    pub fn factors(&self, mode: TransportMode) -> Factors {
        let (forward, reverse) = match mode {
            TransportMode::FromCamera => (self.toward_light, self.toward_camera),
            TransportMode::FromLight => (self.toward_camera, self.toward_light),
        };
        Factors {
            forward: forward.weighed,
            reverse: reverse.weighed,
            is_delta: self.is_delta,
            is_transmitted: self.is_transmitted,
        }
    }
}

/// A perfect reflection or refraction, seen from the side that a walk arrives on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeltaLobe {
    pub fraction: Rgb,
    pub probability: f32,
    pub reverse_probability: f32,
    /// The index on the far side over that on the near side.
    pub index_ratio: f32,
}

impl DeltaLobe {
    #[inline(always)]
    pub fn of(sample: Sample) -> Option<Self> {
        let Sample::Specular { fraction, probability, reverse_probability, index_ratio, .. } = sample else {
            return None;
        };
        Some(Self { fraction, probability, reverse_probability, index_ratio })
    }

    #[inline(always)]
    pub fn reversed(self) -> Self {
        let (probability, reverse_probability) = (self.reverse_probability, self.probability);
        Self { probability, reverse_probability, index_ratio: 1.0 / self.index_ratio, ..self }
    }
}

/// A point of a surface, ready to scatter.
pub(crate) struct Scatterer<'a> {
    pub transport: &'a Transport<'a>,
    pub surface: &'a Surface,
    pub survival: Survival,
    pub mixtures: Option<&'a Mixtures>,
}

impl Scatterer<'_> {
    #[inline(always)]
    pub fn direction(&self, vector: Vec3) -> Option<Direction> {
        Direction::new(self.transport.omitted, self.surface, vector)
    }

    /// Scattering by the lobes that are not delta; `None` if they scatter nothing this way.
    #[inline(always)]
    pub fn evaluate(&self, to_camera: Direction, to_light: Direction) -> Option<Scattering> {
        let mut bsdf = self.transport.scene.evaluate_bsdf(self.surface, to_camera.shaded, to_light.shaded);
        if bsdf.value.max_element() <= 0.0 {
            return None;
        }
        if let Some(mixtures) = self.mixtures {
            bsdf.pdf_to_light = mixtures.from_camera.mixed(to_light.vector(), bsdf.pdf_to_light);
            bsdf.pdf_to_camera = mixtures.from_light.mixed(to_camera.vector(), bsdf.pdf_to_camera);
        }
        // Equation 5: a walk multiplies its throughput by f cos θ / p.
        let factor = |onward: Direction, density: f32, survival: f32| Factor {
            actual: onward.cosine.actual / density,
            weighed: onward.cosine.weighed / (density * survival),
        };
        // The BSDF takes the shading cosine toward the light, and the geometry all else. With geometric cosines in
        // both factors, a light walk thereby gets Veach's correction, and a merge its ratio of cosines.
        Some(Scattering {
            bsdf: bsdf.value * (to_light.shaded.cosine.abs() / to_light.cosine.actual),
            toward_light: factor(to_light, bsdf.pdf_to_light, self.survival.from_camera),
            toward_camera: factor(to_camera, bsdf.pdf_to_camera, self.survival.from_light),
            is_delta: false,
            is_transmitted: false,
        })
    }

    /// Scattering by a delta lobe, given as a camera walk sees it.
    #[inline(always)]
    pub fn delta(&self, to_camera: Direction, to_light: Direction, lobe: DeltaLobe) -> Scattering {
        let (omitted, survival) = (self.transport.omitted, self.survival);
        // Equation 5 again: the delta functions in f and p cancel, and leave the probability of choosing the lobe.
        let factor = |correction: f32, is_omitted: bool, probability: f32, survival: f32| Factor {
            actual: correction / probability,
            weighed: if is_omitted { 1.0 } else { correction } / (probability * survival),
        };
        // Refraction squeezes a beam, which changes its radiance but not the power of a photon.
        let squeeze = 1.0 / (lobe.index_ratio * lobe.index_ratio);
        let shading = (to_light.shaded.cosine * to_camera.cosine.actual
            / (to_light.cosine.actual * to_camera.shaded.cosine))
            .abs();
        Scattering {
            bsdf: lobe.fraction,
            toward_light: factor(squeeze, omitted.refraction, lobe.probability, survival.from_camera),
            toward_camera: factor(shading, omitted.shading_normal, lobe.reverse_probability, survival.from_light),
            is_delta: true,
            is_transmitted: to_camera.shaded.cosine * to_light.shaded.cosine < 0.0,
        }
    }

    /// Chooses the direction in which a walk goes on, having come along `back`.
    #[inline(always)]
    pub fn sample(&self, mode: TransportMode, back: Direction, u: Vec3) -> Option<(Direction, Scattering)> {
        let (lobe, vector) = match self.mixtures.map(|mixtures| mixtures.of(mode)) {
            Some(table) if u.z < table.share => (None, table.sample(u.truncate())),
            table => {
                let u = table.map_or(u, |table| u.with_z((u.z - table.share) / (1.0 - table.share)));
                let (sample, vector) = self.transport.scene.sample_bsdf(self.surface, back.shaded, u)?;
                (DeltaLobe::of(sample), vector)
            }
        };
        let onward = self.direction(vector)?;
        let scattering = match (mode, lobe) {
            (TransportMode::FromCamera, None) => self.evaluate(back, onward)?,
            (TransportMode::FromLight, None) => self.evaluate(onward, back)?,
            (TransportMode::FromCamera, Some(lobe)) => self.delta(back, onward, lobe),
            (TransportMode::FromLight, Some(lobe)) => self.delta(onward, back, lobe.reversed()),
        };
        Some((onward, scattering))
    }
}
