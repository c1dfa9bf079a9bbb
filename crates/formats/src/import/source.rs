//! Text files, decoded however they were saved, and places in them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// A file's text, in which every line ends in `\n` alone. Cloning it is cheap.
#[derive(Clone)]
pub(crate) struct Source(Arc<Decoded>);

struct Decoded {
    path: PathBuf,
    text: String,
    is_guessed: bool,
}

impl Source {
    pub(crate) fn new(path: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        let (text, is_guessed) = decode_or_guess(bytes);
        Self(Arc::new(Decoded { path: path.into(), text, is_guessed }))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.0.text
    }

    /// Where the file is not Unicode, words that say so: nothing in it tells Latin-1 from other code pages.
    pub(crate) fn guess(&self) -> Option<String> {
        let name = self.path().display();
        self.0
            .is_guessed
            .then(|| format!("{name} is not UTF-8, and was read as Latin-1; if names are garbled, save it as UTF-8"))
    }

    /// The place at a byte offset into [`Self::text`].
    pub(crate) fn at(&self, offset: usize) -> Place {
        Place { source: self.clone(), position: Position::Offset(offset) }
    }

    /// The place of `part`, which is a slice of [`Self::text`].
    pub(crate) fn at_slice(&self, part: &str) -> Place {
        self.at(part.as_ptr().addr().wrapping_sub(self.text().as_ptr().addr()))
    }

    /// In a JSON file, the place of a JSON pointer, or of the nearest part that would hold it.
    pub(crate) fn at_pointer(&self, pointer: &str) -> Place {
        Place { source: self.clone(), position: Position::Pointer(pointer.into()) }
    }

    /// The file, with no line.
    pub(crate) fn whole(&self) -> Place {
        Place { source: self.clone(), position: Position::Whole }
    }
}

/// A place in a file. Making and cloning one is cheap: lines are counted only for a message.
#[derive(Clone)]
pub(crate) struct Place {
    source: Source,
    position: Position,
}

#[derive(Clone, Debug)]
enum Position {
    Whole,
    Offset(usize),
    Pointer(Arc<str>),
}

impl Place {
    /// A file that has no lines.
    pub(crate) fn file(path: &Path) -> Self {
        Source::new(path, Vec::new()).whole()
    }

    pub(crate) fn path(&self) -> &Path {
        self.source.path()
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn error(&self, cause: impl fmt::Display) -> Error {
        Error::new(self.path(), self.line_and_column(), cause)
    }

    pub(crate) fn line_and_column(&self) -> Option<(usize, usize)> {
        let text = self.source.text().as_bytes();
        let offset = match &self.position {
            Position::Whole => return None,
            Position::Offset(offset) => *offset,
            Position::Pointer(pointer) => crate::pointer::offset_of(self.source.text(), pointer),
        };
        let before = &text[..offset.min(text.len())];
        let line_start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let is_first_byte = |byte: &&u8| **byte & 0xc0 != 0x80;
        let line = before.iter().filter(|&&byte| byte == b'\n').count();
        Some((line + 1, before[line_start..].iter().filter(is_first_byte).count() + 1))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.path().fmt(f)
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {:?}", self.path().display(), self.position)
    }
}

/// Reads UTF-8, UTF-16 with or without a byte-order mark, and Latin-1, with any line ends.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    decode_or_guess(bytes).0
}

/// Also says whether Latin-1 was assumed.
fn decode_or_guess(mut bytes: Vec<u8>) -> (String, bool) {
    let mut is_guessed = false;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    let mut text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            is_guessed = true;
            mixed_utf8_and_latin1(error.as_bytes())
        })
    } else {
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS ends a text with Ctrl-Z, and some exporters write their string's terminator.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    (text, is_guessed)
}

/// Every format here starts in ASCII, so zeros at every other byte give UTF-16 away.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// A Latin-1 comment pasted into a UTF-8 file must not garble the file's other names.
fn mixed_utf8_and_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let clean = "# café\nv 1\n";
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}# café\r\nv 1\r\n").encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            format!("\u{feff}{clean}").into_bytes(),
            b"# caf\xe9\r\nv 1\r\n\x1a".to_vec(),
            "# café\rv 1\r".into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
        ] {
            assert_eq!(decode(bytes), clean);
        }
    }

    #[test]
    fn columns_count_characters() {
        let source = Source::new("a.txt", "one\néé x".into());
        assert_eq!(source.at_slice(&source.text()[9..]).error("bad").to_string(), "a.txt:2:4: bad");
    }
}
