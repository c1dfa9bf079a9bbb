//! Shorter ways to type a value. The schema lists each as one more form, and the checker expands it.

use serde_json::{Value, json};

const WIDTH: &str = "a roughness as its alpha";
const ROWS: &str = "a matrix of 3 × 3 or 4 × 4";
const STEP: &str = "a transform as one matrix";

pub(super) fn add_to(schema: &mut Value) {
    let rows = |title: &str| {
        let row = json!({ "type": "array", "items": { "type": "number" }, "minItems": 3, "maxItems": 4 });
        json!({ "title": title, "type": "array", "items": row, "minItems": 3, "maxItems": 4 })
    };
    let allow = |full: &mut Value, short: Value| *full = json!({ "anyOf": [full.take(), short] });
    let definitions = &mut schema["$defs"];
    allow(&mut definitions["Roughness"], json!({ "title": WIDTH, "type": "number" }));
    allow(&mut definitions["Transform"], rows(STEP));
    let steps = definitions["Step"]["oneOf"].as_array_mut().into_iter().flatten();
    steps.filter_map(|step| step["properties"].get_mut("matrix")).for_each(|matrix| *matrix = rows(ROWS));
}

/// Writes out a value that fits `form`, if that is a shorthand.
pub(super) fn expand(value: &mut Value, form: &Value) -> Result<(), &'static str> {
    match form["title"].as_str() {
        Some(WIDTH) => *value = json!({ "alpha": value }),
        Some(ROWS) => *value = top_rows(value)?,
        Some(STEP) => *value = json!([{ "matrix": top_rows(value)? }]),
        _ => {}
    }
    Ok(())
}

fn top_rows(matrix: &Value) -> Result<Value, &'static str> {
    let mut rows: Vec<Vec<f64>> = serde_json::from_value(matrix.clone()).unwrap_or_default();
    if rows.len() == 3 && rows.iter().all(|row| row.len() == 3) {
        rows.iter_mut().for_each(|row| row.push(0.0));
    } else if rows.iter().any(|row| row.len() != 4) {
        return Err("a matrix must have 3 rows of 3 numbers, or 3 or 4 rows of 4");
    } else if rows.len() == 4 && rows.pop() != Some(vec![0.0, 0.0, 0.0, 1.0]) {
        return Err("a matrix's fourth row must be [0, 0, 0, 1]; the translation goes in the last column");
    }
    Ok(rows.into())
}
