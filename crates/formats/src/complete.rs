//! What every scene goes through after its reader: the checks, and a camera and a light where it has none.

use vcm_scene::description::limits::MAX_TRIANGLES;
use vcm_scene::description::{Object, SceneDescription, Shape, UniformSky};

use crate::Error;
use crate::detect::Format;
use crate::import::Import;
use crate::references::{Kind, for_each_file};

pub(crate) fn complete(scene: &mut SceneDescription, format: Format, import: &mut Import) -> Result<(), Error> {
    scene.validate().map_err(|invalid| {
        let place = import.origin(&invalid.pointer);
        if place.line_and_column().is_some() { place.error(invalid.cause) } else { place.error(invalid) }
    })?;
    check_subdivision(scene, import)?;
    if format != Format::Json && scene.lights.is_empty() && !emits(&scene.objects, scene) {
        import.note("the file has no light; a uniform white sky was added");
        scene.lights.push(UniformSky::default().into());
    }
    Ok(())
}

fn check_subdivision(scene: &mut SceneDescription, import: &Import) -> Result<(), Error> {
    for_each_file(scene, |file| {
        let (Kind::Mesh { subdivide }, Some(mesh)) = (file.kind, import.assets().meshes.get(&*file.name)) else {
            return Ok(());
        };
        match (mesh.triangles().len() as u64) << (2 * subdivide) {
            ..=MAX_TRIANGLES => Ok(()),
            count => Err(import.origin(&file.pointer()).error(format!(
                "{subdivide} levels of subdivision make {count} triangles of `{}`, past the limit of {MAX_TRIANGLES}",
                file.name
            ))),
        }
    })
}

/// Validation has bounded the work of following every instance.
fn emits(objects: &[Object], scene: &SceneDescription) -> bool {
    objects.iter().any(|object| match &object.shape {
        _ if object.emission.is_some() => true,
        Shape::Instance(instance) => emits(&scene.groups[&instance.group], scene),
        _ => false,
    })
}
