//! What the readers of mesh files share.

mod polygon;
mod soup;

use glam::{DVec3, Vec3};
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

pub(crate) const MEAN_COLOR_STANDS_IN: &str = "vertex colours are not supported; their mean stands in";

/// The mean of a mesh's vertex colours.
#[derive(Clone, Copy, Default)]
pub(crate) struct MeanColor {
    sum: DVec3,
    count: usize,
}

impl MeanColor {
    pub(crate) fn add(&mut self, linear: Vec3) {
        self.sum += linear.max(Vec3::ZERO).min(Vec3::ONE).as_dvec3();
        self.count += 1;
    }

    pub(crate) fn add_srgb(&mut self, encoded: Vec3) {
        self.add(
            encoded.map(|level| if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }),
        );
    }

    /// None where there are no colours or all are white, which is what exporters write for none.
    pub(crate) fn get(&self) -> Option<Vec3> {
        Some((self.sum / self.count as f64).as_vec3()).filter(|mean| mean.is_finite() && *mean != Vec3::ONE)
    }
}
