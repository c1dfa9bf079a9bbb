//! pbrt's words, strings and brackets.

use crate::Error;
use crate::import::{Place, Source};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    /// A directive, a number or a boolean.
    Word(&'a str),
    /// What stands between two quotes.
    Quoted(&'a str),
    Open,
    Close,
    End,
}

pub(super) struct Tokens<'a> {
    source: &'a Source,
    /// The token that [`Self::take`] returns next, and where it starts and ends.
    pub next: Token<'a>,
    start: usize,
    end: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self, Error> {
        let mut tokens = Self { source, next: Token::End, start: 0, end: 0 };
        tokens.take()?;
        Ok(tokens)
    }

    /// Where the next token is.
    pub(super) fn place(&self) -> Place {
        self.source.at(self.start)
    }

    /// An error for a next token that is not what the grammar needs.
    pub(super) fn expected(&self, what: &str) -> Error {
        self.place().error(match self.next {
            Token::End => format!("the file ends where {what} should be"),
            _ => format!("expected {what}, not `{}`", &self.source.text()[self.start..self.end]),
        })
    }

    pub(super) fn take(&mut self) -> Result<Token<'a>, Error> {
        let text = self.source.text();
        // Files that were joined may have a byte-order mark between them.
        let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
        let mut rest = text[self.end..].trim_start_matches(is_blank);
        while rest.starts_with('#') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start_matches(is_blank);
        }
        self.start = text.len() - rest.len();
        let (token, length) = match rest.as_bytes().first() {
            None => (Token::End, 0),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let end =
                    closing_quote(rest).ok_or_else(|| self.place().error("the string is not closed on its line"))?;
                (Token::Quoted(&rest[1..end]), end + 1)
            }
            Some(_) => {
                let length = rest.find(|c| is_blank(c) || matches!(c, '"' | '[' | ']' | '#')).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
        };
        self.end = self.start + length;
        Ok(std::mem::replace(&mut self.next, token))
    }
}

fn closing_quote(string: &str) -> Option<usize> {
    let mut escaped = true;
    let end = string.bytes().position(|byte| {
        let ends = byte == b'\n' || byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        ends
    });
    end.filter(|end| string.as_bytes()[*end] == b'"')
}

/// Only `\\` and `\"` are escapes: `textures\new.png` is far likelier to be a Windows path than to hold a line break.
pub(super) fn unescape(quoted: &str) -> String {
    quoted.replace("\\\\", "\\").replace("\\\"", "\"")
}
