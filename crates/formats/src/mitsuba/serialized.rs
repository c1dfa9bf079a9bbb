//! Mitsuba's `.serialized` files: zlib streams of one mesh each, then a table of where they start.

use flate2::bufread::ZlibDecoder;
use glam::{Vec2, Vec3};
use vcm_geometry::Mesh;

use crate::import::expand;

const MAGIC: u64 = 0x041c;
const HAS_NORMALS: u64 = 0x0001;
const HAS_UVS: u64 = 0x0002;
const HAS_COLORS: u64 = 0x0008;
const DOUBLE_PRECISION: u64 = 0x2000;

/// Little-endian bytes, read from the front.
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: u64, size: u64, what: &str) -> Result<&'a [u8], String> {
        let length = count.checked_mul(size).and_then(|length| usize::try_from(length).ok());
        let parts = length.and_then(|length| self.0.split_at_checked(length));
        let (taken, rest) = parts.ok_or_else(|| format!("the data ends before its {count} {what} do"))?;
        self.0 = rest;
        Ok(taken)
    }

    fn integer(&mut self, size: u64) -> Result<u64, String> {
        self.take(size, 1, "bytes of header").map(integer)
    }

    fn vectors<const N: usize>(&mut self, count: u64, double: bool, what: &str) -> Result<Vec<[f32; N]>, String> {
        let size = if double { 8 } else { 4 };
        let float = |bits: u64| if double { f64::from_bits(bits) as f32 } else { f32::from_bits(bits as u32) };
        let vectors = self.take(count, (N * size) as u64, what)?.chunks_exact(N * size);
        Ok(vectors.map(|vector| std::array::from_fn(|axis| float(integer(&vector[axis * size..][..size])))).collect())
    }
}

fn integer(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
}

/// The mesh numbered `index` in a file of version 3 or 4.
pub(crate) fn read(file: &[u8], index: u32) -> Result<Mesh, String> {
    let version = header(&mut Bytes(file))?;
    let mut stream = Bytes(if index == 0 { file } else { locate(file, version, index.into())? });
    header(&mut stream)?;
    let expanded = expand(ZlibDecoder::new(stream.0), |zlib| zlib.get_ref().len())?;

    let mut data = Bytes(&expanded);
    let flags = data.integer(4)?;
    if version == 4 {
        // The mesh's name ends in a zero.
        while data.integer(1)? != 0 {}
    }
    let (vertices, triangles) = (data.integer(8)?, data.integer(8)?);
    let double = flags & DOUBLE_PRECISION != 0;
    let count = |flag: u64| if flags & flag == 0 { 0 } else { vertices };
    let positions = data.vectors(vertices, double, "vertices")?.into_iter().map(Vec3::from_array).collect();
    let normals = data.vectors(count(HAS_NORMALS), double, "normals")?.into_iter().map(Vec3::from_array).collect();
    let uvs = data.vectors(count(HAS_UVS), double, "texture coordinates")?.into_iter().map(Vec2::from_array).collect();
    data.vectors::<3>(count(HAS_COLORS), double, "colours")?;
    let corners = data.take(triangles, 12, "triangles")?.chunks_exact(12);
    let triangles = corners.map(|corners| [0, 4, 8].map(|at| integer(&corners[at..at + 4]) as u32)).collect();
    Mesh::new(positions, triangles, normals, uvs).map_err(|error| error.to_string())
}

fn header(stream: &mut Bytes) -> Result<u64, String> {
    match (stream.integer(2)?, stream.integer(2)?) {
        (MAGIC, version @ (3 | 4)) => Ok(version),
        (MAGIC, version) => Err(format!("version {version} of serialized meshes is not supported, only 3 and 4")),
        _ => Err("this is not a serialized mesh".to_owned()),
    }
}

/// The file from the start of a mesh on.
fn locate(file: &[u8], version: u64, index: u64) -> Result<&[u8], String> {
    let damaged = || "the table of meshes at its end is missing or damaged".to_owned();
    let from = |offset: u64| usize::try_from(offset).ok().and_then(|offset| file.get(offset..)).ok_or_else(damaged);
    let table_end = file.len() as u64 - 4;
    let count = Bytes(from(table_end)?).integer(4)?;
    let size = if version == 3 { 4 } else { 8 };
    let table = table_end.checked_sub(count * size).ok_or_else(damaged)?;
    if index >= count {
        return Err(format!("there is no mesh with index {index} among its {count}"));
    }
    from(Bytes(from(table + index * size)?).integer(size)?)
}
