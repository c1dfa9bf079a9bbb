//! JSON pointers: making one, and finding its place in a text.

use serde::de;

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
