//! A description as JSON that a person can read: defaults left out, and short values on one line.

use serde_json::Value;
use vcm_scene::description::SceneDescription;

use super::schema;

/// The description without the keys that hold their defaults.
pub(crate) fn without_defaults(description: &SceneDescription) -> Value {
    // By way of text, single-precision numbers keep their short spelling. Reading one back rounds twice, which changes
    // a rare value; a scene that holds one gets the long spelling.
    let short = serde_json::to_string(description).and_then(|text| serde_json::from_str::<Value>(&text));
    let reads_back =
        |tree: &Value| serde::Deserialize::deserialize(tree).is_ok_and(|read: SceneDescription| read == *description);
    let mut tree = short.ok().filter(reads_back).unwrap_or_else(|| serde_json::json!(description));
    drop_defaults(&mut tree, schema::scene());
    tree
}

fn drop_defaults(value: &mut Value, schema: &Value) {
    /// The first is required, and an object without the second would be a riddle.
    const ALWAYS_WRITTEN: [&str; 2] = ["version", "shape"];
    if !value.is_object() && !value.is_array() {
        return;
    }
    let is_its_form = |form: &&Value| {
        schema::allows_type(form, value)
            && schema::required(form).all(|key| value.get(key).is_some())
            && schema::tag(form).is_none_or(|(key, word)| value[key] == word)
    };
    let Some(form) = schema::forms(schema, schema::scene()).into_iter().find(is_its_form) else { return };
    match value {
        Value::Array(items) => {
            items.iter_mut().enumerate().for_each(|(index, item)| drop_defaults(item, schema::element(form, index)));
        }
        Value::Object(members) => members.retain(|key, member| {
            let schema = schema::member(form, key);
            let is_default = schema.get("default").is_some_and(|default| identical(default, member));
            drop_defaults(member, schema);
            !is_default || ALWAYS_WRITTEN.contains(&key.as_str())
        }),
        _ => {}
    }
}

/// Equality that tells −0 from 0.
fn identical(a: &Value, b: &Value) -> bool {
    a == b && serde_json::to_vec(a).ok() == serde_json::to_vec(b).ok()
}

const WIDTH: usize = 110;

pub(crate) fn pretty(tree: &Value) -> String {
    let mut text = String::new();
    write_block(tree, 0, &mut text);
    text + "\n"
}

/// Values, each after its key if it has one.
type Children<'a> = Box<dyn Iterator<Item = (String, &'a Value)> + 'a>;

/// The children of an object or array, and the brackets around them.
fn parts(value: &Value) -> Option<(char, Children<'_>, char)> {
    match value {
        Value::Array(items) => Some(('[', Box::new(items.iter().map(|item| (String::new(), item))), ']')),
        Value::Object(members) => {
            let labelled = members.iter().map(|(key, member)| (format!("{}: ", Value::from(key.as_str())), member));
            Some(('{', Box::new(labelled), '}'))
        }
        _ => None,
    }
}

fn write_block(value: &Value, depth: usize, text: &mut String) {
    let Some((open, children, close)) = parts(value) else { return text.push_str(&value.to_string()) };
    text.push(open);
    for (index, (label, child)) in children.enumerate() {
        let start = format!("{}{label}", "  ".repeat(depth + 1));
        text.push_str(if index == 0 { "\n" } else { ",\n" });
        text.push_str(&start);
        match one_line(child, WIDTH.saturating_sub(start.len()).max(WIDTH / 2)) {
            Some(line) => text.push_str(&line),
            None => write_block(child, depth + 1, text),
        }
    }
    text.push_str(&format!("\n{}{close}", "  ".repeat(depth)));
}

fn one_line(value: &Value, room: usize) -> Option<String> {
    let Some((open, children, close)) = parts(value) else { return Some(value.to_string()) };
    let mut line = String::from(open);
    for (index, (label, child)) in children.enumerate() {
        line += if index == 0 { "" } else { ", " };
        line += &label;
        line += &one_line(child, room.checked_sub(line.len())?)?;
    }
    line.push(close);
    (line.len() <= room).then_some(line)
}
