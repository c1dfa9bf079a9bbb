//! Lists of values for render settings, and their combinations.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use vcm_scene::description::Settings;

/// Each setting's list, in the file's order.
#[derive(Default, Deserialize)]
pub(crate) struct Sweep(Map<String, Value>);

impl Sweep {
    pub fn axes(&self) -> impl Iterator<Item = (&str, &[Value])> {
        self.0.iter().map(|(name, values)| (name.as_str(), values.as_array().map_or(&[][..], Vec::as_slice)))
    }

    /// The number of combinations. As a float it cannot overflow.
    pub fn size(&self) -> f64 {
        self.axes().map(|(_, values)| values.len() as f64).product()
    }
}

/// Every way to take one item of each list, with the last list changing fastest.
pub(crate) fn combinations<T>(lists: &[Vec<T>]) -> Vec<Vec<&T>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        starts.iter().flat_map(|start| list.iter().map(move |item| [start.as_slice(), &[item]].concat())).collect()
    })
}

/// A value as a label shows it.
pub(crate) fn spelt(value: &Value) -> String {
    match value {
        Value::Null => "default".into(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => items.iter().map(spelt).collect::<Vec<_>>().join(" "),
        Value::Object(members) => members.values().map(spelt).collect::<Vec<_>>().join(" "),
        _ => value.to_string(),
    }
}

/// Follows the schema of the settings, so that a new setting can be swept at once.
impl JsonSchema for Sweep {
    fn schema_name() -> Cow<'static, str> {
        "Sweep".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut settings = Settings::json_schema(generator).to_value();
        for setting in settings["properties"].as_object_mut().into_iter().flat_map(Map::values_mut) {
            if let Some(keywords) = setting.as_object_mut() {
                keywords.shift_remove("description");
            }
            *setting = json!({ "type": "array", "items": setting.take() });
        }
        json_schema!({
            "description": "A list of values for each of some render settings.",
            "type": "object",
            "properties": settings["properties"],
            "additionalProperties": false,
        })
    }
}
