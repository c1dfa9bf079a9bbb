//! `vcm schema`.

use std::process::ExitCode;

use crate::console;
use crate::failure::Result;

const EXAMPLES: &str = "Examples:
  vcm schema scene > scene.schema.json    then name it in a scene's \"$schema\", for an editor's help
  vcm schema plan > plan.schema.json      the same for the plans of `vcm experiment`";

/// Print the JSON Schema of scene files or of experiment plans
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Schema {
    /// The kind of file
    #[arg(default_value = "scene")]
    kind: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Scene,
    Plan,
}

impl Schema {
    pub(crate) fn run(&self) -> Result<ExitCode> {
        match self.kind {
            Kind::Scene => console::print(vcm_formats::scene_schema())?,
            Kind::Plan => console::print(vcm_experiment::plan_schema())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
