//! `vcm audit`.

use std::process::ExitCode;

use crate::args::{SceneArgs, SettingsArgs, ThreadArgs};
use crate::failure::Result;
use crate::{Example, console};

const EXAMPLES: &str = "Examples:
  vcm audit scene.json --connections 3 --mis power
  vcm audit --example cornell-sun --mis-omit roulette    fails, and shows the worst path";

/// Check the renderer's weights against throughputs and densities, on paths sampled in a scene
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Audit {
    #[command(flatten)]
    scene: SceneArgs,

    /// How many paths to check; --iterations and --time do not apply
    #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = clap::value_parser!(u32).range(1..))]
    paths: u32,

    /// Print the report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    threads: ThreadArgs,

    #[command(flatten)]
    settings: SettingsArgs,
}

impl Audit {
    pub(crate) fn run(&self, examples: &[Example]) -> Result<ExitCode> {
        if self.settings.limits() != (None, None) {
            console::note("an audit's length is set by --paths, not by --iterations or --time");
        }
        let report = self.threads.install(|| {
            let input = self.scene.load(examples)?;
            let settings = vcm_render::overridden(&input.loaded.description.render, &self.settings.given()?);
            vcm_integrator::resolve(&settings)?;
            Ok(vcm_integrator::audit(input.build(false)?.world(), &settings, self.paths as usize)?)
        })?;
        if self.json {
            console::print_json(&report)?;
        } else {
            console::print(&report)?;
        }
        Ok(if report.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
