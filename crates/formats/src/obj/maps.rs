//! An MTL texture statement: options, then a file's name.

use std::sync::Arc;

use vcm_geometry::Mesh;
use vcm_scene::describe;
use vcm_scene::description::{Bitmap, Channel, ColorSpace, ImageTexture, Pattern, Texture, Wrap};

use super::statements::{Statement, uncommented};
use crate::Error;
use crate::bitmap::mean_texel;
use crate::import::Import;

pub(super) struct Map {
    texture: ImageTexture,
    image: Arc<Bitmap>,
    /// The `-bm` option.
    pub(super) bump_multiplier: f32,
}

impl Map {
    /// None, with a warning, if the file is missing: OBJ files often travel without their images.
    pub(super) fn parse(statement: &Statement, import: &mut Import) -> Result<Option<Self>, Error> {
        let place = statement.place();
        let (mut texture, mut bump_multiplier) = (ImageTexture::default(), 1.0);
        let mut rest = statement.rest;
        while rest.starts_with('-') && rest.contains(char::is_whitespace) {
            let option = take_word(&mut rest);
            match option {
                "-s" | "-o" => {
                    for (axis, value) in take_numbers(&mut rest).into_iter().take(2).enumerate() {
                        texture.uv_transform[axis][if option == "-s" { axis } else { 2 }] = value;
                    }
                }
                "-bm" => bump_multiplier = take_numbers(&mut rest).first().copied().unwrap_or(1.0),
                "-clamp" => texture.wrap = [if take_word(&mut rest) == "on" { Wrap::Clamp } else { Wrap::Repeat }; 2],
                "-imfchan" => texture.channel = channel(take_word(&mut rest)),
                // These tune a rasteriser's filtering.
                "-blendu" | "-blendv" | "-cc" | "-boost" | "-texres" | "-type" => drop(take_word(&mut rest)),
                _ => {
                    let numbers = take_numbers(&mut rest);
                    if option != "-mm" || numbers != [0.0, 1.0] {
                        import.warn(&place, format!("the texture option `{option}` is not supported, and is left out"));
                    }
                }
            }
        }
        let names = [rest, uncommented(rest)].map(|name| name.trim_matches('"'));
        let Some(name) = names.into_iter().find(|name| import.find(name, &place).is_ok()) else {
            import.warn(&place, format!("cannot find the image `{rest}`; the material goes without it"));
            return Ok(None);
        };
        let image = import.read_image(name, &place)?;
        texture.file = import.add_image(&name.replace('\\', "/").to_lowercase(), image.clone());
        Ok(Some(Self { texture, image, bump_multiplier }))
    }

    pub(super) fn color(&self) -> Texture {
        Pattern::from(self.texture.clone()).into()
    }

    /// The map as numbers that are no colour.
    pub(super) fn data(&self) -> Texture {
        Pattern::from(self.linear()).into()
    }

    /// The map's alpha if it has any holes, else its grey level.
    pub(super) fn opacity(&self) -> Texture {
        let mut texture = self.linear();
        if texture.channel == Channel::Rgb && mean_texel(&self.image).w < 1.0 {
            texture.channel = Channel::Alpha;
        }
        Pattern::from(texture).into()
    }

    fn linear(&self) -> ImageTexture {
        let ImageTexture { file, channel, wrap, uv_transform, .. } = self.texture.clone();
        describe!(ImageTexture { file, channel, wrap, uv_transform, color_space: ColorSpace::Linear })
    }

    /// Blender and others write normal maps as `map_Bump`. Unlike a height map, they are mostly blue.
    pub(super) fn looks_like_normals(&self) -> bool {
        let mean = mean_texel(&self.image);
        self.texture.channel == Channel::Rgb && mean.z > mean.x.max(mean.y) + 0.2
    }

    /// The mean side of a texel on the mesh, in scene units.
    pub(super) fn texel_size(&self, mesh: &Mesh) -> f32 {
        let (mut area, mut uv_area) = (0.0, 0.0);
        for corners in mesh.triangles().iter().filter(|_| !mesh.uvs().is_empty()) {
            let [a, b, c] = corners.map(|corner| mesh.positions()[corner as usize].as_dvec3());
            area += (b - a).cross(c - a).length();
            let [a, b, c] = corners.map(|corner| mesh.uvs()[corner as usize].as_dvec2());
            uv_area += (b - a).perp_dot(c - a).abs();
        }
        let tiles = f64::from(self.texture.uv_transform[0][0] * self.texture.uv_transform[1][1]).abs();
        let size = (area / (uv_area * tiles * (self.image.width * self.image.height) as f64)).sqrt() as f32;
        if size.is_finite() { size } else { 0.0 }
    }
}

fn channel(letter: &str) -> Channel {
    match letter {
        "r" => Channel::Red,
        "g" => Channel::Green,
        "b" => Channel::Blue,
        "m" => Channel::Alpha,
        _ => Channel::Rgb,
    }
}

fn take_word<'a>(rest: &mut &'a str) -> &'a str {
    let (word, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    *rest = after.trim_start();
    word
}

/// Up to three numbers, leaving at least one word for the file.
fn take_numbers(rest: &mut &str) -> Vec<f32> {
    let next = || {
        let (word, after) = rest.split_once(char::is_whitespace)?;
        let number = word.parse().ok()?;
        *rest = after.trim_start();
        Some(number)
    };
    std::iter::from_fn(next).take(3).collect()
}
