//! Parts of the glTF JSON, each of which knows its place.
//!
//! The `gltf` crate is not used: it panics on some indices that are out of range, and cannot give a fault's line.

use std::fmt::Display;

use serde_json::Value;

use crate::Error;
use crate::import::{Place, Source};

pub(super) struct Json {
    pub(super) tree: Value,
    /// None in a GLB file, where lines mean nothing.
    pub(super) text: Option<Source>,
    pub(super) file: Place,
}

/// A value that may be absent.
#[derive(Clone)]
pub(super) struct Node<'a> {
    json: &'a Json,
    value: &'a Value,
    pub(super) pointer: String,
}

impl Json {
    pub(super) fn root(&self) -> Node<'_> {
        Node { json: self, value: &self.tree, pointer: String::new() }
    }
}

impl<'a> Node<'a> {
    pub(super) fn place(&self) -> Place {
        self.json.text.as_ref().map_or_else(|| self.json.file.clone(), |text| text.at_pointer(&self.pointer))
    }

    pub(super) fn error(&self, cause: impl Display) -> Error {
        self.place().error(format!("{} {cause}", self.pointer))
    }

    pub(super) fn get(&self, key: &str) -> Self {
        Self { json: self.json, value: &self.value[key], pointer: format!("{}/{key}", self.pointer) }
    }

    pub(super) fn at(&self, index: usize) -> Self {
        Self { json: self.json, value: &self.value[index], pointer: format!("{}/{index}", self.pointer) }
    }

    pub(super) fn extension(&self, name: &str) -> Self {
        self.get("extensions").get(name)
    }

    pub(super) fn exists(&self) -> bool {
        !self.value.is_null()
    }

    pub(super) fn present(self) -> Option<Self> {
        self.exists().then_some(self)
    }

    /// The value as JSON.
    pub(super) fn spelling(&self) -> String {
        self.value.to_string()
    }

    pub(super) fn items(&self) -> Result<Vec<Self>, Error> {
        let count = self.read("a list", |value| value.as_array().map(Vec::len))?;
        Ok((0..count.unwrap_or(0)).map(|index| self.at(index)).collect())
    }

    /// The entry of a top-level list, such as `meshes`, that this index names.
    pub(super) fn entry_of(&self, list: &str) -> Result<Self, Error> {
        let list = list.split('/').fold(self.json.root(), |node, key| node.get(key));
        let (index, count) = (self.count()?, list.value.as_array().map_or(0, Vec::len));
        match list.at(index) {
            entry if entry.value.is_object() => Ok(entry),
            entry if index < count => Err(entry.error("must be an object")),
            _ => Err(self.error(format!("is {index}, which is out of range: {} has {count} entries", list.pointer))),
        }
    }

    pub(super) fn optional_entry_of(&self, list: &str) -> Result<Option<Self>, Error> {
        self.exists().then(|| self.entry_of(list)).transpose()
    }

    fn read<T>(&self, kind: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Result<Option<T>, Error> {
        self.exists().then(|| read(self.value).ok_or_else(|| self.error(format!("must be {kind}")))).transpose()
    }

    pub(super) fn text(&self) -> Result<Option<&'a str>, Error> {
        self.read("a string", Value::as_str)
    }

    pub(super) fn flag(&self) -> Result<bool, Error> {
        self.flag_or(false)
    }

    pub(super) fn flag_or(&self, default: bool) -> Result<bool, Error> {
        Ok(self.read("true or false", Value::as_bool)?.unwrap_or(default))
    }

    pub(super) fn number_or(&self, default: f64) -> Result<f64, Error> {
        Ok(self.read("a number", Value::as_f64)?.unwrap_or(default))
    }

    pub(super) fn number(&self) -> Result<f64, Error> {
        self.read("a number", Value::as_f64)?.ok_or_else(|| self.error("is missing"))
    }

    pub(super) fn numbers_or<const N: usize>(&self, default: [f64; N]) -> Result<[f64; N], Error> {
        let numbers =
            |value: &Value| value.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?.try_into().ok();
        Ok(self.read(&format!("a list of {N} numbers"), numbers)?.unwrap_or(default))
    }

    /// An index, a size or a code. It is below 2⁴⁰, so sums and small multiples of these cannot overflow.
    pub(super) fn count_or(&self, default: usize) -> Result<usize, Error> {
        let is_count = |number: &f64| number.fract() == 0.0 && (0.0..1e12).contains(number);
        let count = self.read("a whole number from 0 up", |value| value.as_f64().filter(is_count))?;
        Ok(count.map_or(default, |count| count as usize))
    }

    pub(super) fn count(&self) -> Result<usize, Error> {
        if self.exists() { self.count_or(0) } else { Err(self.error("is missing")) }
    }

    /// The entry's `name`, with its index to keep it apart from others; else its kind and index.
    pub(super) fn label(&self, kind: &str) -> Result<String, Error> {
        let index = self.pointer.rsplit('/').next().unwrap_or_default();
        Ok(format!("{} {index}", self.get("name").text()?.unwrap_or(kind)))
    }
}
