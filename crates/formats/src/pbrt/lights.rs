//! Lights, with v4's scaling to a stated power or illuminance.

use std::f32::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec3, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{
    Bitmap, DirectionalLight, Emission, EnvironmentMap, Falloff, ImageTexture, Layout, Light, Pattern, PointLight,
    SpotLight, UniformSky, Wrap,
};

use super::parameters::Parameters;
use super::version::Version;
use super::{Reader, images};
use crate::Error;
use crate::translate::textures::{luminances, product, uniform};

/// The factor that takes a light from what it gives at a scale of 1 to what the parameter `name` asks for.
pub(super) fn to_target(
    parameters: &Parameters,
    name: &str,
    at_unit_scale: impl FnOnce() -> f32,
) -> Result<f32, Error> {
    let target = parameters.float(name, -1.0)?;
    Ok(if target > 0.0 { target / at_unit_scale().max(1e-20) } else { 1.0 })
}

fn keeps_angles(matrix: DMat3) -> bool {
    let products = matrix.transpose() * matrix;
    (products / products.x_axis.x).abs_diff_eq(DMat3::IDENTITY, 1e-4)
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn strength(&mut self, parameters: &Parameters, name: &str) -> Result<Vec3, Error> {
        parameters.skip(&mut self.builder, &["samples", "nsamples"]);
        Ok(self.light_color(parameters, name)? * self.color(parameters, "scale", Vec3::ONE)? * self.gain)
    }

    pub(super) fn light(&mut self, parameters: &Parameters<'d>) -> Result<(), Error> {
        let to_world = self.state.transform;
        let from = parameters.point("from", DVec3::ZERO)?;
        let position = to_world.transform_point3(from).into();
        let direction = || Ok::<_, Error>(to_world.transform_vector3(parameters.point("to", DVec3::Z)? - from).into());
        let light: Light = match parameters.kind {
            "goniometric" => self.goniometric(parameters)?,
            "projection" => self.projector(parameters)?,
            "point" => {
                // v3 adds `from` after the transform, for this light alone.
                let position =
                    if self.version == Version::V3 { (to_world.translation + from).into() } else { position };
                let intensity = self.strength(parameters, "I")? * to_target(parameters, "power", || 4.0 * PI)?;
                describe!(PointLight { position, intensity: intensity.into() }).into()
            }
            "spot" => {
                let outer_angle = parameters.float("coneangle", 30.0)?;
                let inner_angle = (outer_angle - parameters.float("conedeltaangle", 5.0)?.max(0.0)).max(0.0);
                // A smooth step passes half of the light between the two cones.
                let solid_angle =
                    || TAU * (1.0 - (inner_angle.to_radians().cos() + outer_angle.to_radians().cos()) / 2.0);
                let intensity = (self.strength(parameters, "I")? * to_target(parameters, "power", solid_angle)?).into();
                let falloff = if self.version == Version::V3 { Falloff::Quartic } else { Falloff::Smoothstep };
                let mut spot = describe!(SpotLight {
                    position,
                    direction: direction()?,
                    intensity,
                    inner_angle,
                    outer_angle,
                    falloff
                });
                if !keeps_angles(to_world.matrix3) {
                    let ahead = parameters.point("to", DVec3::Z)? - from;
                    (spot.position, spot.direction, spot.transform) = (from.into(), ahead.into(), to_world.into());
                    if self.culls_spots {
                        self.cull(&mut spot);
                    }
                }
                spot.into()
            }
            "distant" => {
                let irradiance = self.strength(parameters, "L")? * to_target(parameters, "illuminance", || 1.0)?;
                describe!(DirectionalLight { direction: direction()?, irradiance: irradiance.into() }).into()
            }
            "infinite" => self.infinite(parameters)?,
            _ => {
                parameters.unsupported(&mut self.builder, "it is left out");
                return Ok(());
            }
        };
        self.has_lamps |= !matches!(light, Light::Sky(_));
        self.builder.add_light(light, parameters.at);
        Ok(())
    }

    /// The name of a light's image, if it has one.
    pub(super) fn light_map(&mut self, parameters: &Parameters<'d>) -> Result<Option<&'d str>, Error> {
        let Some(name) = parameters.text(parameters.either("mapname", "filename"))? else { return Ok(None) };
        Ok(self.finds(name, "the light shines evenly", parameters.at)?.then_some(name))
    }

    pub(super) fn light_image(&mut self, name: &str, parameters: &Parameters) -> Result<String, Error> {
        match self.version {
            Version::V3 => self.changed_image(name, "linear", parameters.at, images::undecoded),
            Version::V4 => self.builder.image_file(name, parameters.at),
        }
    }

    fn infinite(&mut self, parameters: &Parameters<'d>) -> Result<Light, Error> {
        let strength = self.strength(parameters, "L")?;
        if let Some(portal) = parameters.get("portal") {
            self.builder.warn(&portal.at, "a `portal` is not supported; the whole sky shines");
        }
        let Some(name) = self.light_map(parameters)? else {
            let radiance = strength * to_target(parameters, "illuminance", || PI)?;
            return Ok(describe!(UniformSky { radiance: radiance.into() }).into());
        };
        let bitmap = self.builder.read_image(name, parameters.at)?;
        let layout = if parameters.has("mapname") {
            Layout::LatLong
        } else if bitmap.width == bitmap.height {
            Layout::EqualArea
        } else {
            self.builder
                .warn(parameters.at, format!("`{name}` is not square, so it is read as latitude and longitude"));
            Layout::LatLong
        };
        let file = match layout {
            Layout::EqualArea => self.changed_image(name, "sharp", parameters.at, images::sharpened)?,
            _ => self.light_image(name, parameters)?,
        };
        let scale = (strength * to_target(parameters, "illuminance", || nominal_illuminance(&bitmap))?).into();
        let transform = DAffine3::from_mat3(self.state.transform.matrix3).into();
        Ok(describe!(EnvironmentMap { file, scale, layout, transform }).into())
    }

    /// What the current area light makes of a shape. pbrt gives `power` to each triangle, whose mean `area` this takes.
    pub(super) fn emission(&mut self, area: f64) -> Result<Option<Emission>, Error> {
        let Some(parameters) = self.state.area_light.clone() else { return Ok(None) };
        if !matches!(parameters.kind, "diffuse" | "area") {
            parameters.unsupported(&mut self.builder, "a `diffuse` one stands in");
        }
        self.has_lamps = true;
        let two_sided = parameters.flag("twosided", false)?;
        let image = parameters.text("filename")?.map(|name| self.builder.image(parameters.at, name)).transpose()?;
        let power = || {
            let texels = image.as_ref().map_or(vec![1.0], |(_, bitmap)| luminances(bitmap));
            let luminance = texels.iter().map(|texel| f64::from(*texel)).sum::<f64>() / texels.len() as f64;
            (luminance * area) as f32 * if two_sided { TAU } else { PI }
        };
        let mut radiance = uniform(self.strength(&parameters, "L")? * to_target(&parameters, "power", power)?);
        if let Some((file, _)) = image {
            radiance =
                product(Pattern::from(describe!(ImageTexture { file, wrap: [Wrap::Clamp; 2] })).into(), radiance);
        }
        Ok(Some(describe!(Emission { radiance, two_sided })))
    }
}

/// What pbrt takes an equal-area map's illuminance on a surface that faces +z to be, which is half of the true value.
fn nominal_illuminance(bitmap: &Bitmap) -> f32 {
    let texels = luminances(bitmap);
    let from_middle = |index: usize, count: usize| (2.0 * (index as f64 + 0.5) / count as f64 - 1.0).abs();
    let weighted = texels.iter().enumerate().map(|(index, luminance)| {
        let radius = from_middle(index % bitmap.width, bitmap.width) + from_middle(index / bitmap.width, bitmap.height);
        f64::from(*luminance) * (1.0 - radius * radius).max(0.0)
    });
    TAU * (weighted.sum::<f64>() / texels.len() as f64) as f32
}
