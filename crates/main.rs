//! The `vcm` binary: the command line, with the shipped scenes inside it.

fn main() -> std::process::ExitCode {
    let examples: Vec<_> = vcm::EXAMPLES.iter().map(|&(name, text)| vcm_cli::Example::new(name, text)).collect();
    vcm_cli::run(&examples)
}
