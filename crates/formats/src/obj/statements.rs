//! The lines of OBJ and MTL files.

use crate::Error;
use crate::import::{Place, Source};

/// A keyword and what follows it, on one line or on several that backslashes join.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    source: &'a Source,
    pub(super) keyword: &'a str,
    /// With any comment, since names such as 3ds Max's `Material #25` hold a `#`.
    pub(super) rest: &'a str,
    /// Whether the file ends here without a line end.
    pub(super) is_unterminated: bool,
}

pub(super) fn statements(source: &Source) -> impl Iterator<Item = Statement<'_>> {
    let mut text = source.text();
    std::iter::from_fn(move || {
        loop {
            // Files that were joined end to end have byte-order marks inside.
            text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            let mut length = 0;
            for line in text.split_inclusive('\n') {
                length += line.len();
                if !line.trim_end().ends_with('\\') || line.contains('#') {
                    break;
                }
            }
            let line;
            (line, text) = text.split_at(length);
            if line.is_empty() {
                return None;
            } else if !line.starts_with('#') {
                let (keyword, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
                return Some(Statement { source, keyword, rest: rest.trim(), is_unterminated: !line.ends_with('\n') });
            }
        }
    })
}

/// `name` without a trailing comment.
pub(super) fn uncommented(name: &str) -> &str {
    name.split('#').next().unwrap_or(name).trim_end()
}

impl<'a> Statement<'a> {
    pub(super) fn place(&self) -> Place {
        self.source.at_slice(self.keyword)
    }

    pub(super) fn error_at(&self, word: &str, cause: impl std::fmt::Display) -> Error {
        self.source.at_slice(word).error(cause)
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        uncommented(self.rest).split(|c: char| c.is_whitespace() || c == '\\').filter(|word| !word.is_empty())
    }

    /// From `least` to `N` numbers, padded with zeros, and how many there were. They need not be finite.
    pub(super) fn numbers<const N: usize>(&self, least: usize) -> Result<([f32; N], usize), Error> {
        let (mut numbers, mut count) = ([0.0; N], 0);
        for word in self.words().take(N) {
            numbers[count] = number(word).ok_or_else(|| {
                let hint = if word.contains(',') { "; write a decimal point, and no commas" } else { "" };
                self.error_at(word, format!("`{word}` is not a number{hint}"))
            })?;
            count += 1;
        }
        if count < least {
            let hint = if self.is_unterminated { ": is the file truncated?" } else { "" };
            return Err(self.place().error(format!("`{}` has {count} of its {least} numbers{hint}", self.keyword)));
        }
        Ok((numbers, count))
    }
}

fn number(word: &str) -> Option<f32> {
    // Windows prints NaN as `-nan(ind)`, or as `-1.#IND`, which a comment's mark cuts to `-1.`.
    word.parse().ok().or_else(|| word.contains("nan(").then_some(f32::NAN))
}
