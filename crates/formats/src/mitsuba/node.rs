//! Typed access to a plugin's properties, which remembers what has been read.

use std::ops::Deref;

use glam::{DAffine3, DVec3};

use super::document::{Plugin, Property};
use super::values::Value;
use crate::Error;
use crate::translate::Builder;

/// A name without case or underscores, so that `intIOR` and `int_ior` are the same.
pub(super) fn key(name: &str) -> String {
    name.chars().filter(|c| *c != '_').map(|c| c.to_ascii_lowercase()).collect()
}

/// A plugin, and the document that its children are in.
#[derive(Clone, Copy)]
pub(super) struct Node<'d> {
    plugins: &'d [Plugin],
    pub index: usize,
}

impl Deref for Node<'_> {
    type Target = Plugin;

    fn deref(&self) -> &Plugin {
        &self.plugins[self.index]
    }
}

impl Property {
    pub(super) fn mismatch(&self, expected: &str) -> Error {
        self.at.error(format!("`{}` must be {expected}", self.name))
    }
}

impl<'d> Node<'d> {
    pub(super) fn scene(plugins: &'d [Plugin]) -> Self {
        Self { plugins, index: 0 }.open(0)
    }

    /// Another plugin of the document, whose unread properties will be reported.
    pub(super) fn open(self, index: usize) -> Self {
        self.plugins[index].visited.set(true);
        Self { index, ..self }
    }

    fn properties(self) -> &'d [Property] {
        &self.plugins[self.index].properties
    }

    /// The last property of this name.
    pub(super) fn property(self, name: &str) -> Option<&'d Property> {
        let key = key(name);
        self.properties().iter().rfind(|property| property.key == key).inspect(|property| property.used.set(true))
    }

    pub(super) fn has(self, name: &str) -> bool {
        let key = key(name);
        self.properties().iter().any(|property| property.key == key)
    }

    fn typed<T>(self, name: &str, expected: &str, get: impl Fn(&'d Value) -> Option<T>) -> Result<Option<T>, Error> {
        self.property(name).map(|property| get(&property.value).ok_or_else(|| property.mismatch(expected))).transpose()
    }

    pub(super) fn optional_number(self, name: &str) -> Result<Option<f64>, Error> {
        self.typed(name, "a number", |value| match value {
            Value::Number(number) => Some(*number),
            Value::Flat(level) => Some(f64::from(*level)),
            _ => None,
        })
    }

    pub(super) fn number(self, name: &str, default: f64) -> Result<f64, Error> {
        Ok(self.optional_number(name)?.unwrap_or(default))
    }

    pub(super) fn float(self, name: &str, default: f32) -> Result<f32, Error> {
        Ok(self.optional_number(name)?.map_or(default, |number| number as f32))
    }

    pub(super) fn count(self, name: &str, default: u32) -> Result<u32, Error> {
        let count = self.typed(name, "a whole number from 0 up", |value| match value {
            Value::Number(number) if f64::from(*number as u32) == *number => Some(*number as u32),
            _ => None,
        });
        Ok(count?.unwrap_or(default))
    }

    pub(super) fn flag(self, name: &str, default: bool) -> Result<bool, Error> {
        let flag =
            self.typed(name, "a boolean", |value| if let Value::Boolean(flag) = value { Some(*flag) } else { None });
        Ok(flag?.unwrap_or(default))
    }

    pub(super) fn text(self, name: &str) -> Result<Option<&'d str>, Error> {
        self.typed(name, "a string", |value| if let Value::Text(text) = value { Some(text.as_str()) } else { None })
    }

    pub(super) fn filename(self) -> Result<&'d str, Error> {
        self.text("filename")?.ok_or_else(|| self.at.error(format!("{} needs a `filename`", self.title())))
    }

    /// What the word in a string property stands for.
    pub(super) fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, Error> {
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        self.typed(name, &format!("one of {}", words.join(", ")), |value| match value {
            Value::Text(text) => choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|pair| pair.1),
            _ => None,
        })
    }

    pub(super) fn vector(self, name: &str) -> Result<Option<DVec3>, Error> {
        self.typed(name, "a point or a vector", |value| if let Value::Vector(v) = value { Some(*v) } else { None })
    }

    pub(super) fn transform(self, name: &str) -> Result<DAffine3, Error> {
        let matrix =
            self.typed(name, "a transform", |value| if let Value::Transform(m) = value { Some(*m) } else { None });
        Ok(matrix?.unwrap_or(DAffine3::IDENTITY))
    }

    /// The plugins inside this one that have this tag, each with its name here. Each counts as read once it is taken.
    pub(super) fn named_children(self, tag: &'static str) -> impl Iterator<Item = (&'d str, Self)> {
        self.properties().iter().filter_map(move |property| match property.value {
            Value::Plugin(index) if self.plugins[index].tag == tag => {
                property.used.set(true);
                Some((property.name.as_str(), self.open(index)))
            }
            _ => None,
        })
    }

    pub(super) fn children(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.named_children(tag).map(|(_, child)| child)
    }

    pub(super) fn child(self, tag: &'static str) -> Option<Self> {
        self.children(tag).next()
    }

    /// The plugin as messages name it.
    pub(super) fn title(self) -> String {
        if self.kind.is_empty() { format!("the {}", self.tag) } else { format!("the {} `{}`", self.tag, self.kind) }
    }

    /// Warns once for the whole plugin, in place of a warning for each property that is left.
    pub(super) fn unsupported(self, builder: &mut Builder, stand_in: &str) {
        builder.warn(&self.at, format!("{} is not supported; {stand_in}", self.title()));
        self.set_aside();
    }

    pub(super) fn set_aside(self) {
        self.properties().iter().for_each(|property| property.used.set(true));
    }

    /// Reads properties that steer how Mitsuba works, not what it shows.
    pub(super) fn skip(self, builder: &mut Builder, names: &[&str]) {
        names.iter().filter_map(|name| self.property(name)).for_each(|property| builder.skip(&property.name));
    }

    /// Warns about a flag that is set and that we cannot follow.
    pub(super) fn refuse_flag(self, builder: &mut Builder, name: &str, instead: &str) -> Result<(), Error> {
        if let (true, Some(property)) = (self.flag(name, false)?, self.property(name)) {
            builder.warn(&property.at, format!("`{}` is not supported; {instead}", property.name));
        }
        Ok(())
    }

    /// Warns about each property that nothing has read, in all the plugins that the scene uses.
    pub(super) fn report_unread(self, builder: &mut Builder) {
        for node in (0..self.plugins.len()).map(|index| Self { index, ..self }).filter(|node| node.visited.get()) {
            for property in node.properties().iter().filter(|property| !property.used.get()) {
                let thing = match property.value {
                    // An object with an id at the top level is a definition, which need not be used.
                    Value::Plugin(index) if node.index == 0 && self.plugins[index].id.is_some() => continue,
                    Value::Plugin(index) if property.name.is_empty() => Self { index, ..self }.title(),
                    _ => format!("`{}`", property.name),
                };
                builder.warn(&property.at, format!("{thing} in {} is not used", node.title()));
            }
        }
    }
}
