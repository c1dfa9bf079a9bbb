//! Numbers for people, and names made harmless for each kind of file that they go into.

use crate::statistics::Interval;

/// Stands for a number that the data cannot give.
pub(super) const UNKNOWN: &str = "–";

/// Three significant digits.
pub(super) fn number(value: f64) -> String {
    let text = match value.abs() {
        size if !size.is_finite() => return UNKNOWN.into(),
        0.0 => "0".into(),
        size @ 1e-3..1e5 => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    };
    text.replace('-', "−")
}

pub(super) fn exponent(value: f64) -> String {
    format!("{value:.2}").replace("-0.00", "0.00").replace('-', "−")
}

/// A ratio, with the digits to tell a small gain from none.
pub(super) fn ratio(value: f64) -> String {
    if (0.1..10.0).contains(&value) { format!("{value:.3}") } else { number(value) }
}

/// As in "1.20 [1.10, 1.31]".
pub(super) fn interval(interval: Interval, spell: fn(f64) -> String) -> String {
    match interval.low.is_finite() {
        true => format!("{} [{}, {}]", spell(interval.value), spell(interval.low), spell(interval.high)),
        false => spell(interval.value),
    }
}

/// For HTML and SVG, in text and in quoted attributes.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(character)),
            // XML cannot hold most of these at all.
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

pub(super) fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>|&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

/// The same for a message, whose names between backticks stay code.
pub(super) fn markdown_message(text: &str) -> String {
    let parts: Vec<&str> = text.split('`').collect();
    let inner = parts.get(1..parts.len() - 1).unwrap_or_default();
    // A name with backticks of its own could leave a span open, or join two into a longer fence. Tags are never let through.
    if parts.len().is_multiple_of(2) || inner.contains(&"") || text.contains(|c: char| c == '<' || c.is_control()) {
        return markdown(text);
    }
    let spelt = |(at, part): (usize, &&str)| if at % 2 == 1 { format!("`{part}`") } else { markdown(part) };
    parts.iter().enumerate().map(spelt).collect()
}

/// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe comes first.
pub(super) fn cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// A part of a file's name. The number keeps apart names that reduce to the same letters.
pub(super) fn slug(index: usize, name: &str) -> String {
    const LONGEST: usize = 48;
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut slug = words.fold((index + 1).to_string(), |slug, word| slug + "-" + &word.to_ascii_lowercase());
    slug.truncate(LONGEST);
    slug
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let spelt = [0.0, 0.012_345, 1.0, 256.0, -4.567e-7, f64::NAN].map(number);
        assert_eq!(spelt, ["0", "0.0123", "1.00", "256", "−4.57e−7", UNKNOWN]);
        assert_eq!([-0.001, -0.756].map(exponent), ["0.00", "−0.76"]);
    }

    #[test]
    fn names_stay_text() {
        assert_eq!(escaped("<a b=\"c\">&\u{0}"), "&#60;a b=&#34;c&#34;&#62;&#38; ");
        assert_eq!(markdown("a|<b>\n"), "a\\|\\<b\\> ");
        let messages = ["a_b `c_d`", "`a`_b`", "``a`_b`", "`<a>`"].map(markdown_message);
        assert_eq!(messages, [r"a\_b `c_d`", r"\`a\`\_b\`", r"\`\`a\`\_b\`", r"\`\<a\>\`"]);
        assert_eq!(["=1+1", " @a", "a=1"].map(cell), ["'=1+1", "' @a", "a=1"]);
        assert_eq!([slug(0, "../x"), slug(1, "C:\\NUL"), slug(2, "光")], ["1-x", "2-c-nul", "3"]);
    }
}
