//! The materials of pbrt v4.

use vcm_scene::describe;
use vcm_scene::description::{Conductor, DiffuseTransmission, Glass, Material, Plastic, Remap, ThinGlass};

use super::Reader;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::surface::matte;
use crate::translate::textures::product;

impl<'d> Reader<'d, '_, '_> {
    /// Nothing if v4 has no material of this type.
    pub(super) fn material_v4(&mut self, parameters: &Parameters<'d>) -> Result<Option<Material>, Error> {
        Ok(Some(match parameters.kind {
            "diffuse" => matte(self.albedo(parameters, "reflectance", 0.5)?),
            "conductor" => self.conductor(parameters, "")?.into(),
            "dielectric" => describe!(Glass {
                ior: self.index(parameters, "eta", 1.5)?,
                outside_ior: Some(1.0),
                roughness: self.roughness(parameters, "", 0.0, Remap::SquareRoot)?,
            })
            .into(),
            "thindielectric" => describe!(ThinGlass { ior: self.plain_index(parameters, "eta", 1.5)? }).into(),
            "diffusetransmission" => {
                let scale = parameters.float("scale", 1.0)?;
                describe!(DiffuseTransmission {
                    reflectance: product(self.albedo(parameters, "reflectance", 0.25)?, scale.into()),
                    transmittance: product(self.albedo(parameters, "transmittance", 0.25)?, scale.into()),
                })
                .into()
            }
            "coateddiffuse" => {
                // The coat absorbs by its thickness. Light crosses it steeply on the way in, and at 60° on the way up.
                let crossing = (-3.0 * parameters.float("thickness", 0.01)?).exp();
                let plastic = describe!(Plastic {
                    reflectance: product(self.albedo(parameters, "reflectance", 0.5)?, crossing.into()),
                    ior: self.plain_index(parameters, "eta", 1.5)?,
                    roughness: self.roughness(parameters, "", 0.0, Remap::SquareRoot)?,
                    nonlinear: true,
                });
                parameters.skip(&mut self.builder, &["maxdepth", "nsamples"]);
                parameters.approximated(&mut self.builder, "plastic stands in for the walk between its layers");
                plastic.into()
            }
            "coatedconductor" => {
                parameters.unsupported(&mut self.builder, "the metal without its coat stands in");
                self.conductor(parameters, "conductor.")?.into()
            }
            "hair" => {
                parameters.unsupported(&mut self.builder, "a matte material stands in");
                matte(self.albedo(parameters, parameters.either("color", "reflectance"), 0.2)?)
            }
            "subsurface" | "kdsubsurface" => {
                parameters.unsupported(&mut self.builder, "plastic stands in");
                let remap = if self.version == Version::V3 { Remap::PbrtV3 } else { Remap::SquareRoot };
                describe!(Plastic {
                    reflectance: self.albedo(parameters, parameters.either("Kd", "reflectance"), 0.5)?,
                    ior: self.plain_index(parameters, "eta", 1.33)?,
                    roughness: self.roughness(parameters, "", 0.0, remap)?,
                })
                .into()
            }
            _ => return Ok(None),
        }))
    }

    fn conductor(&mut self, parameters: &Parameters<'d>, prefix: &str) -> Result<Conductor, Error> {
        let mut conductor = if parameters.has("reflectance") {
            describe!(Conductor { reflectance: Some(self.albedo(parameters, "reflectance", 1.0)?) })
        } else {
            self.metal(parameters, prefix)?
        };
        conductor.roughness = self.roughness(parameters, prefix, 0.0, Remap::SquareRoot)?;
        Ok(conductor)
    }

    /// A smooth metal from `eta` and `k`, each of which is copper's unless it is given.
    pub(super) fn metal(&mut self, parameters: &Parameters<'d>, prefix: &str) -> Result<Conductor, Error> {
        let (eta, k) = vcm_scene::spectrum::named_metal("Cu").unwrap_or_default();
        let mut part = |name: &str, copper: glam::Vec3| match format!("{prefix}{name}") {
            name if parameters.has(&name) => self.color_texture(parameters, &name, 0.0),
            _ => Ok(copper.into()),
        };
        Ok(describe!(Conductor { eta: Some(part("eta", eta)?), k: Some(part("k", k)?) }))
    }
}
