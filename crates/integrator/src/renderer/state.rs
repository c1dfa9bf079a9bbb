//! What a renderer holds beyond its films, as bytes for a checkpoint. What training found is not stored: it is repeated.

use serde::{Deserialize, Serialize};

use crate::features::radius::{Adaptation, RadiusMap};

/// The first byte. The rest is [`State`] in postcard's format, so a change to it, or to a type in it, is a new version.
const VERSION: u8 = 2;

/// Why a saved state cannot be taken up.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct StateError(pub(crate) String);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct State {
    /// Under the schedules that give each pixel a radius of its own.
    pub own_radii: Option<RadiusMap>,
    pub adaptation: Option<Adaptation>,
}

impl State {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, vec![VERSION]).expect("plain data can be written to a vector")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, StateError> {
        let damaged = |cause| StateError(format!("the renderer's state is damaged: {cause}"));
        match bytes.split_first() {
            // Version 1 went on, after the radii, with what training had found.
            Some((1, rest)) => {
                Ok(Self { own_radii: postcard::take_from_bytes(rest).map_err(damaged)?.0, adaptation: None })
            }
            Some((&VERSION, rest)) => postcard::from_bytes(rest).map_err(damaged),
            Some((version, _)) => Err(StateError(format!(
                "the renderer's state has version {version}, and this release reads up to {VERSION}"
            ))),
            None => Err(StateError("the renderer's state is empty".into())),
        }
    }
}
