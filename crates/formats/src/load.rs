//! From a file of any format to a checked description.

use std::path::Path;

use vcm_scene::description::{Assets, SceneDescription};

use crate::Error;
use crate::complete::complete;
use crate::detect::Format;
use crate::import::{Import, Loaded, Options, Source, read_bytes};

impl Loaded {
    /// Checks a scene that was described in code, and gives it a camera if it has none.
    pub fn new(mut description: SceneDescription, assets: Assets) -> Result<Self, Error> {
        let options = Options::default();
        let mut import = Import::new(Path::new("scene"), &options).with_assets(assets);
        complete(&mut description, Format::Json, &mut import)?;
        import.finish(description)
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

/// As [`load_json_text`], where a `file` key that names one of these meshes or images means that, and no file.
pub fn load_json_with_assets(name: impl AsRef<Path>, text: &str, assets: Assets) -> Result<Loaded, Error> {
    let (path, options) = (name.as_ref(), Options::default());
    let mut import = Import::new(path, &options).with_assets(assets);
    let mut description = read(Format::Json, path, text.into(), &mut import)?;
    complete(&mut description, Format::Json, &mut import)?;
    import.finish(description)
}

/// Reads a scene as if the file at `path` held `bytes`.
pub(crate) fn load_bytes(path: &Path, bytes: Vec<u8>, options: &Options) -> Result<Loaded, Error> {
    load_as(Format::of(path, &bytes)?, path, bytes, options)
}

fn load_as(format: Format, path: &Path, bytes: Vec<u8>, options: &Options) -> Result<Loaded, Error> {
    let mut import = Import::new(path, options);
    let imported = (format != Format::Json).then(|| crate::fingerprint::of_import(&bytes, options));
    let mut description = read(format, path, bytes, &mut import)?;
    complete(&mut description, format, &mut import)?;
    Ok(Loaded { imported, ..import.finish(description)? })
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
