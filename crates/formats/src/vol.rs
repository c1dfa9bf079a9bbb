//! Mitsuba's `.vol` files: a header of 48 bytes, then a grid's values, little-endian.

use std::sync::Arc;

use glam::DVec3;
use vcm_scene::description::Voxels;

const MAGIC: &[u8; 3] = b"VOL";
const VERSION: u8 = 3;
const FLOATS: i32 = 1;
const BYTES: i32 = 3;

/// What a file holds.
#[derive(Clone)]
pub(crate) struct Volume {
    pub(crate) voxels: Arc<Voxels>,
    /// The lowest and the highest corner. They are unchecked, since most scenes do not use them.
    pub(crate) bounds: [DVec3; 2],
    /// The bytes after the last value.
    pub(crate) surplus: usize,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Volume, String> {
    if !bytes.starts_with(MAGIC) {
        return Err("a grid must be in Mitsuba's .vol format, which starts with `VOL`".into());
    }
    let (header, body) = bytes.split_first_chunk::<48>().ok_or("the grid is truncated: it ends inside its header")?;
    if header[3] != VERSION {
        return Err(format!("the grid has format version {}, and only version {VERSION} is read", header[3]));
    }
    let words = header.as_chunks::<4>().0;
    let [encoding, x, y, z, channels] = [1, 2, 3, 4, 5].map(|index| i32::from_le_bytes(words[index]));
    let bounds = [6, 9].map(|first| DVec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(words[first + axis]).into())));
    let width = match encoding {
        FLOATS => 4,
        BYTES => 1,
        _ => return Err(format!("the grid's encoding must be 1 (floats) or 3 (bytes), not {encoding}")),
    };
    if channels != 1 && channels != 3 {
        return Err(format!("a grid must have 1 or 3 channels, not {channels}"));
    }
    let needed = Voxels::cells([x, y, z].map(i64::from))? as u64 * channels as u64 * width;
    let Some((body, surplus)) = usize::try_from(needed).ok().and_then(|needed| body.split_at_checked(needed)) else {
        let found = body.len();
        return Err(format!("the grid is truncated: {x} × {y} × {z} cells need {needed} bytes, and it has {found}"));
    };
    let values = match encoding {
        FLOATS => body.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect(),
        _ => body.iter().map(|&byte| f32::from(byte) / 255.0).collect(),
    };
    Ok(Volume {
        voxels: Arc::new(Voxels::new([x, y, z].map(|side| side as u32), values)?),
        bounds,
        surplus: surplus.len(),
    })
}

/// Floats in the unit box.
pub(crate) fn encode(voxels: &Voxels) -> Vec<u8> {
    let [x, y, z] = voxels.size();
    let counts = [FLOATS as u32, x, y, z, voxels.channels() as u32].map(u32::to_le_bytes);
    let floats = [0.0, 0.0, 0.0, 1.0, 1.0, 1.0].iter().chain(voxels.values()).map(|value| value.to_le_bytes());
    MAGIC.iter().copied().chain([VERSION]).chain(counts.into_iter().chain(floats).flatten()).collect()
}
