//! One XML element, with the `$parameters` in its attributes filled in.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::Error;
use crate::import::{Place, Source};
use crate::translate::Builder;

/// The deepest nesting of tags. The XML parser recurses, so this is checked before it runs.
pub(super) const MAX_DEPTH: usize = 64;
/// The most bytes that parameters may add to an attribute: defaults made of defaults can double at each step.
const MAX_GROWTH: usize = 1 << 16;

/// The values of `$name`, from the command line or else from `<default>`.
pub(super) struct Parameters {
    values: BTreeMap<String, String>,
    unused: BTreeSet<String>,
}

impl Parameters {
    pub(super) fn new(values: BTreeMap<String, String>) -> Self {
        Self { unused: values.keys().cloned().collect(), values }
    }

    pub(super) fn set_default(&mut self, name: &str, value: &str) {
        self.values.entry(name.to_owned()).or_insert_with(|| value.to_owned());
    }

    /// The command line's names that the scene never mentioned.
    pub(super) fn unused(&self) -> Vec<String> {
        self.unused.iter().cloned().collect()
    }

    fn substitute(&mut self, text: &str, at: &Place) -> Result<String, Error> {
        let mut result = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('$') {
            if let Some(before) = before.strip_suffix('\\') {
                result.extend([before, "$"]);
                rest = after;
                continue;
            }
            // Nothing marks the end of a name, so the longest that fits is meant.
            let Some((name, value)) = self.values.iter().rfind(|(name, _)| after.starts_with(name.as_str())) else {
                let name: String = after.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
                return Err(at.error(format!("`${name}` has no value; give it one with -D {name}=VALUE")));
            };
            self.unused.remove(name);
            result.extend([before, value]);
            rest = &after[name.len()..];
            if result.len() > text.len() + MAX_GROWTH {
                return Err(at.error(format!("parameters add more than the limit of {MAX_GROWTH} bytes to this value")));
            }
        }
        Ok(result + rest)
    }
}

pub(super) struct Element<'x> {
    node: roxmltree::Node<'x, 'x>,
    /// Each name, its value, and whether it has been read.
    attributes: Vec<(&'x str, String, Cell<bool>)>,
    pub source: &'x Source,
    pub at: Place,
}

impl<'x> Element<'x> {
    pub(super) fn new(
        node: roxmltree::Node<'x, 'x>,
        source: &'x Source,
        parameters: &mut Parameters,
    ) -> Result<Self, Error> {
        let at = source.at(node.range().start);
        let attributes = node
            .attributes()
            .map(|attribute| Ok((attribute.name(), parameters.substitute(attribute.value(), &at)?, Cell::new(false))))
            .collect::<Result<_, Error>>()?;
        Ok(Self { node, attributes, source, at })
    }

    pub(super) fn tag(&self) -> &'x str {
        self.node.tag_name().name()
    }

    pub(super) fn children(&self) -> impl Iterator<Item = roxmltree::Node<'x, 'x>> + use<'x> {
        self.node.children().filter(roxmltree::Node::is_element)
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value, read) = self.attributes.iter().find(|(key, ..)| *key == name)?;
        read.set(true);
        Some(value)
    }

    pub(super) fn required(&self, name: &str) -> Result<&str, Error> {
        self.attribute(name).ok_or_else(|| self.at.error(format!("<{}> needs the attribute `{name}`", self.tag())))
    }

    pub(super) fn read_all(&self) {
        self.attributes.iter().for_each(|(.., read)| read.set(true));
    }

    pub(super) fn report_unread(&self, builder: &mut Builder) {
        for (name, ..) in self.attributes.iter().filter(|(.., read)| !read.get()) {
            builder.warn(&self.at, format!("the attribute `{name}` of <{}> is not used", self.tag()));
        }
    }

    pub(super) fn too_deep(&self) -> Error {
        too_deep(&self.at)
    }
}

fn too_deep(at: &Place) -> Error {
    at.error(format!("tags nest deeper than the limit of {MAX_DEPTH}"))
}

/// The file's text with its comments and declarations blanked, once its nesting is known to be within the limit.
///
/// Mitsuba accepts `--` in a comment and a declaration after the first line, which XML forbids.
pub(super) fn prepare(source: &Source) -> Result<String, Error> {
    let text = source.text();
    let mut prepared = String::with_capacity(text.len());
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some(start) = rest.find('<') {
        prepared.push_str(&rest[..start]);
        rest = &rest[start..];
        let blank = [("<!--", "-->"), ("<?", "?>"), ("<![CDATA[", "]]>"), ("<!DOCTYPE", ">")].iter().find_map(
            |(open, close)| Some(rest.strip_prefix(open)?.find(close).map(|at| open.len() + at + close.len())),
        );
        let Some(length) = blank.unwrap_or_else(|| tag_length(rest)) else {
            return Err(source.at(prepared.len()).error("the file ends inside this tag"));
        };
        let (tag, after) = rest.split_at(length);
        if blank.is_some() {
            prepared.extend(tag.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        } else {
            depth =
                if tag.starts_with("</") { depth.saturating_sub(1) } else { depth + usize::from(!tag.ends_with("/>")) };
            if depth > MAX_DEPTH {
                return Err(too_deep(&source.at(prepared.len())));
            }
            prepared.push_str(tag);
        }
        rest = after;
    }
    Ok(prepared + rest)
}

/// The length of the tag that starts `text`, whose quoted values may hold `>`.
fn tag_length(text: &str) -> Option<usize> {
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    });
    end.map(|end| end + 1)
}
