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
    Conductor::new(conductor, 1.0, builder).map(Model::Conductor)
}

fn index(conductor: &description::Conductor, builder: &mut Builder) -> Result<Index, String> {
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
    Ok(index)
}

#[derive(Debug)]
pub(super) struct Conductor {
    index: Index,
    /// The index of what lies on the metal.
    outside: f32,
    tint: Texture,
    pub roughness: Roughness,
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
    pub fn new(conductor: &description::Conductor, outside: f32, builder: &mut Builder) -> Result<Self, String> {
        let (index, tint) = (index(conductor, builder)?, builder.texture("tint", &conductor.tint)?);
        Ok(Self { index, outside, tint, roughness: Roughness::build(&conductor.roughness, builder)? })
    }

    pub fn reflectance(&self, uv: Vec2, cosine: f32) -> Rgb {
        // Squares of larger indices would overflow, and they already reflect all but 0.004%.
        const HUGE: Rgb = Rgb::splat(1e5);
        let of_index = |eta: Rgb, k: Rgb| fresnel::conductor(cosine, eta / self.outside, k / self.outside);
        let fresnel = match &self.index {
            Index::Perfect => Rgb::ONE,
            Index::Complex { eta, k } => of_index(eta.rgb(uv).min(HUGE), k.rgb(uv).min(HUGE)),
            Index::FromColour(colour) => {
                let colour = colour.rgb(uv).min(Rgb::splat(0.9999));
                of_index(Rgb::ONE, 2.0 * (colour / (1.0 - colour)).map(f32::sqrt))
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
        facets.reflection(to_camera, to_light).times(|cosine| self.reflectance(site.uv, cosine))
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
