//! Meshes and images, to and from the bytes of arrays whose shapes and types the Python side has checked.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use vcm::Image;
use vcm::description::{Bitmap, Texels};
use vcm::geometry::Mesh;
use vcm::glam::{Vec2, Vec3};

use crate::work::error;

/// A height, a width and the pixels' bytes.
pub(crate) type Pixels<Bytes = PyBackedBytes> = (usize, usize, Bytes);

/// Rows of `N` numbers of `SIZE` bytes each.
fn rows<T, const SIZE: usize, const N: usize>(
    bytes: &[u8],
    number: fn([u8; SIZE]) -> T,
) -> impl Iterator<Item = [T; N]> {
    bytes.as_chunks::<SIZE>().0.as_chunks::<N>().0.iter().map(move |row| row.map(number))
}

fn vectors(bytes: &[u8]) -> Vec<Vec3> {
    rows(bytes, f32::from_ne_bytes).map(Vec3::from_array).collect()
}

pub(crate) fn mesh(name: &str, [positions, triangles, normals, uvs]: &[PyBackedBytes; 4]) -> PyResult<Mesh> {
    let triangles = rows(triangles, u32::from_ne_bytes).collect();
    let uvs = rows(uvs, f32::from_ne_bytes).map(Vec2::from_array).collect();
    Mesh::new(vectors(positions), triangles, vectors(normals), uvs)
        .map_err(|cause| error(format!("mesh `{name}`: {cause}")))
}

/// Of RGBA texels, whose size tells their type.
pub(crate) fn bitmap(name: &str, &(height, width, ref bytes): &Pixels) -> PyResult<Bitmap> {
    let is_of = |size: usize| !bytes.is_empty() && width.saturating_mul(height).saturating_mul(4 * size) == bytes.len();
    let texels = match [1, 2, 4].map(is_of) {
        [true, ..] => Texels::Bytes(rows(bytes, u8::from_ne_bytes).collect()),
        [_, true, _] => Texels::Words(rows(bytes, u16::from_ne_bytes).collect()),
        [.., true] => Texels::Floats(rows(bytes, f32::from_ne_bytes).collect()),
        _ => return Err(error(format!("image `{name}`: its texels do not fill {width} × {height}"))),
    };
    Ok(Bitmap { width, height, texels })
}

pub(crate) fn image(&(height, width, ref bytes): &Pixels) -> PyResult<Image> {
    let pixels = vectors(bytes);
    if width.checked_mul(height) != Some(pixels.len()) {
        return Err(error(format!("the pixels do not fill {width} × {height}")));
    }
    Ok(Image::from_pixels(width, height, pixels))
}

pub(crate) fn pixels(py: Python, image: &Image) -> PyResult<Pixels<Py<PyByteArray>>> {
    let bytes = PyByteArray::new_with(py, 12 * image.pixels().len(), |bytes| {
        let floats = image.pixels().iter().flat_map(|pixel| pixel.to_array());
        bytes.as_chunks_mut().0.iter_mut().zip(floats).for_each(|(bytes, float)| *bytes = float.to_ne_bytes());
        Ok(())
    })?;
    Ok((image.height(), image.width(), bytes.unbind()))
}
