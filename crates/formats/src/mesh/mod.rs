//! What the readers of mesh files share.

mod atlas;
mod polygon;
mod soup;

pub(crate) use atlas::{Atlas, matte_object, painted_object};
use glam::Vec3;
pub(crate) use polygon::{TOO_INTRICATE, triangulate};
pub(crate) use soup::{Corner, Welder};
use vcm_geometry::Mesh;
use vcm_scene::describe;
use vcm_scene::description::limits::{MAX_COORDINATE, MAX_TRIANGLES};
use vcm_scene::description::{MeshFile, Object, Pattern, ScaleTexture, Texture};

use crate::Error;
use crate::import::{Import, Place};

/// A mesh's arrays, not yet checked.
#[derive(Default)]
pub(crate) struct Arrays {
    pub(crate) positions: Vec<Vec3>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) normals: Vec<Vec3>,
    pub(crate) uvs: Vec<glam::Vec2>,
}

impl Arrays {
    /// Exporters write NaN for the normals and texture coordinates of degenerate faces, so those are only warned of.
    pub(crate) fn into_mesh(mut self, place: &Place, import: &mut Import) -> Result<Mesh, Error> {
        if self.triangles.len() as u64 > MAX_TRIANGLES {
            return Err(place.error(format!("the mesh has more triangles than the limit of {MAX_TRIANGLES}")));
        }
        if let Some(far) =
            self.positions.iter().find(|position| f64::from(position.abs().max_element()) > MAX_COORDINATE)
        {
            return Err(place.error(format!("the vertex {far:?} lies past the limit of ±{MAX_COORDINATE:e}")));
        }
        if zero_where(&mut self.normals, |normal| !normal.is_finite()) {
            import.warn(place, "some normals are not finite; the triangles' own stand in");
        }
        if zero_where(&mut self.uvs, |uv| !uv.is_finite()) {
            import.warn(place, "some texture coordinates are not finite; (0, 0) stands in");
        }
        Mesh::new(self.positions, self.triangles, self.normals, self.uvs).map_err(|error| place.error(error))
    }
}

fn zero_where<T: Default>(values: &mut [T], is_bad: impl Fn(&T) -> bool) -> bool {
    values.iter_mut().filter(|value| is_bad(value)).map(std::mem::take).count() > 0
}

/// An object whose shape is the mesh under `file` in the assets.
pub(crate) fn object(file: String) -> Object {
    describe!(Object { shape: describe!(MeshFile { file }).into() })
}

/// A factor, and the texture that it multiplies if there is one.
pub(crate) fn times(texture: Option<Texture>, factor: Vec3) -> Texture {
    let constant = if factor == Vec3::splat(factor.x) { factor.x.into() } else { factor.into() };
    match texture {
        None => constant,
        Some(texture) if factor == Vec3::ONE => texture,
        Some(texture) => Pattern::from(describe!(ScaleTexture { texture, factor: constant })).into(),
    }
}

/// A colour of a vertex or a face, which mesh files store as sRGB from 0 to 1.
pub(crate) fn linear_color(encoded: Vec3) -> Vec3 {
    let decode = |level: f32| if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) };
    encoded.map(|level| if level > 0.0 { decode(level.min(1.0)) } else { 0.0 })
}

/// Whether any colour is other than white, which is what exporters write for none.
pub(crate) fn has_colors(colors: &[Vec3]) -> bool {
    colors.iter().any(|color| color.min_element() < 0.9999)
}
