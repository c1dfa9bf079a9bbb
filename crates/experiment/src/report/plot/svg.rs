//! The frame and the lettering that all plots share.

use crate::report::text::escaped;

pub(super) const WIDTH: f64 = 420.0;
/// A generous mean width of a character, for laying out text without a font.
pub(super) const CHARACTER: f64 = 6.4;

pub(super) fn document(title: &str, [width, height]: [f64; 2], body: &str) -> String {
    let title = escaped(title);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" \
         fill=\"#222\">\n<title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

/// `markup` is already escaped.
pub(super) fn text([x, y]: [f64; 2], anchor: &str, attributes: &str, markup: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{attributes}>{markup}</text>\n")
}

pub(super) fn upright_text([x, y]: [f64; 2], label: &str) -> String {
    text([x, y], "middle", &format!(" transform=\"rotate(-90 {x:.1} {y:.1})\""), &escaped(label))
}

pub(super) fn text_width(label: &str) -> f64 {
    label.chars().count() as f64 * CHARACTER
}

/// Escaped, and cut short to fit a width.
pub(super) fn fitted(label: &str, width: f64) -> String {
    let room = (width / CHARACTER).round() as usize;
    match label.char_indices().nth(room.saturating_sub(1)) {
        Some((end, _)) if label.chars().count() > room => escaped(&label[..end]) + "…",
        _ => escaped(label),
    }
}
