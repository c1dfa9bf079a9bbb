//! Reflection and refraction between two clear media, at one point of a polished or rough surface.

use glam::{Vec3, Vec3Swizzles};

use super::directions::{is_grazing, odds, on_side, reflect, same_side};
use super::microfacet::Microfacets;
use super::{Evaluation, Rgb, Sample, fresnel};

/// Between indices closer than this, rough refraction is too narrow for single precision and counts as specular.
const MATCHED: f32 = 1e-3;

pub(super) struct Interface {
    /// The index behind over the index in front.
    pub eta: f32,
    pub facets: Option<Microfacets>,
    pub reflectance: Rgb,
    pub transmittance: Rgb,
    /// Scales the Fresnel term, except in total reflection. What is not reflected is transmitted.
    pub fresnel_scale: f32,
}

/// What a facet does with a ray. All but the cosine is the same for the reversed ray.
struct Split {
    reflected: f32,
    reflection_probability: f32,
    refracted_cosine: f32,
}

impl Interface {
    /// After Walter and others (2007), equations 17, 20 and 21.
    pub fn evaluate(&self, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let Some(facets) = self.rough().filter(|_| !is_grazing(to_camera) && !is_grazing(to_light)) else {
            return Evaluation::default();
        };
        let ratio = self.index_ratio(to_camera);
        if same_side(to_camera, to_light) {
            let lobe = facets.reflection(to_camera, to_light);
            let split = self.split(lobe.cosine, ratio);
            return Evaluation {
                value: self.reflectance * (split.reflected * lobe.value),
                pdf_to_light: split.reflection_probability * lobe.pdf_to_light,
                pdf_to_camera: split.reflection_probability * lobe.pdf_to_camera,
            };
        }
        // By Snell's law the facet that joins the directions lies along this sum. Turn it to the camera's side.
        let sum = to_camera + ratio * to_light;
        let per_length = sum.length_recip();
        let normal = sum * per_length.copysign(sum.z * to_camera.z);
        let (camera_cosine, light_cosine) = (to_camera.dot(normal), -to_light.dot(normal));
        if camera_cosine <= 0.0 || light_cosine <= 0.0 {
            return Evaluation::default();
        }
        // From the thinner medium the Fresnel term is well conditioned; from the denser, near total reflection, it is not.
        let split =
            if ratio > 1.0 { self.split(camera_cosine, ratio) } else { self.split(light_cosine, ratio.recip()) };
        let shared = facets.density(normal) * camera_cosine * light_cosine * per_length * per_length;
        let areas = [facets.facing_area(to_camera), facets.facing_area(to_light)];
        let joint_area = facets.joint_area(areas, [to_camera.z, to_light.z]);
        let sampled = (1.0 - split.reflection_probability) * shared;
        Evaluation {
            value: self.transmittance * ((1.0 - split.reflected) * shared / joint_area),
            pdf_to_light: sampled / areas[0] * ratio * ratio,
            pdf_to_camera: sampled / areas[1],
        }
    }

    #[inline]
    pub fn sample(&self, known: Vec3, u: Vec3) -> Option<Sample> {
        if is_grazing(known) {
            return None;
        }
        let (ratio, facets) = (self.index_ratio(known), self.rough());
        let normal =
            on_side(facets.map_or(Vec3::Z, |facets| facets.sample_visible(on_side(known, 1.0), u.xy())), known.z);
        let cosine = known.dot(normal).max(0.0);
        let split = self.split(cosine, ratio);
        let reflects = u.z < split.reflection_probability;
        if !reflects && split.refracted_cosine == 0.0 {
            return None;
        }
        let direction = if reflects {
            reflect(known, normal)
        } else {
            (cosine * normal - known) / ratio - split.refracted_cosine * normal
        };
        if facets.is_some() {
            // A tilted facet can send either ray to the wrong side of the surface.
            return (same_side(known, direction) == reflects).then_some(Sample::Smooth { direction });
        }
        if reflects {
            return Some(Sample::specular(direction, self.reflectance * split.reflected, split.reflection_probability));
        }
        let probability = 1.0 - split.reflection_probability;
        let fraction = self.transmittance * (1.0 - split.reflected);
        Some(Sample::Specular {
            direction,
            fraction,
            probability,
            reverse_probability: probability,
            index_ratio: ratio,
        })
    }

    fn rough(&self) -> Option<Microfacets> {
        self.facets.filter(|_| (self.eta - 1.0).abs() >= MATCHED)
    }

    /// The far side's index over that on the side of `direction`.
    fn index_ratio(&self, direction: Vec3) -> f32 {
        if direction.z > 0.0 { self.eta } else { self.eta.recip() }
    }

    #[inline]
    fn split(&self, cosine: f32, ratio: f32) -> Split {
        let (fresnel, refracted_cosine) = fresnel::refraction(cosine, ratio);
        let reflected = if refracted_cosine > 0.0 { fresnel * self.fresnel_scale } else { 1.0 };
        let reflection_probability =
            odds(reflected * self.reflectance.max_element(), (1.0 - reflected) * self.transmittance.max_element());
        Split { reflected, reflection_probability, refracted_cosine }
    }
}
