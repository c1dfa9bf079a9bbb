//! The `vcm` binary. The command line itself is the `vcm-cli` crate.

fn main() -> std::process::ExitCode {
    vcm_cli::run()
}
