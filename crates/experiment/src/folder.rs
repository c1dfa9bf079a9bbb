//! The folder that an experiment is written to.

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::experiment::Experiment;

pub(crate) const RESULTS: &str = "results.csv";
pub(crate) const COMPARISON: &str = "comparison.md";
pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const PAGE: &str = "index.html";
pub(crate) const FOLDERS: [&str; 2] = ["images", "plots"];

impl Experiment {
    /// Makes the folder, and sees that a report can be written there without replacing one of the plan's own files.
    pub(crate) fn prepare(&self, folder: &Path) -> Result<()> {
        create_folder(folder)?;
        let files = [RESULTS, COMPARISON, SUMMARY, PAGE];
        for output in files.iter().chain(&FOLDERS).filter_map(|name| folder.join(name).canonicalize().ok()) {
            let is_there = |input: &&_| fs::canonicalize(input).is_ok_and(|input| input.starts_with(&output));
            if let Some(input) = self.inputs.iter().find(is_there) {
                return Err(Error::in_file(
                    input,
                    "the report is written here; move this file, or name another folder",
                ));
            }
        }
        files.iter().try_for_each(|name| Ok(vcm_film::check_writable(folder.join(name))?))
    }
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Error::in_file(path, format!("cannot make it a folder: {error}")))
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    // Each write waits for the disk, and a report that is made again is mostly the same.
    if path.is_file() && fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    vcm_film::remove_leftovers(path);
    Ok(vcm_film::write_atomically(path, bytes)?)
}
