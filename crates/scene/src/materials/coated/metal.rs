//! A layer over a metal.
//!
//! What comes from under the layer is a *guide* times a [`Correction`]. The guide is one bounce under a level top, off
//! a metal that is also as rough as the top makes it look, plus a matte part for the later bounces. It has a closed
//! form, can be sampled, and carries the textures and the grain.

use std::f32::consts::FRAC_1_PI;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::correction::Correction;
use super::layer::{Layer, Top};
use super::series;
use crate::materials::conductor::Conductor;
use crate::materials::directions::{choose, cosine_weighted, mirrored, odds, on_side, same_side};
use crate::materials::microfacet::Microfacets;
use crate::materials::model::{Lobes, Scatter};
use crate::materials::{Evaluation, Rgb, Sample, Site, fresnel};

#[derive(Debug)]
pub(in crate::materials) struct CoatedMetal {
    layer: Layer,
    metal: Conductor,
    /// `None` where both surfaces are polished.
    correction: Option<Arc<Correction>>,
}

/// The guide at one point. Its directions are in front.
#[derive(Clone, Copy)]
pub(super) struct Guide<'a> {
    pub top: Top<'a>,
    pub facets: Microfacets,
    /// About the share of light that the first bounce sends beyond the critical angle.
    pub trapped: f32,
}

impl CoatedMetal {
    pub(super) fn new(layer: Layer, metal: Conductor) -> Self {
        let mut coated = Self { layer, metal, correction: None };
        let varying =
            if coated.metal.roughness.is_constant() { &coated.layer.roughness } else { &coated.metal.roughness };
        let uv = varying.typical_place();
        coated.correction =
            coated.guide(coated.layer.at(uv), uv).map(|guide| Correction::shared(guide, &coated.metal, uv));
        coated
    }

    /// `None` where both surfaces are polished.
    fn guide<'a>(&self, top: Top<'a>, uv: Vec2) -> Option<Guide<'a>> {
        let metal = self.metal.roughness.at(uv);
        let [own, tops] = [metal, top.facets].map(|facets| facets.map_or(Vec2::ZERO, |facets| facets.widths()));
        // A facet of the top bends a ray by 1 − 1/η of its slope, going in and again going out; one of the metal, by
        // twice its slope. Widths with tails as long as GGX's add nearly as they are, not by their squares.
        let widths = own + tops * (1.0 - top.slab.eta.recip()).abs() * 0.7;
        let facets = metal.or(top.facets)?.with_widths(widths.max(Vec2::splat(1e-4)));
        let squared = widths.length_squared() / 2.0;
        Some(Guide { top, facets, trapped: (squared / (squared + 0.15)).clamp(0.01, 0.8) })
    }

    /// The probability of sampling the top's own reflection.
    fn top_share(&self, top: Top, uv: Vec2, cosine: f32) -> f32 {
        let (passed, reflected) = top.passed_and_reflected(cosine);
        odds(reflected, passed * self.metal.albedo(uv).max_element().min(1.0))
    }

    /// With both surfaces polished, all bounces leave in the mirror direction.
    fn mirror(&self, top: Top, uv: Vec2, cosine: f32) -> Rgb {
        let (reflected, inner) = fresnel::refraction(cosine, top.slab.eta);
        let bounce = self.metal.reflectance(uv, inner) * top.slab.unabsorbed(inner).powi(2);
        reflected + (1.0 - reflected).powi(2) * bounce * series(bounce * reflected, top.slab.bounces)
    }
}

impl Guide<'_> {
    /// The direction under a level top that leads to this one outside.
    pub fn inside(&self, direction: Vec3) -> Vec3 {
        let across = (direction.xy() / self.top.slab.eta).clamp_length_max(1.0);
        across.extend((1.0 - across.length_squared()).max(1e-8).sqrt())
    }

    /// The factor on whatever the base does, for two directions outside.
    pub fn through(&self, first: Vec3, second: Vec3) -> f32 {
        let passed = |direction: Vec3| self.top.passed_and_reflected(direction.z).0;
        passed(first) * passed(second) / self.top.slab.eta.powi(2)
    }

    /// The first bounce, by the cosine on the metal's facet. Its densities are per solid angle outside.
    pub fn first_bounce(&self, to_camera: Vec3, to_light: Vec3, reflectance: impl Fn(f32) -> Rgb) -> Evaluation {
        let [camera, light] = [to_camera, to_light].map(|direction| self.inside(direction));
        let lobe = self.facets.reflection(camera, light).times(reflectance);
        let eta2 = self.top.slab.eta.powi(2);
        Evaluation {
            value: lobe.value * self.through(to_camera, to_light),
            pdf_to_light: lobe.pdf_to_light * to_light.z / (eta2 * light.z),
            pdf_to_camera: lobe.pdf_to_camera * to_camera.z / (eta2 * camera.z),
        }
    }

    /// `None` if the ray does not get out.
    pub fn sample_first_bounce(&self, known: Vec3, u: Vec3) -> Option<Vec3> {
        let across = self.facets.sample_reflection(self.inside(known), u)?.xy() * self.top.slab.eta;
        let cosine2 = 1.0 - across.length_squared();
        (cosine2 > 0.0).then(|| across.extend(cosine2.sqrt()))
    }

    /// The matte part's value, for a metal of this albedo.
    pub fn later_bounces(&self, first: Vec3, second: Vec3, albedo: Rgb) -> Rgb {
        albedo * (0.5 * self.trapped * self.through(first, second) * FRAC_1_PI)
    }
}

impl Scatter for CoatedMetal {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let (uv, top) = (site.uv, self.layer.at(site.uv));
        let Some(guide) = self.guide(top, uv).filter(|_| same_side(to_camera, to_light)) else {
            return Evaluation::default();
        };
        let [camera, light] = [to_camera, to_light].map(|direction| on_side(direction, 1.0));
        let first = guide.first_bounce(camera, light, |cosine| self.metal.reflectance(uv, cosine));
        let later = guide.later_bounces(camera, light, self.metal.albedo(uv));
        let factor = self.correction.as_ref().map_or(Rgb::ONE, |correction| correction.at(&guide, camera, light));
        let own = top.facets.map_or_else(Evaluation::default, |facets| {
            facets.reflection(camera, light).times(|cosine| Rgb::splat(fresnel::dielectric(cosine, top.slab.eta)))
        });
        let density = |from: Vec3, to: Vec3, first: f32, own: f32| {
            let share = self.top_share(top, uv, from.z);
            share * own + (1.0 - share) * ((1.0 - guide.trapped) * first + guide.trapped * to.z * FRAC_1_PI)
        };
        Evaluation {
            value: own.value + (first.value + later) * factor,
            pdf_to_light: density(camera, light, first.pdf_to_light, own.pdf_to_light),
            pdf_to_camera: density(light, camera, first.pdf_to_camera, own.pdf_to_camera),
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let (uv, top, cosine) = (site.uv, self.layer.at(site.uv), known.z.abs());
        let Some(guide) = self.guide(top, uv) else {
            return Some(Sample::specular(mirrored(known), self.mirror(top, uv, cosine), 1.0));
        };
        let direction = match (choose(false, true, self.top_share(top, uv, cosine), u), top.facets) {
            ((true, _, u), Some(facets)) => facets.sample_reflection(known, u)?,
            ((true, share, _), None) => {
                return Some(Sample::specular(
                    mirrored(known),
                    Rgb::splat(fresnel::dielectric(cosine, top.slab.eta)),
                    share,
                ));
            }
            ((false, _, u), _) if u.z < guide.trapped => cosine_weighted(known.z, u),
            ((false, _, u), _) => on_side(guide.sample_first_bounce(on_side(known, 1.0), u)?, known.z),
        };
        Some(Sample::Smooth { direction })
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.mirror(self.layer.at(uv), uv, 2.0 / 3.0).max(Rgb::splat(1e-3))
    }

    fn lobes(&self) -> Lobes {
        self.layer.roughness.lobes() | Lobes { specular: false, ..self.metal.roughness.lobes() }
    }
}
