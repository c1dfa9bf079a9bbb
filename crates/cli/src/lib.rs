//! The command line of the vcm renderer: arguments, progress, signals and exit codes.
//!
//! It holds no rendering logic. [`run`] is the whole program, and takes the [`Example`] scenes that it should ship.
//!
//! ```no_run
//! use vcm_cli::Example;
//!
//! const BALL: &str = r#"{ "version": 1, "objects": [{ "shape": { "type": "sphere" } }], "lights": [{ "type": "sky" }] }"#;
//!
//! fn main() -> std::process::ExitCode {
//!     vcm_cli::run(&[Example::new("ball", BALL)])
//! }
//! ```

mod args;
mod commands;
mod console;
mod destinations;
mod example;
mod failure;
mod overlap;
mod render;

use std::process::ExitCode;

pub use example::Example;

/// Runs the command that the process's arguments name.
///
/// Bad usage ends the process with code 2. Bad input returns 1, and a render that a signal stopped 128 plus its number.
pub fn run(examples: &[Example]) -> ExitCode {
    commands::parse().run(examples).unwrap_or_else(|failure| {
        console::error(failure);
        ExitCode::FAILURE
    })
}
