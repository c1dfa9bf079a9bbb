//! Wavefront OBJ, with the materials of its MTL files.

mod geometry;
mod maps;
mod materials;
mod principled;
mod statements;

use geometry::Geometry;
use glam::Vec3;
use materials::Library;
use statements::Statement;
use vcm_geometry::Mesh;
use vcm_scene::description::{MaterialChoice, SceneDescription};

use crate::Error;
use crate::import::{Import, Place, Source};
use crate::mesh::{self, Corner, Welder, has_colors, painted_object};

/// An OBJ file as a scene, with one object for each material.
pub(crate) fn read(source: &Source, import: &mut Import) -> Result<SceneDescription, Error> {
    let place = source.whole();
    let mut geometry = Geometry::parse(source, import)?;
    geometry.smooth();
    let mut parts = vec![Vec::new(); geometry.materials.len()];
    geometry.triangles(&place, import, |material, triangle| parts[material].push(triangle));

    let files = materials::open(&geometry.libraries, source, import)?;
    let library = Library::parse(&files, import);
    let mut welder = Welder::new(&geometry.positions, &geometry.uvs, &geometry.normals);
    let mut scene = SceneDescription::default();
    let is_painted = has_colors(&geometry.colors);
    for (triangles, used) in parts.into_iter().zip(&geometry.materials).filter(|part| !part.0.is_empty()) {
        let (arrays, found) = (welder.weld(&triangles), used.as_ref().and_then(|used| library.find(used, import)));
        if is_painted && found.is_none() {
            let color = |corner: Corner| geometry.colors.get(corner.position as usize).copied().unwrap_or(Vec3::ONE);
            let colors: Vec<_> = triangles.iter().map(|corners| corners.map(color)).collect();
            scene.objects.push(painted_object(arrays, &colors, &place, import)?);
            continue;
        } else if is_painted {
            import.warn(&place, "the vertex colours of faces that have a material are left out");
        }
        let mesh = arrays.into_mesh(&place, import)?;
        let surface = found.map(|definition| definition.surface(&mesh, import)).transpose()?;
        let mut object = mesh::object(import.add_mesh(found.map_or("mesh", |definition| definition.name()), mesh));
        if let Some((definition, (material, emission))) = found.zip(surface) {
            let name = definition.name().to_owned();
            import.set_origin(crate::pointer::pointer(["materials", &name]), &definition.place());
            import.set_origin(format!("/objects/{}/emission", scene.objects.len()), &definition.place());
            scene.materials.insert(name.clone(), material);
            (object.material, object.emission) = (Some(MaterialChoice::Named(name)), emission);
        }
        scene.objects.push(object);
    }
    Ok(scene)
}

/// The faces of an OBJ file that follow one name in `usemtl`.
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) mesh: Mesh,
    /// What the library says of that name, in the file's order.
    pub(crate) material: Option<Vec<Setting>>,
}

/// One line of a material.
pub(crate) struct Setting {
    pub(crate) keyword: String,
    pub(crate) value: String,
    pub(crate) at: Place,
}

/// An OBJ file that a scene names, split by material, without smoothing groups.
pub(crate) fn read_parts(source: &Source, with_library: bool, import: &mut Import) -> Result<Vec<Part>, Error> {
    let place = source.whole();
    let geometry = Geometry::parse(source, import)?;
    let mut faces = vec![Vec::new(); geometry.materials.len()];
    geometry.triangles(&place, import, |material, triangle| faces[material].push(triangle));
    let files = if with_library { materials::open(&geometry.libraries, source, import)? } else { vec![None] };
    let library = Library::parse(&files, import);
    let mut welder = Welder::new(&geometry.positions, &geometry.uvs, &geometry.normals);
    let mut parts = Vec::new();
    for (triangles, used) in faces.into_iter().zip(&geometry.materials).filter(|part| !part.0.is_empty()) {
        let mesh = welder.weld(&triangles).into_mesh(&place, import)?;
        let found = used.as_ref().and_then(|used| library.find(used, import));
        let material = found.map(|definition| {
            let setting = |it: Statement| Setting { keyword: it.keyword.into(), value: it.rest.into(), at: it.place() };
            definition.statements().into_iter().map(setting).collect()
        });
        parts.push(Part { name: used.map_or("", |used| used.rest).to_owned(), mesh, material });
    }
    Ok(parts)
}

/// An OBJ file that a scene names: all its faces, without materials or smoothing groups.
pub(crate) fn read_mesh(source: &Source, import: &mut Import) -> Result<Mesh, Error> {
    let place = source.whole();
    let geometry = Geometry::parse(source, import)?;
    let mut triangles = Vec::new();
    geometry.triangles(&place, import, |_, triangle| triangles.push(triangle));
    Welder::new(&geometry.positions, &geometry.uvs, &geometry.normals).weld(&triangles).into_mesh(&place, import)
}

/// Interprets every material of an MTL file.
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) fn read_library(source: Source, import: &mut Import) -> Result<(), Error> {
    let mesh = read_mesh(&Source::new("", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n".into()), import)?;
    let files = [Some(source)];
    Library::parse(&files, import)
        .definitions
        .values()
        .try_for_each(|material| material.surface(&mesh, import).map(drop))
}
