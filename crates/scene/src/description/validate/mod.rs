//! Checks that a description means something: ranges, names and limits.

mod at;
mod cameras;
mod groups;
mod lights;
mod materials;
mod media;
mod settings;
mod shapes;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use at::At;

use super::{FORMAT_VERSION, SceneDescription, Settings};

/// A value that is out of range, or a name that means nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause} (at {pointer})")]
#[non_exhaustive]
pub struct Invalid {
    /// Where it is in the JSON form of what was checked, as a JSON pointer: `/objects/3/shape/radius`.
    pub pointer: String,
    /// What is wrong. It names the key.
    pub cause: String,
}

type Checked = Result<(), Invalid>;

impl SceneDescription {
    /// Checks all that can be checked without the meshes and images.
    pub fn validate(&self) -> Result<(), Invalid> {
        self.check(At::ROOT)
    }

    /// The same checks. Gives the values that are allowed, and are probably not what was meant.
    pub(crate) fn validate_with_warnings(&self) -> Result<Vec<Invalid>, Invalid> {
        let warnings = at::Warnings::default();
        self.check(At::warning_into(&warnings))?;
        Ok(warnings.into_inner())
    }

    fn check(&self, root: At) -> Checked {
        root.key("version").within(self.version, 1, FORMAT_VERSION)?;
        if let Some(camera) = &self.camera {
            cameras::camera(camera, root.key("camera"))?;
        }
        settings::settings(&self.render, root.key("render"))?;
        root.key("display").key("exposure").within(self.display.exposure, -64.0, 64.0)?;
        for (name, material) in &self.materials {
            materials::material(material, root.key("materials").key(name))?;
        }
        for (name, medium) in &self.media {
            media::medium(medium, root.key("media").key(name))?;
        }
        media::choice(self.medium.as_ref(), self, root.key("medium"))?;
        for (name, objects) in &self.groups {
            root.key("groups").key(name).each(objects, |object, at| shapes::object(object, self, at))?;
        }
        root.key("objects").each(&self.objects, |object, at| shapes::object(object, self, at))?;
        groups::expansion(self)?;
        root.key("lights").each(&self.lights, lights::light)
    }
}

impl Settings {
    /// Checks the settings that are given. Pointers start at the settings: `/resolution`.
    pub fn validate(&self) -> Result<(), Invalid> {
        settings::settings(self, At::ROOT)
    }
}

fn known_name<T>(kind: &str, name: &str, known: &BTreeMap<String, T>, at: At) -> Checked {
    if known.contains_key(name) { Ok(()) } else { at.unknown(kind, name, known.keys().map(String::as_str)) }
}

/// The end of a message about an unknown word: "; did you mean `radius`?", or else the choices.
#[doc(hidden)]
pub fn suggestion<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 30;
    const COMPARED: usize = 64;
    let letters = |word: &str| -> String {
        word.chars().filter(|c| c.is_alphanumeric()).take(COMPARED).flat_map(char::to_lowercase).collect()
    };
    let choices: Vec<&str> = choices.into_iter().collect();
    let word = letters(word);
    let likeness = |choice: &str| {
        let choice = letters(choice);
        let is_part = word.len().min(choice.len()) >= 3 && (choice.contains(&word) || word.contains(&choice));
        strsim::normalized_damerau_levenshtein(&word, &choice) + if is_part { 0.3 } else { 0.0 }
    };
    let best = choices.iter().rev().map(|choice| (likeness(choice), choice)).max_by(|a, b| a.0.total_cmp(&b.0));
    match best {
        None => String::new(),
        Some((likeness, choice)) if likeness >= 0.6 => format!("; did you mean `{choice}`?"),
        Some(_) => {
            let more = if choices.len() > LISTED { ", …" } else { "" };
            format!("; the choices are `{}`{more}", choices[..choices.len().min(LISTED)].join("`, `"))
        }
    }
}
