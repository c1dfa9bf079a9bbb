//! What vertices give a material besides one (u, v): colours, and further sets of texture coordinates.

use std::collections::BTreeMap;

use glam::{DVec4, Vec2, Vec4};
use vcm_scene::description::{Channel, Texture};

use super::Reader;
use super::node::Node;
use super::primitives::Vertices;
use crate::Error;
use crate::mesh::{Arrays, Atlas};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Paint {
    /// Multiply the base colour and its alpha.
    pub(super) color: Option<Texture>,
    pub(super) alpha: Option<Texture>,
    /// Each set's (u, v) as red and green. Empty if the mesh's own (u, v) is the only set that is read.
    pub(super) uv_sets: BTreeMap<usize, Texture>,
}

/// glTF's v runs down the image, and ours up.
pub(super) fn our_uv(element: DVec4) -> Vec2 {
    Vec2::new(element.x as f32, (1.0 - element.y) as f32)
}

impl Reader<'_, '_> {
    /// Moves the mesh onto an atlas if one (u, v) is not enough.
    pub(super) fn paint(
        &mut self,
        arrays: &mut Arrays,
        vertices: &Vertices,
        attributes: &Node,
        uv_sets: &[usize],
        label: &str,
    ) -> Result<Paint, Error> {
        let source = attributes.get("COLOR_0");
        let has_alpha = source.exists() && source.entry_of("accessors")?.get("type").text()? == Some("VEC4");
        let color =
            |stored: DVec4| if has_alpha { stored } else { stored.with_w(1.0) }.max(DVec4::ZERO).min(DVec4::ONE);
        let colors: Vec<Vec4> =
            self.attribute(vertices, &source, &["VEC3", "VEC4"])?.map(|c| color(c).as_vec4()).collect();
        let first = colors.first().copied().unwrap_or(Vec4::ONE);
        let mut paint = Paint {
            color: (first.truncate() != glam::Vec3::ONE).then(|| first.truncate().into()),
            alpha: (first.w != 1.0).then(|| first.w.into()),
            ..Paint::default()
        };
        let varies = colors.iter().any(|&color| color != first);
        if !varies && uv_sets.len() < 2 {
            return Ok(paint);
        }
        let triangles = arrays.triangles.clone();
        // A patch of the atlas takes far more memory than three indices.
        self.buffers.spend(2 * triangles.len() * (1 + uv_sets.len()), attributes)?;
        let atlas = Atlas::new(arrays, &attributes.place())?;
        let image = |values: &[Vec4]| {
            let value = |vertex: u32| values.get(vertex as usize).copied().filter(|value| value.is_finite());
            atlas.image(triangles.iter().map(|corners| corners.map(|vertex| value(vertex).unwrap_or_default())))
        };
        if varies {
            let file = self.import.add_image(&format!("{label} colours"), image(&colors));
            paint.alpha =
                colors.iter().any(|color| color.w < 1.0).then(|| Atlas::texture(file.clone(), Channel::Alpha));
            paint.color = Some(Atlas::texture(file, Channel::Rgb));
        }
        for &set in uv_sets {
            let uvs = self.attribute(vertices, &attributes.get(&format!("TEXCOORD_{set}")), &["VEC2"])?;
            let uvs: Vec<Vec4> = uvs.map(|uv| our_uv(uv).extend(0.0).extend(1.0)).collect();
            let file = self.import.add_image(&format!("{label} coordinates {set}"), image(&uvs));
            paint.uv_sets.insert(set, Atlas::texture(file, Channel::Rgb));
        }
        Ok(paint)
    }
}
