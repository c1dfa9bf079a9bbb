//! `vcm completions`.

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::console;
use crate::failure::Result;

const EXAMPLES: &str = "Examples:
  source <(vcm completions bash)    in ~/.bashrc
  source <(vcm completions zsh)     in ~/.zshrc, after compinit
  vcm completions fish > ~/.config/fish/completions/vcm.fish";

/// Print a script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(&self) -> Result<ExitCode> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Arguments::command(), "vcm", &mut script);
        console::print(String::from_utf8_lossy(&script))?;
        Ok(ExitCode::SUCCESS)
    }
}
