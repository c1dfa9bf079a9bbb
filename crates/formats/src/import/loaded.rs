//! What goes into reading a scene, and what comes out.

use std::collections::BTreeMap;
use std::path::PathBuf;

use vcm_scene::description::{Assets, SceneDescription};

use super::Origins;
use crate::{Error, Warning};

/// How to read a scene.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Values for a Mitsuba file's `$name` parameters.
    pub defines: BTreeMap<String, String>,
    /// Makes the first warning an error.
    pub strict: bool,
    /// Which of the file's cameras to render through: its name, or else its number from 0.
    pub camera: Option<String>,
    /// Makes glTF's thin-walled glass a solid, which bends light.
    pub solid_glass: bool,
}

/// A scene in memory, with all the files that it names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The scene. It is valid, and has a camera.
    pub description: SceneDescription,
    /// Its meshes and images.
    pub assets: Assets,
    /// What was set aside or approximated.
    pub warnings: Vec<Warning>,
    /// What was supplied or assumed, such as a camera or a unit.
    pub notes: Vec<String>,
    pub(crate) origins: Origins,
    pub(crate) files: Vec<PathBuf>,
    /// For another program's format, a hash of the scene's own file and of the options that it was read with.
    pub(crate) imported: Option<u64>,
}

impl Loaded {
    /// The files that the scene's own names: includes, meshes, images and so on.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether it was translated from another program's format.
    pub fn is_imported(&self) -> bool {
        self.imported.is_some()
    }

    /// An error at the file and line that gave the part of the description at a JSON pointer. It places a
    /// [`vcm_scene::SceneError`].
    pub fn error_at(&self, pointer: &str, cause: impl std::fmt::Display) -> Error {
        self.origins.error_at(pointer, cause)
    }
}
