//! The bulk data that a description names: meshes and images, already in memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use vcm_geometry::Mesh;

/// Meshes and images, under the names that the description's `file` keys use.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assets {
    /// Triangle meshes, in their own space.
    pub meshes: BTreeMap<String, Arc<Mesh>>,
    /// Images, not yet decoded from their colour space.
    pub images: BTreeMap<String, Arc<Bitmap>>,
}

/// An image as its file holds it, top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Bitmap {
    /// Texels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// `width × height` texels.
    pub texels: Texels,
}

/// Red, green, blue and straight alpha.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Texels {
    /// 8 bits a channel; sRGB unless the texture says otherwise.
    Bytes(Vec<[u8; 4]>),
    /// 16 bits a channel; sRGB unless the texture says otherwise.
    Words(Vec<[u16; 4]>),
    /// Linear unless the texture says otherwise.
    Floats(Vec<[f32; 4]>),
}
