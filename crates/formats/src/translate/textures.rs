//! Arithmetic on textures, and changes of a surface's (u, v).

use glam::{Affine2, Mat2, Vec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{
    Bitmap, ClampTexture, Material, MixTexture, Pattern, Roughness, ScaleTexture, Texels, Texture, UvTransform,
};

/// (u, v) → (u, 1 − v).
pub(crate) const FLIP_V: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);

/// The luminance of red, green and blue.
pub(crate) const LUMINANCE: Vec3 = Vec3::new(0.212_671, 0.715_160, 0.072_169);

/// The texture's value, if it is the same everywhere.
pub(crate) fn constant(texture: &Texture) -> Option<Vec3> {
    match texture {
        Texture::Constant(color) => Some(color.rgb()),
        Texture::Pattern(_) => None,
    }
}

pub(crate) fn is_level(texture: &Texture, level: f32) -> bool {
    constant(texture) == Some(Vec3::splat(level))
}

/// A constant, spelt as one number if it is grey.
pub(crate) fn uniform(color: Vec3) -> Texture {
    if color == Vec3::splat(color.x) { color.x.into() } else { color.into() }
}

pub(crate) fn product(texture: Texture, factor: Texture) -> Texture {
    match (constant(&texture), constant(&factor)) {
        (Some(a), Some(b)) => uniform(a * b),
        (Some(Vec3::ONE), _) => factor,
        (_, Some(Vec3::ONE)) => texture,
        _ => Pattern::from(describe!(ScaleTexture { texture, factor })).into(),
    }
}

pub(crate) fn mix(first: Texture, second: Texture, amount: Texture) -> Texture {
    match (constant(&first), constant(&second), constant(&amount)) {
        (Some(a), Some(b), Some(t)) => uniform(a * (1.0 - t) + b * t),
        (Some(a), Some(b), _) if a == b => first,
        _ => Pattern::from(describe!(MixTexture { first, second, amount })).into(),
    }
}

pub(crate) fn clamped(texture: Texture, min: f32, max: f32) -> Texture {
    match constant(&texture) {
        Some(color) => uniform(color.max(Vec3::splat(min)).min(Vec3::splat(max))),
        None => Pattern::from(describe!(ClampTexture { texture, min, max })).into(),
    }
}

/// `1 − texture`.
pub(crate) fn complement(texture: Texture) -> Texture {
    mix(1.0.into(), 0.0.into(), texture)
}

pub(crate) fn rows(map: Affine2) -> UvTransform {
    let columns = map.to_cols_array_2d();
    [0, 1].map(|row| columns.map(|column| column[row]))
}

fn affine([u, v]: UvTransform) -> Affine2 {
    Affine2::from_mat2_translation(Mat2::from_cols_array(&[u[0], v[0], u[1], v[1]]), Vec2::new(u[2], v[2]))
}

pub(crate) fn decode_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// The luminance of each texel, with integer images read as sRGB.
pub(crate) fn luminances(bitmap: &Bitmap) -> Vec<f32> {
    weighted_channels(bitmap, LUMINANCE)
}

/// The same for any weights of red, green and blue.
pub(crate) fn weighted_channels(bitmap: &Bitmap, weights: Vec3) -> Vec<f32> {
    let decoded = |rgb: [f32; 3], full: f32| weights.dot(rgb.map(|value| decode_srgb(value / full)).into());
    match &bitmap.texels {
        Texels::Bytes(texels) => texels.iter().map(|&[r, g, b, _]| decoded([r, g, b].map(f32::from), 255.0)).collect(),
        Texels::Words(texels) => {
            texels.iter().map(|&[r, g, b, _]| decoded([r, g, b].map(f32::from), 65535.0)).collect()
        }
        Texels::Floats(texels) => texels.iter().map(|texel| weights.dot(Vec3::from_slice(texel))).collect(),
        _ => Vec::new(),
    }
}

/// Whether any texel is less than opaque.
pub(crate) fn has_transparency(bitmap: &Bitmap) -> bool {
    match &bitmap.texels {
        Texels::Bytes(texels) => texels.iter().any(|texel| texel[3] < u8::MAX),
        Texels::Words(texels) => texels.iter().any(|texel| texel[3] < u16::MAX),
        Texels::Floats(texels) => texels.iter().any(|texel| texel[3] < 1.0),
        _ => false,
    }
}

/// Makes a texture written for a format's (u, v) work on ours. `map` takes ours to the format's.
pub(crate) fn reparameterise_texture(texture: &mut Texture, map: Affine2) {
    let Texture::Pattern(pattern) = texture else { return };
    let inner = match pattern.as_mut() {
        Pattern::Image(image) => {
            image.uv_transform = rows(affine(image.uv_transform) * map);
            vec![]
        }
        Pattern::Checkerboard(board) => {
            board.uv_transform = rows(affine(board.uv_transform) * map);
            vec![&mut board.even, &mut board.odd]
        }
        Pattern::Ramp(ramp) => {
            ramp.uv_transform = rows(affine(ramp.uv_transform) * map);
            vec![]
        }
        Pattern::Indirect(indirect) => vec![&mut indirect.coordinates],
        Pattern::Clamp(clamp) => vec![&mut clamp.texture],
        Pattern::Scale(scale) => vec![&mut scale.texture, &mut scale.factor],
        Pattern::Mix(mix) => vec![&mut mix.first, &mut mix.second, &mut mix.amount],
        _ => vec![],
    };
    inner.into_iter().for_each(|texture| reparameterise_texture(texture, map));
}

/// The same for all the textures of a material, and for its grain if `map` swaps the axes.
pub(crate) fn reparameterise(material: &mut Material, map: Affine2) {
    let (mut textures, roughness, inner) = parts(material);
    if let Some(Roughness { alpha, alpha_v, .. }) = roughness {
        if let Some(alpha_v) = alpha_v {
            if map.matrix2.x_axis.x == 0.0 {
                std::mem::swap(alpha, alpha_v);
            }
            textures.push(alpha_v);
        }
        textures.push(alpha);
    }
    textures.into_iter().for_each(|texture| reparameterise_texture(texture, map));
    inner.into_iter().for_each(|material| reparameterise(material, map));
}

/// A material's own textures, its finish, and the materials inside it.
pub(super) fn parts(material: &mut Material) -> (Vec<&mut Texture>, Option<&mut Roughness>, Vec<&mut Material>) {
    match material {
        Material::Diffuse(m) => (vec![&mut m.reflectance, &mut m.sigma], None, vec![]),
        Material::Phong(m) => (vec![&mut m.diffuse, &mut m.specular], None, vec![]),
        Material::Mirror(m) => (vec![&mut m.reflectance], None, vec![]),
        Material::Conductor(m) => {
            let textures = [m.eta.as_mut(), m.k.as_mut(), m.reflectance.as_mut(), Some(&mut m.tint)];
            (textures.into_iter().flatten().collect(), Some(&mut m.roughness), vec![])
        }
        Material::Glass(m) => (vec![&mut m.reflectance, &mut m.transmittance], Some(&mut m.roughness), vec![]),
        Material::ThinGlass(m) => (vec![&mut m.reflectance, &mut m.transmittance], None, vec![]),
        Material::Plastic(m) => (vec![&mut m.reflectance, &mut m.specular], Some(&mut m.roughness), vec![]),
        Material::MetallicRoughness(m) => {
            let textures = [&mut m.base_color, &mut m.metallic, &mut m.roughness, &mut m.transmission, &mut m.specular];
            (textures.into_iter().chain(&mut m.specular_color).collect(), None, vec![])
        }
        Material::Clearcoat(m) => (vec![&mut m.amount, &mut m.roughness], None, vec![&mut m.material]),
        Material::DiffuseTransmission(m) => (vec![&mut m.reflectance, &mut m.transmittance], None, vec![]),
        Material::Principled(m) => {
            let base = [&mut m.base_color, &mut m.roughness, &mut m.anisotropic, &mut m.metallic, &mut m.transmission];
            let extras = [&mut m.specular_tint, &mut m.sheen, &mut m.sheen_tint, &mut m.flatness];
            let layers = [&mut m.clearcoat, &mut m.clearcoat_gloss, &mut m.diffuse_transmission];
            (base.into_iter().chain(extras).chain(layers).collect(), None, vec![])
        }
        Material::Highlight(m) => (vec![], Some(&mut m.roughness), vec![]),
        Material::Substrate(m) => (vec![&mut m.diffuse, &mut m.specular], Some(&mut m.roughness), vec![]),
        Material::Coated(m) => (vec![], Some(&mut m.roughness), vec![&mut m.base]),
        Material::Sum(m) => {
            let (weights, materials) = m.terms.iter_mut().map(|term| (&mut term.weight, &mut term.material)).unzip();
            (weights, None, materials)
        }
        Material::Blend(m) => (vec![&mut m.amount], None, vec![&mut m.first, &mut m.second]),
        Material::TwoSided(m) => (vec![], None, [&mut *m.front].into_iter().chain(m.back.as_deref_mut()).collect()),
        Material::Cutout(m) => (vec![&mut m.opacity], None, vec![&mut m.material]),
        Material::Bump(m) => (vec![&mut m.height], None, vec![&mut m.material]),
        Material::NormalMap(m) => (vec![&mut m.normals], None, vec![&mut m.material]),
        _ => (vec![], None, vec![]),
    }
}

/// How many textures make up this one.
pub(crate) fn texture_size(texture: &Texture) -> usize {
    let Texture::Pattern(pattern) = texture else { return 1 };
    1 + match pattern.as_ref() {
        Pattern::Checkerboard(board) => texture_size(&board.even) + texture_size(&board.odd),
        Pattern::Indirect(indirect) => texture_size(&indirect.texture) + texture_size(&indirect.coordinates),
        Pattern::Clamp(clamp) => texture_size(&clamp.texture),
        Pattern::Scale(scale) => texture_size(&scale.texture) + texture_size(&scale.factor),
        Pattern::Mix(mix) => texture_size(&mix.first) + texture_size(&mix.second) + texture_size(&mix.amount),
        _ => 0,
    }
}
