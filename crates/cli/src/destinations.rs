//! Refusing an output before the work that would go into it.

use std::collections::HashSet;
use std::fs;
use std::iter::successors;
use std::path::{Path, PathBuf};

use vcm_film::Format;

use crate::failure::{Failure, Result};

/// Checks that each name is that of an image format, and says whether any is an EXR's.
pub(crate) fn check_formats(paths: &[PathBuf]) -> Result<bool> {
    paths.iter().try_fold(false, |has_exr, path| Ok(has_exr | (Format::of(path)? == Format::Exr)))
}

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

/// Gives a checkpoint that is about to be replaced a second name, and returns that. `None` if there is no such file.
pub(crate) fn keep_previous(path: &Path) -> Result<Option<PathBuf>> {
    let Ok(real) = path.canonicalize() else { return Ok(None) };
    let mut kept = PathBuf::from(path);
    kept.as_mut_os_string().push(".previous");
    let _ = fs::remove_file(&kept);
    fs::hard_link(&real, &kept)
        .or_else(|_| fs::copy(&real, &kept).map(drop))
        .map_err(|error| Failure::in_file(&kept, format!("cannot keep the old checkpoint here: {error}")))?;
    Ok(Some(kept))
}

/// One spelling for all the names of a file, which need not exist yet.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let behind = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let path = successors(Some(path.to_owned()), behind).take(MOST_LINKS).last().unwrap_or_default();
    let in_real_folder =
        || Some(std::path::absolute(&path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}
