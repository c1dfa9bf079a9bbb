//! Matte surfaces: Lambert's law, and Oren and Nayar's qualitative model of rough ones (1994).

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::builder::Builder;
use super::directions::{cosine_weighted, same_side};
use super::model::{Lobes, Model, Scatter};
use super::{Evaluation, Rgb, Sample, Site};
use crate::description;
use crate::textures::Texture;

pub(super) fn build(diffuse: &description::Diffuse, builder: &mut Builder) -> Result<Model, String> {
    let sigma = Some(builder.texture("sigma", &diffuse.sigma)?).filter(|sigma| !sigma.is_always(0.0));
    Ok(match (builder.texture("reflectance", &diffuse.reflectance)?, sigma) {
        (Texture::Constant(reflectance), None) => Model::Lambert(Lambert::new(reflectance)),
        (reflectance, sigma) => Model::Diffuse(Diffuse { reflectance, sigma }),
    })
}

#[derive(Debug)]
pub(super) struct Lambert {
    reflectance: Rgb,
}

impl Lambert {
    #[inline(always)]
    pub fn new(reflectance: Rgb) -> Self {
        Self { reflectance }
    }
}

impl Scatter for Lambert {
    #[inline(always)]
    fn evaluate(&self, _: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        let scale = if same_side(to_camera, to_light) { FRAC_1_PI } else { 0.0 };
        Evaluation {
            value: self.reflectance * scale,
            pdf_to_light: to_light.z.abs() * scale,
            pdf_to_camera: to_camera.z.abs() * scale,
        }
    }

    #[inline(always)]
    fn sample(&self, _: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        Some(Sample::Smooth { direction: cosine_weighted(known.z, u) })
    }

    fn albedo(&self, _: Vec2) -> Rgb {
        self.reflectance
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.reflectance == Rgb::ZERO)
    }
}

/// Textured, rough, or both.
#[derive(Debug)]
pub(super) struct Diffuse {
    reflectance: Texture,
    /// In degrees.
    sigma: Option<Texture>,
}

impl Diffuse {
    pub fn is_lambertian(&self) -> bool {
        self.sigma.is_none()
    }
}

impl Scatter for Diffuse {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        if !same_side(to_camera, to_light) {
            return Evaluation::default();
        }
        let rough = |sigma: &Texture| oren_nayar(sigma.scalar(site.uv), to_camera, to_light);
        let reflectance = self.reflectance.rgb(site.uv) * self.sigma.as_ref().map_or(1.0, rough);
        Lambert::new(reflectance).evaluate(site, to_camera, to_light)
    }

    fn sample(&self, _: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        Some(Sample::Smooth { direction: cosine_weighted(known.z, u) })
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.reflectance.rgb(uv)
    }

    fn lobes(&self) -> Lobes {
        Lobes::MATTE.unless(self.reflectance.is_always(0.0))
    }
}

/// The factor on Lambert's law, A + B max(0, cos Δφ) sin α tan β, with α the larger polar angle and β the smaller.
fn oren_nayar(sigma_degrees: f32, first: Vec3, second: Vec3) -> f32 {
    let variance = sigma_degrees.min(90.0).to_radians().powi(2);
    let a = 1.0 - 0.5 * variance / (variance + 0.33);
    let b = 0.45 * variance / (variance + 0.09);
    a + b * first.xy().dot(second.xy()).max(0.0) / first.z.abs().max(second.z.abs())
}
