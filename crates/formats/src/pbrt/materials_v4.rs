//! The materials of pbrt v4.

use vcm_scene::description::{
    Coated, Conductor, DiffuseTransmission, Glass, Ior, Material, Remap, Roughness, ThinGlass, limits,
};
use vcm_scene::{describe, spectrum};

use super::parameters::{COLOR_TYPES, Parameters};
use super::{Reader, metals};
use crate::Error;
use crate::translate::spectra;
use crate::translate::surface::matte;
use crate::translate::textures::{constant, is_level, product, uniform};

/// The width along u, or 1 if it varies.
fn width(roughness: &Roughness) -> f32 {
    let given = constant(&roughness.alpha).map_or(1.0, |alpha| alpha.x);
    if roughness.remap == Remap::SquareRoot { given.sqrt() } else { given }
}

impl<'d> Reader<'d, '_, '_> {
    /// Nothing if v4 has no material of this type.
    pub(super) fn material_v4(&mut self, parameters: &Parameters<'d>) -> Result<Option<Material>, Error> {
        Ok(Some(match parameters.kind {
            "diffuse" => matte(self.albedo(parameters, "reflectance", 0.5)?),
            "conductor" => self.conductor(parameters, "", 1.0)?.into(),
            "dielectric" => describe!(Glass {
                ior: self.index(parameters, "eta", 1.5)?,
                outside_ior: Some(1.0),
                roughness: self.roughness_v4(parameters, "")?,
            })
            .into(),
            "thindielectric" => describe!(ThinGlass { ior: self.plain_index(parameters, "eta", 1.5)? }).into(),
            "diffusetransmission" => {
                let scale = parameters.float("scale", 1.0)?;
                let mut share = |name| {
                    let scaled = product(self.albedo(parameters, name, 0.25)?, scale.into());
                    Ok::<_, Error>(self.share(scaled))
                };
                describe!(DiffuseTransmission {
                    reflectance: share("reflectance")?,
                    transmittance: share("transmittance")?,
                })
                .into()
            }
            "coateddiffuse" => {
                let mut coated = self.coat(parameters, "")?;
                *coated.base = matte(self.albedo(parameters, "reflectance", 0.5)?);
                self.check_evenness(parameters, &coated.roughness, 0.03);
                coated.into()
            }
            "coatedconductor" => self.coated_conductor(parameters)?.into(),
            "hair" => {
                parameters.unsupported(&mut self.builder, "a matte material stands in");
                matte(self.albedo(parameters, parameters.either("color", "reflectance"), 0.2)?)
            }
            _ => return Ok(None),
        }))
    }

    /// A layer, as yet without its base.
    fn coat(&mut self, parameters: &Parameters<'d>, prefix: &str) -> Result<Coated, Error> {
        let thickness = constant(&self.float_texture(parameters, "thickness", 0.01)?).map_or_else(
            || {
                parameters.approximated(&mut self.builder, "0.01 stands in for its textured `thickness`");
                0.01
            },
            |thickness| thickness.x.max(0.0),
        );
        parameters.get("g");
        if !is_level(&self.color_texture(parameters, "albedo", 0.0)?, 0.0) {
            parameters.approximated(&mut self.builder, "its layer absorbs, but does not scatter by `albedo`");
        }
        parameters.skip(&mut self.builder, &["nsamples"]);
        let roughness = self.roughness_v4(parameters, prefix)?;
        if roughness.alpha_v.is_some() {
            parameters.approximated(&mut self.builder, "its layer lets in as much light as one without a grain");
        }
        // pbrt counts the meetings with both surfaces.
        let bounces = (parameters.count("maxdepth", 10)? / 2).min(limits::MAX_COAT_BOUNCES);
        Ok(describe!(Coated {
            ior: self.plain_index(parameters, &format!("{prefix}eta"), 1.5)?,
            roughness,
            thickness,
            bounces
        }))
    }

    /// To value a rough layer over a base that is not polished, pbrt combines two estimates with weights that sum to
    /// more than 1. Below the `harmless` width, one of them does nearly all the work and the excess is under 1%.
    fn check_evenness(&mut self, parameters: &Parameters<'d>, layer: &Roughness, harmless: f32) {
        if width(layer) > harmless {
            self.uneven_coat.get_or_insert_with(|| parameters.clone());
        }
    }

    fn coated_conductor(&mut self, parameters: &Parameters<'d>) -> Result<Coated, Error> {
        let mut coated = self.coat(parameters, "interface.")?;
        let outside = if let Ior::Constant(index) = coated.ior { index } else { 1.0 };
        let metal = self.conductor(parameters, "conductor.", outside)?;
        let finishes = [&coated.roughness, &metal.roughness];
        let textures = [&metal.eta, &metal.k, &metal.reflectance].into_iter().flatten();
        let varies = textures.chain(finishes.map(|finish| &finish.alpha)).any(|texture| constant(texture).is_none());
        if (varies || metal.roughness.alpha_v.is_some()) && finishes != [&Roughness::default(); 2] {
            let how =
                "with a texture or a grain, the bounces under its layer are those of a typical point and direction";
            parameters.approximated(&mut self.builder, how);
        }
        if metal.roughness != Roughness::default() {
            self.check_evenness(parameters, &coated.roughness, 0.1 * width(&metal.roughness).min(0.3));
        }
        *coated.base = metal.into();
        Ok(coated)
    }

    /// `outside` is the index of what lies on the metal.
    fn conductor(&mut self, parameters: &Parameters<'d>, prefix: &str, outside: f32) -> Result<Conductor, Error> {
        let mut spectrum = |part| match parameters.get(&format!("{prefix}{part}")) {
            None => Ok(metals::spectrum(&format!("metal-Cu-{part}"))),
            Some(given) if given.kind == "spectrum" && !given.texts.iter().any(|name| name.starts_with("glass-")) => {
                self.samples(given).map(Some)
            }
            Some(given) if given.kind == "rgb" => Ok(Some(spectra::smooth(self.rgb(given, false)?))),
            Some(_) => Ok(None),
        };
        let mut conductor = if parameters.has("reflectance") {
            describe!(Conductor { reflectance: Some(self.albedo(parameters, "reflectance", 1.0)?) })
        } else if let (Some(eta), Some(k)) = (spectrum("eta")?, spectrum("k")?) {
            let [eta, k, tint] = spectrum::conductor(&eta, &k, outside).map(uniform);
            describe!(Conductor { eta: Some(eta), k: Some(k), tint })
        } else {
            self.metal(parameters, prefix)?
        };
        conductor.roughness = self.roughness_v4(parameters, prefix)?;
        Ok(conductor)
    }

    /// A smooth metal from `eta` and `k`, each of which is copper's unless it is given.
    pub(super) fn metal(&mut self, parameters: &Parameters<'d>, prefix: &str) -> Result<Conductor, Error> {
        let (eta, k) = spectrum::named_metal("Cu").unwrap_or_default();
        let mut part = |name: &str, copper: glam::Vec3| match format!("{prefix}{name}") {
            name if parameters.typed(&name, COLOR_TYPES).is_some() => self.color_texture(parameters, &name, 0.0),
            _ => Ok(copper.into()),
        };
        Ok(describe!(Conductor { eta: Some(part("eta", eta)?), k: Some(part("k", k)?) }))
    }
}
