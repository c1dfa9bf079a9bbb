//! From a material's description to its model.

use super::model::Model;
use super::wrappers::Wrapper;
use super::{
    Boundary, IndexOfRefraction, blend, bumped_matte, clearcoat, coated, conductor, diffuse, diffuse_transmission,
    glass, highlight, metallic_roughness, mirror, phong, plastic, principled, substrate, sum, thin_glass, two_sided,
};
use crate::description::{self, Assets, Interior, Material};
use crate::textures::{Purpose, Texture};

/// Builds one material's parts, and notes what they need from the scene.
pub(super) struct Builder<'a> {
    assets: &'a Assets,
    pub is_textured: bool,
    pub is_anisotropic: bool,
    pub boundary: Option<Boundary>,
}

impl<'a> Builder<'a> {
    pub fn new(assets: &'a Assets) -> Self {
        Self { assets, is_textured: false, is_anisotropic: false, boundary: None }
    }

    /// The model, and what is wrapped around it, innermost first.
    pub fn wrapped_model<'m>(&mut self, material: &'m Material) -> Result<(Model, Vec<Wrapper<'m>>), String> {
        let model = match material {
            Material::Diffuse(material) => diffuse::build(material, self),
            Material::Phong(material) => phong::build(material, self),
            Material::Mirror(material) => mirror::build(material, self),
            Material::Conductor(material) => conductor::build(material, self),
            Material::Glass(material) => glass::build(material, self),
            Material::ThinGlass(material) => thin_glass::build(material, self),
            Material::Plastic(material) => plastic::build(material, self),
            Material::MetallicRoughness(material) => metallic_roughness::build(material, self),
            Material::DiffuseTransmission(material) => diffuse_transmission::build(material, self),
            Material::Principled(material) => principled::build(material, self),
            Material::Highlight(material) => highlight::build(material, self),
            Material::Substrate(material) => substrate::build(material, self),
            Material::Coated(material) => coated::build(material, self),
            Material::Clearcoat(material) => clearcoat::build(material, self),
            Material::Sum(material) => sum::build(material, self),
            Material::Blend(material) => blend::build(material, self),
            Material::Interface(_) => Err("an interface has no surface to shade".into()),
            Material::TwoSided(material) => return two_sided::build(material, self),
            Material::Cutout(cutout) => return self.wrap(&cutout.material, Wrapper::Cutout(&cutout.opacity), false),
            Material::Bump(bump) => {
                if let Some(model) = bumped_matte::build(bump, self)? {
                    return Ok((model, Vec::new()));
                }
                return self.wrap(
                    &bump.material,
                    Wrapper::Bump(&bump.height, bump.scale, bump.tangents),
                    bump.mirrored_behind,
                );
            }
            Material::NormalMap(map) => {
                return self.wrap(
                    &map.material,
                    Wrapper::NormalMap(&map.normals, map.strength, map.right_handed),
                    map.mirrored_behind,
                );
            }
        };
        Ok((model?, Vec::new()))
    }

    /// A material inside a blend or a sum, where nothing can be wrapped around it.
    pub fn part(&mut self, key: &str, material: &Material, whole: &str) -> Result<Model, String> {
        match self.wrapped_model(material).map_err(at(key))? {
            (model, wrappers) if wrappers.is_empty() => Ok(model),
            _ => Err(format!(
                "{key}: a cutout, bump or normal_map cannot stand inside a {whole}; wrap the {whole} in it"
            )),
        }
    }

    fn wrap<'m>(
        &mut self,
        inner: &'m Material,
        wrapper: Wrapper<'m>,
        mirrored_behind: bool,
    ) -> Result<(Model, Vec<Wrapper<'m>>), String> {
        let (model, mut wrappers) = self.wrapped_model(inner).map_err(at("material"))?;
        wrappers.push(wrapper);
        wrappers.extend(mirrored_behind.then_some(Wrapper::MirroredBehind));
        Ok((model, wrappers))
    }

    pub fn texture(&mut self, key: &str, texture: &description::Texture) -> Result<Texture, String> {
        let texture = Texture::new(texture, self.assets).map_err(at(key))?;
        self.is_textured |= !texture.is_constant();
        Ok(texture)
    }

    /// A displacement, which may be negative.
    pub fn height(&mut self, texture: &description::Texture) -> Result<Texture, String> {
        self.is_textured = true;
        Texture::with_purpose(texture, self.assets, Purpose::Height).map_err(at("height"))
    }

    /// Makes the surface a refracting boundary.
    pub fn enclose(
        &mut self,
        ior: IndexOfRefraction,
        outside_ior: Option<f32>,
        interior: &Interior,
    ) -> Result<(), String> {
        let absorption = interior.absorption.rgb();
        if !absorption.is_finite() || absorption.min_element() < 0.0 {
            return Err(format!("interior: absorption: must be finite and not negative, but is {absorption}"));
        }
        let boundary =
            Boundary { ior, outside_ior, absorption, priority: interior.priority, refracts: true, medium: None };
        if self.boundary.as_ref().is_some_and(|other| *other != boundary) {
            return Err("the refracting parts of a blend must have the same indices and interior".into());
        }
        self.boundary = Some(boundary);
        Ok(())
    }
}

/// Puts a key's name before the cause of an error.
pub(super) fn at(key: &str) -> impl Fn(String) -> String {
    move |cause| format!("{key}: {cause}")
}
