//! Typed access to a directive's parameters, which remembers what has been read.

use glam::DVec3;

use super::directives::{Directive, Parameter};
use super::version::Version;
use crate::Error;
use crate::import::Place;
use crate::translate::Builder;

/// The types that v3 looks for where it wants a number, or a colour.
pub(super) const NUMBER_TYPES: &[&str] = &["float", "texture"];
pub(super) const COLOR_TYPES: &[&str] = &["rgb", "color", "xyz", "spectrum", "blackbody", "texture"];

/// The parameters of one thing.
#[derive(Clone)]
pub(super) struct Parameters<'d> {
    /// What sort of thing it is, such as `shape`.
    noun: &'static str,
    /// Its type, such as `sphere`.
    pub kind: &'d str,
    pub at: &'d Place,
    pub version: Version,
    /// Where two have the same name, the first here counts, which is the last in the file.
    list: Vec<&'d Parameter>,
}

impl Parameter {
    pub(super) fn mismatch(&self, expected: &str) -> Error {
        self.at.error(format!("`{} {}` must be {expected}", self.kind, self.name))
    }

    pub(super) fn text(&self) -> Result<&str, Error> {
        if let [text] = &self.texts[..] { Ok(text) } else { Err(self.mismatch("one string")) }
    }

    pub(super) fn array<const N: usize>(&self) -> Result<[f64; N], Error> {
        let expected = || if N == 1 { "one number".to_owned() } else { format!("{N} numbers") };
        self.numbers[..].try_into().map_err(|_| self.mismatch(&expected()))
    }
}

impl<'d> Parameters<'d> {
    /// The parameters of a directive whose last string is the thing's type.
    pub(super) fn new(noun: &'static str, directive: &'d Directive, version: Version) -> Self {
        let kind = directive.names.last().map_or("", String::as_str);
        Self { noun, kind, at: &directive.at, version, list: directive.parameters.iter().rev().collect() }
    }

    /// Adds values for the names that are not given yet.
    pub(super) fn with_defaults(mut self, defaults: impl IntoIterator<Item = &'d Parameter>) -> Self {
        self.list.extend(defaults);
        self
    }

    /// Puts other values before its own.
    pub(super) fn overridden_by(mut self, overrides: impl IntoIterator<Item = &'d Parameter>) -> Self {
        self.list.splice(..0, overrides);
        self
    }

    pub(super) fn get(&self, name: &str) -> Option<&'d Parameter> {
        self.find(name, |_| true)
    }

    /// v3 does not see a parameter of another type than it expects. v4 stops at one, so there any type will do.
    pub(super) fn typed(&self, name: &str, types: &[&str]) -> Option<&'d Parameter> {
        self.find(name, |parameter| self.version == Version::V4 || types.contains(&parameter.kind))
    }

    /// Nor does v3 see a list where it expects one number.
    fn single(&self, name: &str, kind: &str) -> Option<&'d Parameter> {
        self.find(name, |parameter| {
            self.version == Version::V4 || parameter.kind == kind && parameter.numbers.len() == 1
        })
    }

    fn find(&self, name: &str, fits: impl Fn(&Parameter) -> bool) -> Option<&'d Parameter> {
        let found = self.list.iter().copied().filter(|parameter| parameter.name == name && fits(parameter));
        found.inspect(|parameter| parameter.used.set(true)).reduce(|first, _| first)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.list.iter().any(|parameter| parameter.name == name)
    }

    /// `name` if it is given, and else `otherwise`.
    pub(super) fn either(&self, name: &'static str, otherwise: &'static str) -> &'static str {
        if self.has(name) { name } else { otherwise }
    }

    pub(super) fn array<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>, Error> {
        self.get(name).map(Parameter::array).transpose()
    }

    pub(super) fn number(&self, name: &str, default: f64) -> Result<f64, Error> {
        self.single(name, "float").map_or(Ok(default), |parameter| Ok(parameter.array::<1>()?[0]))
    }

    pub(super) fn float(&self, name: &str, default: f32) -> Result<f32, Error> {
        Ok(self.number(name, default.into())? as f32)
    }

    pub(super) fn count(&self, name: &str, default: u32) -> Result<u32, Error> {
        let Some(parameter) = self.single(name, "integer") else { return Ok(default) };
        whole(parameter.array::<1>()?[0]).ok_or_else(|| parameter.mismatch("a whole number from 0 up"))
    }

    pub(super) fn point(&self, name: &str, default: DVec3) -> Result<DVec3, Error> {
        Ok(self.array(name)?.map_or(default, DVec3::from))
    }

    pub(super) fn flag(&self, name: &str, default: bool) -> Result<bool, Error> {
        let Some(parameter) = self.get(name) else { return Ok(default) };
        parameter.text().ok().and_then(|text| text.parse().ok()).ok_or_else(|| parameter.mismatch("true or false"))
    }

    pub(super) fn text(&self, name: &str) -> Result<Option<&'d str>, Error> {
        Ok(self.get(name).map(Parameter::text).transpose()?.filter(|text| !text.is_empty()))
    }

    pub(super) fn required_text(&self, name: &str) -> Result<&'d str, Error> {
        self.text(name)?.ok_or_else(|| self.missing(name))
    }

    pub(super) fn missing(&self, name: &str) -> Error {
        self.at.error(format!("{} needs the parameter `{name}`", self.title()))
    }

    /// A list of numbers in groups of `N`; empty if it is not given.
    pub(super) fn groups<const N: usize>(&self, name: &str) -> Result<&'d [[f64; N]], Error> {
        let Some(parameter) = self.get(name) else { return Ok(&[]) };
        match parameter.numbers.as_chunks() {
            (groups, []) if parameter.texts.is_empty() => Ok(groups),
            _ => Err(parameter.mismatch(&format!("numbers in groups of {N}"))),
        }
    }

    /// The same for a list whose surplus pbrt drops.
    pub(super) fn whole_groups<const N: usize>(
        &self,
        name: &str,
        builder: &mut Builder,
    ) -> Result<&'d [[f64; N]], Error> {
        match self.get(name).map(|parameter| (parameter, parameter.numbers.as_chunks())) {
            Some((parameter, (groups, [_, ..]))) => {
                builder.warn(&parameter.at, format!("`{name}` is not in groups of {N}; the surplus is left out"));
                Ok(groups)
            }
            _ => self.groups(name),
        }
    }

    pub(super) fn title(&self) -> String {
        format!("the {} `{}`", self.noun, self.kind)
    }

    /// Warns once for the whole thing, in place of a warning for each parameter that is left.
    pub(super) fn unsupported(&self, builder: &mut Builder, stand_in: &str) {
        builder.warn(self.at, format!("{} is not supported; {stand_in}", self.title()));
        self.set_aside();
    }

    pub(super) fn approximated(&self, builder: &mut Builder, how: &str) {
        builder.warn(self.at, format!("{} is approximated: {how}", self.title()));
    }

    pub(super) fn set_aside(&self) {
        self.list.iter().for_each(|parameter| parameter.used.set(true));
    }

    /// Reads parameters that steer how pbrt works, not what it shows.
    pub(super) fn skip(&self, builder: &mut Builder, names: &[&str]) {
        names.iter().filter_map(|name| self.get(name)).for_each(|parameter| builder.skip(&parameter.name));
    }
}

pub(super) fn whole(number: f64) -> Option<u32> {
    (f64::from(number as u32) == number).then_some(number as u32)
}
