//! The command line of the vcm renderer.

/// Runs the command that the process's arguments name.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
