//! Writing any scene as our JSON.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::references::{Kind, for_each_file};
use crate::{Error, Loaded, bitmap, json, ply, vol};

/// Writes a scene as JSON. Its meshes, images and grids go, without loss, into a folder beside it: `room-files` for
/// `room.json`. Loading the result gives the same description, but for the files' names, and the same assets.
///
/// The JSON is replaced last and atomically, and the other files are named after their content, so a scene that is
/// already there stays whole if this fails.
pub fn convert(loaded: &Loaded, path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        return Err(Error::in_file(path, "a converted scene's name must end in .json"));
    }
    vcm_film::check_writable(path).map_err(unwritable)?;
    let folder_name = format!("{}-files", path.file_stem().unwrap_or_default().to_string_lossy());
    let mut folder = Folder { path: path.with_file_name(&folder_name), name: folder_name, created: Vec::new() };
    let written = write(loaded, path, &mut folder);
    if written.is_err() {
        // The first error is the one to report, whatever becomes of these.
        for created in folder.created.iter().rev() {
            let _ = fs::remove_file(created).or_else(|_| fs::remove_dir(created));
        }
    }
    written
}

fn write(loaded: &Loaded, path: &Path, folder: &mut Folder) -> Result<(), Error> {
    let mut description = loaded.description.clone();
    // It was relative to the source.
    description.schema.take_if(|schema| !schema.contains("://"));
    let mut new_names: HashMap<(Kind, String), String> = HashMap::new();
    for_each_file(&mut description, |file| {
        let key = (file.kind, file.name.clone());
        if !new_names.contains_key(&key) {
            let encoded = match file.kind {
                Kind::Mesh => loaded.assets.meshes.get(&key.1).map(|mesh| Ok((ply::encode(mesh), "ply"))),
                Kind::Image => loaded.assets.images.get(&key.1).map(|image| bitmap::encode(image)),
                Kind::Grid => loaded.assets.grids.get(&key.1).map(|grid| Ok((vol::encode(grid), "vol"))),
            };
            let encoded = encoded.unwrap_or_else(|| Err("it is not among the assets".into()));
            let (bytes, extension) =
                encoded.map_err(|cause| Error::in_file(path, format!("cannot write `{}`: {cause}", key.1)))?;
            new_names.insert(key.clone(), folder.add(&key.1, extension, &bytes)?);
        }
        file.name.clone_from(&new_names[&key]);
        Ok(())
    })?;
    vcm_film::write_atomically(path, json::pretty(&json::without_defaults(&description)).as_bytes()).map_err(unwritable)
}

struct Folder {
    path: PathBuf,
    name: String,
    /// What did not exist before.
    created: Vec<PathBuf>,
}

impl Folder {
    /// Returns the file's name relative to the scene.
    fn add(&mut self, old_name: &str, extension: &str, bytes: &[u8]) -> Result<String, Error> {
        const LONGEST_STEM: usize = 40;
        if !self.path.is_dir() {
            fs::create_dir(&self.path)
                .map_err(|error| Error::in_file(&self.path, format!("cannot make the folder: {error}")))?;
            self.created.push(self.path.clone());
        }
        let stem = old_name.rsplit(['/', '\\']).next().and_then(|name| name.split('.').next()).unwrap_or_default();
        let stem: String =
            stem.chars().take(LONGEST_STEM).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        let name = format!("{stem}-{:016x}.{extension}", xxh3_64(bytes));
        let path = self.path.join(&name);
        if !path.exists() {
            self.created.push(path.clone());
        }
        vcm_film::write_atomically(path, bytes).map_err(unwritable)?;
        Ok(format!("{}/{name}", self.name))
    }
}

fn unwritable(error: vcm_film::Error) -> Error {
    Error::in_file(&error.path, error.cause)
}
