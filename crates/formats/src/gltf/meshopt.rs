//! Buffer views under `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use optimesh::indexcodec::{decode_index_buffer, decode_index_sequence};
use optimesh::vertexcodec::decode_vertex_buffer;
use optimesh::vertexfilter as filters;

use super::node::Node;
use crate::Error;

/// The extension's object on a view, if it has one.
pub(super) fn of<'a>(view: &Node<'a>) -> Option<Node<'a>> {
    ["EXT_meshopt_compression", "KHR_meshopt_compression"].iter().find_map(|name| view.extension(name).present())
}

/// The number of elements, and the bytes of each.
pub(super) fn layout(extension: &Node) -> Result<(usize, usize), Error> {
    let (count, stride) = (extension.get("count").count()?, extension.get("byteStride").count()?);
    let fits = match extension.get("mode").text()? {
        Some("ATTRIBUTES") => stride % 4 == 0 && (4..=256).contains(&stride),
        Some("TRIANGLES") => matches!(stride, 2 | 4) && count % 3 == 0,
        Some("INDICES") => matches!(stride, 2 | 4),
        _ => return Err(extension.get("mode").error("must be ATTRIBUTES, TRIANGLES or INDICES")),
    };
    if fits {
        Ok((count, stride))
    } else {
        Err(extension.error(format!("cannot hold {count} elements of {stride} bytes")))
    }
}

pub(super) fn decode(extension: &Node, compressed: &[u8]) -> Result<Vec<u8>, Error> {
    let (count, stride) = layout(extension)?;
    let damaged = || extension.error("holds compressed data that is truncated or damaged");
    let mode = extension.get("mode").text()?;
    if mode != Some("ATTRIBUTES") {
        let mut indices = vec![0_u32; count];
        let decode = if mode == Some("TRIANGLES") { decode_index_buffer } else { decode_index_sequence };
        decode(&mut indices, compressed).map_err(|_| damaged())?;
        return Ok(indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect());
    }
    let mut bytes = vec![0; count * stride];
    decode_vertex_buffer(&mut bytes, count, stride, compressed).map_err(|_| damaged())?;
    let filter = extension.get("filter");
    match (filter.text()?.unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => apply(&mut bytes, i8::from_le_bytes, filters::decode_filter_oct8, i8::to_le_bytes),
        ("OCTAHEDRAL", 8) => apply(&mut bytes, i16::from_le_bytes, filters::decode_filter_oct16, i16::to_le_bytes),
        ("QUATERNION", 8) => apply(&mut bytes, i16::from_le_bytes, filters::decode_filter_quat, i16::to_le_bytes),
        ("EXPONENTIAL", _) => apply(&mut bytes, u32::from_le_bytes, filters::decode_filter_exp, u32::to_le_bytes),
        ("COLOR", 4) => filters::decode_filter_color8(&mut bytes),
        ("COLOR", 8) => apply(&mut bytes, u16::from_le_bytes, filters::decode_filter_color16, u16::to_le_bytes),
        (name, _) => {
            return Err(filter.error(format!("is `{name}`, which is no filter for elements of {stride} bytes")));
        }
    }
    Ok(bytes)
}

fn apply<T, const N: usize>(bytes: &mut [u8], read: fn([u8; N]) -> T, filter: fn(&mut [T]), write: fn(T) -> [u8; N]) {
    let stored = bytes.as_chunks_mut().0;
    let mut values: Vec<T> = stored.iter().copied().map(read).collect();
    filter(&mut values);
    stored.iter_mut().zip(values).for_each(|(bytes, value)| *bytes = write(value));
}
