//! A matte base under a clear coat, with the series of bounces between them: Mitsuba's `plastic` and `roughplastic`.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::builder::{Builder, at};
use super::coat::Coat;
use super::glossy_over_matte::GlossyOverMatte;
use super::microfacet::Microfacets;
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::{Evaluation, IndexOfRefraction, Rgb, Sample, Site, fresnel};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(plastic: &description::Plastic, builder: &mut Builder) -> Result<Model, String> {
    let eta = IndexOfRefraction::new(&plastic.ior).map_err(at("ior"))?.nominal();
    let roughness = Roughness::build(&plastic.roughness, builder)?;
    Ok(Model::Plastic(Plastic {
        reflectance: builder.texture("reflectance", &plastic.reflectance)?,
        specular: builder.texture("specular", &plastic.specular)?,
        nonlinear: plastic.nonlinear,
        eta,
        coat: Coat::shared(eta, &roughness),
        roughness,
    }))
}

#[derive(Debug)]
pub(super) struct Plastic {
    reflectance: Texture,
    specular: Texture,
    nonlinear: bool,
    eta: f32,
    roughness: Roughness,
    coat: Arc<Coat>,
}

struct Point<'a> {
    plastic: &'a Plastic,
    facets: Option<Microfacets>,
    alpha: f32,
    specular: Rgb,
    base: Rgb,
    /// The share of diffuse light that passes the coat from outside.
    mean_passed: f32,
}

impl Plastic {
    #[inline]
    fn at(&self, uv: Vec2) -> Point<'_> {
        let facets = self.roughness.at(uv);
        let alpha = facets.map_or(0.0, |facets| facets.mean_width());
        let [mean_passed, returned] = self.coat.mean_passed_and_returned(alpha);
        let eta2 = self.eta * self.eta;
        let returned = match facets {
            // Mitsuba's quadrature counts 64 nodes for 63 intervals. Following it keeps the brightness of its scenes.
            Some(_) => returned * (63.0 / 64.0),
            // By reciprocity. This avoids the table's error at the critical angle inside the coat.
            None => 1.0 - mean_passed / eta2,
        };
        let reflectance = self.reflectance.rgb(uv);
        let bounced = if self.nonlinear { reflectance.min(Rgb::ONE) * returned } else { Rgb::splat(returned) };
        let base = reflectance / ((1.0 - bounced).max(Rgb::splat(1e-7)) * eta2);
        Point { plastic: self, facets, alpha, specular: self.specular.rgb(uv), base, mean_passed }
    }
}

impl GlossyOverMatte for Point<'_> {
    fn facets(&self) -> Option<Microfacets> {
        self.facets
    }

    fn fresnel(&self, cosine: f32) -> Rgb {
        self.specular * fresnel::dielectric(cosine, self.plastic.eta)
    }

    fn passed_and_reflected(&self, cosine: f32) -> (f32, f32) {
        let passed = match self.facets {
            Some(_) => self.plastic.coat.passed(self.alpha, cosine),
            None => 1.0 - fresnel::dielectric(cosine, self.plastic.eta),
        };
        (passed, (1.0 - passed) * self.specular.max_element())
    }

    fn base(&self) -> Rgb {
        self.base
    }
}

impl Scatter for Plastic {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.at(site.uv).evaluate(to_camera, to_light)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.at(site.uv).sample(known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        let Point { base, specular, mean_passed, .. } = self.at(uv);
        base * mean_passed * mean_passed + specular * (1.0 - mean_passed).max(1e-3)
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.reflectance.is_always(0.0))
            | self.roughness.lobes().unless(self.specular.is_always(0.0))
    }
}
