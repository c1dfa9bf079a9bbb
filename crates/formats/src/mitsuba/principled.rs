//! The `principled` and `principledthin` materials.

use vcm_scene::describe;
use vcm_scene::description::{Ior, Principled};

use super::Reader;
use super::node::Node;
use super::textures::Role;
use crate::Error;
use crate::translate::textures::{is_level, product};

impl Reader<'_, '_, '_> {
    pub(super) fn principled(&mut self, node: Node) -> Result<Principled, Error> {
        let mut material = describe!(Principled {
            base_color: self.reflectance(node, "base_color", 0.5)?,
            roughness: self.scalar(node, "roughness", 0.5)?,
            anisotropic: self.scalar(node, "anisotropic", 0.0)?,
            transmission: self.scalar(node, "spec_trans", 0.0)?,
            specular_tint: self.scalar(node, "spec_tint", 0.0)?,
            sheen: self.scalar(node, "sheen", 0.0)?,
            sheen_tint: self.scalar(node, "sheen_tint", 0.0)?,
            flatness: self.scalar(node, "flatness", 0.0)?,
            thin: node.kind == "principledthin",
        });
        let lobes = [
            "main_specular",
            "clearcoat",
            "diffuse_reflectance",
            "diffuse_transmittance",
            "specular_reflectance",
            "specular_transmittance",
        ];
        lobes.iter().for_each(|lobe| node.skip(self.builder, &[&format!("{lobe}_sampling_rate")]));
        if material.thin {
            // `diff_trans` runs from 0 to 2.
            material.diffuse_transmission = product(self.scalar(node, "diff_trans", 0.0)?, 0.5.into());
            material.ior = Ior::Constant(self.color(node, "eta", Role::Scalar, 1.5)?.x);
            return Ok(material);
        }
        material.metallic = self.scalar(node, "metallic", 0.0)?;
        material.clearcoat = self.scalar(node, "clearcoat", 0.0)?;
        material.clearcoat_gloss = self.scalar(node, "clearcoat_gloss", 0.0)?;
        let refracts = !is_level(&material.transmission, 0.0);
        let eta = index(node, refracts)?;
        if eta == 1.0 && !is_level(&material.metallic, 0.0) {
            self.builder.warn(&node.at, "at an index of 1, Mitsuba leaves `metallic` black; here it reflects");
        }
        (material.ior, material.outside_ior) = (Ior::Constant(eta), refracts.then_some(1.0));
        Ok(material)
    }
}

/// Mitsuba keeps the index of a body that refracts away from 1.
fn index(node: Node, refracts: bool) -> Result<f32, Error> {
    if node.has("eta") {
        let eta = node.float("eta", 1.5)?;
        return Ok(if refracts && eta == 1.0 { 1.001 } else { eta });
    }
    // `specular` is the reflectance at normal incidence in units of 8%.
    let specular = node.float("specular", 0.5)?;
    let amplitude = (0.08 * if refracts && specular == 0.0 { 1e-3 } else { specular }).clamp(0.0, 0.96).sqrt();
    Ok((1.0 + amplitude) / (1.0 - amplitude))
}
