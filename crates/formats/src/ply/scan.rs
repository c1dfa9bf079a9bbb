//! A PLY file on its own, such as a scan: matte, in its textures or its colours.

use std::collections::BTreeMap;

use glam::Vec3;
use vcm_scene::describe;
use vcm_scene::description::{ImageTexture, Object, Pattern};

use super::Content;
use crate::Error;
use crate::import::{Import, Place};
use crate::mesh::{self, Arrays, Corner, Welder, has_colors, matte_object, painted_object};

/// What a file says of its looks.
#[derive(Default)]
pub(super) struct Looks {
    /// Linear; each is empty if the file has none.
    pub(super) vertex_colors: Vec<Vec3>,
    pub(super) face_colors: Vec<Vec3>,
    /// The names in `comment TextureFile` lines, and each face's index into them.
    pub(super) texture_files: Vec<(String, usize)>,
    pub(super) face_textures: Vec<i32>,
}

impl Looks {
    pub(super) fn has_colors(&self) -> bool {
        has_colors(&self.vertex_colors) || has_colors(&self.face_colors)
    }
}

pub(super) fn objects(mut content: Content, place: &Place, import: &mut Import) -> Result<Vec<Object>, Error> {
    let looks = std::mem::take(&mut content.looks);
    let has_uvs = !content.corner_uvs.is_empty() || !content.arrays.uvs.is_empty();
    let files = if has_uvs { find_textures(&looks, place, import)? } else { Vec::new() };
    if !has_uvs && !looks.texture_files.is_empty() {
        import.warn(place, "the file names a texture but has no texture coordinates, so it is left out");
    }
    if files.iter().any(Option::is_some) {
        if looks.has_colors() {
            import.note("PLY: the file has both a texture and colours; the texture is used");
        }
        let mut numbers = Vec::new();
        let arrays = content.triangulated_with(place, import, |face, _| {
            numbers.push(looks.face_textures.get(face).copied().unwrap_or(0));
        });
        return textured(arrays, &numbers, &files, place, import);
    }
    if !looks.has_colors() {
        let mesh = content.triangulated(place, import).into_mesh(place, import)?;
        return Ok(vec![mesh::object(import.add_mesh("mesh", mesh))]);
    }
    let (by_vertex, mut colors) = (has_colors(&looks.vertex_colors), Vec::new());
    if by_vertex && has_colors(&looks.face_colors) {
        import.note("PLY: both vertices and faces have colours; the vertices' are used");
    }
    let arrays = content.triangulated_with(place, import, |face, vertices| {
        let of_face = looks.face_colors.get(face).copied().unwrap_or(Vec3::ONE);
        colors.push(vertices.map(|vertex| if by_vertex { looks.vertex_colors[vertex as usize] } else { of_face }));
    });
    Ok(vec![painted_object(arrays, &colors, place, import)?])
}

/// Their keys among the assets. Scans often travel without their images, so a missing one is only warned of.
fn find_textures(looks: &Looks, place: &Place, import: &mut Import) -> Result<Vec<Option<String>>, Error> {
    let find = |(name, line): &(String, usize)| {
        if import.find(name, place).is_err() {
            import.warn(place, format!("cannot find the image `{name}` of line {line}; the mesh goes without it"));
            return Ok(None);
        }
        import.image_file(name, place).map(Some)
    };
    looks.texture_files.iter().map(find).collect()
}

/// One object for each texture. `numbers` has each triangle's.
fn textured(
    arrays: Arrays,
    numbers: &[i32],
    files: &[Option<String>],
    place: &Place,
    import: &mut Import,
) -> Result<Vec<Object>, Error> {
    let mut parts: BTreeMap<Option<&String>, Vec<[Corner; 3]>> = BTreeMap::new();
    let normal = |vertex| if arrays.normals.is_empty() { Corner::ABSENT } else { vertex };
    for (triangle, &number) in arrays.triangles.iter().zip(numbers) {
        // MeshLab numbers a face without a texture −1.
        let file = usize::try_from(number).ok().map(|number| files.get(number));
        if file == Some(None) {
            return Err(
                place.error(format!("a face has the `texnumber` {number}, but there are {} textures", files.len()))
            );
        }
        let corners = triangle.map(|vertex| Corner { position: vertex, uv: vertex, normal: normal(vertex) });
        parts.entry(file.flatten().and_then(Option::as_ref)).or_default().push(corners);
    }
    let mut welder = Welder::new(&arrays.positions, &arrays.uvs, &arrays.normals);
    let object = |(file, triangles): (Option<&String>, Vec<_>)| {
        let mesh = welder.weld(&triangles).into_mesh(place, import)?;
        Ok(match file.cloned() {
            Some(file) => matte_object(mesh, Pattern::from(describe!(ImageTexture { file })).into(), import),
            None => mesh::object(import.add_mesh("mesh", mesh)),
        })
    };
    parts.into_iter().map(object).collect()
}
