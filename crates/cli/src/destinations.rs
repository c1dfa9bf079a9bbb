//! Refusing an output before the work that would go into it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};

/// Checks that each output can be written, and would replace neither an input nor another output.
pub(crate) fn check<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>, inputs: &[PathBuf]) -> Result<()> {
    let inputs: HashSet<_> = inputs.iter().map(|input| real_path(input)).collect();
    let mut taken = HashSet::new();
    for output in outputs {
        let real = real_path(output);
        if inputs.contains(&real) {
            return Err(Failure::in_file(output, "it is an input, and would be overwritten; name another output"));
        }
        if !taken.insert(real) {
            return Err(Failure::in_file(output, "it is named for two outputs"));
        }
        vcm_film::remove_leftovers(output);
        vcm_film::check_writable(output)?;
    }
    Ok(())
}

/// One spelling for all the names of a file, which need not exist yet.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let in_real_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}
