//! From a part of a description back to the file that gave it.

use std::collections::HashMap;

use super::{Place, Source};
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) enum Origins {
    /// The file is the description's own JSON.
    Json(Source),
    /// The places that a reader recorded, by JSON pointer, and the scene file.
    Recorded(HashMap<String, Place>, Place),
}

impl Origins {
    /// An error at the place of `pointer`, or of the nearest part that holds it.
    pub(crate) fn error_at(&self, pointer: &str, cause: impl std::fmt::Display) -> Error {
        let place = match self {
            Self::Json(source) if pointer.is_empty() => source.whole(),
            Self::Json(source) => source.at_pointer(pointer),
            Self::Recorded(places, scene) => {
                let mut holders = std::iter::successors(Some(pointer), |pointer| Some(pointer.rsplit_once('/')?.0));
                holders.find_map(|holder| places.get(holder)).unwrap_or(scene).clone()
            }
        };
        match place.line_and_column() {
            None if !pointer.is_empty() => place.error(format!("{cause} (at {pointer} of the converted scene)")),
            _ => place.error(cause),
        }
    }
}
