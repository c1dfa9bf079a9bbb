//! `vcm convert`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;

use crate::args::SceneArgs;
use crate::failure::{Failure, Result};
use crate::{Example, console, destinations};

const EXAMPLES: &str = "Examples:
  vcm convert scene.pbrt -o scene.json
  vcm convert scene.xml -D res=1024 -o large.json";

/// Write a scene of any format as our JSON
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    #[command(flatten)]
    scene: SceneArgs,

    /// The JSON file to write
    #[arg(short, long, value_name = "FILE.json", value_hint = ValueHint::FilePath)]
    output: PathBuf,
}

impl Convert {
    pub(crate) fn run(&self, examples: &[Example]) -> Result<ExitCode> {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            return Err(Failure::in_file(&self.output, "scenes are written as JSON, so the name must end in .json"));
        }
        let input = self.scene.load(examples)?;
        destinations::check([&self.output], &input.files())?;
        vcm_formats::convert(&input.loaded, &self.output)?;
        console::status(format_args!("wrote {}", self.output.display()));
        Ok(ExitCode::SUCCESS)
    }
}
