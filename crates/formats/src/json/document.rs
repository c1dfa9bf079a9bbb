//! JSON files read into types, with errors that give the line.

use std::fmt::Display;
use std::path::Path;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use super::{check, syntax};
use crate::Error;
use crate::import::{Source, read_bytes};

/// A JSON file's value, and the means to blame a part of the file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Document<T> {
    /// What the file holds.
    pub value: T,
    source: Source,
}

impl<T> Document<T> {
    /// An error at the line of a JSON pointer such as `/methods/2/name`, or of the nearest part that holds it.
    pub fn error_at(&self, pointer: &str, cause: impl Display) -> Error {
        self.source.at_pointer(pointer).error(cause)
    }

    /// What to tell the user, if the file's text encoding had to be guessed.
    pub fn warning(&self) -> Option<String> {
        self.source.guess()
    }
}

/// Reads a JSON file with the care that scenes get: any text encoding, no duplicate keys, and for a misspelt key or
/// word its line and a suggestion.
pub fn parse_json<T: DeserializeOwned + JsonSchema>(path: impl AsRef<Path>) -> Result<Document<T>, Error> {
    let source = Source::new(path.as_ref(), read_bytes(path.as_ref())?);
    let value = typed(&source, syntax::parse(&source)?, schemars::schema_for!(T).as_value())?;
    Ok(Document { value, source })
}

/// Serde loses the place inside tagged and untagged enums, so the schema judges first.
pub(super) fn typed<T: DeserializeOwned>(source: &Source, mut tree: Value, schema: &Value) -> Result<T, Error> {
    check::check(&mut tree, schema).map_err(|fault| source.at_pointer(&fault.pointer()).error(fault))?;
    serde_path_to_error::deserialize(tree).map_err(|error| {
        let pointer = crate::pointer::pointer(error.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } | Segment::Enum { variant: key } => Some(key.clone()),
            Segment::Unknown => None,
        }));
        source.at_pointer(&pointer).error(error.inner())
    })
}
