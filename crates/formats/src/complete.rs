//! What every scene goes through after its reader: the checks, and a camera and a light where it has none.

use vcm_scene::description::{Object, SceneDescription, Shape, UniformSky};

use crate::Error;
use crate::detect::Format;
use crate::import::Import;

pub(crate) fn complete(scene: &mut SceneDescription, format: Format, import: &mut Import) -> Result<(), Error> {
    scene.validate().map_err(|invalid| import.origins.error_at(&invalid.pointer, invalid.cause))?;
    if !import.has_chosen_camera {
        import.choose_camera(&Vec::from_iter(scene.camera.iter().map(|_| Vec::new())))?;
    }
    if import.options.solid_glass && format != Format::Gltf {
        import.note("--solid-glass changes nothing: it is for glTF files");
    }
    if format != Format::Json && scene.lights.is_empty() && !emits(&scene.objects, scene) {
        import.note("the file has no light; a uniform white sky was added");
        scene.lights.push(UniformSky::default().into());
    }
    if scene.camera.is_none() {
        let (up, from) = match format {
            Format::Json => ([0.0, 0.0, 1.0], [0.0, -1.0, 0.4]),
            Format::Gltf | Format::Obj | Format::Ply => ([0.0, 1.0, 0.0], [0.0, 0.1, 1.0]),
            // Their default cameras look along +z.
            Format::Mitsuba | Format::Pbrt => ([0.0, 1.0, 0.0], [0.0, 0.1, -1.0]),
        };
        let mut camera = vcm_scene::framing_camera(scene, import.assets(), up, from)
            .map_err(|error| import.origins.error_at(&error.pointer, error.cause))?;
        camera.mirrored = format == Format::Pbrt;
        scene.camera = Some(camera);
        scene
            .validate()
            .map_err(|_| import.origins.error_at("", "no camera can frame the scene: it is a point, or too large"))?;
        import.note("the file has no camera; one that frames the whole scene was added");
    }
    Ok(())
}

/// Validation has bounded the work of following every instance.
fn emits(objects: &[Object], scene: &SceneDescription) -> bool {
    objects.iter().any(|object| match &object.shape {
        _ if object.emission.is_some() => true,
        Shape::Instance(instance) => emits(&scene.groups[&instance.group], scene),
        _ => false,
    })
}
