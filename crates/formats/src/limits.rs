//! Limits on files. Those on what a file describes are in [`vcm_scene::description::limits`].

/// The size of one file on disk.
pub(crate) const MAX_FILE_BYTES: u64 = 8 << 30;

/// How deep files may include each other.
pub(crate) const MAX_INCLUDE_DEPTH: usize = 32;

/// How often files may be included, in all.
pub(crate) const MAX_INCLUDES: usize = 100_000;

/// The text of files that are included more than once, counted from the second time. A few small files that each
/// include the next one twice would otherwise keep a reader busy for years.
pub(crate) const MAX_REPEATED_INCLUDE_BYTES: usize = 256 << 20;

/// Texels in one image: 32768 × 16384.
pub(crate) const MAX_TEXELS: u64 = 1 << 29;

/// Triangles in a mesh with vertex colours, or with several sets of texture coordinates. Their atlas's (u, v) then
/// still has 10 bits within a triangle.
pub(crate) const MAX_PAINTED_TRIANGLES: usize = 1 << 25;

/// Warnings that are listed; the rest are counted.
pub(crate) const MAX_WARNINGS: usize = 200;

/// What `compressed` bytes may expand to. Scenes shrink by up to 20 times, and decompression bombs by 1000.
pub(crate) fn max_expanded_bytes(compressed: usize) -> u64 {
    ((64 << 20) + 100 * compressed as u64).min(2 << 30)
}

/// The texels that an image file of this size may claim: 8192 × 8192 always, and past that what the best compression
/// of a blank PNG reaches.
pub(crate) fn max_texels_in(file_bytes: usize) -> u64 {
    (10_000 * file_bytes as u64).clamp(1 << 26, MAX_TEXELS)
}

/// The vertices and indices that a glTF file may read out of its `bytes`, in all.
pub(crate) fn max_gltf_elements(bytes: usize) -> u64 {
    ((16 << 20) + 8 * bytes as u64).min(u32::MAX.into())
}
