//! Textures, with their images, samplers and transforms.

use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Bitmap, Channel, ColorSpace, ImageTexture, Pattern, Texels, Texture, UvTransform, Wrap};

use super::Reader;
use super::node::Node;
use crate::mesh::times;
use crate::{Error, bitmap};

fn uv_set(info: &Node) -> Result<usize, Error> {
    info.extension("KHR_texture_transform").get("texCoord").count_or(info.get("texCoord").count_or(0)?)
}

/// Our meshes have one set of texture coordinates: the one that the material's chief texture reads.
pub(super) fn uv_set_of(material: &Node) -> Result<usize, Error> {
    let base = material.get("pbrMetallicRoughness");
    let textures = [
        base.get("baseColorTexture"),
        material.get("emissiveTexture"),
        material.get("normalTexture"),
        base.get("metallicRoughnessTexture"),
        material.extension("KHR_materials_transmission").get("transmissionTexture"),
    ];
    textures.iter().find(|info| info.exists()).map_or(Ok(0), uv_set)
}

impl Reader<'_, '_> {
    /// `factor`, times one channel or the colour of the texture that `info` names, if it names one.
    pub(super) fn textured(&mut self, factor: Vec3, info: &Node, channel: Channel) -> Result<Texture, Error> {
        let color_space = if channel == Channel::Rgb { ColorSpace::Srgb } else { ColorSpace::Linear };
        let texture = if factor == Vec3::ZERO { None } else { self.texture(info, channel, color_space)? };
        Ok(times(texture.map(|texture| Pattern::from(texture).into()), factor))
    }

    pub(super) fn texture(
        &mut self,
        info: &Node,
        channel: Channel,
        color_space: ColorSpace,
    ) -> Result<Option<ImageTexture>, Error> {
        if !info.exists() {
            return Ok(None);
        }
        let texture = info.get("index").entry_of("textures")?;
        let sources = [texture.get("source"), texture.extension("EXT_texture_webp").get("source")];
        let Some(source) = sources.iter().find(|source| source.exists()) else {
            self.import.warn(&texture.place(), "a texture has no PNG, JPEG or WebP image; its factor alone stands in");
            return Ok(None);
        };
        if uv_set(info)? != self.uv_set {
            let cause = "a material's textures use different sets of coordinates; its chief texture's stand in for all";
            self.import.warn(&info.place(), cause);
        }
        let sampler = texture.get("sampler").optional_entry_of("samplers")?.unwrap_or_else(|| texture.get("sampler"));
        const NEAREST: usize = 9728;
        Ok(Some(describe!(ImageTexture {
            file: self.image(&source.entry_of("images")?)?,
            color_space,
            channel,
            wrap: [wrap(&sampler.get("wrapS"))?, wrap(&sampler.get("wrapT"))?],
            nearest: sampler.get("magFilter").count_or(0)? == NEAREST,
            uv_transform: uv_transform(&info.extension("KHR_texture_transform"))?,
        })))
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

    /// An image whose alpha is 1 where that of the image `file` reaches `cutoff`, and 0 elsewhere.
    pub(super) fn mask(&mut self, file: &str, cutoff: f32, node: &Node) -> Result<String, Error> {
        let name = format!("{file} from {cutoff}");
        if let Some(key) = self.images.get(&name) {
            return Ok(key.clone());
        }
        let image = Arc::clone(&self.import.assets().images[file]);
        self.masked_texels += (image.width * image.height) as u64;
        if self.masked_texels > crate::limits::MAX_TEXELS {
            return Err(
                node.error(format!("takes the file's masks past the limit of {} texels", crate::limits::MAX_TEXELS))
            );
        }
        let texels = bitmap::texels(&image).map(|texel| [255, 255, 255, if texel.w >= cutoff { 255 } else { 0 }]);
        let mask = Bitmap { width: image.width, height: image.height, texels: Texels::Bytes(texels.collect()) };
        let key = self.import.add_image(&name, mask);
        self.images.insert(name, key.clone());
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
