//! A layer over a Lambert base. The base forgets where light came from, so the bounces are a geometric series.

use glam::{Vec2, Vec3};

use super::layer::{Layer, Top};
use super::series;
use crate::materials::glossy_over_matte::GlossyOverMatte;
use crate::materials::microfacet::Microfacets;
use crate::materials::model::{Lobes, Scatter};
use crate::materials::{Evaluation, Rgb, Sample, Site, fresnel};
use crate::textures::Texture;

#[derive(Debug)]
pub(in crate::materials) struct CoatedMatte {
    layer: Layer,
    reflectance: Texture,
}

struct Point<'a> {
    top: Top<'a>,
    base: Rgb,
}

impl CoatedMatte {
    pub(super) fn new(layer: Layer, reflectance: Texture) -> Self {
        Self { layer, reflectance }
    }

    fn at(&self, uv: Vec2) -> Point<'_> {
        let (top, reflectance) = (self.layer.at(uv), self.reflectance.rgb(uv));
        let [_, returned] = top.mean_passed_and_returned();
        Point { top, base: reflectance * series(reflectance * returned, top.slab.bounces) / top.slab.eta.powi(2) }
    }
}

impl GlossyOverMatte for Point<'_> {
    fn facets(&self) -> Option<Microfacets> {
        self.top.facets
    }

    fn fresnel(&self, cosine: f32) -> Rgb {
        Rgb::splat(fresnel::dielectric(cosine, self.top.slab.eta))
    }

    fn passed_and_reflected(&self, cosine: f32) -> (f32, f32) {
        self.top.passed_and_reflected(cosine)
    }

    fn base(&self) -> Rgb {
        self.base
    }
}

impl Scatter for CoatedMatte {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.at(site.uv).evaluate(to_camera, to_light)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.at(site.uv).sample(known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        let Point { top, base } = self.at(uv);
        let [passed, _] = top.mean_passed_and_returned();
        // The top reflects about as much at this cosine as it does of diffuse light.
        base * passed * passed + top.passed_and_reflected(0.5).1
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.reflectance.is_always(0.0)) | self.layer.roughness.lobes()
    }
}
