//! Our own scene format, and the checked parse that other JSON files share.

mod check;
mod document;
mod foreign;
mod schema;
mod shorthand;
mod syntax;
mod write;

pub use document::{Document, parse_json};
pub use schema::scene_schema;
pub(crate) use syntax::parse;
use vcm_scene::description::{FORMAT_VERSION, Light, SceneDescription};
pub(crate) use write::{pretty, without_defaults};

use crate::import::{Import, Origins, Source};
use crate::references::{Kind, for_each_file};
use crate::{Error, ies, radii};

pub(crate) fn read(source: &Source, import: &mut Import) -> Result<SceneDescription, Error> {
    let at = |pointer: &str| source.at_pointer(pointer);
    import.origins = Origins::Json(source.clone());
    source.guess().into_iter().for_each(|guess| import.note(guess));
    let tree = syntax::parse(source)?;
    if let Some(advice) = foreign::advice(&tree) {
        return Err(source.whole().error(advice));
    }
    // A newer file is likely to hold keys that we do not know; its version is the better message.
    if let Some(version) = tree["version"].as_u64().filter(|&version| version > u64::from(FORMAT_VERSION)) {
        return Err(at("/version").error(format!(
            "this scene has format version {version}, and this release reads up to {FORMAT_VERSION}; update vcm"
        )));
    }
    let mut scene: SceneDescription = document::typed(source, tree, schema::scene())?;
    scene.validate().map_err(|invalid| at(&invalid.pointer).error(invalid.cause))?;

    if let Some(name) = scene.render.radii_file.take() {
        let place = at("/render/radii_file");
        if scene.render.radii.is_some() {
            return Err(place.error("give `radii` or `radii_file`, not both"));
        }
        scene.render.radii = Some(radii::read_radii(import.find(&name, &place)?)?);
    }
    for (index, light) in scene.lights.iter_mut().enumerate() {
        if let Light::Ies(lamp) = light {
            ies::resolve(lamp, &at(&format!("/lights/{index}/file")), import)?;
        }
    }
    for_each_file(&mut scene, |file| {
        let place = at(&file.pointer());
        match file.kind {
            Kind::Mesh if import.assets().meshes.contains_key(file.name) => Ok(()),
            Kind::Image if import.assets().images.contains_key(file.name) => Ok(()),
            Kind::Grid if import.assets().grids.contains_key(file.name) => Ok(()),
            Kind::Grid => import.read_grid(file.name, &place).map(|read| drop(import.add_grid(file.name, read.voxels))),
            Kind::Mesh => import.mesh_file(file.name, &place).map(drop),
            Kind::Image => import.image_file(file.name, &place).map(drop),
        }
    })?;
    Ok(scene)
}
