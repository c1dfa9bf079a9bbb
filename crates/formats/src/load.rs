//! From a file of any format to a checked description.

use std::collections::BTreeMap;
use std::path::Path;

use vcm_scene::description::{Assets, SceneDescription};

use crate::complete::complete;
use crate::detect::Format;
use crate::import::{Import, Origins, Source, read_bytes};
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

/// Reads a scene in any of the formats, which the file's content tells apart. The file may be gzipped.
pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Loaded, Error> {
    let path = path.as_ref();
    load_bytes(path, read_bytes(path)?, options)
}

/// Reads a scene in our JSON from memory. `name` stands for its path, in messages and for the files that it names.
pub fn load_json_text(name: impl AsRef<Path>, text: &str) -> Result<Loaded, Error> {
    load_as(Format::Json, name.as_ref(), text.into(), &Options::default())
}

/// Reads a scene as if the file at `path` held `bytes`.
pub(crate) fn load_bytes(path: &Path, bytes: Vec<u8>, options: &Options) -> Result<Loaded, Error> {
    load_as(Format::of(path, &bytes)?, path, bytes, options)
}

fn load_as(format: Format, path: &Path, bytes: Vec<u8>, options: &Options) -> Result<Loaded, Error> {
    let mut import = Import::new(path, options);
    let mut description = read(format, path, bytes, &mut import)?;
    complete(&mut description, format, &mut import)?;
    import.finish(description)
}

pub(crate) fn read(
    format: Format,
    path: &Path,
    bytes: Vec<u8>,
    import: &mut Import,
) -> Result<SceneDescription, Error> {
    match format {
        Format::Json => crate::json::read(&Source::new(path, bytes), import),
        Format::Obj => crate::obj::read(&Source::new(path, bytes), import),
        Format::Ply => crate::ply::read(path, bytes, import),
        Format::Gltf => crate::gltf::read(path, bytes, import),
        Format::Mitsuba => crate::mitsuba::read(&Source::new(path, bytes), import),
        Format::Pbrt => crate::pbrt::read(&Source::new(path, bytes), import),
    }
}
