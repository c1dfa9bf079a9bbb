//! Which scene to read, and how.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use vcm_formats::{Loaded, Options};
use vcm_scene::Scene;

use super::values;
use crate::failure::{Failure, Result};
use crate::{Example, console};

#[derive(clap::Args)]
pub(crate) struct SceneArgs {
    /// A scene file: our JSON, Mitsuba XML, pbrt, glTF, OBJ or PLY
    #[arg(required_unless_present = "example", value_hint = ValueHint::FilePath)]
    scene: Option<PathBuf>,

    /// A shipped scene, in place of SCENE; `vcm examples` lists them
    #[arg(long, value_name = "NAME", conflicts_with_all = ["scene", "defines"])]
    example: Option<String>,

    /// Set a Mitsuba file's $NAME parameter
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = values::define)]
    defines: Vec<(String, String)>,

    /// Refuse a scene of which anything would be approximated or set aside
    #[arg(long)]
    strict: bool,
}

/// A scene that has been read.
pub(crate) struct Input {
    pub(crate) loaded: Loaded,
    /// The file, or what an example's would be called.
    pub(crate) path: PathBuf,
    is_example: bool,
    strict: bool,
}

impl SceneArgs {
    /// Reads the scene and reports what the reader has to say.
    pub(crate) fn load(&self, examples: &[Example]) -> Result<Input> {
        let (loaded, path) = if let Some(path) = &self.scene {
            let mut options = Options::default();
            options.defines.extend(self.defines.iter().cloned());
            options.strict = self.strict;
            let loaded = vcm_formats::load(path, &options).map_err(|error| {
                match examples.iter().find(|example| path.as_os_str() == example.name && !path.exists()) {
                    Some(example) => {
                        Failure::new(format!("{error}; the shipped scene is `--example {}`", example.name))
                    }
                    None => error.into(),
                }
            })?;
            (loaded, path.clone())
        } else {
            let example = Example::find(examples, self.example.as_deref().unwrap_or_default())?;
            (example.load()?, example.file_name())
        };
        loaded.warnings.iter().for_each(console::warn);
        loaded.notes.iter().for_each(console::note);
        Ok(Input { loaded, path, is_example: self.scene.is_none(), strict: self.strict })
    }
}

impl Input {
    /// Builds the world that is rendered, and reports its warnings.
    pub(crate) fn build(&self) -> Result<Scene> {
        let scene = Scene::new(&self.loaded.description, &self.loaded.assets)
            .map_err(|error| self.loaded.error_at(&error.pointer, error.cause))?;
        for warning in scene.warnings() {
            if self.strict {
                return Err(Failure::in_file(&self.path, format!("{warning} (an error under --strict)")));
            }
            console::warn(format_args!("{}: {warning}", self.path.display()));
        }
        Ok(scene)
    }

    /// The file's name without its folder and extensions.
    pub(crate) fn name(&self) -> String {
        let is_gzipped = self.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        let path = if is_gzipped { self.path.with_extension("") } else { self.path.clone() };
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// A hash of each part of the scene, under the name that a message gives it.
    pub(crate) fn fingerprints(&self) -> BTreeMap<String, String> {
        self.loaded.fingerprints().into_iter().map(|(name, hash)| (name, format!("{hash:016x}"))).collect()
    }

    /// The scene's file, meshes and images, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        if self.is_example {
            return Vec::new();
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let assets = self.loaded.assets.meshes.keys().chain(self.loaded.assets.images.keys());
        assets.map(|name| folder.join(name)).chain([self.path.clone()]).collect()
    }
}
