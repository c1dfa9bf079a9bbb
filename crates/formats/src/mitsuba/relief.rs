//! Bump and normal maps.

use glam::{Affine2, Vec2};
use vcm_scene::describe;
use vcm_scene::description::{ColorSpace, ImageTexture, Pattern, Texture};

use super::Reader;
use super::node::Node;
use super::textures::Role;
use crate::Error;
use crate::translate::surface::Relief;
use crate::translate::textures::{FLIP_V, rows};

impl Reader<'_, '_, '_> {
    pub(super) fn relief(&mut self, node: Node) -> Result<Relief, Error> {
        if node.kind == "normalmap" && node.has("filename") {
            return self.tiled_normals(node).map(Relief::Normals);
        }
        let map = match (self.optional_texture(node, "normalmap", Role::Unbounded)?, node.child("texture")) {
            (Some(map), _) => map,
            (None, Some(texture)) => self.texture(texture, Role::Unbounded)?,
            (None, None) => return Err(node.at.error(format!("{} needs a texture inside it", node.title()))),
        };
        let corrected = node.flag("flip_invalid_normals", true)? | node.flag("use_shadowing_function", true)?;
        if corrected && !node.legacy {
            let cause = "bump and normal maps are approximated at grazing angles: as with `flip_invalid_normals` and \
                         `use_shadowing_function` off";
            self.builder.warn(&node.at, cause);
        }
        Ok(match node.kind.as_str() {
            "normalmap" => Relief::Normals(map),
            _ => Relief::Bump { height: map, scale: node.float("scale", 1.0)? },
        })
    }

    /// The `normalmap` of the specular-manifold paper's Mitsuba (Zeltner and others 2020) names its image itself.
    fn tiled_normals(&mut self, node: Node) -> Result<Texture, Error> {
        let tiles = node.float("tiles", 1.0)?;
        node.refuse_flag(self.builder, "lean_fallback", "the map is not blurred into a roughness")?;
        node.skip(self.builder, &["use_slopes", "lean_fallback_alpha", "lean_fallback_material"]);
        let image = describe!(ImageTexture {
            file: self.builder.image(&node.at, node.filename()?)?.0,
            color_space: ColorSpace::Linear,
            uv_transform: rows(FLIP_V * Affine2::from_scale(Vec2::splat(tiles))),
        });
        Ok(Pattern::from(image).into())
    }
}
