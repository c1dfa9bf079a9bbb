//! Reads a plan's scene from a file, from among the examples, or from the plan itself.

use serde_json::Value;
use vcm_formats::{Loaded, Options};
use vcm_scene::description::{FORMAT_VERSION, suggestion};

use super::check::PlanFile;
use super::schema::PlannedScene;
use crate::error::Result;

impl PlanFile {
    pub fn scene_of(&self, scene: &PlannedScene, at: &str, examples: &[(&str, &str)]) -> Result<Loaded> {
        if let Some(name) = &scene.file {
            let mut options = Options::default();
            options.defines.clone_from(&scene.defines);
            vcm_formats::load(self.beside(name), &options).map_err(|error| self.error(&format!("{at}/file"), error))
        } else if let Some(name) = &scene.example {
            let at = format!("{at}/example");
            let (_, text) = examples.iter().find(|(known, _)| known == name).ok_or_else(|| {
                let hint = suggestion(name, examples.iter().map(|(known, _)| *known));
                self.error(&at, format!("there is no example `{name}`{hint}"))
            })?;
            vcm_formats::load_json_text(format!("{name}.json"), text).map_err(|error| self.error(&at, error))
        } else {
            let mut tree = scene.inline.clone().unwrap_or_default();
            tree.entry("version").or_insert(FORMAT_VERSION.into());
            self.inline_scene(&tree.into(), &format!("{at}/inline"))
        }
    }

    /// The scene reader counts lines in the text that it is given, so they are traced back to the plan's.
    fn inline_scene(&self, tree: &Value, at: &str) -> Result<Loaded> {
        vcm_formats::load_json_text(&self.path, &format!("{tree:#}")).map_err(|error| {
            if error.file() != self.path {
                return self.error(at, error);
            }
            let mut pointers = Vec::new();
            pointer_of_each_line(tree, at.to_owned(), &mut pointers);
            self.error(error.line().and_then(|line| pointers.get(line - 1)).map_or(at, String::as_str), error.cause())
        })
    }
}

/// Printed with `{:#}`, every value starts a line, and a list or object that holds anything ends with another.
fn pointer_of_each_line(value: &Value, pointer: String, lines: &mut Vec<String>) {
    lines.push(pointer.clone());
    let start = lines.len();
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        pointer_of_each_line(item, format!("{pointer}/{index}"), lines);
    }
    for (key, member) in value.as_object().into_iter().flatten() {
        pointer_of_each_line(member, format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")), lines);
    }
    if lines.len() > start {
        lines.push(pointer);
    }
}
