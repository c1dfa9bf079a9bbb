//! Values at the corners of triangles, such as colours, as textures.
//!
//! A material reads nothing but one (u, v). So each triangle gets a patch of 2 × 2 texels to itself. Bilinear
//! interpolation between them gives any affine function exactly, and so the blend of the values at its corners.

use glam::{Mat2, Vec2, Vec3, Vec4};
use vcm_geometry::Mesh;
use vcm_scene::describe;
use vcm_scene::description::{
    Bitmap, Channel, ColorSpace, Diffuse, ImageTexture, MaterialChoice, Object, Pattern, Texels, Texture,
};

use super::Arrays;
use crate::Error;
use crate::import::{Import, Place};
use crate::limits::MAX_PAINTED_TRIANGLES;

/// Keeps a triangle clear of its patch's edge, past which rounding would read the next patch.
const MARGIN: f32 = 0.05;

/// A triangle that is thinner than this in its patch would leave too few digits across it.
const LEAST_AREA: f32 = 1e-3;

pub(crate) struct Atlas {
    columns: usize,
    rows: usize,
    /// Each triangle's corners, in the unit square between the centres of its four texels.
    places: Vec<[Vec2; 3]>,
}

impl Atlas {
    /// Gives each triangle vertices of its own, with the atlas's (u, v). The directions in which u and v grow are kept,
    /// for normal maps.
    pub(crate) fn new(arrays: &mut Arrays, place: &Place) -> Result<Self, Error> {
        let count = arrays.triangles.len();
        if count > MAX_PAINTED_TRIANGLES {
            return Err(place.error(format!(
                "a mesh with colours or several sets of coordinates may have {MAX_PAINTED_TRIANGLES} triangles, not {count}"
            )));
        }
        let place_of = |corners: &[u32; 3]| {
            let kept = (!arrays.uvs.is_empty()).then(|| fitted(corners.map(|vertex| arrays.uvs[vertex as usize])));
            kept.flatten().unwrap_or([Vec2::ZERO, Vec2::X, Vec2::Y]).map(|uv| uv * (1.0 - 2.0 * MARGIN) + MARGIN)
        };
        // A power of two, so that dividing by it loses no digits.
        let columns = (count.isqrt() + 1).next_power_of_two();
        let atlas =
            Self { columns, rows: count.div_ceil(columns), places: arrays.triangles.iter().map(place_of).collect() };
        let size = Vec2::new(columns as f32, atlas.rows as f32) * 2.0;
        let uvs = atlas.places.iter().enumerate().flat_map(|(triangle, corners)| {
            let patch = Vec2::new((triangle % columns) as f32, (triangle / columns) as f32);
            corners.map(|corner| (2.0 * patch + 0.5 + corner) / size)
        });
        let apart = |values: &[Vec3]| -> Vec<Vec3> {
            arrays.triangles.as_flattened().iter().filter_map(|&vertex| values.get(vertex as usize).copied()).collect()
        };
        *arrays = Arrays {
            positions: apart(&arrays.positions),
            normals: apart(&arrays.normals),
            uvs: uvs.collect(),
            triangles: (0..count as u32).map(|triangle| [0, 1, 2].map(|corner| 3 * triangle + corner)).collect(),
        };
        Ok(atlas)
    }

    /// The image that blends these values, three for each triangle in turn.
    pub(crate) fn image(&self, values: impl Iterator<Item = [Vec4; 3]>) -> Bitmap {
        let (width, height) = (2 * self.columns, 2 * self.rows);
        let mut texels = vec![[0.0; 4]; width * height];
        for (triangle, (&[a, b, c], [first, second, third])) in self.places.iter().zip(values).enumerate() {
            let to_weights = Mat2::from_cols(b - a, c - a).inverse();
            for (right, up) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                let weights = to_weights * (Vec2::new(right as f32, up as f32) - a);
                let (x, y) = (2 * (triangle % self.columns) + right, 2 * (triangle / self.columns) + up);
                let value = first + (second - first) * weights.x + (third - first) * weights.y;
                texels[(height - 1 - y) * width + x] = value.into();
            }
        }
        Bitmap { width, height, texels: Texels::Floats(texels) }
    }

    /// Reads an image that [`Self::image`] made, by its key among the assets.
    pub(crate) fn texture(file: String, channel: Channel) -> Texture {
        Pattern::from(describe!(ImageTexture { file, channel, color_space: ColorSpace::Linear })).into()
    }
}

/// The triangle, moved and scaled into the unit square.
fn fitted([a, b, c]: [Vec2; 3]) -> Option<[Vec2; 3]> {
    let (min, max) = (a.min(b).min(c), a.max(b).max(c));
    let [a, b, c] = [a, b, c].map(|uv| (uv - min) / (max - min).max_element());
    ((b - a).perp_dot(c - a).abs() > LEAST_AREA).then_some([a, b, c])
}

/// A matte object with these linear colours at the corners of its triangles.
pub(crate) fn painted_object(
    mut arrays: Arrays,
    colors: &[[Vec3; 3]],
    place: &Place,
    import: &mut Import,
) -> Result<Object, Error> {
    let reflectance = match colors.as_flattened() {
        [first, rest @ ..] if rest.iter().all(|color| color == first) => (*first).into(),
        _ => {
            let values = colors.iter().map(|corners| corners.map(|color| color.extend(1.0)));
            let image = Atlas::new(&mut arrays, place)?.image(values);
            Atlas::texture(import.add_image("colours", image), Channel::Rgb)
        }
    };
    Ok(matte_object(arrays.into_mesh(place, import)?, reflectance, import))
}

pub(crate) fn matte_object(mesh: Mesh, reflectance: Texture, import: &mut Import) -> Object {
    let mut object = super::object(import.add_mesh("mesh", mesh));
    let matte = describe!(Diffuse { reflectance });
    object.material = Some(MaterialChoice::Inline(Box::new(matte.into())));
    object
}
