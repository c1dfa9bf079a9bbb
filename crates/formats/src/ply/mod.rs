//! PLY meshes, in text and in binary of either byte order.

mod body;
mod header;

use std::collections::HashMap;
use std::path::Path;

use body::Body;
use glam::{Vec2, Vec3};
use header::{Element, Scalar};
use vcm_geometry::Mesh;
use vcm_scene::describe;
use vcm_scene::description::limits::MAX_TRIANGLES;
use vcm_scene::description::{Diffuse, MaterialChoice, SceneDescription};

use crate::Error;
use crate::import::{Import, Place, decode};
use crate::mesh::{self, Arrays, Corner, MEAN_COLOR_STANDS_IN, MeanColor, TOO_INTRICATE, Welder, triangulate};

/// A PLY file as a scene of one matte object.
pub(crate) fn read(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<SceneDescription, Error> {
    let (mesh, color) = parse(path, bytes, import)?;
    let mut object = mesh::object(import.add_mesh("mesh", mesh));
    if let Some(color) = color {
        import.warn(&Place::file(path), MEAN_COLOR_STANDS_IN);
        object.material =
            Some(MaterialChoice::Inline(Box::new(describe!(Diffuse { reflectance: color.into() }).into())));
    }
    Ok(describe!(SceneDescription { objects: vec![object] }))
}

/// A PLY file that a scene names, and gives a material of its own.
pub(crate) fn read_mesh(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<Mesh, Error> {
    let (mesh, color) = parse(path, bytes, import)?;
    if color.is_some() {
        import.note("the vertex colours of PLY meshes are not used: the scene's materials apply");
    }
    Ok(mesh)
}

/// A binary PLY file that reads back as exactly this mesh.
pub(crate) fn encode(mesh: &Mesh) -> Vec<u8> {
    let mut names = vec!["x", "y", "z"];
    names.extend(mesh.normals().first().into_iter().flat_map(|_| ["nx", "ny", "nz"]));
    names.extend(mesh.uvs().first().into_iter().flat_map(|_| ["u", "v"]));
    let properties: String = names.iter().map(|name| format!("property float {name}\n")).collect();
    let (vertices, faces) = (mesh.positions().len(), mesh.triangles().len());
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\n{properties}element face {faces}\n\
         property list uchar uint vertex_indices\nend_header\n"
    )
    .into_bytes();
    for (vertex, position) in mesh.positions().iter().enumerate() {
        let normal = mesh.normals().get(vertex).into_iter().flat_map(Vec3::to_array);
        let uv = mesh.uvs().get(vertex).into_iter().flat_map(Vec2::to_array);
        bytes.extend(position.to_array().into_iter().chain(normal).chain(uv).flat_map(f32::to_le_bytes));
    }
    for triangle in mesh.triangles() {
        bytes.push(3);
        bytes.extend(triangle.map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

fn parse(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<(Mesh, Option<Vec3>), Error> {
    // Only text can have been saved with a byte-order mark or in UTF-16.
    let is_binary = bytes.starts_with(b"ply") && header::parse(path, &bytes)?.encoding != header::Encoding::Ascii;
    let bytes = if is_binary { bytes } else { decode(bytes).into_bytes() };
    let header = header::parse(path, &bytes)?;
    let place = Place::file(path);
    let vertices = header.elements.iter().find(|element| element.name == "vertex");
    let vertices = vertices.ok_or_else(|| place.error("the PLY header declares no `vertex` element"))?;
    let mut body = Body::new(path, &bytes, &header);
    let mut reader = Reader { path, vertex_count: vertices.count, content: Content::default() };
    for element in &header.elements {
        match element.name.as_str() {
            _ if std::ptr::eq(element, vertices) => reader.vertices(element, &mut body)?,
            "face" | "tristrips" if element.count > 0 => reader.faces(element, &mut body)?,
            _ => body.read(element, |_| Ok(()))?,
        }
    }
    if body.has_more() {
        import.warn(&place, "the file holds more than its header declares; the rest is left out");
    }
    let content = reader.content;
    drop(bytes);
    let color = content.color.get();
    let arrays = content.triangulated(&place, import);
    if arrays.triangles.is_empty() {
        return Err(place.error("the PLY file has no faces; a cloud of points cannot be rendered"));
    }
    Ok((arrays.into_mesh(&place, import)?, color))
}

#[derive(Default)]
struct Content {
    arrays: Arrays,
    color: MeanColor,
    /// The corners of all faces, and how many each face has. Faces may come before vertices, so they are cut up last.
    corners: Vec<u32>,
    face_sizes: Vec<u32>,
    /// Texture coordinates for each corner, as MeshLab writes them.
    corner_uvs: Vec<Vec2>,
}

struct Reader<'a> {
    path: &'a Path,
    vertex_count: u64,
    content: Content,
}

impl Reader<'_> {
    fn header_error(&self, element: &Element, cause: impl std::fmt::Display) -> Error {
        Error::new(self.path, Some((element.line, 1)), cause)
    }

    fn vertices(&mut self, element: &Element, body: &mut Body) -> Result<(), Error> {
        let count = body.plausible_count(element)?;
        if count as u64 > MAX_TRIANGLES {
            return Err(self.header_error(element, format!("{count} vertices are past the limit of {MAX_TRIANGLES}")));
        }
        let find = |names: &[&str]| element.find(names, false);
        let triple = |[x, y, z]: [&[&str]; 3]| Some([find(x)?, find(y)?, find(z)?]);
        let position = triple([&["x"], &["y"], &["z"]]);
        let position = position.ok_or_else(|| self.header_error(element, "vertices need the properties x, y and z"))?;
        let normal = triple([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
        let color =
            triple([&["red", "r", "diffuse_red"], &["green", "g", "diffuse_green"], &["blue", "b", "diffuse_blue"]]);
        let uv = find(&["u", "s", "texture_u", "texture_s"]).zip(find(&["v", "t", "texture_v", "texture_t"]));
        let Content { arrays, color: mean, .. } = &mut self.content;
        arrays.positions.reserve_exact(count);
        body.read(element, |record| {
            let value = |property: usize| record.scalars[property] as f32;
            let point = Vec3::from(position.map(value));
            arrays.positions.push(point);
            arrays.normals.extend(normal.map(|normal| Vec3::from(normal.map(value))));
            arrays.uvs.extend(uv.map(|(u, v)| Vec2::new(value(u), value(v))));
            if let Some(color) = color {
                let white = match element.properties[color[0]].scalar {
                    Scalar::F32 | Scalar::F64 => 1.0,
                    Scalar::U16 => 65_535.0,
                    _ => 255.0,
                };
                mean.add_srgb(Vec3::from(color.map(value)) / white);
            }
            if point.is_finite() { Ok(()) } else { Err(format!("the position {point} is not finite")) }
        })
    }

    fn faces(&mut self, element: &Element, body: &mut Body) -> Result<(), Error> {
        let indices = element.find(&["vertex_indices", "vertex_index"], true);
        let indices = indices.ok_or_else(|| self.header_error(element, "faces need a list named `vertex_indices`"))?;
        let uvs = element.find(&["texcoord"], true);
        let (count, content, is_strip) = (self.vertex_count, &mut self.content, element.name == "tristrips");
        let mut add_face = |corners: &[f64], uvs: &[f64]| {
            if let Some(stray) =
                corners.iter().find(|&&index| !(0.0..count as f64).contains(&index) || index.fract() != 0.0)
            {
                return Err(format!("the index {stray} is out of range: there are {count} vertices"));
            }
            if uvs.len() == 2 * corners.len() {
                content.corner_uvs.resize(content.corners.len(), Vec2::ZERO);
                content.corner_uvs.extend(uvs.as_chunks().0.iter().map(|&[u, v]| Vec2::new(u as f32, v as f32)));
            }
            content.corners.extend(corners.iter().map(|&index| index as u32));
            content.face_sizes.push(corners.len() as u32);
            Ok(())
        };
        body.read(element, |record| {
            let list = &record.lists[indices];
            if !is_strip {
                return add_face(list, uvs.map_or(&[], |uvs| &record.lists[uvs]));
            }
            // −1 starts a new strip, and every second triangle of a strip runs backward.
            let mut triangles = list.split(|&index| index == -1.0).flat_map(|strip| strip.windows(3).enumerate());
            triangles.try_for_each(|(number, run)| add_face(&[run[number % 2], run[1 - number % 2], run[2]], &[]))
        })
    }
}

impl Content {
    fn triangulated(self, place: &Place, import: &mut Import) -> Arrays {
        let Self { mut arrays, corners, face_sizes, corner_uvs, .. } = self;
        let mut uv_numbers = HashMap::new();
        let (mut textured, mut face, mut start) = (Vec::new(), Vec::new(), 0);
        for size in face_sizes {
            face.clear();
            face.extend((start..start + size as usize).map(|index| {
                let uv = corner_uvs.get(index).map_or(Corner::ABSENT, |uv| {
                    *uv_numbers.entry(uv.to_array().map(f32::to_bits)).or_insert(index as u32)
                });
                let normal = if arrays.normals.is_empty() { Corner::ABSENT } else { corners[index] };
                Corner { position: corners[index], uv, normal }
            }));
            start += size as usize;
            let emit = |triangle: [Corner; 3]| match corner_uvs.is_empty() {
                true => arrays.triangles.push(triangle.map(|corner| corner.position)),
                false => textured.push(triangle),
            };
            if !triangulate(&face, |corner| arrays.positions[corner.position as usize], emit) {
                import.warn(place, TOO_INTRICATE);
            }
        }
        if corner_uvs.is_empty() {
            arrays
        } else {
            Welder::new(&arrays.positions, &corner_uvs, &arrays.normals).weld(&textured)
        }
    }
}
