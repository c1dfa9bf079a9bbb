//! PLY meshes, in text and in binary of either byte order.

mod body;
mod header;
mod scan;

use std::collections::HashMap;
use std::path::Path;

use body::{Body, Record};
use glam::{Vec2, Vec3};
use header::{Element, Scalar};
use vcm_geometry::Mesh;
use vcm_scene::describe;
use vcm_scene::description::SceneDescription;
use vcm_scene::description::limits::MAX_TRIANGLES;

use crate::Error;
use crate::import::{Import, Place, decode};
use crate::mesh::{Arrays, Corner, TOO_INTRICATE, Welder, linear_color, triangulate};

const COLORS_NOT_USED: &str = "the vertex colours of PLY meshes are not used: the scene's materials apply";

/// A PLY file as a scene.
pub(crate) fn read(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<SceneDescription, Error> {
    let objects = scan::objects(content(path, bytes, import)?, &Place::file(path), import)?;
    Ok(describe!(SceneDescription { objects }))
}

/// A PLY file that a scene names, and gives a material of its own.
pub(crate) fn read_mesh(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<Mesh, Error> {
    let (content, place) = (content(path, bytes, import)?, Place::file(path));
    if content.looks.has_colors() {
        import.note(COLORS_NOT_USED);
    }
    content.triangulated(&place, import).into_mesh(&place, import)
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

/// A PLY file as pbrt reads it: the triangles in the arrays, and the quads apart from them.
pub(crate) fn read_with_quads(
    path: &Path,
    bytes: Vec<u8>,
    import: &mut Import,
) -> Result<(Arrays, Vec<[u32; 4]>), Error> {
    let (mut content, place) = (content(path, bytes, import)?, Place::file(path));
    if content.looks.has_colors() {
        import.note(COLORS_NOT_USED);
    }
    if content.face_sizes.iter().any(|size| *size > 4) || !content.corner_uvs.is_empty() {
        import.warn(&place, "pbrt ignores faces with more than four corners, and a face's `texcoord`; here they count");
        return Ok((content.triangulated(&place, import), Vec::new()));
    }
    let (mut quads, mut rest) = (Vec::new(), &content.corners[..]);
    for size in content.face_sizes {
        let face;
        (face, rest) = rest.split_at(size as usize);
        content.arrays.triangles.extend(<[u32; 3]>::try_from(face));
        quads.extend(<[u32; 4]>::try_from(face));
    }
    Ok((content.arrays, quads))
}

fn content(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<Content, Error> {
    // Only text can have been saved with a byte-order mark or in UTF-16.
    let is_binary = bytes.starts_with(b"ply") && header::parse(path, &bytes)?.encoding != header::Encoding::Ascii;
    let bytes = if is_binary { bytes } else { decode(bytes).into_bytes() };
    let header = header::parse(path, &bytes)?;
    let place = Place::file(path);
    let vertices = header.elements.iter().find(|element| element.name == "vertex");
    let vertices = vertices.ok_or_else(|| place.error("the PLY header declares no `vertex` element"))?;
    let mut body = Body::new(path, &bytes, &header);
    let mut reader = Reader { path, vertex_count: vertices.count, content: Content::default() };
    reader.content.looks.texture_files.clone_from(&header.texture_files);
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
    if reader.content.face_sizes.iter().all(|size| *size < 3) {
        return Err(place.error("the PLY file has no faces; a cloud of points cannot be rendered"));
    }
    Ok(reader.content)
}

#[derive(Default)]
struct Content {
    arrays: Arrays,
    looks: scan::Looks,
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
        let color = color_reader(element);
        let uv = find(&["u", "s", "texture_u", "texture_s"]).zip(find(&["v", "t", "texture_v", "texture_t"]));
        let Content { arrays, looks, .. } = &mut self.content;
        arrays.positions.reserve_exact(count);
        body.read(element, |record| {
            let value = |property: usize| record.scalars[property] as f32;
            let point = Vec3::from(position.map(value));
            arrays.positions.push(point);
            arrays.normals.extend(normal.map(|normal| Vec3::from(normal.map(value))));
            arrays.uvs.extend(uv.map(|(u, v)| Vec2::new(value(u), value(v))));
            looks.vertex_colors.extend(color.as_ref().map(|color| color(record)));
            if point.is_finite() { Ok(()) } else { Err(format!("the position {point} is not finite")) }
        })
    }

    fn faces(&mut self, element: &Element, body: &mut Body) -> Result<(), Error> {
        let indices = element.find(&["vertex_indices", "vertex_index"], true);
        let indices = indices.ok_or_else(|| self.header_error(element, "faces need a list named `vertex_indices`"))?;
        let uvs = element.find(&["texcoord"], true);
        let (count, content, is_strip) = (self.vertex_count, &mut self.content, element.name == "tristrips");
        let (color, texture) = (color_reader(element), element.find(&["texnumber"], false));
        let mut add_face = |record: &Record, corners: &[f64], uvs: &[f64]| {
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
            if let Some(color) = &color {
                content.looks.face_colors.resize(content.face_sizes.len(), Vec3::ONE);
                content.looks.face_colors.push(color(record));
            }
            if let Some(texture) = texture {
                content.looks.face_textures.resize(content.face_sizes.len(), 0);
                content.looks.face_textures.push(record.scalars[texture] as i32);
            }
            content.face_sizes.push(corners.len() as u32);
            Ok(())
        };
        body.read(element, |record| {
            let list = &record.lists[indices];
            if !is_strip {
                return add_face(record, list, uvs.map_or(&[], |uvs| &record.lists[uvs]));
            }
            // −1 starts a new strip, and every second triangle of a strip runs backward.
            let mut triangles = list.split(|&index| index == -1.0).flat_map(|strip| strip.windows(3).enumerate());
            triangles
                .try_for_each(|(number, run)| add_face(record, &[run[number % 2], run[1 - number % 2], run[2]], &[]))
        })
    }
}

/// What reads the colour of a vertex or a face, if the element has one.
fn color_reader(element: &Element) -> Option<impl Fn(&Record) -> Vec3> {
    let find = |name: &str| element.find(&[name, &name[..1], &format!("diffuse_{name}")], false);
    let channels = [find("red")?, find("green")?, find("blue")?];
    let white = match element.properties[channels[0]].scalar {
        Scalar::F32 | Scalar::F64 => 1.0,
        Scalar::U16 => 65_535.0,
        _ => 255.0,
    };
    Some(move |record: &Record| {
        linear_color(Vec3::from(channels.map(|channel| record.scalars[channel] as f32)) / white)
    })
}

impl Content {
    fn triangulated(self, place: &Place, import: &mut Import) -> Arrays {
        self.triangulated_with(place, import, |_, _| {})
    }

    /// `visit` gets each triangle in turn: the number of its face, and its vertices in the file.
    fn triangulated_with(self, place: &Place, import: &mut Import, mut visit: impl FnMut(usize, [u32; 3])) -> Arrays {
        let Self { mut arrays, corners, face_sizes, corner_uvs, .. } = self;
        let mut uv_numbers = HashMap::new();
        let (mut textured, mut face, mut start) = (Vec::new(), Vec::new(), 0);
        for (number, size) in face_sizes.into_iter().enumerate() {
            face.clear();
            face.extend((start..start + size as usize).map(|index| {
                let uv = corner_uvs.get(index).map_or(Corner::ABSENT, |uv| {
                    *uv_numbers.entry(uv.to_array().map(f32::to_bits)).or_insert(index as u32)
                });
                let normal = if arrays.normals.is_empty() { Corner::ABSENT } else { corners[index] };
                Corner { position: corners[index], uv, normal }
            }));
            start += size as usize;
            let emit = |triangle: [Corner; 3]| {
                let vertices = triangle.map(|corner| corner.position);
                visit(number, vertices);
                if corner_uvs.is_empty() { arrays.triangles.push(vertices) } else { textured.push(triangle) }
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
