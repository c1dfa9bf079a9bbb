//! Metals, polished or rough.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::directions::{mirrored, same_side};
use super::model::{Lobes, Model, Scatter};
use super::roughness::Roughness;
use super::{Evaluation, Rgb, Sample, Site, fresnel};
use crate::description::{self, unknown};
use crate::spectrum;
use crate::textures::Texture;

pub(super) fn build(conductor: &description::Conductor, builder: &mut Builder) -> Result<Model, String> {
    let index = match (&conductor.metal, &conductor.eta, &conductor.k, &conductor.reflectance) {
        (None, None, None, None) => Index::Perfect,
        (Some(name), None, None, None) => {
            let (eta, k) =
                spectrum::named_metal(name).ok_or_else(|| unknown("metal", name, spectrum::metal_names()))?;
            Index::Complex { eta: Texture::Constant(eta), k: Texture::Constant(k) }
        }
        (None, Some(eta), Some(k), None) => {
            Index::Complex { eta: builder.texture("eta", eta)?, k: builder.texture("k", k)? }
        }
        (None, None, None, Some(reflectance)) => Index::FromColour(builder.texture("reflectance", reflectance)?),
        _ => return Err("a conductor takes one of `metal`, `eta` with `k`, or `reflectance`".into()),
    };
    let tint = builder.texture("tint", &conductor.tint)?;
    Ok(Model::Conductor(Conductor { index, tint, roughness: Roughness::build(&conductor.roughness, builder)? }))
}

#[derive(Debug)]
pub(super) struct Conductor {
    index: Index,
    tint: Texture,
    roughness: Roughness,
}

#[derive(Debug)]
enum Index {
    Perfect,
    Complex {
        eta: Texture,
        k: Texture,
    },
    /// 1 + i k, with the k that gives this colour at normal incidence, as in pbrt v4.
    FromColour(Texture),
}

impl Conductor {
    fn reflectance(&self, uv: Vec2, cosine: f32) -> Rgb {
        // Squares of larger indices would overflow, and they already reflect all but 0.004%.
        const HUGE: Rgb = Rgb::splat(1e5);
        let fresnel = match &self.index {
            Index::Perfect => Rgb::ONE,
            Index::Complex { eta, k } => fresnel::conductor(cosine, eta.rgb(uv).min(HUGE), k.rgb(uv).min(HUGE)),
            Index::FromColour(colour) => {
                let colour = colour.rgb(uv).min(Rgb::splat(0.9999));
                fresnel::conductor(cosine, Rgb::ONE, 2.0 * (colour / (1.0 - colour)).map(f32::sqrt))
            }
        };
        fresnel * self.tint.rgb(uv)
    }
}

impl Scatter for Conductor {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let Some(facets) = self.roughness.at(site.uv).filter(|_| same_side(to_camera, to_light)) else {
            return Evaluation::default();
        };
        let lobe = facets.reflection(to_camera, to_light);
        Evaluation {
            value: self.reflectance(site.uv, lobe.cosine) * lobe.value,
            pdf_to_light: lobe.pdf_to_light,
            pdf_to_camera: lobe.pdf_to_camera,
        }
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        match self.roughness.at(site.uv) {
            Some(facets) => facets.sample_reflection(known, u).map(|direction| Sample::Smooth { direction }),
            None => Some(Sample::specular(mirrored(known), self.reflectance(site.uv, known.z.abs()), 1.0)),
        }
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        // At the mean cosine of diffuse light.
        self.reflectance(uv, 2.0 / 3.0)
    }

    fn lobes(&self) -> Lobes {
        self.roughness.lobes().unless(self.tint.is_always(0.0))
    }
}
