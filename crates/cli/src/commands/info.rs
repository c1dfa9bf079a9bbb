//! `vcm info`.

use std::process::ExitCode;

use serde_json::json;

use crate::args::SceneArgs;
use crate::failure::{Failure, Result};
use crate::{Example, console};

const EXAMPLES: &str = "Examples:
  vcm info scene.xml
  vcm info --example cornell-sun --json";

/// Describe a scene, and the settings that it would render with
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Info {
    #[command(flatten)]
    scene: SceneArgs,

    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

impl Info {
    pub(crate) fn run(&self, examples: &[Example]) -> Result<ExitCode> {
        let input = self.scene.load(examples)?;
        let (loaded, scene) = (&input.loaded, input.build(false)?);
        let settings = vcm_integrator::resolve(&loaded.description.render)
            .map_err(|error| Failure::in_file(&input.path, error))?;
        if self.json {
            console::print_json(&json!({
                "version": 1,
                "about": loaded.description.about,
                "scene": scene.world().summary(),
                "settings": settings,
                "warnings": scene.warnings(),
                "notes": loaded.notes,
            }))?;
        } else {
            if let Some(about) = &loaded.description.about {
                console::print(about)?;
            }
            console::print(scene.world().summary())?;
            console::print("settings")?;
            for (name, value) in vcm_render::in_words(&settings) {
                console::print(format_args!("  {name:<18}{value}"))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
