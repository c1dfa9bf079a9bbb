//! The scene format's JSON Schema, and questions about the schemas that `schemars` writes.

use std::sync::LazyLock;

use serde_json::{Value, json};
use vcm_scene::description::{FORMAT_VERSION, SceneDescription};

/// The JSON Schema of the scene format, as text.
pub fn scene_schema() -> String {
    format!("{:#}\n", scene())
}

pub(super) fn scene() -> &'static Value {
    static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
        let mut schema = schemars::schema_for!(SceneDescription).to_value();
        schema["required"] = json!(["version"]);
        schema["properties"]["version"]["minimum"] = 1.into();
        schema["properties"]["version"]["maximum"] = FORMAT_VERSION.into();
        super::shorthand::add_to(&mut schema);
        shorten_floats(&mut schema);
        schema
    });
    &SCHEMA
}

/// Spells single-precision defaults as they were written: 0.2, not 0.20000000298023224.
fn shorten_floats(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(shorten_floats),
        Value::Object(members) => members.values_mut().for_each(shorten_floats),
        Value::Number(number) if number.is_f64() => {
            let single = number.as_f64().filter(|&double| f64::from(double as f32) == double);
            if let Some(Ok(short)) = single.map(|double| (double as f32).to_string().parse::<f64>()) {
                *value = short.into();
            }
        }
        _ => {}
    }
}

/// The forms that a schema allows, with references followed and nested choices flattened.
pub(super) fn forms<'a>(schema: &'a Value, root: &'a Value) -> Vec<&'a Value> {
    if let Some(target) = schema["$ref"].as_str().and_then(|name| root.pointer(name.strip_prefix('#')?)) {
        return forms(target, root);
    }
    match schema["oneOf"].as_array().or(schema["anyOf"].as_array()) {
        Some(choices) => choices.iter().flat_map(|choice| forms(choice, root)).collect(),
        None => vec![schema],
    }
}

/// The JSON types that a form names; none if it allows any.
pub(super) fn types(form: &Value) -> impl Iterator<Item = &str> {
    let listed = form["type"].as_array().map_or(std::slice::from_ref(&form["type"]), Vec::as_slice);
    listed.iter().filter_map(Value::as_str)
}

/// Whether `value` is of a JSON type that the form allows.
pub(super) fn allows_type(form: &Value, value: &Value) -> bool {
    let is = |name| match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(_) => name == "number" || name == "integer",
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    };
    form["type"].is_null() || types(form).any(is)
}

/// The words that a form is limited to, if any.
pub(super) fn words(form: &Value) -> impl Iterator<Item = &str> {
    form["enum"].as_array().into_iter().flatten().chain([&form["const"]]).filter_map(Value::as_str)
}

/// The key that tells a tagged object's form, and that form's word.
pub(super) fn tag(form: &Value) -> Option<(&str, &str)> {
    required(form).find_map(|key| Some((key, form["properties"][key]["const"].as_str()?)))
}

pub(super) fn required(form: &Value) -> impl Iterator<Item = &str> {
    form["required"].as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// The keys that a form declares.
pub(super) fn keys(form: &Value) -> impl Iterator<Item = &str> {
    form["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str())
}

/// The schema of an object's member: `false` where the key is not allowed, and null where anything is.
pub(super) fn member<'a>(form: &'a Value, key: &str) -> &'a Value {
    form["properties"].get(key).or(form.get("additionalProperties")).unwrap_or(&form["unevaluatedProperties"])
}

/// The schema of an array's element.
pub(super) fn element(form: &Value, index: usize) -> &Value {
    form["prefixItems"].get(index).unwrap_or(&form["items"])
}
