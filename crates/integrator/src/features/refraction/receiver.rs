//! Which paths the technique looks for.

use vcm_geometry::SurfacePoint;
use vcm_scene::lights::Target;
use vcm_scene::{LightRay, Media, Scene};

use crate::vcm::vertex::{LightSample, Vertex};

/// Per steradian. A light that is sampled more thinly is so wide that the camera's rays find it more cheaply.
const LEAST_DENSITY: f32 = 4.0;

/// The counts of refractions that a path may have, as bits. The default has none, and turns the technique off.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Lengths(u8);

impl Lengths {
    /// Up to two thick panes, or one and a bulb. Longer chains are seldom found, and cost more.
    pub const ALL: Self = Self(0b11110);

    pub fn those(is_wanted: impl Fn(usize) -> bool) -> Self {
        Self((1..=Self::ALL.longest()).map(|length| u8::from(is_wanted(length)) << length).sum())
    }

    #[inline(always)]
    pub fn has(self, length: usize) -> bool {
        length < 8 && self.0 >> length & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn longest(self) -> usize {
        self.0.checked_ilog2().unwrap_or(0) as usize
    }
}

/// Where a refracted path starts.
#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub(super) point: SurfacePoint,
    /// On the side of the light.
    pub(super) media: Media,
    /// In nanometres.
    pub(super) wavelength: f32,
    pub(super) lengths: Lengths,
}

impl Receiver {
    /// `None` if no path is looked for between the vertex and the start of `light`. Otherwise also the density with
    /// which next-event estimation takes that point, once it has chosen the light.
    pub fn new(
        scene: &Scene,
        target: &Target,
        (vertex, wavelength): (&Vertex, f32),
        light: &LightRay,
        lengths: Lengths,
    ) -> Option<(Self, f32)> {
        let (point, material) = (vertex.surface.point, scene.material(&vertex.surface));
        let (mut ray, distance) = (*light, point.position.distance(light.point.position));
        if !ray.is_distant {
            ray.direction = (point.position - ray.point.position) / distance;
        }
        let is_on_lit_side = vertex.back.dot(point.normal) * ray.direction.dot(point.normal) < 0.0;
        (is_on_lit_side && material.has_smooth_lobe() && !material.transmits()).then_some(())?;

        let sample = LightSample { ray: &ray, light: scene.evaluate_light(&ray, point.position, target), distance };
        let density = sample.light.sample_density / scene.light_choice().probability(ray.light);
        // A lamp may be sampled only on the side that faces the receiver.
        let is_narrow = sample.light.radiance.max_element() > 0.0 && density > LEAST_DENSITY * sample.falloff();
        let receiver = Self { point, media: scene.media_toward(&vertex.surface, vertex.back), wavelength, lengths };
        (!sample.light.is_beam && (is_narrow || !sample.light.can_be_hit)).then_some((receiver, density))
    }
}
