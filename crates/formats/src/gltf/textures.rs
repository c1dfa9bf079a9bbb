//! Textures, with their images, samplers and transforms.

use glam::{DAffine2, DVec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Channel, ColorSpace, ImageTexture, IndirectTexture, Pattern, Texture, UvTransform, Wrap};

use super::Reader;
use super::node::Node;
use crate::mesh::times;
use crate::{Error, bitmap};

fn uv_set(info: &Node) -> Result<usize, Error> {
    info.extension("KHR_texture_transform").get("texCoord").count_or(info.get("texCoord").count_or(0)?)
}

/// The sets of coordinates that a material's textures read. The normal map's is first, since it gives the tangents.
pub(super) fn uv_sets_of(material: &Node) -> Result<Vec<usize>, Error> {
    const TEXTURES: [&str; 11] = [
        "normalTexture",
        "emissiveTexture",
        "pbrMetallicRoughness/baseColorTexture",
        "pbrMetallicRoughness/metallicRoughnessTexture",
        "extensions/KHR_materials_clearcoat/clearcoatRoughnessTexture",
        "extensions/KHR_materials_clearcoat/clearcoatTexture",
        "extensions/KHR_materials_pbrSpecularGlossiness/diffuseTexture",
        "extensions/KHR_materials_pbrSpecularGlossiness/specularGlossinessTexture",
        "extensions/KHR_materials_specular/specularColorTexture",
        "extensions/KHR_materials_specular/specularTexture",
        "extensions/KHR_materials_transmission/transmissionTexture",
    ];
    let mut sets = Vec::new();
    for path in TEXTURES {
        let info = path.split('/').fold(material.clone(), |node, key| node.get(key));
        if info.exists() && !sets.contains(&uv_set(&info)?) {
            sets.push(uv_set(&info)?);
        }
    }
    Ok(sets)
}

impl Reader<'_, '_> {
    /// `factor`, times one channel or the colour of the texture that `info` names, if it names one.
    pub(super) fn textured(&mut self, factor: Vec3, info: &Node, channel: Channel) -> Result<Texture, Error> {
        let color_space = if channel == Channel::Rgb { ColorSpace::Srgb } else { ColorSpace::Linear };
        let texture = if factor == Vec3::ZERO { None } else { self.texture(info, channel, color_space)? };
        Ok(times(texture, factor))
    }

    pub(super) fn texture(
        &mut self,
        info: &Node,
        channel: Channel,
        color_space: ColorSpace,
    ) -> Result<Option<Texture>, Error> {
        if !info.exists() {
            return Ok(None);
        }
        let texture = info.get("index").entry_of("textures")?;
        let sources = [texture.get("source"), texture.extension("EXT_texture_webp").get("source")];
        let Some(source) = sources.iter().find(|source| source.exists()) else {
            self.import.warn(&texture.place(), "a texture has no PNG, JPEG or WebP image; its factor alone stands in");
            return Ok(None);
        };
        let sampler = texture.get("sampler").optional_entry_of("samplers")?.unwrap_or_else(|| texture.get("sampler"));
        const NEAREST: usize = 9728;
        let texture = Pattern::from(describe!(ImageTexture {
            file: self.image(&source.entry_of("images")?)?,
            color_space,
            channel,
            wrap: [wrap(&sampler.get("wrapS"))?, wrap(&sampler.get("wrapT"))?],
            nearest: sampler.get("magFilter").count_or(0)? == NEAREST,
            uv_transform: uv_transform(&info.extension("KHR_texture_transform"))?,
        }));
        Ok(Some(match self.paint.uv_sets.get(&uv_set(info)?).cloned() {
            Some(coordinates) => {
                Pattern::from(describe!(IndirectTexture { texture: texture.into(), coordinates })).into()
            }
            None => texture.into(),
        }))
    }

    fn image(&mut self, image: &Node) -> Result<String, Error> {
        if let Some(key) = self.images.get(&image.pointer) {
            return Ok(key.clone());
        }
        let uri = image.get("uri");
        let (bytes, place) = match image.get("bufferView").present() {
            Some(view) => (self.buffers.view(&view, self.import)?, image.place()),
            None => self.buffers.resource(&uri, self.import)?,
        };
        // Several images may be the same bytes.
        let content = format!("{:032x}", xxhash_rust::xxh3::xxh3_128(&bytes));
        if !self.images.contains_key(&content) {
            let decoded = bitmap::decode(&bytes, &place, self.import).map_err(|error| match uri.exists() {
                true => error,
                false => image.error(format!("cannot be read: {}", error.cause())),
            })?;
            self.images.insert(content.clone(), self.import.add_image(&image.label("image")?, decoded));
        }
        let key = self.images[&content].clone();
        self.images.insert(image.pointer.clone(), key.clone());
        Ok(key)
    }
}

fn wrap(mode: &Node) -> Result<Wrap, Error> {
    match mode.count_or(10497)? {
        10497 => Ok(Wrap::Repeat),
        33071 => Ok(Wrap::Clamp),
        33648 => Ok(Wrap::Mirror),
        other => Err(mode.error(format!("is {other}, which is no wrapping mode"))),
    }
}

fn uv_transform(extension: &Node) -> Result<UvTransform, Error> {
    if !extension.exists() {
        return Ok(ImageTexture::default().uv_transform);
    }
    // The angle is counter-clockwise on an image whose v runs down, and the flips go to that v and back.
    let theirs = DAffine2::from_translation(extension.get("offset").numbers_or([0.0; 2])?.into())
        * DAffine2::from_angle(-extension.get("rotation").number_or(0.0)?)
        * DAffine2::from_scale(extension.get("scale").numbers_or([1.0; 2])?.into());
    let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);
    let columns = (flip * theirs * flip).to_cols_array_2d();
    Ok([0, 1].map(|row| columns.map(|column| column[row] as f32)))
}
