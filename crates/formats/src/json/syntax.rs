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
