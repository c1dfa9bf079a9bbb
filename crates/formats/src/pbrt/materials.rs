//! What the materials of both versions share.

use std::rc::Rc;

use vcm_scene::describe;
use vcm_scene::description::{ColorSpace, ImageTexture, Pattern, Remap, Roughness};

use super::Reader;
use super::parameters::Parameters;
use crate::Error;
use crate::translate::surface::{Relief, Surface, matte};
use crate::translate::textures::{complement, constant, is_level};
use crate::translate::{MAX_PARTS, too_many_parts};

/// A material with the parameters that made it, which a v3 shape may override.
pub(super) struct Definition<'d> {
    pub name: Option<&'d str>,
    pub parameters: Parameters<'d>,
    pub surface: Surface,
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
        let mut surface = match parameters.kind {
            "" | "none" | "interface" => Surface::invisible(),
            "mix" => self.mixture(&parameters)?,
            _ => match self.material_v4(&parameters)? {
                Some(material) => material.into(),
                None => self.material_v3(&parameters)?.unwrap_or_else(|| {
                    parameters.unsupported(&mut self.builder, "a grey matte material stands in");
                    matte(0.5).into()
                }),
            },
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
        Ok(Rc::new(Definition { name, parameters, surface }))
    }

    fn mixture(&mut self, parameters: &Parameters<'d>) -> Result<Surface, Error> {
        let amount = self.float_texture(parameters, "amount", 0.5)?;
        if constant(&amount).is_some_and(|amount| amount.min_element() != amount.max_element()) {
            parameters.approximated(&mut self.builder, "the luminance of its `amount` applies to all channels");
        }
        // `amount` is the share of the second material in v4, and of the first in v3.
        let (names, amount) = match parameters.get("materials") {
            Some(materials) => match &materials.texts[..] {
                [first, second] => ([first.as_str(), second], amount),
                _ => return Err(materials.mismatch("two names")),
            },
            None => {
                let names = [parameters.required_text("namedmaterial1")?, parameters.required_text("namedmaterial2")?];
                (names, complement(amount))
            }
        };
        let first = surface_of(self.named_material(names[0], parameters.at)?.as_deref());
        let second = surface_of(self.named_material(names[1], parameters.at)?.as_deref());
        Ok(first.blend(second, amount, parameters.at, &mut self.builder))
    }

    /// `roughness`, `uroughness` and `vroughness`, each after `prefix`. A roughness of 0 is smooth.
    pub(super) fn roughness(
        &mut self,
        parameters: &Parameters<'d>,
        prefix: &str,
        default: f32,
        remap: Remap,
    ) -> Result<Roughness, Error> {
        let both = self.float_texture(parameters, &format!("{prefix}roughness"), default)?;
        let mut along = |axis: &str| match format!("{prefix}{axis}roughness") {
            name if parameters.has(&name) => self.float_texture(parameters, &name, default),
            _ => Ok(both.clone()),
        };
        let (alpha, alpha_v) = (along("u")?, along("v")?);
        let alpha_v = (alpha_v != alpha).then_some(alpha_v);
        let rough = !is_level(&alpha, 0.0) || alpha_v.is_some();
        if rough {
            self.builder
                .note("rough surfaces mask their facets separably, which is darker than pbrt at grazing angles");
        }
        let remaps = parameters.flag("remaproughness", true)? && rough;
        Ok(describe!(Roughness { alpha, alpha_v, remap: if remaps { remap } else { Remap::None } }))
    }
}
