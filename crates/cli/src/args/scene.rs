//! Which scene to read, and how.

use std::path::PathBuf;

use clap::ValueHint;
use vcm_formats::{Loaded, Options};
use vcm_render::Scene;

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

    /// Render through this camera of a glTF or Mitsuba file; numbers start at 0 [default: the first]
    #[arg(long, value_name = "NAME|NUMBER", conflicts_with = "example")]
    camera: Option<String>,

    /// Make glTF's thin-walled glass a solid, which bends light and casts caustics
    #[arg(long, conflicts_with = "example")]
    solid_glass: bool,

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
    pub(crate) strict: bool,
}

impl SceneArgs {
    /// Reads the scene and reports what the reader has to say.
    pub(crate) fn load(&self, examples: &[Example]) -> Result<Input> {
        let (loaded, path) = if let Some(path) = &self.scene {
            let mut options = Options::default();
            options.defines.extend(self.defines.iter().cloned());
            options.strict = self.strict;
            options.camera = self.camera.clone();
            options.solid_glass = self.solid_glass;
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
    /// Builds what is rendered, and reports the warnings that the reader did not have.
    pub(crate) fn build(&self, for_checkpoints: bool) -> Result<Scene> {
        let scene = if for_checkpoints { Scene::from_loaded } else { Scene::without_fingerprints }(&self.loaded)?;
        for warning in scene.world().warnings() {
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

    /// The scene's file and those that it names, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.loaded.files().iter().chain(Some(&self.path).filter(|_| !self.is_example)).cloned().collect()
    }
}
