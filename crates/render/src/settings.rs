//! Ranking and comparing render settings.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use vcm_scene::description::Settings;

/// A scene's settings, with those that are `given` in their place.
pub fn overridden(scene: &Settings, given: &Settings) -> Settings {
    let mut settings = scene.overridden_by(given);
    if given.radii.is_some() {
        settings.radii_file.clone_from(&given.radii_file);
    }
    settings
}

/// The name and value of each setting that has one, short enough for a line.
pub fn in_words(settings: &Settings) -> Vec<(String, String)> {
    json!(settings).as_object().into_iter().flatten().map(|(name, value)| (name.clone(), brief(value))).collect()
}

fn brief(value: &Value) -> String {
    match value {
        Value::Null => "not set".into(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.len() > 8 => format!("a list of {} that starts with {}", items.len(), items[0]),
        _ => value.to_string(),
    }
}

/// The settings, less those that leave each iteration's pixels as they are.
pub(crate) fn of_pixels(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    (settings.iterations, settings.time, settings.radii_file) = (None, None, None);
    settings
}

/// A sentence for each setting that gives the two other pixels. Each comes with the words for where it is.
pub(crate) fn differences((ours, here): (&Settings, &str), (theirs, there): (&Settings, &str)) -> Vec<String> {
    // Resolving gives an older release's settings the defaults of those that have been added since.
    let [ours, theirs] =
        [ours, theirs].map(|settings| json!(of_pixels(vcm_integrator::resolve(settings).as_ref().unwrap_or(settings))));
    let names: BTreeSet<_> = [&ours, &theirs].into_iter().filter_map(Value::as_object).flat_map(|o| o.keys()).collect();
    let sentence = |name: &String| {
        format!("--{} is {} {here} and {} {there}", name.replace('_', "-"), brief(&ours[name]), brief(&theirs[name]))
    };
    names.into_iter().filter(|name| ours[name] != theirs[name]).map(sentence).collect()
}
