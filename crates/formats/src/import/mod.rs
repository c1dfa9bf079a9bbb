//! What every reader shares: files, includes, warnings and assets.
//!
//! A reader is a function `read(&Source, &mut Import) -> Result<SceneDescription, Error>`. It need not add a camera or
//! a light, check ranges or honour `strict`: [`crate::load`] does that afterwards.

mod assets;
mod cameras;
mod files;
mod grids;
mod loaded;
mod origins;
mod source;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use files::{expand, read_bytes};
pub use loaded::{Loaded, Options};
pub(crate) use origins::Origins;
pub(crate) use source::{Place, Source, decode};
use vcm_film::ReadOptions;
use vcm_geometry::Mesh;
use vcm_scene::description::{Assets, Bitmap, SceneDescription};

use crate::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_REPEATED_INCLUDE_BYTES, MAX_WARNINGS};
use crate::{Error, Warning};

/// The state of reading one scene.
pub(crate) struct Import<'a> {
    pub(crate) options: &'a Options,
    scene: PathBuf,
    /// The scene's folder, and others to fall back on.
    search_folders: Vec<PathBuf>,
    /// Searched before those, the last first.
    pub(crate) preferred_folders: Vec<PathBuf>,
    /// If given, the folder outside which no file is read.
    confinement: Option<PathBuf>,
    /// The scene, and the included files that are being read.
    open_files: Vec<PathBuf>,
    included: HashMap<PathBuf, Source>,
    includes: usize,
    repeated_bytes: usize,
    pub(crate) mesh_files: HashMap<PathBuf, Arc<Mesh>>,
    pub(crate) grid_files: HashMap<PathBuf, crate::vol::Volume>,
    /// Every file that a name has been found to mean.
    found: BTreeSet<PathBuf>,
    pub(crate) image_files: HashMap<(PathBuf, ReadOptions), Arc<Bitmap>>,
    /// How the format's own renderer reads images.
    pub(crate) image_options: ReadOptions,
    pub(crate) has_chosen_camera: bool,
    assets: Assets,
    warned: HashSet<String>,
    warnings: Vec<Warning>,
    notes: Vec<String>,
    pub(crate) origins: Origins,
}

impl<'a> Import<'a> {
    pub(crate) fn new(scene: &Path, options: &'a Options) -> Self {
        Self {
            options,
            scene: scene.to_owned(),
            search_folders: vec![scene.parent().unwrap_or(scene).to_owned()],
            preferred_folders: Vec::new(),
            confinement: None,
            open_files: vec![identity(scene)],
            included: HashMap::new(),
            includes: 0,
            repeated_bytes: 0,
            mesh_files: HashMap::new(),
            grid_files: HashMap::new(),
            image_files: HashMap::new(),
            found: BTreeSet::new(),
            image_options: ReadOptions::default(),
            has_chosen_camera: false,
            assets: Assets::default(),
            warned: HashSet::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            origins: Origins::Recorded(HashMap::new(), Place::file(scene)),
        }
    }

    #[cfg(any(test, feature = "fuzzing"))]
    pub(crate) fn confine_to(&mut self, folder: &Path) {
        self.confinement = Some(identity(folder));
    }

    /// Says what was set aside and what stands in for it. Each distinct cause is reported once, at its first place.
    pub(crate) fn warn(&mut self, place: &Place, cause: impl Display) {
        let cause = cause.to_string();
        if !self.warned.contains(&cause) {
            if self.warnings.len() < MAX_WARNINGS {
                self.warnings.push(place.error(&cause).into_warning());
            }
            self.warned.insert(cause);
        }
    }

    /// Tells the user, once, something that is no fault even under `strict`.
    pub(crate) fn note(&mut self, note: impl Display) {
        let note = note.to_string();
        if self.notes.len() < MAX_WARNINGS && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Records where the part of the description at a JSON pointer (`/objects/3`, `/camera`) came from, so that a
    /// value out of range inside it is reported there.
    pub(crate) fn set_origin(&mut self, pointer: impl Into<String>, place: &Place) {
        if let Origins::Recorded(places, _) = &mut self.origins {
            places.insert(pointer.into(), place.clone());
        }
    }

    /// Looks for files in `folder` too, if they are nowhere else.
    pub(crate) fn add_search_folder(&mut self, folder: PathBuf) {
        if self.search_folders.iter().all(|known| identity(known) != identity(&folder)) {
            self.search_folders.push(folder);
        }
    }

    /// The regular file that `name` means: relative to the scene, to a search folder, or to the file that names it.
    pub(crate) fn find(&mut self, name: &str, place: &Place) -> Result<PathBuf, Error> {
        let searched = self.preferred_folders.iter().rev().chain(&self.search_folders);
        let folders: Vec<&Path> = searched.map(PathBuf::as_path).chain(place.path().parent()).collect();
        let is_allowed =
            |path: &PathBuf| self.confinement.as_ref().is_none_or(|folder| identity(path).starts_with(folder));
        if let Some(path) = files::find(name, &folders).filter(is_allowed) {
            self.found.insert(path.clone());
            return Ok(path);
        }
        if let Some(path) = files::find_moved(name, &folders).filter(is_allowed) {
            self.note(format!("`{name}` is not on this machine; {} stands in for it", path.display()));
            self.found.insert(path.clone());
            return Ok(path);
        }
        let expected = self.search_folders[0].join(name.replace('\\', "/"));
        Err(place.error(match (name.trim().is_empty(), expected.exists()) {
            (true, _) => "the file's name is empty".to_owned(),
            (_, true) => format!("`{name}` is not a regular file"),
            _ => {
                let guess = place.source().guess().filter(|_| !name.is_ascii()).map(|guess| format!(" ({guess})"));
                format!("cannot find `{name}`: there is no file {}{}", expected.display(), guess.unwrap_or_default())
            }
        }))
    }

    /// Opens an included text file, unless it includes itself or passes a limit. [`Self::end_include`] must follow
    /// when the reader is through with it.
    pub(crate) fn begin_include(&mut self, name: &str, place: &Place) -> Result<Source, Error> {
        let path = self.find(name, place)?;
        let file = identity(&path);
        if self.open_files.contains(&file) {
            return Err(place.error(format!("`{name}` includes itself")));
        }
        if self.open_files.len() > MAX_INCLUDE_DEPTH {
            return Err(place.error(format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}")));
        }
        self.includes += 1;
        if self.includes > MAX_INCLUDES {
            return Err(place.error(format!("there are more includes than the limit of {MAX_INCLUDES}")));
        }
        let source = match self.included.get(&file) {
            Some(source) => {
                self.repeated_bytes += source.text().len();
                source.clone()
            }
            None => Source::new(&path, read_bytes(&path)?),
        };
        if self.repeated_bytes > MAX_REPEATED_INCLUDE_BYTES {
            let limit = MAX_REPEATED_INCLUDE_BYTES >> 20;
            return Err(place.error(format!("files are included again and again, past the limit of {limit} MiB")));
        }
        self.included.insert(file.clone(), source.clone());
        self.open_files.push(file);
        Ok(source)
    }

    /// Closes the innermost included file.
    pub(crate) fn end_include(&mut self) {
        self.open_files.pop();
    }

    pub(crate) fn finish(mut self, description: SceneDescription) -> Result<Loaded, Error> {
        if self.options.strict && !self.warnings.is_empty() {
            return Err(self.warnings.swap_remove(0).into_strict_error());
        }
        let unlisted = self.warned.len() - self.warnings.len();
        if unlisted > 0 {
            self.warnings.push(Error::in_file(&self.scene, format!("and {unlisted} more warnings")).into_warning());
        }
        Ok(Loaded {
            description,
            assets: self.assets,
            warnings: self.warnings,
            notes: self.notes,
            origins: self.origins,
            files: self.found.into_iter().collect(),
            imported: None,
        })
    }
}

/// The same for all names of one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
