//! The commands, one in each file.

mod audit;
mod combine;
mod compare;
mod completions;
mod convert;
mod examples;
mod experiment;
mod info;
mod render;
mod schema;

use std::process::ExitCode;

use clap::Parser;

use crate::failure::Result;
use crate::{Example, console};

const EXAMPLES: &str = "Examples:
  vcm render --example cornell-sun            30 seconds, to cornell-sun.exr and cornell-sun.png
  vcm render scene.pbrt --time 5m -o out.exr  a scene from another renderer
  vcm examples cornell-sun -o mine.json       a start for a scene of your own
  vcm help render                             every flag of a command";

/// A CPU renderer for caustics: vertex connection and merging
#[derive(Parser)]
#[command(name = "vcm", version, after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Print no progress and no notes; warnings and errors remain
    #[arg(short, long, global = true, display_order = 900)]
    quiet: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    Render(Box<render::Render>),
    Audit(Box<audit::Audit>),
    Compare(compare::Compare),
    Experiment(experiment::Experiment),
    Combine(combine::Combine),
    Info(info::Info),
    Convert(convert::Convert),
    Examples(examples::Examples),
    Schema(schema::Schema),
    Completions(completions::Completions),
}

/// Reads the process's arguments, or ends it with help or a usage error.
pub(crate) fn parse() -> Arguments {
    Arguments::parse()
}

impl Arguments {
    pub(crate) fn run(self, examples: &[Example]) -> Result<ExitCode> {
        console::set_quiet(self.quiet);
        match self.command {
            Command::Render(command) => command.run(examples),
            Command::Audit(command) => command.run(examples),
            Command::Compare(command) => command.run(),
            Command::Experiment(command) => command.run(examples),
            Command::Combine(command) => command.run(),
            Command::Info(command) => command.run(examples),
            Command::Convert(command) => command.run(examples),
            Command::Examples(command) => command.run(examples),
            Command::Schema(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_are_consistent_and_every_command_has_examples() {
        Arguments::command().debug_assert();
        assert!(Arguments::command().get_subcommands().all(|command| command.get_after_help().is_some()));
    }

    #[test]
    fn every_setting_has_a_flag() {
        let schema: serde_json::Value = serde_json::from_str(&vcm_formats::scene_schema()).unwrap();
        let settings = schema["$defs"]["Settings"]["properties"].as_object().unwrap();
        let arguments = Arguments::command();
        let flags: Vec<_> = arguments.find_subcommand("render").unwrap().get_arguments().map(|a| a.get_id()).collect();
        for name in settings.keys().filter(|name| *name != "radii_file") {
            assert!(flags.iter().any(|flag| *flag == name), "{name} has no flag");
        }
    }
}
