//! Ashikhmin and Shirley's glossy layer over a matte base (2000), with any distribution of facets.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::glossy_over_matte::GlossyOverMatte;
use super::microfacet::{Microfacets, Reflection};
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::{Evaluation, Rgb, Sample, Site, fresnel};
use crate::description;
use crate::textures::Texture;

/// The mean of [`passed`] for diffuse light.
const MEAN_PASSED: f32 = 23.0 / 28.0;

pub(super) fn build(substrate: &description::Substrate, builder: &mut Builder) -> Result<Model, String> {
    Ok(Model::Substrate(Substrate {
        diffuse: builder.texture("diffuse", &substrate.diffuse)?,
        specular: builder.texture("specular", &substrate.specular)?,
        roughness: Roughness::build(&substrate.roughness, builder)?,
    }))
}

#[derive(Debug)]
pub(super) struct Substrate {
    diffuse: Texture,
    specular: Texture,
    roughness: Roughness,
}

struct Point {
    facets: Option<Microfacets>,
    specular: Rgb,
    base: Rgb,
}

impl Substrate {
    fn at(&self, uv: Vec2) -> Point {
        let specular = self.specular.rgb(uv);
        let base = self.diffuse.rgb(uv) * (1.0 - specular).max(Rgb::ZERO) / MEAN_PASSED;
        Point { facets: self.roughness.at(uv), specular, base }
    }
}

fn passed(cosine: f32) -> f32 {
    1.0 - fresnel::schlick_rise(0.5 * cosine)
}

impl GlossyOverMatte for Point {
    fn facets(&self) -> Option<Microfacets> {
        self.facets
    }

    fn fresnel(&self, cosine: f32) -> Rgb {
        self.specular.lerp(Rgb::ONE, fresnel::schlick_rise(cosine))
    }

    fn passed_and_reflected(&self, cosine: f32) -> (f32, f32) {
        // A tilted facet reflects something even where a level one reflects nothing.
        (passed(cosine), self.fresnel(cosine).max_element().max(0.01))
    }

    fn base(&self) -> Rgb {
        self.base
    }

    /// The model has a denominator of its own in place of masking.
    fn glossy(facets: Microfacets, lobe: Reflection, to_camera: Vec3, to_light: Vec3) -> f32 {
        let density = facets.density((to_camera + to_light) * (0.5 / lobe.cosine));
        density / (4.0 * lobe.cosine * to_camera.z.abs().max(to_light.z.abs()))
    }
}

impl Scatter for Substrate {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.at(site.uv).evaluate(to_camera, to_light)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.at(site.uv).sample(known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        let Point { specular, base, .. } = self.at(uv);
        // Schlick's rise has a mean of 1/21.
        base * MEAN_PASSED * MEAN_PASSED + specular.lerp(Rgb::ONE, 1.0 / 21.0)
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.diffuse.is_always(0.0)) | self.roughness.lobes()
    }
}
