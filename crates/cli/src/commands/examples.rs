//! `vcm examples`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::{Example, console};

const EXAMPLES: &str = "Examples:
  vcm examples                             list them
  vcm examples cornell-sun -o mine.json    write one out, to edit";

/// List the shipped scenes, or write one out as a start for your own
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Examples {
    /// The scene to write out
    name: Option<String>,

    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE", requires = "name", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// Replace FILE if it exists
    #[arg(long, requires = "output")]
    force: bool,

    /// Print the list as JSON
    #[arg(long, conflicts_with = "name")]
    json: bool,
}

impl Examples {
    pub(crate) fn run(&self, examples: &[Example]) -> Result<ExitCode> {
        let example = self.name.as_ref().map(|name| Example::find(examples, name)).transpose()?;
        match (example, &self.output) {
            (None, _) => self.list(examples)?,
            (Some(example), None) => console::print(example.text)?,
            (Some(_), Some(path)) if path.symlink_metadata().is_ok() && !self.force => {
                return Err(Failure::in_file(path, "it exists; name another file, or replace it with --force"));
            }
            (Some(example), Some(path)) => {
                vcm_film::write_atomically(path, example.text.as_bytes())?;
                console::status(format_args!("wrote {0}; render it with `vcm render {0}`", path.display()));
            }
        }
        Ok(ExitCode::SUCCESS)
    }

    fn list(&self, examples: &[Example]) -> Result<()> {
        let describe = |example: &Example| Ok((example.name, example.load()?.description.about.unwrap_or_default()));
        let rows = examples.iter().map(describe).collect::<Result<Vec<_>>>()?;
        if self.json {
            let rows: Vec<_> = rows.iter().map(|(name, about)| json!({ "name": name, "about": about })).collect();
            return console::print_json(&json!({ "version": 1, "examples": rows }));
        }
        let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        rows.iter().try_for_each(|(name, about)| console::print(format_args!("{name:width$}  {about}")))
    }
}
