//! glTF's metallic-roughness material and its extensions.

use glam::{DVec3, DVec4, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{
    Channel, Checkerboard, Clearcoat, ColorSpace, Cutout, Dispersion, Emission, IndirectTexture, Interior, Ior,
    Material, MaterialChoice, MediumChoice, MetallicRoughness, NormalMap, Object, Pattern, Texture,
};

use super::Reader;
use super::node::Node;
use super::paint::Paint;
use crate::Error;
use crate::translate::media::of_albedo;
use crate::translate::textures::{complement, constant, product};

fn share(factor: &Node, default: f64) -> Result<Vec3, Error> {
    Ok(Vec3::splat(factor.number_or(default)?.clamp(0.0, 1.0) as f32))
}

pub(super) fn color(factor: &Node, default: f64) -> Result<Vec3, Error> {
    Ok(DVec3::from(factor.numbers_or([default; 3])?).as_vec3())
}

impl Reader<'_, '_> {
    /// Gives an object a material, which is glTF's default if `node` is absent, and its glow.
    pub(super) fn dress(&mut self, object: &mut Object, node: Node) -> Result<(), Error> {
        let name = if node.exists() { node.label("material")? } else { "default".to_owned() };
        if self.paint != Paint::default() {
            object.material = Some(MaterialChoice::Inline(self.material(&node)?.into()));
        } else {
            if !self.scene.materials.contains_key(&name) {
                let material = self.material(&node)?;
                self.import.set_origin(crate::pointer::pointer(["materials", &name]), &node.place());
                self.scene.materials.insert(name.clone(), material);
            }
            object.material = Some(MaterialChoice::Named(name.clone()));
        }
        object.medium = self.scene.media.contains_key(&name).then_some(MediumChoice::Named(name));
        let scatter = node.extension("KHR_materials_volume_scatter");
        if scatter.exists() && object.medium.is_none() {
            self.import.warn(&scatter.place(), "scattering has no effect without transmission and a volume");
        }
        let strength = node.extension("KHR_materials_emissive_strength").get("emissiveStrength").number_or(1.0)?;
        let glow = color(&node.get("emissiveFactor"), 0.0)? * strength as f32;
        if glow != Vec3::ZERO {
            self.brightest_glow = self.brightest_glow.max(glow.max_element());
            let radiance = self.textured(glow, &node.get("emissiveTexture"), Channel::Rgb)?;
            object.emission = Some(describe!(Emission { radiance, two_sided: node.get("doubleSided").flag()? }));
        }
        Ok(())
    }

    fn material(&mut self, node: &Node) -> Result<Material, Error> {
        let (base, glossy) = (node.get("pbrMetallicRoughness"), node.extension("KHR_materials_pbrSpecularGlossiness"));
        let (factor, image) = match glossy.exists() {
            true => (glossy.get("diffuseFactor"), glossy.get("diffuseTexture")),
            false => (base.get("baseColorFactor"), base.get("baseColorTexture")),
        };
        let factor = DVec4::from(factor.numbers_or([1.0; 4])?).as_vec4();
        let tint = self.paint.color.clone().unwrap_or(1.0.into());
        let base_color = product(self.textured(factor.truncate(), &image, Channel::Rgb)?, tint);
        let mut surface = describe!(MetallicRoughness { base_color });
        if glossy.exists() {
            // The default index reflects this much at normal incidence.
            const AT_NORMAL: f32 = 0.04;
            let packed = glossy.get("specularGlossinessTexture");
            let reflectance = color(&glossy.get("specularFactor"), 1.0)?;
            surface.specular_color = Some(self.textured(reflectance / AT_NORMAL, &packed, Channel::Rgb)?);
            let glossiness = share(&glossy.get("glossinessFactor"), 1.0)?;
            surface.roughness = complement(self.textured(glossiness, &packed, Channel::Alpha)?);
        } else if node.extension("KHR_materials_unlit").exists() {
            (surface.roughness, surface.specular) = (1.0.into(), 0.0.into());
        } else {
            let packed = base.get("metallicRoughnessTexture");
            surface.metallic = self.textured(share(&base.get("metallicFactor"), 1.0)?, &packed, Channel::Blue)?;
            surface.roughness = self.textured(share(&base.get("roughnessFactor"), 1.0)?, &packed, Channel::Green)?;
            self.dielectric(&mut surface, node)?;
        }

        let mut material = self.coated(surface.into(), node)?;
        let relief = node.get("normalTexture");
        if let Some(normals) = self.texture(&relief, Channel::Rgb, ColorSpace::Linear)? {
            let strength = [relief.get("scale").number_or(1.0)? as f32; 2];
            material = describe!(NormalMap { material: material.into(), normals, strength }).into();
        }
        let opacity = self.opacity(node, factor.w.clamp(0.0, 1.0), &image)?;
        Ok(if opacity == 1.0.into() {
            material
        } else {
            describe!(Cutout { material: material.into(), opacity }).into()
        })
    }

    fn coated(&mut self, base: Material, node: &Node) -> Result<Material, Error> {
        let coat = node.extension("KHR_materials_clearcoat");
        let mut read = |name: &str, channel| {
            let factor = share(&coat.get(&format!("{name}Factor")), 0.0)?;
            self.textured(factor, &coat.get(&format!("{name}Texture")), channel)
        };
        let (amount, roughness) = (read("clearcoat", Channel::Red)?, read("clearcoatRoughness", Channel::Green)?);
        if amount == 0.0.into() {
            return Ok(base);
        }
        if coat.get("clearcoatNormalTexture").spelling() != node.get("normalTexture").spelling() {
            self.import
                .warn(&coat.place(), "a clear coat cannot have other normals than its base; the base's stand in");
        }
        if color(&node.get("emissiveFactor"), 0.0)? != Vec3::ZERO {
            self.import.warn(&coat.place(), "a clear coat does not dim the glow under it");
        }
        Ok(describe!(Clearcoat { material: base.into(), amount, roughness }).into())
    }

    /// Lists the medium in a volume that scatters, under its material's name, and says whether there is one.
    fn scatter(&mut self, node: &Node, extinction: Vec3) -> Result<bool, Error> {
        let scatter = node.extension("KHR_materials_volume_scatter");
        let key =
            if scatter.get("multiscatterColor").exists() { "multiscatterColor" } else { "multiscatterColorFactor" };
        let seen = color(&scatter.get(key), 0.0)?.clamp(Vec3::ZERO, Vec3::ONE);
        if scatter.get("multiscatterColorTexture").exists() {
            self.import.warn(&scatter.place(), "a texture cannot colour a medium; its factor stands in");
        }
        if !scatter.exists() {
            return Ok(false);
        }
        // The draft's fit, from the colour of a deep medium to the albedo of one event. It leaves a trace at black.
        let s = seen.map(|c| 4.09712 + 4.20863 * c - (9.59217 + 41.6808 * c + 17.7126 * c * c).sqrt());
        let mut medium = of_albedo(extinction, (1.0 - s * s).max(Vec3::ZERO) * seen.ceil());
        medium.g = scatter.get("scatterAnisotropy").number_or(0.0)? as f32;
        let name = node.label("material")?;
        self.import.set_origin(crate::pointer::pointer(["media", &name]), &scatter.place());
        self.scene.media.insert(name, medium);
        Ok(true)
    }

    /// The extensions that concern the part that is not metal.
    fn dielectric(&mut self, surface: &mut MetallicRoughness, node: &Node) -> Result<(), Error> {
        const HIGHEST_INDEX: f32 = 100.0;
        let specular = node.extension("KHR_materials_specular");
        let strength = share(&specular.get("specularFactor"), 1.0)?;
        surface.specular = self.textured(strength, &specular.get("specularTexture"), Channel::Alpha)?;
        let tint = color(&specular.get("specularColorFactor"), 1.0)?;
        let tint = self.textured(tint, &specular.get("specularColorTexture"), Channel::Rgb)?;
        surface.specular_color = Some(tint).filter(|tint| *tint != 1.0.into());
        // 0 stands for an infinite index.
        let ior = node.extension("KHR_materials_ior").get("ior").number_or(1.5)? as f32;
        let ior = if ior == 0.0 { HIGHEST_INDEX } else { ior.min(HIGHEST_INDEX) };
        surface.ior = Ior::Constant(ior);

        let clear = node.extension("KHR_materials_transmission");
        let transmission = share(&clear.get("transmissionFactor"), 0.0)?;
        surface.transmission = self.textured(transmission, &clear.get("transmissionTexture"), Channel::Red)?;
        if transmission == Vec3::ZERO {
            return Ok(());
        }
        // The thickness is for rasterisers, which cannot measure it. Only whether it is 0 counts here.
        let volume = node.extension("KHR_materials_volume");
        if volume.get("thicknessFactor").number_or(0.0)? <= 0.0 && !self.import.options.solid_glass {
            self.thin_walls.insert(node.get("name").text()?.unwrap_or(&node.pointer).to_owned());
            return Ok(());
        }
        if surface.specular_color.is_some() {
            self.import.warn(&specular.place(), "a volume's surface cannot have a specular colour; white stands in");
        }
        let kept = color(&volume.get("attenuationColor"), 1.0)?.max(Vec3::splat(f32::MIN_POSITIVE)).min(Vec3::ONE);
        let distance = volume.get("attenuationDistance").number_or(f64::INFINITY)? as f32;
        if distance <= 0.0 {
            return Err(volume.get("attenuationDistance").error("must be above 0"));
        }
        let extinction = kept.map(|kept| kept.ln().abs() / distance);
        let absorption = if self.scatter(node, extinction)? { Vec3::ZERO } else { extinction };
        surface.interior = Some(describe!(Interior { absorption: absorption.into() }));
        // The extension defines dispersion as 20 over the Abbe number.
        let number = 20.0 / node.extension("KHR_materials_dispersion").get("dispersion").number_or(0.0)? as f32;
        if number.is_finite() {
            surface.ior = Ior::Dispersive(Dispersion::Abbe { ior, number });
        }
        Ok(())
    }

    pub(super) fn note_thin_walls(&mut self) {
        let Some(first) = self.thin_walls.first() else { return };
        let others = match self.thin_walls.len() - 1 {
            0 => String::new(),
            count => format!(" (and {count} more like it)"),
        };
        self.import.note(format!(
            "glTF: `{first}`{others} transmits but has no volume, so it is a thin wall and cannot focus light; for a \
             caustic, render with --solid-glass, or give it KHR_materials_volume with a thicknessFactor above 0"
        ));
    }

    fn opacity(&mut self, node: &Node, factor: f32, image: &Node) -> Result<Texture, Error> {
        let mode = node.get("alphaMode");
        let cutoff = match mode.text()? {
            None | Some("OPAQUE") => return Ok(1.0.into()),
            Some("BLEND") => None,
            Some("MASK") => Some(node.get("alphaCutoff").number_or(0.5)? as f32),
            Some(other) => return Err(mode.error(format!("must be OPAQUE, MASK or BLEND, not `{other}`"))),
        };
        let of_vertices = self.paint.alpha.clone().unwrap_or(1.0.into());
        let alpha = product(self.textured(Vec3::splat(factor), image, Channel::Alpha)?, of_vertices);
        Ok(match (cutoff, constant(&alpha)) {
            (None, _) => alpha,
            (Some(cutoff), Some(alpha)) => f32::from(alpha.x >= cutoff).into(),
            (Some(cutoff), None) if cutoff <= 0.0 || cutoff > factor => f32::from(cutoff <= 0.0).into(),
            (Some(cutoff), None) => step(alpha, cutoff),
        })
    }
}

/// 1 where a grey from 0 to 1 reaches `edge`, and 0 elsewhere: two squares of a checkerboard, read at that grey.
fn step(grey: Texture, edge: f32) -> Texture {
    let uv_transform = [[0.5, 0.0, -0.5 * edge], [0.0; 3]];
    let squares = describe!(Checkerboard { even: 1.0.into(), odd: 0.0.into(), uv_transform });
    Pattern::from(describe!(IndirectTexture { texture: Pattern::from(squares).into(), coordinates: grey })).into()
}
