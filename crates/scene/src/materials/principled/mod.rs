//! Disney's principled BSDF (Burley 2012 and 2015), solid and thin, with the conventions of Mitsuba 3.
//!
//! Its lobes are added, not layered, so a bright base can reflect more than it receives at grazing angles.

mod clearcoat;
mod solid;
mod thin;

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3};

use super::builder::{Builder, at};
use super::microfacet::Microfacets;
use super::model::{Lobes, Model};
use super::roughness::Roughness;
use super::{IndexOfRefraction, Rgb, fresnel};
use crate::description::{self, Distribution, Remap};
use crate::spectrum::luminance;
use crate::textures::Texture;

pub(super) use self::{solid::Solid, thin::Thin};

/// No lobe is narrower, so none is specular.
const NARROWEST: f32 = 1e-3;

pub(super) fn build(material: &description::Principled, builder: &mut Builder) -> Result<Model, String> {
    let ior = IndexOfRefraction::new(&material.ior).map_err(at("ior"))?;
    let finish = builder.texture("roughness", &material.roughness)?;
    let base = Base {
        color: builder.texture("base_color", &material.base_color)?,
        roughness: builder.texture("roughness", &material.roughness)?,
        anisotropic: builder.texture("anisotropic", &material.anisotropic)?,
        transmission: builder.texture("transmission", &material.transmission)?,
        specular_tint: builder.texture("specular_tint", &material.specular_tint)?,
        sheen: builder.texture("sheen", &material.sheen)?,
        sheen_tint: builder.texture("sheen_tint", &material.sheen_tint)?,
        flatness: builder.texture("flatness", &material.flatness)?,
        eta: ior.nominal(),
        focuses: Roughness::new(Distribution::Ggx, finish, None, Remap::Square).lobes().focuses,
    };
    builder.is_anisotropic |= !base.anisotropic.is_always(0.0);
    if material.thin {
        let diffuse_transmission = builder.texture("diffuse_transmission", &material.diffuse_transmission)?;
        return Ok(Model::PrincipledThin(Box::new(Thin { base, diffuse_transmission })));
    }
    let refracts = !base.transmission.is_always(0.0);
    if refracts {
        builder.enclose(ior, material.outside_ior, &material.interior)?;
    }
    Ok(Model::Principled(Box::new(Solid {
        base,
        metallic: builder.texture("metallic", &material.metallic)?,
        clearcoat: builder.texture("clearcoat", &material.clearcoat)?,
        clearcoat_gloss: builder.texture("clearcoat_gloss", &material.clearcoat_gloss)?,
        refracts,
    })))
}

/// What the solid and the thin model share.
#[derive(Debug)]
struct Base {
    color: Texture,
    roughness: Texture,
    anisotropic: Texture,
    transmission: Texture,
    specular_tint: Texture,
    sheen: Texture,
    sheen_tint: Texture,
    flatness: Texture,
    eta: f32,
    focuses: bool,
}

/// The textures' values at one point.
struct Point {
    color: Rgb,
    /// The colour at a luminance of 1.
    hue: Rgb,
    roughness: f32,
    aspect: f32,
    transmission: f32,
    specular_tint: f32,
    sheen: Rgb,
    flatness: f32,
}

impl Base {
    fn at(&self, uv: Vec2) -> Point {
        let color = self.color.rgb(uv);
        let hue = if luminance(color) > 1e-20 { color / luminance(color) } else { Rgb::ONE };
        Point {
            color,
            hue,
            roughness: self.roughness.share(uv),
            aspect: (1.0 - 0.9 * self.anisotropic.share(uv)).sqrt(),
            transmission: self.transmission.share(uv),
            specular_tint: self.specular_tint.share(uv),
            sheen: self.sheen.scalar(uv) * Rgb::ONE.lerp(hue, self.sheen_tint.share(uv)),
            flatness: self.flatness.share(uv),
        }
    }

    fn lobes(&self) -> Lobes {
        Lobes { focuses: self.focuses, ..Lobes::MATTE }
    }
}

impl Point {
    fn facets(&self, roughness: f32) -> Microfacets {
        let alpha = Vec2::new(self.aspect.recip(), self.aspect) * roughness * roughness;
        Microfacets::new(Distribution::Ggx, alpha.max(Vec2::splat(NARROWEST)))
    }

    /// The matte lobe for two directions on one side, whose cosine with their half vector is `half`.
    fn matte(&self, first: Vec3, second: Vec3, half: f32) -> Rgb {
        let cosines = [first.z.abs(), second.z.abs()];
        let [a, b] = cosines.map(fresnel::schlick_rise);
        let bounce = self.roughness * half * half;
        // Dark at the rim if smooth, and retro-reflective if rough (Burley 2012, section 5.3).
        let diffuse = (1.0 + (2.0 * bounce - 0.5) * a) * (1.0 + (2.0 * bounce - 0.5) * b);
        // Hanrahan and Krueger's single scattering, which flattens the shading.
        let rim = (1.0 + (bounce - 1.0) * a) * (1.0 + (bounce - 1.0) * b);
        let flat = 1.25 * (rim * ((cosines[0] + cosines[1]).recip() - 0.5) + 0.5);
        self.color * (FRAC_1_PI * (diffuse + (flat - diffuse) * self.flatness))
    }

    fn sheen(&self, half: f32) -> Rgb {
        self.sheen * fresnel::schlick_rise(half)
    }

    /// A rough bound on the sheen's albedo, for choosing lobes.
    fn sheen_albedo(&self) -> Rgb {
        0.1 * self.sheen
    }

    /// A dielectric's reflectance, tinted toward the base colour's hue.
    fn dielectric(&self, cosine: f32, eta: f32) -> Rgb {
        let tinted = schlick(self.hue * fresnel::dielectric(1.0, eta), cosine, eta);
        Rgb::splat(fresnel::dielectric(cosine, eta)).lerp(tinted, self.specular_tint)
    }
}

/// Schlick's formula, which takes the angle in the thinner medium.
fn schlick(at_normal: Rgb, cosine: f32, eta: f32) -> Rgb {
    let cosine = if eta >= 1.0 { cosine } else { fresnel::refraction(cosine, eta).1 };
    at_normal + (1.0 - at_normal) * fresnel::schlick_rise(cosine)
}

/// The probabilities of some lobes, from weights that are not negative.
struct Odds<const N: usize>([f32; N]);

impl<const N: usize> Odds<N> {
    fn new(weights: [f32; N]) -> Self {
        let total = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        Self(weights.map(|weight| weight / total))
    }

    /// The lobe that `u.z` chooses, and `u` with z uniform again.
    fn choose(&self, u: Vec3) -> Option<(usize, Vec3)> {
        let mut rest = u.z;
        for (lobe, &probability) in self.0.iter().enumerate() {
            if rest < probability {
                return Some((lobe, u.with_z((rest / probability).min(1.0_f32.next_down()))));
            }
            rest -= probability;
        }
        None
    }

    fn mix(&self, densities: [f32; N]) -> f32 {
        self.0.iter().zip(densities).map(|(probability, density)| probability * density).sum()
    }
}
