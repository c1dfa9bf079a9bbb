//! What goes into reading a scene, and what comes out.

use std::collections::BTreeMap;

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
}

impl Loaded {
    /// An error at the file and line that gave the part of the description at a JSON pointer. It places a
    /// [`vcm_scene::SceneError`].
    pub fn error_at(&self, pointer: &str, cause: impl std::fmt::Display) -> Error {
        self.origins.error_at(pointer, cause)
    }
}
