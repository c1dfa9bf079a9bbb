//! The `vcm` binary: the command line, with the shipped scenes inside it.

const EXAMPLES: &[vcm_cli::Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

fn main() -> std::process::ExitCode {
    vcm_cli::run(EXAMPLES)
}
