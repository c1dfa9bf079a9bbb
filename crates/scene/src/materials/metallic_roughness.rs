//! The material of glTF 2.0 (appendix B), with its transmission, volume and specular extensions.
//!
//! It is a mixture of an opaque part (metal, and a dielectric over a matte base) and a clear part. The appendix dims
//! the matte base by the Fresnel term of the half vector, and notes that this creates energy. We dim it by the glossy
//! lobe's albedo instead (Kelemen and Szirmay-Kalos 2001), which agrees at normal incidence and creates none.

use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::builder::{Builder, at};
use super::directions::{choose, is_grazing, odds, on_side, reflect, same_side};
use super::glossy_over_matte::GlossyOverMatte;
use super::interface::Interface;
use super::microfacet::Microfacets;
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::table::{Table, escaping, mean_over_facets};
use super::{Evaluation, IndexOfRefraction, Rgb, Sample, Site, fresnel};
use crate::description::{self, Distribution, Remap};
use crate::textures::Texture;

pub(super) fn build(material: &description::MetallicRoughness, builder: &mut Builder) -> Result<Model, String> {
    let ior = IndexOfRefraction::new(&material.ior).map_err(at("ior"))?;
    let roughness = builder.texture("roughness", &material.roughness)?;
    let model = MetallicRoughness {
        base_color: builder.texture("base_color", &material.base_color)?,
        metallic: builder.texture("metallic", &material.metallic)?,
        transmission: builder.texture("transmission", &material.transmission)?,
        specular: builder.texture("specular", &material.specular)?,
        specular_color: builder.texture("specular_color", material.specular_color.as_ref().unwrap_or(&1.0.into()))?,
        roughness: Roughness::new(Distribution::Ggx, roughness, None, Remap::Square),
        at_normal: fresnel::dielectric(1.0, ior.nominal()),
        refracts: material.interior.is_some(),
    };
    if let Some(interior) = &material.interior {
        builder.enclose(ior, None, interior)?;
    }
    Ok(Model::MetallicRoughness(model))
}

/// The albedos of GGX's lobe whose facets reflect everything, and only the rise in Schlick's formula; then their means.
pub(super) static GGX_ALBEDOS: LazyLock<[Table; 2]> = LazyLock::new(|| {
    let albedos = Table::new(|alpha, cosine| {
        let facets = Microfacets::isotropic(Distribution::Ggx, alpha);
        mean_over_facets(facets, cosine, |direction, normal| {
            Vec2::new(1.0, fresnel::schlick_rise(direction.dot(normal)))
                * escaping(facets, reflect(direction, normal), 1.0)
        })
    });
    let means = albedos.diffuse_means();
    [albedos, means]
});

#[derive(Debug)]
pub(super) struct MetallicRoughness {
    base_color: Texture,
    metallic: Texture,
    transmission: Texture,
    specular: Texture,
    specular_color: Texture,
    roughness: Roughness,
    /// The dielectric's reflectance at normal incidence.
    at_normal: f32,
    refracts: bool,
}

/// The textures' values at one point.
struct Point {
    colour: Rgb,
    specular: f32,
    at_normal: Rgb,
    facets: Option<Microfacets>,
    /// The clear part's share of the whole.
    clear: f32,
    /// The metal's share of the opaque part.
    metal: f32,
}

impl MetallicRoughness {
    #[inline]
    fn at(&self, uv: Vec2) -> Point {
        let metallic = self.metallic.share(uv);
        let clear = (1.0 - metallic) * self.transmission.share(uv);
        Point {
            colour: self.base_color.rgb(uv),
            specular: self.specular.share(uv),
            at_normal: (self.specular_color.rgb(uv) * self.at_normal).min(Rgb::ONE),
            facets: self.roughness.at(uv),
            clear,
            metal: odds(metallic, (1.0 - clear - metallic).max(0.0)),
        }
    }
}

impl Scatter for MetallicRoughness {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let point = self.at(site.uv);
        let opaque =
            if point.clear < 1.0 { point.opaque().evaluate(to_camera, to_light) } else { Evaluation::default() };
        let clear = match self.refracts {
            _ if point.clear == 0.0 => return opaque,
            true => point.interface(site.eta).evaluate(to_camera, to_light),
            false => point.evaluate_thin_wall(to_camera, to_light),
        };
        opaque.mixed(clear, point.clear)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let point = self.at(site.uv);
        let (is_clear, share, u) = choose(false, true, point.clear, u);
        let sample = match (is_clear, self.refracts) {
            (false, _) => point.opaque().sample(known, u),
            (true, true) => point.interface(site.eta).sample(known, u),
            (true, false) => point.sample_thin_wall(known, u),
        };
        sample.map(|sample| sample.scaled(share))
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        // Schlick's rise has this mean in diffuse light.
        const RISE: f32 = 1.0 / 21.0;
        let point = self.at(uv);
        let dielectric = point.specular * (point.at_normal + (1.0 - point.at_normal) * RISE);
        let white = dielectric + (RISE - dielectric) * point.metal * (1.0 - point.clear);
        // Total reflection takes no colour, even without a specular lobe.
        let white = if self.refracts { white.max(Rgb::splat(RISE * point.clear)) } else { white };
        point.colour + (1.0 - point.colour) * white
    }

    fn lobes(&self) -> Lobes {
        let (all_metal, glossy) = (self.metallic.is_always(1.0), self.roughness.lobes());
        let clear = Lobes { specular: glossy.specular || self.refracts, ..glossy.transmitting() };
        glossy.unless(self.metallic.is_always(0.0) && self.specular.is_always(0.0))
            | Lobes::MATTE.unless(all_metal || self.transmission.is_always(1.0) || self.base_color.is_always(0.0))
            | clear.unless(all_metal || self.transmission.is_always(0.0))
    }
}

impl Point {
    fn opaque(&self) -> Opaque<'_> {
        let [albedos, means] = &*GGX_ALBEDOS;
        let alpha = self.facets.map_or(0.0, |facets| facets.mean_width());
        let mean_passed = (1.0 - self.dielectric_albedo(means.at(alpha, 0.0))).max(1e-6);
        Opaque { point: self, albedos, alpha, base: self.colour * ((1.0 - self.metal) / mean_passed) }
    }

    /// In the channel that reflects most, which dims all channels of the base.
    fn dielectric_albedo(&self, albedos: Vec2) -> f32 {
        let at_normal = self.at_normal.max_element();
        self.specular * (at_normal * albedos.x + (1.0 - at_normal) * albedos.y)
    }

    fn dielectric_fresnel(&self, cosine: f32) -> Rgb {
        self.specular * (self.at_normal + (1.0 - self.at_normal) * fresnel::schlick_rise(cosine))
    }

    fn interface(&self, eta: f32) -> Interface {
        Interface {
            eta,
            facets: self.facets,
            reflectance: Rgb::ONE,
            transmittance: self.colour,
            fresnel_scale: self.specular,
        }
    }

    /// The share that a facet of a thin wall reflects or transmits, and the probability of that choice.
    fn thin_wall_lobe(&self, cosine: f32, reflects: bool) -> (Rgb, f32) {
        let reflected = self.dielectric_fresnel(cosine);
        let transmitted = self.colour * (1.0 - reflected.max_element());
        let probability = odds(reflected.max_element(), transmitted.max_element());
        if reflects { (reflected, probability) } else { (transmitted, 1.0 - probability) }
    }

    /// A thin wall transmits the mirror image of its reflection.
    fn evaluate_thin_wall(&self, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let Some(facets) = self.facets.filter(|_| !is_grazing(to_camera) && !is_grazing(to_light)) else {
            return Evaluation::default();
        };
        let lobe = facets.reflection(to_camera, on_side(to_light, to_camera.z));
        let (fraction, probability) = self.thin_wall_lobe(lobe.cosine, same_side(to_camera, to_light));
        Evaluation {
            value: fraction * lobe.value,
            pdf_to_light: probability * lobe.pdf_to_light,
            pdf_to_camera: probability * lobe.pdf_to_camera,
        }
    }

    fn sample_thin_wall(&self, known: Vec3, u: Vec3) -> Option<Sample> {
        let in_front = on_side(known, 1.0);
        let normal = self.facets.map_or(Vec3::Z, |facets| facets.sample_visible(in_front, u.xy()));
        let (cosine, reflected) = (in_front.dot(normal), reflect(in_front, normal));
        let reflects = u.z < self.thin_wall_lobe(cosine, true).1;
        let direction = on_side(reflected, if reflects { known.z } else { -known.z });
        if self.facets.is_some() {
            return same_side(in_front, reflected).then_some(Sample::Smooth { direction });
        }
        let (fraction, probability) = self.thin_wall_lobe(cosine, reflects);
        Some(Sample::specular(direction, fraction, probability))
    }
}

struct Opaque<'a> {
    point: &'a Point,
    albedos: &'a Table,
    alpha: f32,
    base: Rgb,
}

impl GlossyOverMatte for Opaque<'_> {
    fn facets(&self) -> Option<Microfacets> {
        self.point.facets
    }

    fn fresnel(&self, cosine: f32) -> Rgb {
        let Point { colour, metal, .. } = *self.point;
        (colour + (1.0 - colour) * fresnel::schlick_rise(cosine)) * metal
            + self.point.dielectric_fresnel(cosine) * (1.0 - metal)
    }

    fn passed_and_reflected(&self, cosine: f32) -> (f32, f32) {
        let Point { colour, metal, .. } = *self.point;
        let albedos = self.albedos.at(self.alpha, cosine);
        let dielectric = self.point.dielectric_albedo(albedos);
        let metallic = colour.max_element() * (albedos.x - albedos.y) + albedos.y;
        ((1.0 - dielectric).max(0.0), metallic * metal + dielectric * (1.0 - metal))
    }

    fn base(&self) -> Rgb {
        self.base
    }
}
