//! A scene that is ready to render.

use std::path::Path;
use std::sync::Arc;

use vcm_formats::Loaded;
use vcm_scene::description::{Assets, Display, SceneDescription, Settings};

use crate::identity::Identity;
use crate::{Error, Result};

/// A scene that is ready to render, with the settings that its file gives. Clones share its geometry.
#[derive(Clone)]
pub struct Scene {
    world: Arc<vcm_scene::Scene>,
    settings: Settings,
    display: Display,
    warnings: Vec<String>,
    notes: Vec<String>,
    pub(crate) identity: Option<Identity>,
}

impl Scene {
    /// Reads a file in any of the formats: our JSON, Mitsuba, pbrt, glTF, OBJ or PLY.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &vcm_formats::Options::default())
    }

    /// As [`Self::load`], with a Mitsuba file's parameters, or with every warning as an error.
    pub fn load_with(path: impl AsRef<Path>, options: &vcm_formats::Options) -> Result<Self> {
        let scene = Self::from_loaded(&vcm_formats::load(&path, options)?)?;
        match scene.warnings.first() {
            Some(warning) if options.strict => Err(Error::in_file(path.as_ref(), warning)),
            _ => Ok(scene),
        }
    }

    /// Reads our JSON from memory. The files that it names are relative to the current folder.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_loaded(&vcm_formats::load_json_text("scene", text)?)
    }

    /// Builds a scene that was described in code. `assets` holds the meshes and images that it names.
    pub fn new(description: SceneDescription, assets: Assets) -> Result<Self> {
        Self::from_loaded(&Loaded::new(description, assets)?)
    }

    /// Builds a scene that has been read, and perhaps changed since.
    pub fn from_loaded(loaded: &Loaded) -> Result<Self> {
        let (scene, identity) = rayon::join(|| Self::without_fingerprints(loaded), || Identity::of(loaded));
        Ok(Self { identity: Some(identity), ..scene? })
    }

    /// As [`Self::from_loaded`], without the time that hashing a large scene takes. Its renders have no checkpoints.
    pub fn without_fingerprints(loaded: &Loaded) -> Result<Self> {
        let world = vcm_scene::Scene::new(&loaded.description, &loaded.assets)
            .map_err(|error| loaded.error_at(&error.pointer, error.cause))?;
        Ok(Self {
            settings: loaded.description.render.clone(),
            display: loaded.description.display.clone(),
            warnings: loaded.warnings.iter().map(ToString::to_string).chain(world.warnings().iter().cloned()).collect(),
            notes: loaded.notes.clone(),
            identity: None,
            world: Arc::new(world),
        })
    }

    /// The surfaces, materials, lights and camera, as rays meet them.
    pub fn world(&self) -> &Arc<vcm_scene::Scene> {
        &self.world
    }

    /// The render settings that the scene gives.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// How the scene wants PNG files developed.
    pub fn display(&self) -> &Display {
        &self.display
    }

    /// What was set aside or approximated. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was supplied or assumed, such as a camera.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
