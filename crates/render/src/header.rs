//! What says which render a checkpoint belongs to.

use serde::{Deserialize, Serialize};
use serde_json::json;
use vcm_scene::description::{Display, Settings};

use crate::identity::{self, Identity};
use crate::{Error, Layer, Result, Shard, settings};

/// A key that is added here needs a default, which is what it means in the checkpoints of earlier releases.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    /// The release that wrote it.
    pub(crate) renderer: String,
    /// The release that began the render, if that is another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) begun_by: Option<String>,
    #[serde(flatten)]
    pub(crate) identity: Identity,
    /// Resolved, and without those that leave the pixels as they are.
    pub(crate) settings: Settings,
    /// Whether the caller's code gave the radii.
    #[serde(default)]
    pub(crate) own_schedule: bool,
    pub(crate) shard: Shard,
    /// The layers that have a film of their own, in order.
    pub(crate) layers: Vec<Layer>,
    /// Whether the variance layer was asked for. Like `display`, it may change between runs.
    pub(crate) variance: bool,
    pub(crate) display: Display,
    /// The contributions that the film lacks because they were not finite.
    #[serde(default)]
    pub(crate) non_finite: u64,
}

impl Header {
    pub(crate) fn check_identified(&self) -> Result<()> {
        let refusal = || Error::new("a scene that was built without fingerprints can have no checkpoint");
        (!self.identity.fingerprints.is_empty()).then_some(()).ok_or_else(refusal)
    }

    /// What makes the two headers' renders differ, the shard aside. `here` and `there` say where each is.
    pub(crate) fn differences(&self, other: &Self, here: &str, there: &str) -> Vec<String> {
        let mut differences = identity::differences(&self.identity.changes(&other.identity));
        differences.extend(settings::differences((&self.settings, here), (&other.settings, there)));
        if self.own_schedule != other.own_schedule {
            let place = if self.own_schedule { here } else { there };
            differences.push(format!("the radii come from a program's own schedule {place}"));
        }
        if self.layers != other.layers {
            let (ours, theirs) = (json!(self.layers), json!(other.layers));
            differences.push(format!("--layers is {ours} {here} and {theirs} {there}"));
        }
        differences
    }
}
