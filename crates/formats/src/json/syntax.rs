//! From JSON text to a tree, and from a place in the tree back to the text.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::Error;
use crate::import::Source;

/// Parses JSON, refusing duplicate keys.
pub(crate) fn parse(source: &Source) -> Result<Value, Error> {
    serde_json::from_str(source.text()).map(|Unique(tree)| tree).map_err(|error| syntax_error(source, &error))
}

/// Places an error of `serde_json`'s, which counts columns in bytes, and explains the usual slips.
fn syntax_error(source: &Source, error: &serde_json::Error) -> Error {
    let text = source.text();
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = line_start + error.column().saturating_sub(1);
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let hint = match text.get(offset..).and_then(|rest| rest.chars().next()) {
        _ if error.is_eof() => return source.at(offset).error("the file ends before its JSON does: is it truncated?"),
        _ if !error.is_syntax() => "",
        Some('/' | '#') => "; JSON has no comments",
        Some('\'' | '“' | '”') => "; JSON needs straight double quotes",
        Some('.') => "; a JSON number needs a digit before its point",
        Some('\u{a0}') => "; this is a no-break space",
        Some('N' | 'I') if cause == "expected value" => "; JSON has no NaN, Infinity or None",
        _ if cause == "expected value" => {
            ": a number, a string in double quotes, a list, an object, true, false or null"
        }
        _ if cause == "invalid escape" => "; write a backslash as `\\\\`, or use `/`",
        _ => "",
    };
    let guess = source.guess().map(|guess| format!(" ({guess})")).unwrap_or_default();
    source.at(offset).error(format!("{cause}{hint}{guess}"))
}

/// A value in which no object has a key twice.
struct Unique(Value);

impl<'de> Deserialize<'de> for Unique {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(UniqueVisitor).map(Self)
    }
}

struct UniqueVisitor;

macro_rules! visit_scalars {
    ($($method:ident: $kind:ty),*) => {
        $(fn $method<E>(self, value: $kind) -> Result<Value, E> {
            Ok(value.into())
        })*
    };
}

impl<'de> Visitor<'de> for UniqueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Unique(item)) = access.next_element()? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut members = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            if members.contains_key(&key) {
                return Err(de::Error::custom(format!("the key `{key}` appears twice in one object")));
            }
            members.insert(key, access.next_value::<Unique>()?.0);
        }
        Ok(members.into())
    }
}

/// Joins keys and indices into a JSON pointer (RFC 6901).
pub(crate) fn pointer(parts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    parts.into_iter().map(|part| format!("/{}", part.as_ref().replace('~', "~0").replace('/', "~1"))).collect()
}

/// Where the key or array element that a JSON pointer names starts, or else the nearest one that would hold it.
pub(crate) fn offset_of(text: &str, pointer: &str) -> usize {
    let mut rest = text.trim_start();
    let mut found = rest;
    for part in pointer.split('/').skip(1) {
        let Some((start, value)) = child(rest, &part.replace("~1", "/").replace("~0", "~")) else { break };
        (found, rest) = (start, value);
    }
    text.len() - found.len()
}

/// In text that starts with an object or array: the text from a child's start, and from its value's.
fn child<'a>(text: &'a str, name: &str) -> Option<(&'a str, &'a str)> {
    let is_object = text.starts_with('{');
    let wanted_index = name.parse::<usize>().ok();
    let mut start = text.strip_prefix(['{', '['])?.trim_start();
    for index in 0.. {
        let (is_wanted, value) = if is_object {
            let (key, rest) = split_value::<String>(start)?;
            (key == name, rest.strip_prefix(':')?.trim_start())
        } else {
            (Some(index) == wanted_index, start)
        };
        if is_wanted {
            return Some((start, value));
        }
        start = split_value::<de::IgnoredAny>(value)?.1.strip_prefix(',')?.trim_start();
    }
    None
}

/// The value that `text` starts with, and what follows it and its spaces.
fn split_value<T: de::DeserializeOwned>(text: &str) -> Option<(T, &str)> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    let value = values.next()?.ok()?;
    Some((value, text.get(values.byte_offset()..)?.trim_start()))
}
