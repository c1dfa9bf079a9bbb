//! A camera vertex is merged with a light vertex, or photon, that lies within its radius.

use std::f32::consts::PI;

use glam::Vec3;
use vcm_scene::Rgb;

use super::CameraEnd;
use crate::vcm::TransportMode::{FromCamera, FromLight};
use crate::vcm::partial_sums::{End, Factors, LocalCounts, PartialSums};
use crate::vcm::scatter::Omitted;
use crate::vcm::vertex::Vertex;

/// A photon whose surface is turned by more than 60° lies on another wall, perhaps on its outside.
const MIN_ALIGNMENT: f32 = 0.5;

/// All that a merge needs of a light vertex, beside its position and length. The BSDF is the camera vertex's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Photon {
    pub throughput: Rgb,
    back: Vec3,
    /// The geometric normal, turned to the side that the photon came from. In a medium it is `back`.
    normal: Vec3,
    weighed_cosine: f32,
    sums: PartialSums,
}

impl Photon {
    #[inline(always)]
    pub fn new(omitted: Omitted, light: &Vertex) -> Self {
        let (point, back) = (&light.surface.point, light.back);
        let (normal, shading) =
            if light.surface.is_in_medium() { (back, back) } else { (point.normal, point.shading_normal) };
        Self {
            throughput: light.throughput,
            back,
            normal: normal * 1_f32.copysign(back.dot(normal)),
            weighed_cosine: back.dot(if omitted.shading_normal { shading } else { normal }).abs(),
            sums: light.prefix.sums,
        }
    }

    #[inline(always)]
    pub fn back(&self) -> Vec3 {
        self.back
    }

    /// Whether it lies on the vertex's wall, and on the side that it would light there. A thin wall lets nothing through.
    #[inline(always)]
    pub fn lies_at(&self, camera: &Vertex) -> bool {
        let normal = camera.surface.point.normal;
        normal.dot(self.normal) * 1_f32.copysign(self.back.dot(normal)) >= MIN_ALIGNMENT
    }

    /// The end of the photon's subpath. It is now one vertex with the camera's end.
    #[inline(always)]
    pub fn end(&self, camera: &End, is_first: bool) -> End {
        End {
            mode: FromLight,
            sums: self.sums,
            factors: camera.factors.reversed(),
            counts: LocalCounts { segment: camera.counts.onward, ..camera.counts },
            is_first,
            class: camera.class,
        }
    }
}

/// From a camera vertex to a photon, within the kernel's disk. In a medium that lies across the camera's ray.
#[inline(always)]
pub(crate) fn gap(camera: &Vertex, photon: Vec3) -> Vec3 {
    let offset = photon - camera.position();
    if camera.surface.is_in_medium() { offset.reject_from_normalized(camera.back) } else { offset }
}

pub(crate) struct Merge {
    pub estimate: Rgb,
    pub camera_factors: Factors,
}

impl Merge {
    /// For a photon that [lies at](Photon::lies_at) the vertex, in a disk into which `light_paths` have been traced.
    #[inline(always)]
    pub fn new(camera: &CameraEnd, photon: &Photon, squared_radius: f32, light_paths: f32) -> Option<Self> {
        let mut to_light = camera.scatterer.direction(photon.back)?;
        // The density of photons holds the cosine at the photon, so that is the one to divide out.
        (to_light.cosine.actual, to_light.cosine.weighed) = (photon.back.dot(photon.normal), photon.weighed_cosine);
        let scattering = camera.scatterer.evaluate(camera.back, to_light)?;
        // Equation 5: both subpaths' throughputs × f / πr². This is how the radius reaches the weights.
        let kernel = 1.0 / (PI * squared_radius * light_paths * camera.vertex.opacity);
        Some(Self {
            estimate: camera.vertex.throughput * scattering.bsdf * (photon.throughput * kernel),
            camera_factors: scattering.factors(FromCamera),
        })
    }
}
