//! The materials of pbrt v3.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{
    Diffuse, DiffuseTransmission, Glass, Interior, Ior, Material, MetallicRoughness, Mirror, Plastic, Remap, Roughness,
};

use super::Reader;
use super::parameters::Parameters;
use crate::Error;
use crate::translate::surface::{Surface, matte};
use crate::translate::textures::{constant, is_level, product, uniform};

impl<'d> Reader<'d, '_, '_> {
    /// Nothing if v3 has no material of this type.
    pub(super) fn material_v3(&mut self, parameters: &Parameters<'d>) -> Result<Option<Surface>, Error> {
        let material: Material = match parameters.kind {
            "matte" => describe!(Diffuse {
                reflectance: self.albedo(parameters, "Kd", 0.5)?,
                sigma: self.float_texture(parameters, "sigma", 0.0)?,
            })
            .into(),
            "mirror" => describe!(Mirror { reflectance: self.albedo(parameters, "Kr", 0.9)? }).into(),
            "metal" => {
                let mut metal = self.metal(parameters, "")?;
                metal.roughness = self.roughness(parameters, "", 0.01, Remap::PbrtV3)?;
                metal.into()
            }
            "glass" => describe!(Glass {
                ior: self.index(parameters, parameters.either("eta", "index"), 1.5)?,
                outside_ior: Some(1.0),
                reflectance: self.albedo(parameters, "Kr", 1.0)?,
                transmittance: self.albedo(parameters, "Kt", 1.0)?,
                roughness: self.roughness(parameters, "", 0.0, Remap::PbrtV3)?,
            })
            .into(),
            "plastic" => self.glossy(parameters, Ior::Constant(1.5))?,
            "substrate" => self.substrate(parameters)?,
            "uber" => return self.uber(parameters).map(Some),
            "translucent" => self.translucent(parameters)?,
            "disney" => self.disney(parameters)?,
            _ => return Ok(None),
        };
        Ok(Some(material.into()))
    }

    /// `Kd` plus a highlight of `Ks`.
    fn glossy(&mut self, parameters: &Parameters<'d>, ior: Ior) -> Result<Material, Error> {
        let (reflectance, specular) = (self.albedo(parameters, "Kd", 0.25)?, self.albedo(parameters, "Ks", 0.25)?);
        let roughness = self.roughness(parameters, "", 0.1, Remap::PbrtV3)?;
        if is_level(&specular, 0.0) {
            return Ok(matte(reflectance));
        }
        parameters.approximated(&mut self.builder, "our plastic stands in, whose coat takes its light from the base");
        Ok(describe!(Plastic { reflectance, specular, ior, roughness }).into())
    }

    fn substrate(&mut self, parameters: &Parameters<'d>) -> Result<Material, Error> {
        let (reflectance, facing) = (self.albedo(parameters, "Kd", 0.5)?, self.albedo(parameters, "Ks", 0.5)?);
        // `Ks` is the reflectance at normal incidence: the index gives its brightest channel, and a tint the rest.
        let (peak, specular) = match constant(&facing) {
            Some(color) if color.max_element() > 0.0 => (color.max_element(), uniform(color / color.max_element())),
            Some(_) => (0.0, facing),
            None => (0.04, 1.0.into()),
        };
        let amplitude = peak.clamp(1e-4, 0.5).sqrt();
        let ior = Ior::Constant((1.0 + amplitude) / (1.0 - amplitude));
        let roughness = self.roughness(parameters, "", 0.1, Remap::PbrtV3)?;
        parameters.approximated(&mut self.builder, "plastic stands in, with an index from `Ks`");
        Ok(describe!(Plastic { reflectance, specular, ior, roughness }).into())
    }

    fn uber(&mut self, parameters: &Parameters<'d>) -> Result<Surface, Error> {
        let ior = self.plain_index(parameters, parameters.either("eta", "index"), 1.5)?;
        let (mirrored, transmitted) = (self.albedo(parameters, "Kr", 0.0)?, self.albedo(parameters, "Kt", 0.0)?);
        let mut surface = Surface::from(self.glossy(parameters, ior.clone())?);
        if !is_level(&transmitted, 0.0) {
            parameters.approximated(&mut self.builder, "with `Kt`, a blend with glass stands in for the sum");
            // The glass gets the share that it transmits, and so is as bright as it should be.
            let share = constant(&transmitted).map_or(1.0, Vec3::max_element);
            let transmittance = product(transmitted, share.recip().into());
            let glass = describe!(Glass { ior, outside_ior: Some(1.0), reflectance: mirrored, transmittance });
            surface = surface.blend(Material::from(glass).into(), share.into(), parameters.at, &mut self.builder);
        } else if !is_level(&mirrored, 0.0) {
            parameters.approximated(&mut self.builder, "with `Kr`, smooth plastic stands in");
            let (reflectance, roughness) = (self.albedo(parameters, "Kd", 0.25)?, Roughness::default());
            surface.scattering = describe!(Plastic { reflectance, specular: mirrored, ior, roughness }).into();
        }
        surface.opacity = self.albedo(parameters, "opacity", 1.0)?;
        Ok(surface)
    }

    fn translucent(&mut self, parameters: &Parameters<'d>) -> Result<Material, Error> {
        let color = self.albedo(parameters, "Kd", 0.25)?;
        let sheet = describe!(DiffuseTransmission {
            reflectance: product(color.clone(), self.albedo(parameters, "reflect", 0.5)?),
            transmittance: product(color, self.albedo(parameters, "transmit", 0.5)?),
        });
        self.roughness(parameters, "", 0.1, Remap::PbrtV3)?;
        if !is_level(&self.albedo(parameters, "Ks", 0.25)?, 0.0) {
            parameters.approximated(&mut self.builder, "its glossy part `Ks` is left out");
        }
        Ok(sheet.into())
    }

    fn disney(&mut self, parameters: &Parameters<'d>) -> Result<Material, Error> {
        let transmission = self.float_texture(parameters, "spectrans", 0.0)?;
        let solid = !is_level(&transmission, 0.0) && !parameters.flag("thin", false)?;
        parameters
            .unsupported(&mut self.builder, "glTF's material stands in, without sheen, clear coat, tint or anisotropy");
        Ok(describe!(MetallicRoughness {
            base_color: self.albedo(parameters, "color", 0.5)?,
            metallic: self.float_texture(parameters, "metallic", 0.0)?,
            roughness: self.float_texture(parameters, "roughness", 0.5)?,
            transmission,
            ior: self.plain_index(parameters, "eta", 1.5)?,
            interior: solid.then(Interior::default),
        })
        .into())
    }
}
