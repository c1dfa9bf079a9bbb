//! What a scattering event does to a throughput, for both directions of travel.
//!
//! This is the one place that knows the factors: the random walk multiplies them into its throughput, and the weights
//! read the same numbers. So whatever multiplies a throughput reaches the weights.

use glam::Vec3;
use vcm_geometry::SurfacePoint;
use vcm_scene::description::Roulette;
use vcm_scene::materials::{Direction, Sample, Walk};
use vcm_scene::{Rgb, Scene, Surface};

use crate::iteration::Pass;
use crate::settings::Config;
use crate::vertex::Vertex;

/// One of the two directions in which a path leaves a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    shaded: Direction,
    /// With the geometric normal.
    pub cosine: f32,
    /// The cosine that the weights use: the same, unless they omit the shading-normal correction.
    pub weighed_cosine: f32,
}

impl Leg {
    /// `None` if the two normals disagree on the direction's side: light would leak through the surface.
    #[inline(always)]
    pub fn new(config: &Config, surface: &Surface, vector: Vec3) -> Option<Self> {
        let (shading, geometric) = (vector.dot(surface.point.shading_normal), vector.dot(surface.point.normal));
        let weighed = if config.omitted.shading_normal { shading } else { geometric };
        let shaded = Direction { vector, cosine: shading };
        (shading * geometric > 1e-14).then_some(Self { shaded, cosine: geometric.abs(), weighed_cosine: weighed.abs() })
    }

    #[inline(always)]
    pub fn direction(&self) -> Vec3 {
        self.shaded.vector
    }
}

/// A walk that goes on from a vertex multiplies its throughput by the event's value and by this.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor {
    pub actual: f32,
    /// What the weights read: the same, unless `--mis-omit` leaves something out.
    pub weighed: f32,
}

/// Light scatters at a vertex, from one leg into the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    /// The part that all techniques share, and that so cancels in the weights: the BSDF.
    pub value: Rgb,
    /// For a walk that comes from the camera.
    pub toward_light: Factor,
    /// For a walk that comes from the light.
    pub toward_camera: Factor,
    pub specular: bool,
}

/// A specular lobe, seen from the side that a walk arrives on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpecularLobe {
    pub fraction: Rgb,
    pub probability: f32,
    pub reverse_probability: f32,
    /// The index on the far side over that on the near side.
    pub index_ratio: f32,
}

/// The probability of surviving Russian roulette. It comes from the vertex alone, never from the throughput so far, so
/// that a walk in either direction knows what the other would have had.
#[inline(always)]
pub(crate) fn survival_at(config: &Config, surface: &Surface) -> f32 {
    match config.roulette {
        Roulette::Albedo => surface.albedo.max_element(),
        Roulette::Gentle => surface.albedo.max_element().sqrt(),
        _ => 1.0,
    }
}

/// A vertex, ready to scatter.
pub(crate) struct Scatterer<'a> {
    scene: &'a Scene,
    config: &'a Config,
    surface: &'a Surface,
    camera_survival: f32,
    light_survival: f32,
}

impl<'a> Scatterer<'a> {
    #[inline(always)]
    pub fn new(pass: &Pass<'a>, vertex: &'a Vertex, next_to_camera: bool) -> Self {
        let (scene, config, light_survival) = (pass.scene, pass.config, vertex.survival);
        let camera_survival = if next_to_camera && config.roulette == Roulette::Gentle { 1.0 } else { light_survival };
        Self { scene, config, surface: &vertex.surface, camera_survival, light_survival }
    }

    #[inline(always)]
    pub fn survival(&self, walk: Walk) -> f32 {
        if matches!(walk, Walk::FromCamera) { self.camera_survival } else { self.light_survival }
    }

    #[inline(always)]
    pub fn leg(&self, direction: Vec3) -> Option<Leg> {
        Leg::new(self.config, self.surface, direction)
    }

    /// The leg toward the light in a merge. Photon density holds the cosine at the photon, so that one is divided out.
    #[inline(always)]
    pub fn photon_leg(&self, direction: Vec3, photon: &SurfacePoint) -> Option<Leg> {
        let cosine = direction.dot(photon.normal).abs();
        let omits = self.config.omitted.shading_normal;
        let weighed_cosine = if omits { direction.dot(photon.shading_normal).abs() } else { cosine };
        Some(Leg { cosine, weighed_cosine, ..self.leg(direction)? })
    }

    /// Scattering by the lobes that are not specular; `None` if they scatter nothing this way.
    #[inline(always)]
    pub fn smooth(&self, to_camera: Leg, to_light: Leg) -> Option<Event> {
        let bsdf = self.scene.evaluate_bsdf(self.surface, to_camera.shaded, to_light.shaded);
        if bsdf.value.max_element() <= 0.0 {
            return None;
        }
        #[cfg(test)]
        let bsdf = vcm_scene::materials::Evaluation {
            pdf_to_camera: bsdf.pdf_to_camera * self.config.spoiled_density,
            ..bsdf
        };
        // The BSDF takes the shading cosine toward the light, and the geometry all else. With geometric cosines in
        // both factors, a light walk thereby gets Veach's correction, and a merge its ratio of cosines.
        let factor = |leg: Leg, density: f32, survival: f32| Factor {
            actual: leg.cosine / (density * survival),
            weighed: leg.weighed_cosine / (density * self.weighed_survival(survival)),
        };
        Some(Event {
            value: bsdf.value * (to_light.shaded.cosine.abs() / to_light.cosine),
            toward_light: factor(to_light, bsdf.pdf_to_light, self.camera_survival),
            toward_camera: factor(to_camera, bsdf.pdf_to_camera, self.light_survival),
            specular: false,
        })
    }

    /// Scattering by a specular lobe, given as a camera walk sees it.
    #[inline(always)]
    pub fn specular(&self, to_camera: Leg, to_light: Leg, lobe: SpecularLobe) -> Event {
        let omitted = self.config.omitted;
        let factor = |correction: f32, omit: bool, probability: f32, survival: f32| Factor {
            actual: correction / (probability * survival),
            weighed: if omit { 1.0 } else { correction } / (probability * self.weighed_survival(survival)),
        };
        // Refraction squeezes a beam, which changes its radiance but not the power of a photon.
        let squeeze = 1.0 / (lobe.index_ratio * lobe.index_ratio);
        let shading = (to_light.shaded.cosine * to_camera.cosine / (to_light.cosine * to_camera.shaded.cosine)).abs();
        Event {
            value: lobe.fraction,
            toward_light: factor(squeeze, omitted.refraction, lobe.probability, self.camera_survival),
            toward_camera: factor(shading, omitted.shading_normal, lobe.reverse_probability, self.light_survival),
            specular: true,
        }
    }

    /// Chooses the direction in which a walk goes on, having come along `back`.
    #[inline(always)]
    pub fn sample(&self, walk: Walk, back: Leg, u: Vec3) -> Option<(Leg, Event)> {
        let (sample, direction) = self.scene.sample_bsdf(self.surface, back.shaded, u)?;
        let lobe = SpecularLobe::of(sample);
        let onward = self.leg(direction)?;
        let event = match (walk, lobe) {
            (Walk::FromCamera, None) => self.smooth(back, onward)?,
            (Walk::FromLight, None) => self.smooth(onward, back)?,
            (Walk::FromCamera, Some(lobe)) => self.specular(back, onward, lobe),
            (Walk::FromLight, Some(lobe)) => self.specular(onward, back, lobe.reversed()),
        };
        Some((onward, event))
    }

    #[inline(always)]
    fn weighed_survival(&self, survival: f32) -> f32 {
        if self.config.omitted.roulette { 1.0 } else { survival }
    }
}

impl Event {
    /// The factor of this walk, and that of a walk which comes the other way.
    #[inline(always)]
    pub fn onward_and_back(&self, walk: Walk) -> (Factor, Factor) {
        match walk {
            Walk::FromCamera => (self.toward_light, self.toward_camera),
            Walk::FromLight => (self.toward_camera, self.toward_light),
        }
    }
}

impl SpecularLobe {
    #[inline(always)]
    pub fn of(sample: Sample) -> Option<Self> {
        let Sample::Specular { fraction, probability, reverse_probability, index_ratio, .. } = sample else {
            return None;
        };
        Some(Self { fraction, probability, reverse_probability, index_ratio })
    }

    #[inline(always)]
    pub fn reversed(self) -> Self {
        let Self { fraction, probability, reverse_probability, index_ratio } = self;
        Self {
            fraction,
            probability: reverse_probability,
            reverse_probability: probability,
            index_ratio: 1.0 / index_ratio,
        }
    }
}
