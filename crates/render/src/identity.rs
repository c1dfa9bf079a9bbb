//! Whether a checkpoint and a scene belong together.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use vcm_formats::Loaded;

/// Changed parts past this many are only counted.
const MOST_NAMED: usize = 5;

/// Hashes of a scene, before and after the readers' work.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Identity {
    /// Of the scene's parts, under names that a user knows them by. Empty if the scene was not hashed.
    pub(crate) fingerprints: BTreeMap<String, String>,
    /// Of the files in other programs' formats. Release 0.1.0 wrote none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) sources: Option<String>,
    /// Whether the scene itself is in such a format, and not only its meshes and images.
    #[serde(skip)]
    pub(crate) is_imported: bool,
}

impl Identity {
    pub(crate) fn of(loaded: &Loaded) -> Self {
        let hexadecimal = |hash: u64| format!("{hash:016x}");
        Self {
            fingerprints: loaded.fingerprints().into_iter().map(|(name, hash)| (name, hexadecimal(hash))).collect(),
            sources: loaded.source_fingerprint().map(hexadecimal),
            is_imported: loaded.is_imported(),
        }
    }

    /// Whether a reader makes this part from another program's file, so that mending the reader may change it.
    pub(crate) fn is_translated(&self, part: &str) -> bool {
        self.is_imported || part.starts_with("mesh ") || part.starts_with("image ")
    }

    /// The names of the parts that differ.
    pub(crate) fn changes<'a>(&'a self, other: &'a Self) -> Vec<&'a str> {
        let names: BTreeSet<_> = self.fingerprints.keys().chain(other.fingerprints.keys()).collect();
        let has_changed = |name: &&String| self.fingerprints.get(*name) != other.fingerprints.get(*name);
        names.into_iter().filter(has_changed).map(String::as_str).collect()
    }
}

/// A sentence for each of these parts, or for the first few.
pub(crate) fn differences(parts: &[&str]) -> Vec<String> {
    let named = parts.iter().take(MOST_NAMED).map(|name| format!("the scene differs in its {name}"));
    named.chain((parts.len() > MOST_NAMED).then(|| format!("and in {} more parts", parts.len() - MOST_NAMED))).collect()
}
