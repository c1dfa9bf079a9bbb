//! What the materials of both versions share.

use std::rc::Rc;

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{ColorSpace, ImageTexture, Material, Medium, Pattern};

use super::Reader;
use super::materials_v3::sum;
use super::parameters::Parameters;
use crate::Error;
use crate::translate::surface::{Relief, Surface, matte};
use crate::translate::textures::{clamped, complement, constant};
use crate::translate::{MAX_PARTS, too_many_parts};

/// A material with the parameters that made it, which a v3 shape may override.
pub(super) struct Definition<'d> {
    pub name: Option<&'d str>,
    pub parameters: Parameters<'d>,
    pub surface: Surface,
    /// What lies under the surface of `subsurface`.
    pub medium: Option<Medium>,
}

/// Without a material, a surface is grey and matte.
pub(super) fn surface_of(definition: Option<&Definition>) -> Surface {
    definition.map_or_else(|| matte(0.5).into(), |definition| definition.surface.clone())
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn material(
        &mut self,
        name: Option<&'d str>,
        parameters: Parameters<'d>,
    ) -> Result<Rc<Definition<'d>>, Error> {
        let mut medium = None;
        let mut surface = match parameters.kind {
            "" | "none" | "interface" => Surface::invisible(),
            "mix" => self.mixture(&parameters, &mut medium)?,
            "subsurface" | "kdsubsurface" => {
                let (material, substance) = self.subsurface(&parameters)?;
                medium = substance;
                material.into()
            }
            _ => match self.material_v4(&parameters)? {
                Some(material) => material,
                None => self.material_v3(&parameters)?.unwrap_or_else(|| {
                    parameters.unsupported(&mut self.builder, "a grey matte material stands in");
                    matte(0.5)
                }),
            }
            .into(),
        };
        let height = self.float_texture(&parameters, parameters.either("bumpmap", "displacement"), 0.0)?;
        if let Some(name) = parameters.text("normalmap")? {
            let (file, color_space) = (self.builder.image_file(name, parameters.at)?, ColorSpace::Linear);
            let normals = Pattern::from(describe!(ImageTexture { file, color_space })).into();
            surface.add_relief(Relief::Normals(normals), parameters.at, &mut self.builder);
        } else if constant(&height).is_none() {
            surface.add_relief(Relief::Bump { height, scale: 1.0 }, parameters.at, &mut self.builder);
        }
        if surface.size() > MAX_PARTS {
            return Err(too_many_parts(parameters.at));
        }
        Ok(Rc::new(Definition { name, parameters, surface, medium }))
    }

    /// `medium` becomes that of the first part that has one.
    fn mixture(&mut self, parameters: &Parameters<'d>, medium: &mut Option<Medium>) -> Result<Surface, Error> {
        let mut part = |reader: &mut Self, name| {
            let part = reader.named_material(name, "a grey matte one stands in", parameters.at)?;
            if let Some(own) = part.as_ref().and_then(|part| part.medium.as_ref()) {
                medium.get_or_insert_with(|| own.clone());
                parameters
                    .approximated(&mut reader.builder, "the medium of its first `subsurface` lies under all of it");
            }
            Ok::<_, Error>(surface_of(part.as_deref()))
        };
        // In v4, `amount` is the share of the second material.
        if let Some(materials) = parameters.get("materials") {
            let [first, second] = &materials.texts[..] else { return Err(materials.mismatch("two names")) };
            let amount = self.float_texture(parameters, "amount", 0.5)?;
            let (first, second, amount) = (part(self, first)?, part(self, second)?, self.share(amount));
            return Ok(first.blend(second, amount, parameters.at, &mut self.builder));
        }
        // In v3 it is a colour that scales the first, whose bumps apply to both.
        let amount = self.albedo(parameters, "amount", 0.5)?;
        let first = part(self, parameters.required_text("namedmaterial1")?)?;
        let second =
            Surface { relief: first.relief.clone(), ..part(self, parameters.required_text("namedmaterial2")?)? };
        let rest = clamped(complement(amount.clone()), 0.0, 1.0);
        let mut surface = first.blend(second, rest.clone(), parameters.at, &mut self.builder);
        let is_share = constant(&amount).is_some_and(|color| color == Vec3::splat(color.x) && color.x <= 1.0);
        if let (Material::Blend(blend), false) = (&surface.scattering, is_share) {
            surface.scattering = sum([(*blend.first.clone(), amount), (*blend.second.clone(), rest)]);
        }
        Ok(surface)
    }
}
