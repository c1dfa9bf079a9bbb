//! MTL materials that describe a principled shader: Blender's, and those with the PBR extension's statements.

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{Clearcoat, Interior, Ior, Material, MetallicRoughness, Texture};

use super::maps::Map;
use super::materials::Definition;
use crate::Error;
use crate::import::Import;
use crate::mesh::times;
use crate::translate::textures::uniform;

/// Statements that mean something only here.
pub(super) const READ: &str = "pr pm pc pcr map_pr map_pm map_ns map_refl";

/// Blender's `Ks` is a level, which at this value leaves the index's reflectance as it is.
const NEUTRAL_LEVEL: f32 = 0.5;

/// Why a material is read as a principled one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// `Ks` is a level, `Ns` comes from a roughness, and under `illum` 3 and 6 `Ka` is the share of metal.
    Blender,
    /// `Pr` or `Pm`, or a white `Ks` over a colour, which asks for the usual highlight and not for a white surface.
    Other,
}

impl Definition<'_> {
    pub(super) fn dialect(&self, model: i32, import: &mut Import) -> Result<Option<Dialect>, Error> {
        let is_pbr = ["pr", "pm", "map_pr", "map_pm"].iter().any(|key| self.has(key));
        let (level, ambient) = (self.color("ks", import)?, self.color("ka", import)?.unwrap_or(Vec3::ZERO));
        let has_metal = ambient.x > 0.0 && ambient == Vec3::splat(ambient.x) || self.has("map_refl");
        let is_plain = is_pbr || self.number("ns")? != Some(0.0);
        // People trim and merge Blender's files, so its default level counts as its signature too.
        let has_default_level =
            level == Some(Vec3::splat(NEUTRAL_LEVEL)) && (model == 2 && is_plain || model == 3 && has_metal);
        let has_color = self.has("map_kd") || self.color("kd", import)? != Some(Vec3::ZERO);
        Ok(if (self.is_blenders && model != 7) || has_default_level {
            Some(Dialect::Blender)
        } else {
            let is_white = level == Some(Vec3::ONE) && model == 2 && is_plain && has_color;
            (is_pbr && !matches!(model, 6 | 7) || is_white).then_some(Dialect::Other)
        })
    }

    pub(super) fn principled(&self, dialect: Dialect, model: i32, import: &mut Import) -> Result<Material, Error> {
        let is_blenders = dialect == Dialect::Blender;
        let diffuse = self.layer("kd", 0.5, import)?;
        let metal = if is_blenders && matches!(model, 3 | 6) { self.color("ka", import)? } else { None };
        let exponent = self.number("ns")?.map(|exponent| exponent.max(0.0));
        let roughness = exponent.map_or(0.5, |exponent| match dialect {
            Dialect::Blender => 1.0 - (exponent / 1000.0).sqrt(),
            // A Phong lobe is about as wide as a microfacet one of α² = 2 / (exponent + 2).
            Dialect::Other => (2.0 / (exponent + 2.0)).powf(0.25),
        });
        let mut surface = describe!(MetallicRoughness {
            base_color: diffuse.texture(1.0 / diffuse.color.max_element().max(1.0)),
            metallic: self.share("pm", "map_refl", metal.map_or(0.0, |metal| metal.x), import)?,
            roughness: self.share("pr", "map_ns", roughness, import)?,
            ior: self.ior()?,
        });
        // 3ds Max gives opaque materials a white `Tf`, and says so with `Tr`.
        let clear = self.color("tf", import)?.filter(|_| is_blenders || (self.has("pr") && !self.has("tr")));
        if let Some(clear) = clear.filter(|clear| *clear != Vec3::ZERO) {
            surface.transmission = (clear.element_sum() / 3.0).min(1.0).into();
            surface.interior = Some(Interior::default());
        } else if surface.ior == Ior::Constant(1.0) {
            // Exporters write 1 for a material that has no index.
            surface.ior = Ior::Constant(1.5);
        }
        if is_blenders {
            import
                .note("MTL: materials like Blender's are read as its Principled BSDF, with `Ks` as the specular level");
            let level = match self.map("map_ks", import)? {
                Some(map) => times(Some(map.data()), Vec3::splat(NEUTRAL_LEVEL.recip())),
                None => uniform(self.color("ks", import)?.map_or(Vec3::ONE, |level| level / NEUTRAL_LEVEL)),
            };
            if level == 0.0.into() {
                surface.specular = level;
            } else if level != 1.0.into() {
                if surface.interior.is_some() {
                    import.warn(&self.place(), "glass cannot have a specular level; its index alone stands in");
                }
                surface.specular_color = Some(level);
            }
        } else if let Some(map) = self.map("map_ks", import)? {
            surface.specular = map.color();
        }
        let (material, amount) = (Material::from(surface), self.number("pc")?.unwrap_or(0.0).min(1.0));
        let roughness = self.number("pcr")?.unwrap_or(0.0).clamp(0.0, 1.0).into();
        Ok(match amount > 0.0 {
            true => describe!(Clearcoat { material: material.into(), amount: amount.into(), roughness }).into(),
            false => material,
        })
    }

    /// The map of `key`, or the older statement that Blender puts that map in, or else its number.
    fn share(&self, key: &str, older_map: &str, default: f32, import: &mut Import) -> Result<Texture, Error> {
        let constant = self.number(key)?.unwrap_or(default).clamp(0.0, 1.0);
        let own_map = format!("map_{key}");
        let map = self.map(if self.has(&own_map) { &own_map } else { older_map }, import)?;
        Ok(map.as_ref().map_or(constant.into(), Map::data))
    }
}
