//! XML files to a graph of plugins: includes, `$parameters`, references and aliases end here.

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use super::element::{Element, Parameters, prepare};
use super::node::key;
use super::values::{self, Value};
use crate::Error;
use crate::import::{Place, Source};
use crate::translate::Builder;

/// The tags that make an object.
const PLUGIN_TAGS: &[&str] = &[
    "bsdf",
    "emitter",
    "film",
    "integrator",
    "medium",
    "phase",
    "rfilter",
    "sampler",
    "scene",
    "sensor",
    "shape",
    "subsurface",
    "texture",
    "volume",
];

/// The most tags in files that are included again, counted from the second time. Each takes far more memory than text.
const MAX_REPEATED_TAGS: usize = 100_000;

/// An object of the scene, such as `<bsdf type="diffuse">`.
pub(super) struct Plugin {
    pub tag: String,
    pub kind: String,
    pub id: Option<String>,
    /// From a file for Mitsuba 0.x, where some defaults and conventions differ.
    pub legacy: bool,
    pub at: Place,
    pub properties: Vec<Property>,
    /// Whether the scene made use of it.
    pub visited: Cell<bool>,
}

/// A value or an object inside a plugin.
pub(super) struct Property {
    /// As the file spells it; empty for an unnamed object.
    pub name: String,
    pub key: String,
    pub value: Value,
    pub at: Place,
    pub used: Cell<bool>,
}

/// All the plugins of a file and its includes; the scene is the first.
pub(super) fn parse(source: &Source, builder: &mut Builder) -> Result<Vec<Plugin>, Error> {
    let at = source.at(0);
    let parameters = Parameters::new(builder.options.defines.clone());
    let mut parser = Parser {
        builder,
        parameters,
        plugins: Vec::new(),
        ids: BTreeMap::new(),
        depth: 0,
        seen: HashSet::new(),
        repeated_tags: 0,
    };
    parser.add_plugin("scene", String::new(), None, false, at.clone());
    parser.file(source, 0, None)?;
    for name in parser.parameters.unused() {
        parser.builder.warn(&at, format!("the scene has no parameter `${name}`, so its definition has no effect"));
    }
    for property in parser.plugins.iter_mut().flat_map(|plugin| &mut plugin.properties) {
        if let Value::Reference(id) = &property.value {
            let target = parser.ids.get(id).ok_or_else(|| property.at.error(format!("nothing has the id `{id}`")))?;
            property.value = Value::Plugin(*target);
        }
    }
    Ok(parser.plugins)
}

struct Parser<'a, 'i, 'o> {
    builder: &'a mut Builder<'i, 'o>,
    parameters: Parameters,
    plugins: Vec<Plugin>,
    ids: BTreeMap<String, usize>,
    depth: usize,
    seen: HashSet<PathBuf>,
    repeated_tags: usize,
}

impl Parser<'_, '_, '_> {
    fn file(&mut self, source: &Source, parent: usize, include: Option<&Element>) -> Result<(), Error> {
        let text = prepare(source)?;
        let document = roxmltree::Document::parse(&text).map_err(|error| xml_error(source, &error))?;
        if let (false, Some(include)) = (self.seen.insert(source.path().to_owned()), include) {
            self.repeated_tags += document.descendants().filter(roxmltree::Node::is_element).count();
            if self.repeated_tags > MAX_REPEATED_TAGS {
                return Err(include
                    .at
                    .error(format!("files are included again and again, past the limit of {MAX_REPEATED_TAGS} tags")));
            }
        }
        let root = Element::new(document.root_element(), source, &mut self.parameters)?;
        let version = root.attribute("version").ok_or_else(|| {
            root.at.error(format!("<{}> has no `version`, so this is not a Mitsuba scene", root.tag()))
        })?;
        let legacy = match version.trim().split('.').next().map(str::parse::<u32>) {
            Some(Ok(major)) => major < 2,
            _ => return Err(root.at.error(format!("`{version}` is not a version such as 3.0.0"))),
        };
        if root.tag() == "scene" {
            self.children(&root, parent, legacy)
        } else {
            self.element(&root, include.and_then(|include| include.attribute("name")), parent, legacy)
        }
    }

    fn children(&mut self, element: &Element, parent: usize, legacy: bool) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > super::element::MAX_DEPTH {
            return Err(element.too_deep());
        }
        for child in element.children() {
            let child = Element::new(child, element.source, &mut self.parameters)?;
            self.element(&child, None, parent, legacy)?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn element(&mut self, element: &Element, name: Option<&str>, parent: usize, legacy: bool) -> Result<(), Error> {
        let tag = element.tag();
        let value = if PLUGIN_TAGS.contains(&tag) || tag == "spectrum" && element.attribute("type").is_some() {
            Some(Value::Plugin(self.plugin(element, legacy)?))
        } else if tag == "ref" {
            Some(Value::Reference(element.required("id")?.to_owned()))
        } else if self.directive(element, parent, legacy)? {
            None
        } else {
            element.required("name")?;
            Some(values::parse(element, &mut self.parameters, self.builder)?)
        };
        if let Some(value) = value {
            let name = name.or(element.attribute("name")).unwrap_or_default().to_owned();
            let property = Property { key: key(&name), name, value, at: element.at.clone(), used: Cell::new(false) };
            self.plugins[parent].properties.push(property);
        }
        element.report_unread(self.builder);
        Ok(())
    }

    /// Carries out a tag that makes no value, and says whether this was one.
    fn directive(&mut self, element: &Element, parent: usize, legacy: bool) -> Result<bool, Error> {
        match element.tag() {
            "default" => self.parameters.set_default(element.required("name")?, element.required("value")?),
            "path" => self.path(element)?,
            "alias" => {
                let id = element.required("id")?;
                let target = self.ids.get(id).ok_or_else(|| element.at.error(format!("nothing has the id `{id}`")))?;
                self.name(element.required("as")?, *target, &element.at)?;
            }
            "include" => self.include(element, parent, legacy)?,
            // Mitsuba 0.x's placeholder for an object that is left out.
            "null" => element.read_all(),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The folder of a `<path>` is searched before all earlier ones, and before the scene's own.
    fn path(&mut self, element: &Element) -> Result<(), Error> {
        let name = element.required("value")?.replace('\\', "/");
        let bases = element.source.path().parent().into_iter();
        let bases = bases.chain(self.builder.preferred_folders.iter().rev().map(PathBuf::as_path));
        match bases.map(|base| base.join(&name)).find(|folder| folder.is_dir()) {
            Some(folder) => {
                self.builder.preferred_folders.retain(|known| *known != folder);
                self.builder.preferred_folders.push(folder);
            }
            None => self.builder.warn(&element.at, format!("there is no folder `{name}` to search")),
        }
        Ok(())
    }

    /// Mitsuba 3 looks beside the including file first, and forgets the included file's `<path>`s at its end.
    fn include(&mut self, element: &Element, parent: usize, legacy: bool) -> Result<(), Error> {
        let outer = self.builder.preferred_folders.clone();
        self.builder.preferred_folders.extend(element.source.path().parent().filter(|_| !legacy).map(PathBuf::from));
        let source = self.builder.begin_include(element.required("filename")?, &element.at)?;
        self.file(&source, parent, Some(element))?;
        self.builder.end_include();
        for folder in std::mem::replace(&mut self.builder.preferred_folders, outer) {
            self.builder.add_search_folder(folder);
        }
        Ok(())
    }

    fn plugin(&mut self, element: &Element, legacy: bool) -> Result<usize, Error> {
        let kind = element.required("type")?.trim().to_ascii_lowercase();
        let tag = if element.tag() == "spectrum" { "texture" } else { element.tag() };
        let id = element.attribute("id");
        let index = self.add_plugin(tag, kind, id, legacy, element.at.clone());
        if let Some(id) = id {
            self.name(id, index, &element.at)?;
        }
        self.children(element, index, legacy)?;
        Ok(index)
    }

    fn add_plugin(&mut self, tag: &str, kind: String, id: Option<&str>, legacy: bool, at: Place) -> usize {
        let (tag, id) = (tag.to_owned(), id.map(str::to_owned));
        self.plugins.push(Plugin { tag, kind, id, legacy, at, properties: Vec::new(), visited: Cell::new(false) });
        self.plugins.len() - 1
    }

    fn name(&mut self, id: &str, plugin: usize, at: &Place) -> Result<(), Error> {
        match self.ids.insert(id.to_owned(), plugin) {
            None => Ok(()),
            Some(_) => Err(at.error(format!("the id `{id}` is already taken"))),
        }
    }
}

fn xml_error(source: &Source, error: &roxmltree::Error) -> Error {
    use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
    let text = source.text();
    if matches!(error, UnclosedRootNode | UnexpectedEndOfStream) {
        return source.at(text.len()).error("the file ends before its tags are closed");
    }
    let position = error.pos();
    let line: usize = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
    let column: usize = text[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
    source.at(line + column).error(format!("bad XML: {}", error.to_string().replace(&format!(" at {position}"), "")))
}
