//! Phong's lobe around the mirror direction, made reciprocal and normalised by Lafortune and Willems (1994).

use std::f32::consts::{FRAC_1_PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles};
use vcm_geometry::warp;

use super::builder::Builder;
use super::directions::{cosine_weighted, mirrored, odds, same_side};
use super::model::{Lobes, Model, Scatter};
use super::{Evaluation, Rgb, Sample, Site};
use crate::description;
use crate::textures::Texture;

/// The lobe ends where only this share of it lies further out. That spares most evaluations the power.
const TAIL: f32 = 1e-5;
/// Beyond it, the rounding of a cosine changes its power by more than a percent.
const MAX_EXPONENT: f32 = 1e5;
/// About as narrow as microfacets that focus: 2 / α².
const FOCUSING_EXPONENT: f32 = 140.0;

pub(super) fn build(phong: &description::Phong, builder: &mut Builder) -> Result<Model, String> {
    if !(0.0..=MAX_EXPONENT).contains(&phong.exponent) {
        return Err(format!("exponent: must be from 0 to {MAX_EXPONENT}, but is {}", phong.exponent));
    }
    let lobe = CosinePower::new(phong.exponent);
    Ok(match (builder.texture("diffuse", &phong.diffuse)?, builder.texture("specular", &phong.specular)?) {
        (Texture::Constant(diffuse), Texture::Constant(specular)) => Model::Phong(Phong::new(diffuse, specular, lobe)),
        (diffuse, specular) => Model::TexturedPhong(TexturedPhong { diffuse, specular, lobe }),
    })
}

/// cos^exponent of the angle to an axis.
#[derive(Clone, Copy, Debug)]
struct CosinePower {
    exponent: f32,
    /// A few multiplications then replace `powf`.
    whole_exponent: Option<u32>,
    last_cosine: f32,
}

impl CosinePower {
    fn new(exponent: f32) -> Self {
        let whole_exponent = (exponent.fract() == 0.0 && exponent < 1024.0).then_some(exponent as u32);
        Self { exponent, whole_exponent, last_cosine: TAIL.powf(1.0 / (exponent + 1.0)) }
    }

    #[inline(always)]
    fn at(&self, cosine: f32) -> f32 {
        if cosine < self.last_cosine {
            return 0.0;
        }
        let Some(mut bits) = self.whole_exponent else { return cosine.powf(self.exponent) };
        let (mut power, mut square) = (1.0, cosine);
        while bits > 1 {
            power *= if bits & 1 == 1 { square } else { 1.0 };
            square *= square;
            bits >>= 1;
        }
        if bits == 1 { power * square } else { power }
    }

    /// Over the solid angle.
    fn integral(&self) -> f32 {
        (1.0 - TAIL) * TAU / (self.exponent + 1.0)
    }

    fn sample(&self, axis: Vec3, u: Vec3) -> Vec3 {
        // A point in a disk gives an azimuth without trigonometry, and its squared radius is uniform.
        let disk = warp::concentric_disk(u.xy());
        let uniform = disk.length_squared().clamp(1e-30, 1.0);
        let cosine = (1.0 - uniform * (1.0 - TAIL)).powf(1.0 / (self.exponent + 1.0));
        let around = disk * ((1.0 - cosine * cosine) / uniform).sqrt();
        let (first, second) = axis.any_orthonormal_pair();
        // The power magnifies any error in the length.
        (first * around.x + second * around.y + axis * cosine).normalize()
    }
}

/// With constant colours.
#[derive(Debug)]
pub(super) struct Phong {
    lobe: CosinePower,
    matte_value: Rgb,
    peak_value: Rgb,
    /// The lobes' densities at their peaks, times the probability of choosing each.
    matte_density: f32,
    peak_density: f32,
    glossy_probability: f32,
    albedo: Rgb,
}

impl Phong {
    #[inline]
    fn new(diffuse: Rgb, specular: Rgb, lobe: CosinePower) -> Self {
        let glossy_probability = odds(specular.element_sum(), diffuse.element_sum());
        Self {
            lobe,
            matte_value: diffuse * FRAC_1_PI,
            peak_value: specular * ((lobe.exponent + 2.0) / TAU),
            matte_density: (1.0 - glossy_probability) * FRAC_1_PI,
            peak_density: glossy_probability / lobe.integral(),
            glossy_probability,
            albedo: diffuse + specular,
        }
    }

    /// It needs only the directions' cosines with the normal, and the cosine between one and the other's mirror image.
    #[inline(always)]
    pub fn of_cosines(&self, to_camera: f32, to_light: f32, off_mirror: f32) -> Evaluation {
        if !same_side(Vec3::Z * to_camera, Vec3::Z * to_light) {
            return Evaluation::default();
        }
        let power = self.lobe.at(off_mirror);
        let glossy_density = self.peak_density * power;
        Evaluation {
            value: self.matte_value + self.peak_value * power,
            pdf_to_light: self.matte_density * to_light.abs() + glossy_density,
            pdf_to_camera: self.matte_density * to_camera.abs() + glossy_density,
        }
    }

    /// Whether the lobe is wide enough to bear the rounding of a cosine that is found without the shading frame.
    #[inline(always)]
    pub fn is_wide(&self) -> bool {
        self.lobe.exponent < 500.0
    }
}

impl Scatter for Phong {
    fn evaluate(&self, _: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.of_cosines(to_camera.z, to_light.z, mirrored(to_camera).dot(to_light))
    }

    #[inline]
    fn sample(&self, _: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        let is_glossy = u.z < self.glossy_probability;
        let direction = if is_glossy { self.lobe.sample(mirrored(known), u) } else { cosine_weighted(known.z, u) };
        same_side(known, direction).then_some(Sample::Smooth { direction })
    }

    fn albedo(&self, _: Vec2) -> Rgb {
        self.albedo
    }

    fn lobes(&self) -> Lobes {
        let focuses = self.glossy_probability > 0.0 && self.lobe.exponent > FOCUSING_EXPONENT;
        Lobes { focuses, ..Lobes::MATTE }.unless(self.albedo == Rgb::ZERO)
    }
}

#[derive(Debug)]
pub(super) struct TexturedPhong {
    diffuse: Texture,
    specular: Texture,
    lobe: CosinePower,
}

impl TexturedPhong {
    fn at(&self, uv: Vec2) -> Phong {
        Phong::new(self.diffuse.rgb(uv), self.specular.rgb(uv), self.lobe)
    }
}

impl Scatter for TexturedPhong {
    fn evaluate(&self, site: Site, to_camera: Vec3, to_light: Vec3) -> Evaluation {
        self.at(site.uv).evaluate(site, to_camera, to_light)
    }

    fn sample(&self, site: Site, known: Vec3, u: Vec3) -> Option<Sample> {
        self.at(site.uv).sample(site, known, u)
    }

    fn albedo(&self, uv: Vec2) -> Rgb {
        self.at(uv).albedo
    }

    fn lobes(&self) -> Lobes {
        Lobes { focuses: !self.specular.is_always(0.0) && self.lobe.exponent > FOCUSING_EXPONENT, ..Lobes::MATTE }
    }
}
