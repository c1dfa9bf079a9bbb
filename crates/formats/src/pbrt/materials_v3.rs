//! The materials of pbrt v3. Most are sums of lobes that know nothing of each other.

use vcm_scene::describe;
use vcm_scene::description::{
    Diffuse, DiffuseTransmission, Glass, Highlight, Interior, Ior, Material, MetallicRoughness, Mirror, Roughness,
    Substrate, Sum, Term, Texture, ThinGlass,
};

use super::Reader;
use super::parameters::Parameters;
use crate::Error;
use crate::translate::surface::matte;
use crate::translate::textures::{clamped, complement, is_level, product};

/// The parameters that may give the roughness along u, and along v. The first that is there counts.
const ONE_ROUGHNESS: [&[&str]; 2] = [&["roughness"]; 2];
const TWO_ROUGHNESSES: [&[&str]; 2] = [&["uroughness"], &["vroughness"]];
const ONE_OR_TWO: [&[&str]; 2] = [&["uroughness", "roughness"], &["vroughness", "roughness"]];
const V_FOLLOWS_U: [&[&str]; 2] = [&["uroughness", "roughness"], &["vroughness", "uroughness", "roughness"]];

/// The weighted sum of materials, without those that add nothing.
pub(super) fn sum(terms: impl IntoIterator<Item = (Material, Texture)>) -> Material {
    let adds = |(material, weight): &(Material, Texture)| {
        let is_black = matches!(material, Material::Highlight(highlight) if highlight.ior == Ior::Constant(1.0));
        !is_black && *material != matte(0.0) && !is_level(weight, 0.0)
    };
    let mut terms: Vec<_> = terms.into_iter().filter(adds).collect();
    match &terms[..] {
        [] => matte(0.0),
        [(_, weight)] if is_level(weight, 1.0) => terms.swap_remove(0).0,
        _ => {
            let terms = terms.into_iter().map(|(material, weight)| describe!(Term { material, weight })).collect();
            describe!(Sum { terms }).into()
        }
    }
}

fn highlight(ior: Ior, roughness: Roughness) -> Material {
    describe!(Highlight { ior, roughness }).into()
}

impl<'d> Reader<'d, '_, '_> {
    /// Nothing if v3 has no material of this type.
    pub(super) fn material_v3(&mut self, parameters: &Parameters<'d>) -> Result<Option<Material>, Error> {
        Ok(Some(match parameters.kind {
            "matte" => describe!(Diffuse {
                reflectance: self.albedo(parameters, "Kd", 0.5)?,
                sigma: clamped(self.float_texture(parameters, "sigma", 0.0)?, 0.0, 90.0),
            })
            .into(),
            "mirror" => describe!(Mirror { reflectance: self.albedo(parameters, "Kr", 0.9)? }).into(),
            "metal" => {
                let mut metal = self.metal(parameters, "")?;
                metal.roughness = self.roughness_v3(parameters, ONE_OR_TWO, 0.01)?;
                metal.into()
            }
            "glass" => describe!(Glass {
                ior: self.index(parameters, parameters.either("eta", "index"), 1.5)?,
                outside_ior: Some(1.0),
                reflectance: self.albedo(parameters, "Kr", 1.0)?,
                transmittance: self.albedo(parameters, "Kt", 1.0)?,
                roughness: self.roughness_v3(parameters, TWO_ROUGHNESSES, 0.0)?,
            })
            .into(),
            "plastic" => {
                // pbrt has the two indices the wrong way round, so the front reflects totally beyond 42°.
                let gloss = highlight(Ior::Constant(1.0 / 1.5), self.roughness_v3(parameters, ONE_ROUGHNESS, 0.1)?);
                let base = matte(self.albedo(parameters, "Kd", 0.25)?);
                sum([(base, 1.0.into()), (gloss, self.albedo(parameters, "Ks", 0.25)?)])
            }
            "substrate" => describe!(Substrate {
                diffuse: self.albedo(parameters, "Kd", 0.5)?,
                specular: self.albedo(parameters, "Ks", 0.5)?,
                roughness: self.roughness_v3(parameters, TWO_ROUGHNESSES, 0.1)?,
            })
            .into(),
            "uber" => self.uber(parameters)?,
            "translucent" => self.translucent(parameters)?,
            "disney" => self.disney(parameters)?,
            _ => return Ok(None),
        }))
    }

    fn uber(&mut self, parameters: &Parameters<'d>) -> Result<Material, Error> {
        let ior = self.plain_index(parameters, parameters.either("eta", "index"), 1.5)?;
        let opacity = self.albedo(parameters, "opacity", 1.0)?;
        let (mirrored, transmitted) = (self.albedo(parameters, "Kr", 0.0)?, self.albedo(parameters, "Kt", 0.0)?);
        let gloss = highlight(ior.clone(), self.roughness_v3(parameters, V_FOLLOWS_U, 0.1)?);
        let polish = if is_level(&transmitted, 0.0) {
            (highlight(ior, Roughness::default()), product(mirrored, opacity.clone()))
        } else {
            let glass =
                describe!(Glass { ior, outside_ior: Some(1.0), reflectance: mirrored, transmittance: transmitted });
            (glass.into(), opacity.clone())
        };
        // Unlike a cut-out, this may be coloured, and passing it counts as a bounce.
        let clear = describe!(ThinGlass { ior: Ior::Constant(1.0) }).into();
        Ok(sum([
            (matte(self.albedo(parameters, "Kd", 0.25)?), opacity.clone()),
            (gloss, product(self.albedo(parameters, "Ks", 0.25)?, opacity.clone())),
            polish,
            (clear, clamped(complement(opacity), 0.0, 1.0)),
        ]))
    }

    /// A matte sheet, plus one face of rough glass.
    fn translucent(&mut self, parameters: &Parameters<'d>) -> Result<Material, Error> {
        let (reflectance, transmittance) =
            (self.albedo(parameters, "reflect", 0.5)?, self.albedo(parameters, "transmit", 0.5)?);
        let color = self.albedo(parameters, "Kd", 0.25)?;
        let sheet = describe!(DiffuseTransmission {
            reflectance: product(color.clone(), reflectance.clone()),
            transmittance: product(color, transmittance.clone()),
        });
        let roughness = self.roughness_v3(parameters, ONE_ROUGHNESS, 0.1)?;
        let face = describe!(Glass { outside_ior: Some(1.0), reflectance, transmittance, roughness });
        Ok(sum([(sheet.into(), 1.0.into()), (face.into(), self.albedo(parameters, "Ks", 0.25)?)]))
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
