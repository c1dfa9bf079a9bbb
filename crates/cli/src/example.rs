//! The scenes inside the binary.

use std::path::PathBuf;

use vcm_formats::Loaded;

use crate::failure::{Failure, Result};

/// A shipped scene, for `--example` and `vcm examples`.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
}

impl Example {
    /// A scene's name and its JSON, which must name no other file.
    pub const fn new(name: &'static str, text: &'static str) -> Self {
        Self { name, text }
    }

    pub(crate) fn find(examples: &[Self], name: &str) -> Result<Self> {
        examples.iter().copied().find(|example| example.name == name).ok_or_else(|| {
            let names: Vec<_> = examples.iter().map(|example| example.name).collect();
            Failure::new(format!("there is no example `{name}`; the examples are {}", names.join(", ")))
        })
    }

    pub(crate) fn file_name(&self) -> PathBuf {
        format!("{}.json", self.name).into()
    }

    pub(crate) fn load(&self) -> Result<Loaded> {
        Ok(vcm_formats::load_json_text(self.file_name(), self.text)?)
    }
}
