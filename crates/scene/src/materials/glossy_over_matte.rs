//! A glossy or mirror lobe over a matte one: the form that plastic and glTF's opaque material share.

use std::f32::consts::FRAC_1_PI;

use glam::Vec3;

use super::directions::{cosine_weighted, mirrored, odds, same_side};
use super::microfacet::{Microfacets, Reflection};
use super::{Evaluation, Rgb, Sample};

/// One point of such a surface. Light passes the top layer once in each direction, so the matte lobe is reciprocal.
pub(super) trait GlossyOverMatte {
    fn facets(&self) -> Option<Microfacets>;

    /// What a facet reflects, by the cosine to its normal.
    fn fresnel(&self, cosine: f32) -> Rgb;

    /// By the cosine to the surface's normal: the share that reaches the base, and about how much the top reflects.
    fn passed_and_reflected(&self, cosine: f32) -> (f32, f32);

    /// The matte lobe is this / π, times the shares passed in both directions.
    fn base(&self) -> Rgb;

    /// The glossy lobe without its Fresnel term.
    fn glossy(_facets: Microfacets, lobe: Reflection, _to_camera: Vec3, _to_light: Vec3) -> f32 {
        lobe.value
    }

    /// The share passed, and the probability of sampling the glossy lobe.
    fn arrive(&self, direction: Vec3) -> (f32, f32) {
        let (passed, reflected) = self.passed_and_reflected(direction.z.abs());
        (passed, odds(reflected, passed * self.base().max_element().min(1.0)))
    }

    fn evaluate(&self, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        if !same_side(to_camera, to_light) {
            return Evaluation::default();
        }
        let ((camera_passed, camera_glossy), (light_passed, light_glossy)) =
            (self.arrive(to_camera), self.arrive(to_light));
        let mut sum = Evaluation {
            value: self.base() * (camera_passed * light_passed * FRAC_1_PI),
            pdf_to_light: (1.0 - camera_glossy) * to_light.z.abs() * FRAC_1_PI,
            pdf_to_camera: (1.0 - light_glossy) * to_camera.z.abs() * FRAC_1_PI,
        };
        if let Some(facets) = self.facets() {
            let lobe = facets.reflection(to_camera, to_light);
            sum.value += self.fresnel(lobe.cosine) * Self::glossy(facets, lobe, to_camera, to_light);
            sum.pdf_to_light += camera_glossy * lobe.pdf_to_light;
            sum.pdf_to_camera += light_glossy * lobe.pdf_to_camera;
        }
        sum
    }

    fn sample(&self, known: Vec3, u: Vec3) -> Option<Sample> {
        let (_, glossy) = self.arrive(known);
        match self.facets() {
            _ if u.z >= glossy => Some(Sample::Smooth { direction: cosine_weighted(known.z, u) }),
            Some(facets) => facets.sample_reflection(known, u).map(|direction| Sample::Smooth { direction }),
            None => Some(Sample::specular(mirrored(known), self.fresnel(known.z.abs()), glossy)),
        }
    }
}
