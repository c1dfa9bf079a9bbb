//! Holds a JSON tree against a schema, to say exactly what is wrong and what was probably meant.
//!
//! It knows the keywords that `schemars` derives. What it lets through, serde still judges.

use std::fmt;

use serde_json::{Map, Value};
use vcm_scene::description::suggestion;

use super::{schema, shorthand};

pub(super) struct Fault {
    /// Keys and indices, innermost first.
    path: Vec<String>,
    cause: String,
    /// Whether the cause starts with "must" and still needs its subject.
    needs_name: bool,
}

impl Fault {
    fn new(cause: String) -> Self {
        Self { path: Vec::new(), cause, needs_name: false }
    }

    fn must_be(expected: impl fmt::Display, found: &Value) -> Self {
        let found = match found {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
            scalar => scalar.to_string(),
        };
        Self { needs_name: true, ..Self::new(format!("must be {expected}, not {found}")) }
    }

    fn under_key(mut self, key: &str) -> Self {
        if std::mem::take(&mut self.needs_name) {
            let subject = if self.path.is_empty() { "" } else { "each entry of " };
            self.cause = format!("{subject}`{key}` {}", self.cause);
        }
        self.path.push(key.to_owned());
        self
    }

    fn under_index(mut self, index: usize) -> Self {
        self.path.push(index.to_string());
        self
    }

    pub(super) fn pointer(&self) -> String {
        crate::pointer::pointer(self.path.iter().rev())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.needs_name { "the document " } else { "" }, self.cause)
    }
}

/// Also turns `1e6` and `512.0` into integers where the schema wants one, since JSON Schema counts them as such,
/// and writes out shorthands.
pub(super) fn check(tree: &mut Value, root: &Value) -> Result<(), Fault> {
    Checker { root }.value(tree, root)
}

struct Checker<'a> {
    root: &'a Value,
}

impl Checker<'_> {
    fn value(&self, value: &mut Value, schema: &Value) -> Result<(), Fault> {
        let all = schema::forms(schema, self.root);
        let mut forms: Vec<&Value> = all.iter().copied().filter(|form| schema::allows_type(form, value)).collect();
        match value {
            Value::String(word) if !forms.is_empty() => return one_of_words(word, &forms),
            Value::Object(members) => narrow(members, &mut forms)?,
            _ => {}
        }
        let mut deepest: Option<Fault> = None;
        for form in forms {
            match self.form(value, form) {
                Ok(()) => return shorthand::expand(value, form).map_err(|cause| Fault::new(cause.into())),
                Err(fault) if deepest.as_ref().is_none_or(|other| fault.path.len() > other.path.len()) => {
                    deepest = Some(fault);
                }
                Err(_) => {}
            }
        }
        Err(deepest.unwrap_or_else(|| Fault::must_be(expected(&all), value)))
    }

    fn form(&self, value: &mut Value, form: &Value) -> Result<(), Fault> {
        match value {
            Value::Object(members) => self.object(members, form),
            Value::Array(items) => {
                let count = items.len() as u64;
                if form["minItems"].as_u64().is_some_and(|least| count < least)
                    || form["maxItems"].as_u64().is_some_and(|most| count > most)
                {
                    return Err(Fault::must_be(expected(&[form]), value));
                }
                items.iter_mut().enumerate().try_for_each(|(index, item)| {
                    self.value(item, schema::element(form, index)).map_err(|fault| fault.under_index(index))
                })
            }
            Value::Number(_) if schema::types(form).any(|name| name == "integer") => integer(value, form),
            _ => Ok(()),
        }
    }

    fn object(&self, members: &mut Map<String, Value>, form: &Value) -> Result<(), Fault> {
        for (key, member) in members.iter_mut() {
            let schema = schema::member(form, key);
            if *schema == Value::Bool(false) {
                let owner = schema::tag(form).map_or(String::new(), |(_, word)| format!(" for `{word}`"));
                let hint = suggestion(key, schema::keys(form));
                return Err(Fault::new(format!("unknown key `{key}`{owner}{hint}")).under_key(key));
            }
            self.value(member, schema).map_err(|fault| fault.under_key(key))?;
        }
        match schema::required(form).find(|&key| !members.contains_key(key)) {
            Some(key) => {
                let example = form["properties"][key].get("default").map(|value| format!("; add \"{key}\": {value}"));
                Err(Fault::new(format!("the key `{key}` is missing{}", example.unwrap_or_default())))
            }
            None => Ok(()),
        }
    }
}

fn one_of_words(word: &str, forms: &[&Value]) -> Result<(), Fault> {
    let words = || forms.iter().flat_map(|form| schema::words(form));
    if forms.iter().any(|form| schema::words(form).next().is_none()) || words().any(|known| known == word) {
        return Ok(());
    }
    Err(Fault::new(format!("unknown word `{word}`{}", suggestion(word, words()))))
}

/// Keeps the form that an object's tag or only key chooses.
fn narrow(members: &Map<String, Value>, forms: &mut Vec<&Value>) -> Result<(), Fault> {
    let tags: Option<Vec<(&str, &str)>> = forms.iter().map(|form| schema::tag(form)).collect();
    if let Some(tags @ [(key, _), ..]) = tags.as_deref() {
        *forms = vec![forms[tagged_form(members, key, tags)?]];
    } else if forms.len() > 1 && forms.iter().all(|form| schema::keys(form).count() == 1 && form["required"].is_array())
    {
        let keys: Vec<&str> = forms.iter().flat_map(|form| schema::keys(form)).collect();
        if let Some(key) = members.keys().find(|key| !keys.contains(&key.as_str())) {
            return Err(Fault::new(format!("unknown key `{key}`{}", suggestion(key, keys))).under_key(key));
        }
        if members.len() != 1 {
            return Err(Fault::new(format!("this object must hold exactly one of `{}`", keys.join("`, `"))));
        }
        forms.retain(|form| schema::keys(form).all(|key| members.contains_key(key)));
    }
    Ok(())
}

fn tagged_form(members: &Map<String, Value>, key: &str, tags: &[(&str, &str)]) -> Result<usize, Fault> {
    let words = || tags.iter().map(|tag| tag.1);
    match members.get(key) {
        Some(Value::String(word)) => words()
            .position(|known| known == word)
            .ok_or_else(|| Fault::new(format!("unknown {key} `{word}`{}", suggestion(word, words()))).under_key(key)),
        Some(other) => Err(Fault::must_be("a string", other).under_key(key)),
        None => Err(match members.keys().find(|given| strsim::damerau_levenshtein(&given.to_lowercase(), key) <= 1) {
            Some(given) => Fault::new(format!("unknown key `{given}`; did you mean `{key}`?")).under_key(given),
            None => Fault::new(format!("the key `{key}` is missing{}", suggestion("", words()))),
        }),
    }
}

fn integer(value: &mut Value, form: &Value) -> Result<(), Fault> {
    let (least, most): (i128, i128) = match form["format"].as_str() {
        Some("uint32") => (0, u32::MAX.into()),
        Some("int32") => (i32::MIN.into(), i32::MAX.into()),
        Some("uint64" | "uint") => (0, u64::MAX.into()),
        _ => (i64::MIN.into(), i64::MAX.into()),
    };
    let least = form["minimum"].as_i64().map_or(least, i128::from);
    let most = form["maximum"].as_i64().map_or(most, i128::from);
    let exact = value.as_number().and_then(serde_json::Number::as_i128);
    let whole = exact.or(value.as_f64().filter(|float| float.fract() == 0.0).map(|float| float as i128));
    let expected = match whole {
        None => "a whole number".to_owned(),
        Some(whole) if whole < least => format!("at least {least}"),
        Some(whole) if whole > most => format!("at most {most}"),
        Some(whole) => {
            *value = u64::try_from(whole).map_or((whole as i64).into(), Value::from);
            return Ok(());
        }
    };
    Err(Fault::must_be(expected, value))
}

/// "a number, a list of 3 or an object"
fn expected(forms: &[&Value]) -> String {
    let mut kinds: Vec<String> = Vec::new();
    for (form, name) in forms.iter().flat_map(|form| schema::types(form).map(move |name| (form, name))) {
        let kind = match name {
            "null" => continue,
            "boolean" => "true or false".to_owned(),
            "integer" => "a whole number".to_owned(),
            "object" => match schema::tag(form) {
                Some((key, _)) => format!("an object with a `{key}`"),
                None if form["required"].is_null() && form["properties"].is_object() => {
                    format!(
                        "an object with keys such as `{}`",
                        schema::keys(form).take(3).collect::<Vec<_>>().join("`, `")
                    )
                }
                None => "an object".to_owned(),
            },
            "array" if form["minItems"].is_u64() && form["minItems"] == form["maxItems"] => {
                format!("a list of {}", form["minItems"])
            }
            "array" => "a list".to_owned(),
            other => format!("a {other}"),
        };
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    match kinds.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        Some((only, _)) => only.clone(),
        None => "null".to_owned(),
    }
}
