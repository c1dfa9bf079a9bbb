//! What says which render a checkpoint belongs to.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::json;
use vcm_scene::description::{Display, Settings};

use super::Shard;
use crate::console;
use crate::render::LayerName;

/// Changed files past this many are only counted.
const MOST_NAMED: usize = 5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    /// The release that wrote it.
    pub(crate) renderer: String,
    /// Hashes of the scene's parts, under names that a user knows them by.
    pub(crate) fingerprints: BTreeMap<String, String>,
    /// From [`pixel_settings`].
    pub(crate) settings: Settings,
    pub(crate) shard: Shard,
    /// The layers that have a film of their own, in order.
    pub(crate) layers: Vec<LayerName>,
    /// Whether the variance layer was asked for. Like `display`, it may change between runs.
    pub(crate) variance: bool,
    pub(crate) display: Display,
}

/// Resolved settings, less those that leave each iteration's pixels as they are.
pub(crate) fn pixel_settings(resolved: &Settings) -> Settings {
    let mut settings = resolved.clone();
    (settings.iterations, settings.time, settings.radii_file) = (None, None, None);
    settings
}

impl Header {
    /// What makes the two headers' renders differ, the shard aside. `here` and `there` say where each is.
    pub(super) fn differences(&self, other: &Self, here: &str, there: &str) -> Vec<String> {
        let names: BTreeSet<_> = self.fingerprints.keys().chain(other.fingerprints.keys()).collect();
        let changed = names.into_iter().filter(|name| self.fingerprints.get(*name) != other.fingerprints.get(*name));
        let mut differences: Vec<_> = changed.map(|name| format!("the scene differs in its {name}")).collect();
        if differences.len() > MOST_NAMED {
            let more = differences.split_off(MOST_NAMED).len();
            differences.push(format!("and in {more} more parts"));
        }

        // Resolving again gives an older release's checkpoint the defaults of settings that have been added since.
        let [ours, theirs] = [&self.settings, &other.settings]
            .map(|settings| json!(pixel_settings(vcm_integrator::resolve(settings).as_ref().unwrap_or(settings))));
        let names: BTreeSet<_> =
            [&ours, &theirs].into_iter().filter_map(|o| o.as_object()).flat_map(|o| o.keys()).collect();
        for name in names.into_iter().filter(|name| ours[name] != theirs[name]) {
            let (ours, theirs) = (console::brief(&ours[name]), console::brief(&theirs[name]));
            differences.push(format!("--{} is {ours} {here} and {theirs} {there}", name.replace('_', "-")));
        }

        if self.layers != other.layers {
            let (ours, theirs) = (json!(self.layers), json!(other.layers));
            differences.push(format!("--layers is {ours} {here} and {theirs} {there}"));
        }
        differences
    }
}
