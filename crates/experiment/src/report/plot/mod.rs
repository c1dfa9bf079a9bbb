//! Plots as plain SVG, the width of a paper's column: real text, no scripts or styles, and legible in grey.

mod axis;
mod heat_map;
mod lines;

pub(super) use heat_map::{Cell, HeatMap};
pub(super) use lines::{LinePlot, Mark, STYLES, Series};

use super::text::escaped;

const WIDTH: f64 = 420.0;
/// A generous mean width of a character, for laying out text without a font.
const CHARACTER: f64 = 6.4;

fn document(title: &str, [width, height]: [f64; 2], body: &str) -> String {
    let title = escaped(title);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" \
         fill=\"#222\">\n<title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

/// `markup` is already escaped.
fn text([x, y]: [f64; 2], anchor: &str, attributes: &str, markup: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{attributes}>{markup}</text>\n")
}

fn upright_text([x, y]: [f64; 2], label: &str) -> String {
    text([x, y], "middle", &format!(" transform=\"rotate(-90 {x:.1} {y:.1})\""), &escaped(label))
}

fn text_width(label: &str) -> f64 {
    label.chars().count() as f64 * CHARACTER
}

/// Escaped, and cut short to fit a width.
fn fitted(label: &str, width: f64) -> String {
    let room = (width / CHARACTER).round() as usize;
    match label.char_indices().nth(room.saturating_sub(1)) {
        Some((end, _)) if label.chars().count() > room => escaped(&label[..end]) + "…",
        _ => escaped(label),
    }
}
