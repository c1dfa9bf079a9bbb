//! glTF's clear coat: a thin varnish of index 1.5 over any material.
//!
//! The extension dims the base by the coat's Fresnel term toward the viewer alone, which is not reciprocal. We dim it by
//! the coat's albedo in whichever direction reflects more. That agrees at normal incidence, and creates no energy.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::directions::{choose, mirrored, odds, same_side};
use super::metallic_roughness::GGX_ALBEDOS;
use super::microfacet::Microfacets;
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::{Evaluation, Rgb, Sample, Site, fresnel};
use crate::description::{self, Distribution, Remap};
use crate::textures::Texture;

/// The reflectance of index 1.5 at normal incidence.
const AT_NORMAL: f32 = 0.04;

pub(super) fn build(coat: &description::Clearcoat, builder: &mut Builder) -> Result<Model, String> {
    Ok(Model::Clearcoat(Clearcoat {
        base: Box::new(builder.part("material", &coat.material, "clearcoat")?),
        amount: builder.texture("amount", &coat.amount)?,
        roughness: Roughness::new(
            Distribution::Ggx,
            builder.texture("roughness", &coat.roughness)?,
            None,
            Remap::Square,
        ),
    }))
}

#[derive(Debug)]
pub(super) struct Clearcoat {
    base: Box<Model>,
    amount: Texture,
    roughness: Roughness,
}

/// The textures' values at one point.
struct Point {
    amount: f32,
    facets: Option<Microfacets>,
    base_albedo: f32,
}

impl Clearcoat {
    fn at(&self, uv: Vec2) -> Point {
        let base_albedo = self.base.albedo(uv).max_element().min(1.0);
        Point { amount: self.amount.share(uv), facets: self.roughness.at(uv), base_albedo }
    }
}

impl Point {
    fn fresnel(&self, cosine: f32) -> Rgb {
        Rgb::splat(self.amount * fresnel::schlick(cosine, AT_NORMAL))
    }

    /// For light from this direction: the share that reaches the base, and the probability of sampling the coat.
    fn arrive(&self, direction: Vec3) -> (f32, f32) {
        let cosine = direction.z.abs();
        let reflected = self.facets.map_or(self.fresnel(cosine).x, |facets| {
            self.amount * GGX_ALBEDOS[0].at(facets.mean_width(), cosine).dot(Vec2::new(AT_NORMAL, 1.0 - AT_NORMAL))
        });
        let passed = (1.0 - reflected).max(0.0);
        (passed, odds(reflected, passed * self.base_albedo))
    }
}

impl Scatter for Clearcoat {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let (point, base) = (self.at(site.uv), self.base.evaluate(site, to_camera, to_light));
        let [(camera_passed, camera_coat), (light_passed, light_coat)] = [to_camera, to_light].map(|d| point.arrive(d));
        let coat = match point.facets.filter(|_| same_side(to_camera, to_light)) {
            Some(facets) => facets.reflection(to_camera, to_light).times(|cosine| point.fresnel(cosine)),
            None => Evaluation::default(),
        };
        Evaluation {
            value: coat.value + base.value * camera_passed.min(light_passed),
            pdf_to_light: camera_coat * coat.pdf_to_light + (1.0 - camera_coat) * base.pdf_to_light,
            pdf_to_camera: light_coat * coat.pdf_to_camera + (1.0 - light_coat) * base.pdf_to_camera,
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let point = self.at(site.uv);
        let (passed, coat) = point.arrive(known);
        let (is_coat, chosen, u) = choose(false, true, coat, u);
        if is_coat {
            return match point.facets {
                Some(facets) => facets.sample_reflection(known, u).map(|direction| Sample::Smooth { direction }),
                None => Some(Sample::specular(mirrored(known), point.fresnel(known.z.abs()), chosen)),
            };
        }
        let mut sample = self.base.sample(site, known, u)?;
        if let Sample::Specular { direction, fraction, probability, reverse_probability, .. } = &mut sample {
            let (passed_back, coat_back) = point.arrive(*direction);
            *fraction *= passed.min(passed_back);
            *probability *= chosen;
            *reverse_probability *= 1.0 - coat_back;
        }
        Some(sample)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        // Schlick's rise has a mean of 1/21 in diffuse light.
        self.base.albedo(uv).lerp(Rgb::ONE, self.amount.share(uv) * (AT_NORMAL + (1.0 - AT_NORMAL) / 21.0))
    }

    fn lobes(&self) -> Lobes {
        self.base.lobes() | self.roughness.lobes().unless(self.amount.is_always(0.0))
    }
}
