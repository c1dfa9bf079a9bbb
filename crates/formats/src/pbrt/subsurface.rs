//! `subsurface` and `kdsubsurface`: a medium behind a dielectric surface, for which pbrt has a diffusion profile.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{Glass, Ior, Material, Medium, Plastic};

use super::Reader;
use super::media::DEFAULT_SUBSTANCE;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::measured_media::measured;
use crate::translate::media::{not_negative, of_albedo};
use crate::translate::textures::constant;

impl<'d> Reader<'d, '_, '_> {
    /// The surface, and the medium behind it unless a texture would have to colour that.
    pub(super) fn subsurface(&mut self, parameters: &Parameters<'d>) -> Result<(Material, Option<Medium>), Error> {
        let v3 = self.version == Version::V3;
        let roughness = match self.version {
            Version::V3 => self.roughness_v3(parameters, [&["uroughness"], &["vroughness"]], 0.0)?,
            Version::V4 => self.roughness_v4(parameters, "")?,
        };
        let index = parameters.float("eta", 1.33)?;
        let ior = Ior::Constant(index);
        let Some(medium) = self.substance(parameters, index)? else {
            parameters.unsupported(&mut self.builder, "a texture cannot colour a medium, so plastic stands in");
            let reflectance = self.albedo(parameters, parameters.either("Kd", "reflectance"), 0.5)?;
            return Ok((describe!(Plastic { reflectance, ior, roughness }).into(), None));
        };
        self.builder
            .note("`subsurface` is rendered as a medium behind its surface, which pbrt approximates by diffusion");
        let mut glass = describe!(Glass { ior, outside_ior: Some(1.0), roughness });
        if v3 {
            (glass.reflectance, glass.transmittance) =
                (self.albedo(parameters, "Kr", 1.0)?, self.albedo(parameters, "Kt", 1.0)?);
        }
        Ok((glass.into(), Some(medium)))
    }

    /// Nothing if it varies over the surface.
    fn substance(&mut self, parameters: &Parameters<'d>, index: f32) -> Result<Option<Medium>, Error> {
        let (at, v3) = (parameters.at, self.version == Version::V3);
        let scale = not_negative(Vec3::splat(parameters.float("scale", 1.0)?), "scale", at)?;
        let mut g = parameters.float("g", 0.0)?;
        let name = parameters.text("name")?;
        let by_color = !v3 && name.is_none() && !parameters.has("sigma_s") && parameters.has("reflectance");
        if by_color || parameters.kind == "kdsubsurface" {
            let color = self.uniform(parameters, parameters.either("Kd", "reflectance"), Vec3::splat(0.5))?;
            let (Some(color), Some(free_path)) = (color, self.uniform(parameters, "mfp", Vec3::ONE)?) else {
                return Ok(None);
            };
            if (scale * free_path).min_element() == 0.0 {
                return Err(at.error("the mean free path, `mfp` times `scale`, must be above 0"));
            }
            let mut medium = of_albedo((scale * free_path).recip(), color.map(|share| albedo_for(share, index, g)));
            medium.g = g;
            return Ok(Some(medium));
        }
        let mut values = measured(DEFAULT_SUBSTANCE).map_err(|cause| at.error(cause))?;
        match name.map(measured) {
            // The measured scattering is already reduced by g.
            Some(Ok(preset)) => (values, g) = (preset, 0.0),
            Some(Err(cause)) => self.forgive(at.error(cause), "whole milk stands in", at)?,
            None => {}
        }
        for (key, value) in ["sigma_s", "sigma_a"].into_iter().zip(&mut values).filter(|_| v3 || name.is_none()) {
            let Some(given) = self.uniform(parameters, key, *value)? else { return Ok(None) };
            *value = given;
        }
        let [scattering, absorption] = values.map(|value| (value * scale).into());
        Ok(Some(describe!(Medium { scattering, absorption, g })))
    }

    /// A colour, unless it is a texture that varies.
    fn uniform(&mut self, parameters: &Parameters<'d>, name: &str, default: Vec3) -> Result<Option<Vec3>, Error> {
        if !parameters.has(name) {
            return Ok(Some(default));
        }
        let texture = self.color_texture(parameters, name, default.x)?;
        constant(&texture).map(|color| not_negative(color, name, parameters.at)).transpose()
    }
}

/// The albedo of a deep medium that gives back `share` of the light that has entered it through a smooth surface.
fn albedo_for(share: f32, index: f32, g: f32) -> f32 {
    let index = index.max(1.0);
    // Egan and Hilgeman's fit to what the surface turns back of diffuse light from below.
    let turned_back = -1.44 / (index * index) + 0.71 / index + 0.668 + 0.0636 * index;
    // The mean cosine of diffuse light once it has been refracted.
    let cosine = 2.0 / 3.0 * index * index * (1.0 - (1.0 - index.powi(-2)).powf(1.5));
    // s² = (1 − a) / (1 − a g) is the similarity parameter. The medium reflects by Hapke's formula the first time,
    // and by van de Hulst's, for diffuse light, after each reflection at the surface.
    let given_back = |s: f32| {
        let (first, later) = ((1.0 - s) / (1.0 + 2.0 * cosine * s), (1.0 - s) * (1.0 - 0.139 * s) / (1.0 + 1.17 * s));
        first * (1.0 - turned_back) / (1.0 - turned_back * later)
    };
    let (s, _) = (0..24).fold((0.0, 1.0), |(low, high): (f32, f32), _| {
        let middle = (low + high) / 2.0;
        if given_back(middle) > share { (middle, high) } else { (low, middle) }
    });
    ((1.0 - s * s) / (1.0 - g * s * s)).clamp(0.0, 1.0)
}

#[test]
fn a_color_gives_the_albedo_that_is_known_to_reflect_it() {
    // Giovanelli's half-space of albedo 0.9 behind glass reflects 0.26 of normal light, 0.04 of it at the surface.
    assert!((albedo_for((0.26 - 0.04) / 0.96, 1.5, 0.0) - 0.9).abs() < 0.015);
    assert!(albedo_for(0.0, 1.33, 0.0) < 1e-6 && albedo_for(1.0, 1.33, 0.7) == 1.0);
}
